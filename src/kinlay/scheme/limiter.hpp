// Limits on the increment from a cell's centre to its faces.
#pragma once

#include "kinlay/scheme/vec.hpp"

namespace kinlay::scheme {

/// Van Leer's monotonised central limiter: the increment `wanted`, cut back so that neither face
/// passes its neighbour. `behind` and `ahead` are the differences on the two sides, both forward.
template <class T>
T monotonised(const T& wanted, const T& behind, const T& ahead) {
  return min(max(wanted, min(max(behind, ahead), T{})), max(min(behind, ahead), T{}));
}

/// The share of a velocity's gradient that a cell uses. Over a bed that departs from a plane by a
/// good part of the depth the velocity is not smooth. In slow water far smaller bumps would let
/// eddies grow, up to a Froude number of a few hundredths; from 0.1 that needs no guard.
template <class T>
T smooth_share(const T& ruggedness, const T& h, const T& speed_squared, double gravity) {
  const T per_depth = 1.0 / (h + tiny);
  const T slow = positive(1.0 - (100 / gravity) * speed_squared * per_depth);
  return positive(1.0 - (2.0 + 14.0 * slow) * ruggedness * per_depth);
}

/// The largest factor, at most 1, for which factor * wanted <= allowed. Neither is negative.
template <class T>
T fitting_factor(const T& wanted, const T& allowed) {
  return min((allowed + tiny) / (wanted + tiny), 1.0);
}

/// monotonised() for a vector, in its own direction and not axis by axis.
template <class T>
Vec<T, 2> monotonised_along(const Vec<T, 2>& wanted, const Vec<T, 2>& behind,
                            const Vec<T, 2>& ahead) {
  return fitting_factor(squared_norm(wanted),
                        positive(min(dot(behind, wanted), dot(ahead, wanted)))) *
         wanted;
}

/// The share of its reconstruction that a sheet keeps. Sloping faces that miss each other by more
/// than its depth would dam it; steps do not.
template <class T>
T sloping_share(const T& ruggedness, const T& h) {
  return fitting_factor(ruggedness, 2.0 * h);
}

}  // namespace kinlay::scheme
