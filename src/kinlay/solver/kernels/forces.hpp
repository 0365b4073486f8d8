// What acts on the water from outside, apart from gravity and the vertical stresses.
#pragma once

#include "kinlay/solver/kernels/planes.hpp"

namespace kinlay::solver {
namespace {

/// Rain less evaporation and infiltration, m/s.
template <class State>
Pack net_supply(const StatePlanes& planes, const State& state) {
  Pack supply = 0.0;
  if (planes.rain != off) supply += state[planes.rain];
  if (planes.evaporation != off) supply -= state[planes.evaporation];
  if (planes.infiltration != off) supply -= state[planes.infiltration];
  return supply;
}

/// The accelerations that come from rotation and from density.
template <class Cells>
auto body_force(const Model& model, const Cells& cells, int layer,
                const typename Cells::Velocity& u) {
  using Velocity = typename Cells::Velocity;
  Velocity force{};
  if (model.state.coriolis != off) force += cells.state[model.state.coriolis] * to_the_right(u);
  if (model.state.weight != off) {
    force += cells.work.template get<Velocity>(model.work.force + layer * Cells::components);
  }
  return force;
}

inline bool has_body_force(const Model& model) {
  return model.state.coriolis != off || model.state.weight != off;
}

}  // namespace
}  // namespace kinlay::solver
