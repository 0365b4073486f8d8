// Density: each layer's weight from its tracers, and the baroclinic force between columns.
#pragma once

#include "kinlay/scheme/density.hpp"
#include "kinlay/solver/kernels/neighbourhood.hpp"

namespace kinlay::solver {
namespace {

template <class Row>
KINLAY_STAGE void weigh(const Model& __restrict model, const Row row) {
  for (int lane = 0; lane < row.own_end; lane += lanes) {
    const auto state = row.at(lane).state;
    Pack heaviest = -1e300, lightest = 1e300;
    for (int k = 0; k < model.layers.count; ++k) {
      const Pack weight = model.weight([&](int t) { return state[model.tracer_plane(t, k)]; });
      state.set(model.state.weight + k, weight);
      heaviest = max(heaviest, weight);
      lightest = min(lightest, weight);
    }
    state.set(model.state.internal_speed,
              internal_wave_speed(heaviest - lightest, positive(state[StatePlanes::depth])));
  }
}

/// At the surface, where the weight is continued linearly from the top two layers.
template <class State>
Sounding<Pack> start_sounding(const Model& model, const State& state, Pack h) {
  const Layers& layers = model.layers;
  const int top = layers.count - 1;
  Pack weight = state[model.state.weight + top];
  if (top > 0) {
    weight += (0.5 * layers.fraction[top] * layers.inverse_gap[top - 1]) *
              (weight - state[model.state.weight + top - 1]);
  }
  return {weight, 0.0, h + state[model.state.bed]};
}

/// The acceleration -grad(p') / rho0, at constant height, into the work space.
template <class Row>
KINLAY_STAGE void find_baroclinic_force(const Model& __restrict model, const Row row) {
  using Cells = typename Row::Cells;
  const Layers& layers = model.layers;
  for (int lane = 0; lane < row.ring_end; lane += lanes) {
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
    for (int k = layers.count - 1; k >= 0; --k) {
      const double descent = layers.descent(k);
      here.descend(descent * h, cells.state[model.state.weight + k]);
      const auto to = neighbours.template around<Pack>([&](int side) {
        there[side].descend(descent * neighbours.depths[side],
                            cells.beside(side)[model.state.weight + k]);
        return where(touching[side], level_pressure_difference(here, there[side]));
      });
      cells.work.set(model.work.force + k * Cells::components,
                     -resize<Cells::components>(cells.central_gradient(to)));
    }
  }
}

}  // namespace
}  // namespace kinlay::solver
