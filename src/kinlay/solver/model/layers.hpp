// The one place that knows how a column is divided: into fixed fractions of its depth, eq. (15) of
// the paper. Layers count from the bed, and interface k lies above layer k.
#pragma once

#include <array>
#include <span>

#include "kinlay/solver/problem.hpp"

namespace kinlay::solver {

/// The tables behind ColumnLayers.
class Layers {
 public:
  Layers() = default;
  explicit Layers(std::span<const double> fractions);

  int count = 1;

 private:
  template <bool>
  friend class ColumnLayers;

  std::array<double, max_layers> fraction_{}, inverse_fraction_{}, middle_{}, top_{};
  std::array<double, max_layers> gap_{}, inverse_gap_{}, central_{};
  double profile_lead_ = 0, laminar_lead_ = 0;
};

/// The layers of one column or one pack of columns, from Model::layers_of(). Lengths are fractions
/// of the depth, and heights are over the bed.
template <bool Layered = true>
class ColumnLayers {
 public:
  explicit ColumnLayers(const Layers& table) : table_(table) {}

  int count() const { return Layered ? table_.count : 1; }
  double fraction(int k) const { return Layered ? table_.fraction_[k] : 1.0; }
  double inverse_fraction(int k) const { return Layered ? table_.inverse_fraction_[k] : 1.0; }
  double middle(int k) const { return table_.middle_[k]; }
  double top(int k) const { return table_.top_[k]; }
  /// Between the middles on either side of an interface.
  double gap(int k) const { return table_.gap_[k]; }
  double inverse_gap(int k) const { return table_.inverse_gap_[k]; }
  /// Half a layer over the distance between its neighbours' middles.
  double central(int k) const { return table_.central_[k]; }
  /// Down to a layer's middle, from that of the layer above or from the surface.
  double descent(int k) const { return k + 1 == count() ? 0.5 * fraction(k) : gap(k); }

  /// See scheme::WallLaw and scheme::viscous_share().
  double profile_lead() const { return table_.profile_lead_; }
  double laminar_lead() const { return table_.laminar_lead_; }

  /// The depth mean of value(k).
  template <class Value>
  auto mean(Value value) const {
    if constexpr (!Layered) return value(0);
    decltype(value(0)) sum{};
    for (int k = 0; k < count(); ++k) sum += fraction(k) * value(k);
    return sum;
  }

  double mean_of(const double* values) const {
    return mean([values](int k) { return values[k]; });
  }

 private:
  const Layers& table_;
};

}  // namespace kinlay::solver
