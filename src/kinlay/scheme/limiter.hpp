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

/// The largest increment of depth or level towards a neighbour that differs by `difference`.
/// Two faces that pass each other by more than the depth would dam a thin sheet, so a face goes
/// beyond the half-way value by a fraction of the depth at most.
template <class T>
T thin_water_reach(const T& difference, const T& h) {
  return 0.5 * difference + 0.25 * h;
}

/// The largest factor, at most 1, for which factor * wanted <= allowed. Neither is negative.
template <class T>
T fitting_factor(const T& wanted, const T& allowed) {
  return min((allowed + tiny) / (wanted + tiny), 1.0);
}

}  // namespace kinlay::scheme
