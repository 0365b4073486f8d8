// The slope of the surface in a cell beside much shallower water, or none.
#pragma once

#include "kinlay/scheme/rugged_bed.hpp"

namespace kinlay::scheme {

/// A side is a shore if the water beyond it is less than this share as deep.
inline constexpr double shore_depth = 0.5;

/// To still water a bank is a wall, whose height says nothing of the surface. To water that moves
/// on a smooth beach it is the limit of the surface's slope. The weight of that height is the
/// square of the Froude number, so still water stays still, and it fades on a rugged bed, where
/// it would drive a puddle ever faster.
template <class T>
T bank_weight(const T& h, const T& speed_squared, const T& ruggedness, double gravity) {
  return positive(1.0 - square(ruggedness) / (square(h) + tiny)) *
         fitting_factor(gravity * h, speed_squared);
}

/// How far a side is open, if this surface clears the bed beyond it by `clearance`.
template <class T>
T passing_share(const T& clearance, const T& h) {
  return fitting_factor(shore_depth * h, positive(clearance));
}

/// The weight of the level beyond a shore, whose bed this surface clears by `clearance`. A shelf
/// that is barely awash is as good as a bank: its level would pull on the whole column, and let
/// almost none of it pass. That unsettles only water slower than slow_froude.
template <class T>
T shore_weight(const T& bank_weight, const T& clearance, const T& h) {
  const T moving = fitting_factor(T(square(slow_froude)), bank_weight);
  return select(clearance > 0.0, max(moving, passing_share(clearance, h)), bank_weight);
}

/// The part of a face's depth that a shore holds back: it passes what stands over the other bed,
/// by `clearance`, and more as the `other` side deepens. A predictor that took no notice of it
/// would amplify seiches.
template <class T>
T held_back_depth(const T& at_face, const T& clearance, const T& other) {
  return positive(at_face - positive(clearance) - other / shore_depth);
}

/// Under a level surface a thin cell is a shelf, whose step would slow a wave that runs up. So
/// water that climbs is laid on the bed's own slope, by this share: the square of its Froude
/// number up that slope.
template <class T, int M, int N>
T climbing_share(const T& h, const Vec<T, M>& u, const Vec<T, N>& bed_slope, double gravity) {
  const T climb = dot(u, bed_slope);
  return select(climb > 0.0, fitting_factor(gravity * h * squared_norm(bed_slope), square(climb)),
                T{});
}

/// Laying it there lowers the surface at its seaward face by `drop`, and the water beyond falls in.
/// That may free no more energy than the climbing water has: this share of the drop.
template <class T>
T affordable_climb(const T& drop, const T& h, const T& speed_squared, double gravity) {
  return fitting_factor(drop, 2.0 * h + (1 / gravity) * speed_squared);
}

/// The change of depth to a cell beyond an open side, given its linear continuation. A depth that
/// changes by as much as itself is not continued: its face could stand above the water outside.
template <class T>
T continued_depth_change(const T& change, const T& h) {
  return positive(1.0 - square(change) / (square(h) + tiny)) * change;
}

}  // namespace kinlay::scheme
