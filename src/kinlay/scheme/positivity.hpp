// How much of its reconstruction a cell can keep and still not be drained. A face gives at most
// h (max(u, 0) + still_outflow a); with no reconstruction, the time step leaves room for that.
//
// `courant` is the Courant number of the cell's own flow, and `per_speed` turns a speed into the
// share of the cell that would leave through all its faces: the step times perimeter over area.
#pragma once

#include "kinlay/scheme/kinetic.hpp"
#include "kinlay/scheme/limiter.hpp"

namespace kinlay::scheme {

/// Round-off cannot turn what is left negative.
inline constexpr double most_drained = 0.999;

/// Bounds on the depth that leaves a cell, with none of its reconstruction and with all of it.
template <class T>
struct Outflow {
  T least, most;

  /// `deepest` is that of any face, and `speeding` the most by which a face's velocity differs
  /// from the cell's.
  Outflow(const T& h, const T& deepest, const T& speeding, const T& courant, const T& per_speed,
          double gravity) {
    const T plain = courant + (still_outflow * per_speed) * sqrt(2 * gravity * deepest);
    least = h * plain;
    // Water that leaves with another velocity changes that of the rest. The last factor keeps back
    // enough for that change to stay under a Courant number of 1.
    const T extra = per_speed * speeding;
    most = deepest * (plain + extra) * (1.0 + 0.5 * extra);
  }

  /// The bound is convex in the share that is kept, so it lies under the chord.
  T affordable_share(const T& h) const {
    return fitting_factor(positive(most - least), positive(most_drained * h - least));
  }
};

/// A test without roots, which implies that a cell can afford everything. The step obeys
/// courant + 0.35 a per_speed <= 1, so with no face over 1.1 h deep the share that leaves is at
/// most 1.1 (0.64 + 0.36 courant + extra) (1 + extra / 2), which is under 1 for this much `extra`.
inline constexpr double mild_deepening = 0.1;

template <class T>
T affordable_extra(const T& courant_rate, double dt) {
  return positive(0.18 - (0.25 * dt) * courant_rate);
}

}  // namespace kinlay::scheme
