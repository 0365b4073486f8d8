// A value that may vary in space and time.
#pragma once

#include <algorithm>
#include <functional>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "kinlay/mesh/mesh.hpp"

namespace kinlay::solver {

/// Where a field is wanted: a cell's centre or, on a boundary, the middle of a face of `cell`.
struct Site {
  double x = 0;
  double y = 0;
  double bed = 0;    ///< not for the bed itself
  double depth = 0;  ///< this and the rest: layered fields only
  double z = 0;      ///< the layer's mid-height
  double s = 0;      ///< the same, as a fraction of the depth
  int layer = 0;
  mesh::Index cell = 0;
};

struct Field {
  /// Fills one value for each site. Called from one thread, a few thousand sites at a time.
  /// It may throw; the values that it gives are finite.
  std::function<void(std::span<const Site> sites, double time, std::span<double> values)> evaluate;
  bool varies_in_space = true;
  bool varies_in_time = false;
  /// If the field is linear in time between some increasing times, those times. They let a step
  /// take its exact mean from few values.
  std::shared_ptr<const std::vector<double>> knots;

  explicit operator bool() const { return static_cast<bool>(evaluate); }

  double at(const Site& site, double time) const {
    double value = 0;
    evaluate({&site, 1}, time, {&value, 1});
    return value;
  }

  static Field constant(double value) {
    return {[value](auto, double, std::span<double> values) { std::ranges::fill(values, value); },
            false, false};
  }

  /// From a function of (site, time).
  template <class Function>
  static Field from(Function function, bool varies_in_time = false) {
    return {[function = std::move(function)](std::span<const Site> sites, double time,
                                             std::span<double> values) {
              for (std::size_t i = 0; i < sites.size(); ++i) values[i] = function(sites[i], time);
            },
            true, varies_in_time};
  }
};

}  // namespace kinlay::solver
