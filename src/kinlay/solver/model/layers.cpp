#include "kinlay/solver/model/layers.hpp"

#include <numeric>

#include "kinlay/scheme/turbulence.hpp"

namespace kinlay::solver {

Layers::Layers(std::span<const double> fractions) : count(static_cast<int>(fractions.size())) {
  const double sum = std::accumulate(fractions.begin(), fractions.end(), 0.0);
  double height = 0;
  for (int k = 0; k < count; ++k) {
    const double l = fraction_[k] = fractions[k] / sum;
    inverse_fraction_[k] = 1 / l;
    middle_[k] = height + l / 2;
    top_[k] = height += l;
  }
  for (int k = 0; k + 1 < count; ++k) {
    gap_[k] = middle_[k + 1] - middle_[k];
    inverse_gap_[k] = 1 / gap_[k];
    const double lead = scheme::square(1 - top_[k]) * gap_[k];
    laminar_lead_ += lead;
    profile_lead_ += lead / scheme::parabolic_viscosity(1.0, 1.0, top_[k]);
  }
  for (int k = 0; k < count && count > 1; ++k) {  // an end layer uses its one gap twice
    const double span = gap_[std::max(k - 1, 0)] + gap_[std::min(k, count - 2)];
    central_[k] = fraction_[k] / (2 * span);
  }
}

}  // namespace kinlay::solver
