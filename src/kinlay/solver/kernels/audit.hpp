// The energy audit at order 1. Each cell's residual is
//   r = E(new) - E(old) + dt div(Phi) - the work and the water that came in,
//   Phi = sum l (FE + g z* Fh),
// which the paper proves is not positive on a flat bed (Corollary 4.2), and is bounded on any other
// by a multiple of its error term, eqs. (89) and (91):
//   e = (dt v_m / dx)^2 g sum over the faces of (h - h*)^2.
#pragma once

#include "kinlay/solver/kernels/faces.hpp"
#include "kinlay/solver/kernels/measure.hpp"

namespace kinlay::solver {
namespace {

template <FacePack Faces>
KINLAY_STAGE void cross_energy(const Sweep& sweep, const Faces row) {
  using Velocity = typename Faces::Velocity;
  const Model& model = sweep.model;
  for (int lane = 0; lane < row.count; lane += lanes) {
    const Faces faces = row.at(lane);
    const InterfaceStates states = first_order_states(model, faces);
    const Maxwellian<Pack> left(states.left.depth, model.gravity),
        right(states.right.depth, model.gravity);
    Pack flux = 0.0;
    for (int k = 0; k < model.layers.count; ++k) {
      const int plane = model.velocity_plane(k);
      const auto u_left = resize<2>(faces.to_face(faces.left.state.template get<Velocity>(plane)));
      const auto u_right =
          resize<2>(faces.to_face(faces.right.state.template get<Velocity>(plane)));
      const Pack mass = kinetic_flux(left, u_left.x, right, u_right.x).mass();
      const Pack carried = model.gravity * (states.sill - sweep.datum) +
                           0.5 * square(upwind(mass, u_left.y, u_right.y));
      flux +=
          model.layers_of(faces.left.state).fraction(k) *
          (half_energy_flux(left, u_left.x) - half_energy_flux(right, -u_right.x) + mass * carried);
    }
    faces.put(model.flux.energy, flux);
  }
}

template <CellPack Cells>
Pack cell_energy(const Sweep& sweep, const Cells& cells) {
  const Model& model = sweep.model;
  return column_energy(cells.state[StatePlanes::depth], depth_means<true>(model, cells).square,
                       cells.state[model.state.ground] - sweep.datum, model.gravity);
}

/// Before the update.
template <class Row>
KINLAY_STAGE void open_audit(const Sweep& sweep, const Row row) {
  const Model& model = sweep.model;
  for (int lane = 0; lane < row.own_end; lane += lanes) {
    const auto cells = row.at(lane);
    const Mask own = cells.state[model.state.area] > 0.0;
    const Pack h = cells.state[StatePlanes::depth];
    const Pack ground = cells.state[model.state.ground];
    Pack steps = 0.0;
    cells.each_side([&](int side) {
      const Pack step = clamp(cells.beside(side)[model.state.ground] - ground, 0.0, h);
      steps += where(is_inside(cells.beside(side)[StatePlanes::depth]), square(step));
    });
    const Pack courant = sweep.dt * sweep.max_speed * cells.inverse_length();
    cells.state.set(model.state.error_term, where(own, square(courant) * model.gravity * steps));
    cells.state.set(model.state.residual, where(own, sweep.dt * cells.outflow(model.flux.energy) -
                                                         cell_energy(sweep, cells)));
  }
}

/// After it.
template <class Row>
KINLAY_STAGE void close_audit(const Sweep& sweep, const Row row) {
  const int plane = sweep.model.state.residual;
  for (int lane = 0; lane < row.own_end; lane += lanes) {
    const auto cells = row.at(lane);
    cells.state.set(plane, cells.state[plane] + cell_energy(sweep, cells));
  }
}

template <class Row>
KINLAY_STAGE void measure_audit(const Sweep& sweep, const Row row, Measures& measures) {
  using Velocity = typename Row::Cells::Velocity;
  const Model& model = sweep.model;
  const double noise = 1e-14 * sweep.max_energy + tiny;
  for (int lane = 0; lane < row.own_end; lane += lanes) {
    const auto cells = row.at(lane);
    const Mask own = cells.state[model.state.area] > 0.0;
    const auto take = [&](double& most, Pack value) {
      most = max(most, largest(select(own, value, -1e300)));
    };
    Pack speed = 0.0;
    for (int k = 0; k < model.layers.count; ++k) {
      speed = max(speed, norm(cells.state.template get<Velocity>(model.velocity_plane(k))));
    }
    const Pack residual = cells.state[model.state.residual];
    take(measures.max_speed,
         speed + 2.0 * sqrt(2 * model.gravity * positive(cells.state[StatePlanes::depth])));
    take(measures.max_energy, cell_energy(sweep, cells));
    take(measures.residual, residual);
    take(measures.error_ratio, (residual - noise) / (cells.state[model.state.error_term] + noise));
  }
}

}  // namespace
}  // namespace kinlay::solver
