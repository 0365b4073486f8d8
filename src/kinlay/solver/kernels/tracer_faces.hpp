// Tracers at the faces: their reconstruction, and their fluxes on the layers' mass fluxes.
#pragma once

#include "kinlay/scheme/column.hpp"
#include "kinlay/scheme/kinetic.hpp"
#include "kinlay/solver/kernels/neighbourhood.hpp"

namespace kinlay::solver {
namespace {

/// Half a step of advection. `exchange` is that of Reconstruction, or null for one layer.
template <class Row>
KINLAY_STAGE void predict_tracers(const Model& __restrict model, const Row& row, int lane,
                                  double half_dt, const Pack* exchange) {
  using Cells = typename Row::Cells;
  const Cells cells = row.at(lane);
  using Velocity = typename Cells::Velocity;
  const Neighbourhood<Cells> neighbours(cells, model.dry);
  const int layers = model.layers.count;
  for (int tracer = 0; tracer < model.tracer_count; ++tracer) {
    Pack c = cells.state[model.tracer_plane(tracer, 0)];
    Pack from_below = 0.0, bottom = 0.0;
    for (int k = 0; k < layers; ++k) {
      const int slot = tracer * layers + k;
      const int plane = model.state.tracers + slot;
      const Pack above = cells.state[k + 1 < layers ? plane + 1 : plane];
      const Pack to_above = above - c;
      const auto to = neighbours.among_wet(neighbours.differences(plane, c));
      const auto gradient = cells.limited_gradient(to);
      const Velocity u =
          cells.state.template get<Velocity>(StatePlanes::velocity + k * Cells::components);
      Pack change = -half_dt * dot(u, gradient);
      if (exchange != nullptr) {
        const double per_layer = model.layers.inverse_fraction[k];
        change +=
            exchange_tendency(per_layer * exchange[k], to_above, per_layer * bottom, from_below);
        bottom = exchange[k];
      }
      Pack highest = max(to_above, -from_below), lowest = min(to_above, -from_below);
      cells.each_side([&](int side) {
        highest = max(highest, to[side]);
        lowest = min(lowest, to[side]);
        cells.face(side, model.work.tracer_increments + slot / 2)
            .set(slot % 2, change + cells.increment(gradient, side));
      });
      cells.work.set(model.work.half_tracers + slot, c + change);
      cells.work.set(model.work.tracer_room + slot, positive(min(highest, -lowest)));
      from_below = to_above;
      c = above;
    }
  }
}

/// Each layer's net mass flux, and the part of it that goes from left to right.
struct Carriers {
  Column<Pack> mass, forward;
};

/// The upwind flux and, at order 2, as much of the reconstruction as keeps the tracer in bounds.
///
/// Think of the donor's water as shared out among its faces in proportion to their half fluxes.
/// If the value that leaves through a face, and the value left behind in that face's share, both
/// lie in the range of the donor's neighbours, every new value is a mean of values in range.
template <class Faces>
KINLAY_STAGE void carry_tracers(const Model& __restrict model, const Faces& row, int lane,
                                const Carriers& carriers) {
  const Faces faces = row.at(lane);
  const WorkPlanes& work = model.work;
  const int layers = model.layers.count;
  const bool second_order = model.order == 2;
  const Pack spare_left = second_order ? faces.left.work[work.spare] : 0.0;
  const Pack spare_right = second_order ? faces.right.work[work.spare] : 0.0;
  for (int k = 0; k < layers; ++k) {
    const Pack mass = carriers.mass[k];
    const Pack forward = carriers.forward[k];
    const Pack share = upwind(mass, forward * spare_left, (forward - mass) * spare_right);
    const Pack free = clamp(share - abs(mass), 0.0, abs(mass));
    for (int slot = k; slot < model.tracer_count * layers; slot += layers) {
      const int plane = model.state.tracers + slot;
      Pack flux = mass * upwind(mass, faces.left.state[plane], faces.right.state[plane]);
      if (second_order) {
        const auto step = [&](const auto& flank) {
          return flank.face(work.tracer_increments + slot / 2)[slot % 2];
        };
        const int room = work.tracer_room + slot;
        const Pack most = free * upwind(mass, faces.left.work[room], faces.right.work[room]);
        flux += clamp(mass * upwind(mass, step(faces.left), step(faces.right)), -most, most);
      }
      faces.put(model.flux.tracers + slot, flux);
    }
  }
}

}  // namespace
}  // namespace kinlay::solver
