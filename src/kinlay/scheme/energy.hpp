// The energy of a column of water.
#pragma once

namespace kinlay::scheme {

/// The paper's eqs. (7) and (36), summed over the layers:
/// E = sum l h u^2 / 2 + g h (h / 2 + z), over the density. mean_square is sum l u^2.
template <class T>
T column_energy(const T& h, const T& mean_square, const T& bed, double gravity) {
  return h * (0.5 * mean_square + gravity * (0.5 * h + bed));
}

}  // namespace kinlay::scheme
