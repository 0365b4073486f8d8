// Wind on water that vanishes.
#pragma once

#include "kinlay/scheme/number.hpp"

namespace kinlay::scheme {

/// Cf of a hydraulically smooth bed.
inline constexpr double smooth_drag = 2.5e-3;

/// The height of the ripples that take up the wind's stress, over u*^2 / g of the water: 30 times
/// Charnock's (1955) roughness length, 0.018 u*^2 / g of the air, which is 816 times lighter.
inline constexpr double ripple_height = 30 * 0.018 * 816;

/// Water shallower than those ripples hands the wind's stress on to the bed, even if the law's own
/// drag `cf` is less than a smooth bed's. This linear drag, in m/s, does that at the speed where
/// a smooth bed would. `wind` is the stress over the density.
template <class T>
T film_drag(const T& wind, const T& h, const T& cf, double gravity) {
  return sqrt(smooth_drag * wind) * positive(1.0 - cf / smooth_drag) *
         positive(1.0 - gravity * h / (ripple_height * wind + tiny));
}

}  // namespace kinlay::scheme
