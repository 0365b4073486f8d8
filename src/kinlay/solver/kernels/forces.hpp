// What acts on the water from outside, apart from gravity and the vertical stresses.
#pragma once

#include "kinlay/solver/kernels/concepts.hpp"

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

/// -grad(p') / rho0, from find_baroclinic_force().
template <CellPack Cells>
auto baroclinic_force(const Model& model, const Cells& cells, int layer) {
  using Velocity = typename Cells::Velocity;
  if (model.state.buoyancy == off) return Velocity{};
  return cells.work.template get<Velocity>(model.work.force + layer * Cells::components);
}

/// The accelerations of a layer, one term a line.
template <CellPack Cells>
auto body_force(const Model& model, const Cells& cells, int layer,
                const typename Cells::Velocity& u) {
  const StatePlanes& planes = model.state;
  typename Cells::Velocity force{};
  if (planes.coriolis != off) force += cells.state[planes.coriolis] * to_the_right(u);
  if (planes.buoyancy != off) force += baroclinic_force(model, cells, layer);
  return force;
}

inline bool has_body_force(const Model& model) {
  return model.state.coriolis != off || model.state.buoyancy != off;
}

}  // namespace
}  // namespace kinlay::solver
