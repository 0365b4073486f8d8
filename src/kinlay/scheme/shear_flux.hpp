// The second-order flux of a layered column.
//
// Taken layer by layer, the kinetic flux damps every jump in velocity at the speed of surface
// waves, which smears slow internal motion. Here it acts on the barotropic (depth-mean) flow alone.
// The shear u' = u - mean moves mass between the layers' fluxes without changing their sum, and
// each layer's momentum travels upwind on its own mass flux.
#pragma once

#include "kinlay/scheme/kinetic.hpp"

namespace kinlay::scheme {

/// Over a = sqrt(2 g h). Up to this shear, surface waves keep within the speeds of the mean's flux.
inline constexpr double most_shear = 0.15;

template <class T>
class ShearFlux {
 public:
  /// internal_speed: that of the fastest internal wave, or 0 if the density is uniform.
  ShearFlux(const KineticFlux<T>& mean, const Maxwellian<T>& left, const T& mean_left,
            const Maxwellian<T>& right, const T& mean_right, const T& internal_speed)
      : mean_(mean),
        traffic_(mean_.forward + mean_.backward),
        damping_(0.5 * internal_speed * min(left.h, right.h)) {
    const T per_traffic = 1.0 / max(traffic_, tiny);
    weight_left_ = mean_.forward * per_traffic * left.h;
    weight_right_ = mean_.backward * per_traffic * right.h;
    pressure_ = mean_.momentum - mean_.mass() * upwind(mean_.mass(), mean_left, mean_right);
  }

  T forward(const T& shear_left) const { return mean_.forward + weight_left_ * shear_left; }

  T mass(const T& shear_left, const T& shear_right) const {
    return mean_.mass() + weight_left_ * shear_left + weight_right_ * shear_right;
  }

  /// The momentum flux that is not carried by mass, the same in every layer.
  const T& pressure() const { return pressure_; }

  /// A further momentum flux that damps jumps in the shear at the speed of internal waves.
  T damping(const T& shear_left, const T& shear_right) const {
    return damping_ * (shear_left - shear_right);
  }

  /// True where a side's shear could turn the mass that it sends negative, or speeds surface waves
  /// up beyond what the mean's flux allows for. Such flow takes the kinetic flux layer by layer.
  auto too_strong(const Maxwellian<T>& side, const T& largest_shear) const {
    return side.h * largest_shear > min(traffic_, most_shear * side.h * side.a);
  }

 private:
  KineticFlux<T> mean_;
  T traffic_, damping_, weight_left_, weight_right_, pressure_;
};

}  // namespace kinlay::scheme
