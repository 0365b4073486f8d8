// Hydrostatic reconstruction: the depths with which two columns meet over a step in the bed.
#pragma once

#include "kinlay/scheme/number.hpp"

namespace kinlay::scheme {

/// One side of a face.
template <class T>
struct InterfaceState {
  T depth;   ///< h*, never more than the side's own depth
  T thrust;  ///< added to the momentum flux for this side alone; it makes the scheme well-balanced
};

template <class T>
T hydrostatic_thrust(const T& h, double gravity) {
  return 0.5 * gravity * h * h;
}

/// The paper's eqs. (75) to (77), and the thrust of its eqs. (79) and (84), after Audusse, Bouchut,
/// Bristeau, Klein and Perthame (2004): h* = max(0, h + z - z*), where the sill z* is the higher of
/// the two beds.
template <class T>
InterfaceState<T> state_at_sill(const T& h, const T& bed, const T& sill, double gravity) {
  const T depth = positive(h + (bed - sill));
  return {depth, -hydrostatic_thrust(depth, gravity)};
}

/// The integral of g h d(level) between two points, exact where both vary linearly.
template <class T>
T surface_thrust(const T& h_from, const T& h_to, const T& rise, double gravity) {
  return 0.5 * gravity * (h_from + h_to) * rise;
}

/// Chen and Noelle (2017): the sill is no higher than either surface.
template <class T>
T submerged_sill(const T& h_left, const T& level_left, const T& h_right, const T& level_right) {
  return min(max(level_left - h_left, level_right - h_right), min(level_left, level_right));
}

/// Water that stands above a submerged_sill() falls to it, so a sheet thinner than the steps of
/// the bed feels its whole weight.
template <class T>
InterfaceState<T> state_at_submerged_sill(const T& h, const T& level, const T& sill,
                                          double gravity) {
  const T depth = min(level - sill, h);
  const T fall = (level - sill) - depth;
  return {depth, surface_thrust(h, depth, -fall, gravity) - hydrostatic_thrust(depth, gravity)};
}

}  // namespace kinlay::scheme
