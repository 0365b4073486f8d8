// Bilinear interpolation on rectangular lattices whose values may be missing.
#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

#include "kinlay/io/units/meaning.hpp"
#include "kinlay/mesh/box.hpp"

namespace kinlay::io {

/// A position along an axis: `weight` of the way from point `low` to the next.
struct Bracket {
  std::size_t low = 0;
  double weight = 0;

  /// From a fractional index, held within `count` points. It snaps to a point that only rounding
  /// parts it from, so that values there come back unchanged.
  static Bracket at(double index, std::size_t count) {
    index = std::clamp(index, 0.0, double(count - 1));
    if (std::abs(index - std::round(index)) < 1e-7) index = std::round(index);
    return {std::size_t(index), index - std::floor(index)};
  }

  /// The same on an axis that closes on itself, whose last point is followed by its first.
  static Bracket around(double index, std::size_t count) {
    Bracket found = at(index < 0 ? index + double(count) : index, count + 1);
    found.low %= count;
    return found;
  }

  /// On an increasing axis.
  static Bracket on(std::span<const double> axis, double position) {
    if (axis.size() < 2) return {};
    const auto next = std::upper_bound(axis.begin() + 1, axis.end() - 1, position);
    return at(double(next - axis.begin() - 1) + (position - next[-1]) / (next[0] - next[-1]),
              axis.size());
  }
};

/// `values` has rows of `nx`. Missing values are left out; the result is NaN if the nearest is.
inline double bilinear(std::span<const double> values, std::size_t nx, Bracket x, Bracket y,
                       Blend blend = {}) {
  const auto value = [&](bool east, bool north) {
    return values[(x.low + east == nx ? 0 : x.low + east) + nx * (y.low + north)];
  };
  const double nearest = value(x.weight >= 0.5, y.weight >= 0.5);
  if (blend.nearest) return nearest;
  double sum = 0, total = 0;
  for (const bool north : {false, true}) {
    for (const bool east : {false, true}) {
      const double weight = (east ? x.weight : 1 - x.weight) * (north ? y.weight : 1 - y.weight);
      if (weight == 0 || std::isnan(value(east, north))) continue;
      sum += weight * (blend.near(value(east, north), nearest) - nearest);
      total += weight;
    }
  }
  return nearest + sum / total;
}

/// Part of a lattice: `nx` columns from `west`, and `ny` rows from `south`.
struct Window {
  mesh::Index west = 0, south = 0, nx = 0, ny = 0;

  double size() const { return double(nx) * ny; }
  /// bilinear() on the window's values, for brackets in the whole lattice.
  double at(std::span<const double> values, Bracket x, Bracket y, Blend blend) const {
    x.low -= west;
    y.low -= south;
    return bilinear(values, nx, x, y, blend);
  }
};

/// Two increasing axes, each of at least two points.
struct Lattice {
  std::vector<double> x, y;

  /// Half a spacing beyond the outermost points.
  mesh::Box extent() const {
    const auto beyond = [](auto end) { return end[0] + (end[0] - end[1]) / 2; };
    return {{beyond(x.begin()), beyond(y.begin())}, {beyond(x.rbegin()), beyond(y.rbegin())}};
  }

  /// NaN outside the extent.
  double at(std::span<const double> values, mesh::Point point, Blend blend = {}) const {
    if (!extent().holds(point)) return NAN;
    return bilinear(values, x.size(), Bracket::on(x, point.x), Bracket::on(y, point.y), blend);
  }
};

}  // namespace kinlay::io
