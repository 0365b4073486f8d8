// Density: each layer's buoyancy from its tracers, and the baroclinic force between columns.
#pragma once

#include "kinlay/scheme/density.hpp"
#include "kinlay/solver/kernels/neighbourhood.hpp"

namespace kinlay::solver {
namespace {

template <class Row>
KINLAY_STAGE void find_buoyancy(const Model& __restrict model, const Row row) {
  for (int lane = 0; lane < row.own_end; lane += lanes) {
    const auto state = row.at(lane).state;
    Pack most = -1e300, least = 1e300;
    for (int k = 0; k < model.layers.count; ++k) {
      const Pack buoyancy = model.buoyancy([&](int t) { return state[model.tracer_plane(t, k)]; });
      state.set(model.state.buoyancy + k, buoyancy);
      most = max(most, buoyancy);
      least = min(least, buoyancy);
    }
    state.set(model.state.internal_speed,
              internal_wave_speed(most - least, positive(state[StatePlanes::depth])));
  }
}

/// At the surface, where the buoyancy is continued linearly from the top two layers.
template <class State>
Sounding<Pack> start_sounding(const Model& model, const State& state, Pack h) {
  const auto layers = model.layers_of(state);
  const int top = layers.count() - 1;
  Pack buoyancy = state[model.state.buoyancy + top];
  if (top > 0) {
    buoyancy += (0.5 * layers.fraction(top) * layers.inverse_gap(top - 1)) *
                (buoyancy - state[model.state.buoyancy + top - 1]);
  }
  return {buoyancy, 0.0, model.surface(state, h)};
}

/// The acceleration -grad(p') / rho0, at constant height, into the work space.
template <class Row>
KINLAY_STAGE void find_baroclinic_force(const Model& __restrict model, const Row row) {
  using Cells = typename Row::Cells;
  for (int lane = 0; lane < row.ghost_end; lane += lanes) {
    const Cells cells = row.at(lane);
    const Neighbourhood<Cells> neighbours(cells, model.dry);
    const Pack h = cells.state[StatePlanes::depth];
    Sounding<Pack> here = start_sounding(model, cells.state, h);
    auto there = neighbours.template around<Sounding<Pack>>([&](int side) {
      return start_sounding(model, cells.beside(side), neighbours.depths[side]);
    });
    // Columns press on each other only if each surface is above the other's bed.
    const auto touching = neighbours.template around<Mask>([&](int side) {
      const Pack rise = there[side].height - here.height;
      return (min(neighbours.depths[side], h) > model.dry) & (rise > -h) &
             (rise < neighbours.depths[side]);
    });
    for (int k = model.layers.count - 1; k >= 0; --k) {
      const auto descent = [&](const auto& state) { return model.layers_of(state).descent(k); };
      here.descend(descent(cells.state) * h, cells.state[model.state.buoyancy + k]);
      const auto to = neighbours.template around<Pack>([&](int side) {
        there[side].descend(descent(cells.beside(side)) * neighbours.depths[side],
                            cells.beside(side)[model.state.buoyancy + k]);
        return where(touching[side], level_pressure_difference(here, there[side]));
      });
      cells.work.set(model.work.force + k * Cells::components,
                     -resize<Cells::components>(cells.central_gradient(to)));
    }
  }
}

}  // namespace
}  // namespace kinlay::solver
