// The baroclinic force of a split step, on the shear and on the depth mean. A face's difference in
// pressure acts on the water that crosses it, so the work that it does is the potential energy
// that this water gives up.
#pragma once

#include "kinlay/solver/kernels/split/sides.hpp"

namespace kinlay::solver {
namespace {

/// Each layer's buoyancy, and a bound on the speed of internal waves.
KINLAY_STAGE inline void find_stratification(const Model& __restrict model, const Row row,
                                             Measures& measures) {
  Pack most = 0.0;
  for (int lane = 0; lane < row.own_end; lane += lanes) {
    const auto state = row.state(lane);
    const auto layers = model.layers_of(state);
    Pack below = 0.0, sum = 0.0, mean = 0.0;
    for (int k = layers.first(); k < layers.count(); ++k) {
      const Pack buoyancy = model.buoyancy([&](int t) { return state[model.tracer_plane(t, k)]; });
      state.set(model.state.buoyancy + k, buoyancy);
      if (k > layers.first()) sum += internal_wave_term(buoyancy - below, layers.top(k - 1));
      mean += layers.fraction(k) * buoyancy;
      below = buoyancy;
    }
    state.set(model.state.internal_speed, sqrt(sum * positive(state[StatePlanes::depth])));
    most =
        max(most, where((state[model.state.area] > 0.0) & (state[StatePlanes::depth] > film_depth),
                        abs(mean)));
  }
  measures.max_buoyancy = max(measures.max_buoyancy, largest(most));
}

/// The difference in buoyancy to a neighbour in the lowest layer of a face whose beds differ.
template <class Here, class There>
Pack difference_on_step(const Here& here, const There& there, int k, int top, Mask shallower,
                        Mask lies_lower) {
  const auto deeper = [&](int j) { return select(shallower, there[j], here[j]); };
  const Pack next = select(lies_lower, deeper(k > 0 ? k - 1 : 0), k < top ? deeper(k + 1) : 1e100);
  const Pack excess = unexplained_buoyancy(select(shallower, here[k], there[k]), deeper(k), next);
  return select(shallower, -excess, excess);
}

/// As find_sigma_pressures(), for level layers. They tilt only as far as the surface stretches
/// them.
inline void find_level_pressures(const Model& model, const Cells& cells, const Sides& sides,
                                 Differences<Cells>& to) {
  const CutLayers<Pack>& own = sides.own;
  const int first = own.first(), top = own.count() - 1;
  const auto here = cells.state.from(model.state.buoyancy);
  const Pack per_depth = 1.0 / max(sides.h, model.dry);
  Column<Pack> gradient;
  Pack below = 0.0;
  for (int k = first; k <= top; ++k) {
    const Pack above =
        k < top ? own.over_bed(k, (own.inverse_gap(k) * per_depth) * (here[k + 1] - here[k]))
                : below;
    gradient[k] = select(own.is_whole(k), 0.5 * (below + above), above);
    below = above;
  }
  for (int index = 0; index < cells.sides(); ++index) {
    const Side& side = sides[index];
    const auto beside = cells.beside(index);
    const auto there = beside.from(model.state.buoyancy);
    const CutLayers<Pack> other = model.layers_of(beside);
    const Pack rise = model.surface(beside, side.other) - model.surface(cells.state, sides.h);
    const Mask shallower = own.is_shallower_than(other);
    const Mask stepped = side.joined & (shallower | other.is_shallower_than(own));
    Pack pressure = -0.5 * (here[top] + there[top]) * rise;
    for (int k = top; k >= first; --k) {
      const Pack tilt = rise - (other.cover(k) * side.other - own.cover(k) * sides.h);
      Pack difference = (there[k] - here[k]) - gradient[k] * tilt;
      if (const Mask on_step = stepped & side.layers.is_bed(k); any(on_step)) {
        const Mask lies_lower = side.layers.is_merged(k) & (own.is_whole(k) | other.is_whole(k));
        difference = select(on_step, difference_on_step(here, there, k, top, shallower, lies_lower),
                            difference);
      }
      const Pack half = where(side.joins(k), 0.5 * side.thickness(k) * difference);
      to[k][index] = where(side.joins(k), pressure - half);
      pressure -= 2.0 * half;
    }
  }
}

/// Fills each layer's acceleration less the depth mean's, and returns the depth mean's. `mean`
/// takes each face's difference in pressure, averaged over its depth.
KINLAY_STAGE inline Velocity find_pressure_force(const Model& __restrict model, const Cells& cells,
                                                 const Sides& sides, Velocity* force,
                                                 Around<Pack>& mean) {
  const CutLayers<Pack>& own = sides.own;
  Differences<Cells> to;
  if (model.level_layers) {
    find_level_pressures(model, cells, sides, to);
  } else {
    find_sigma_pressures(model, cells, to);
  }
  const auto push = [&](const Around<Pack>& across) { return push_of(model, cells, across); };
  const Pack per_depth = 1.0 / max(sides.h, model.dry);
  Around<Pack> across;
  cells.each_side([&](int side) { mean[side] = 0.0; });
  for (int k = own.first(); k < own.count(); ++k)
    cells.each_side([&](int side) { mean[side] += sides[side].layers.fraction(k) * to[k][side]; });
  for (int k = own.first(); k < own.count(); ++k) {
    cells.each_side(
        [&](int side) { across[side] = sides[side].thickness(k) * (to[k][side] - mean[side]); });
    force[k] = (own.inverse_fraction(k) * per_depth) * push(across);
  }
  cells.each_side([&](int side) {
    across[side] =
        where(sides[side].joined, harmonic_depth(sides.h, sides[side].other)) * mean[side];
  });
  return per_depth * push(across);
}

}  // namespace
}  // namespace kinlay::solver
