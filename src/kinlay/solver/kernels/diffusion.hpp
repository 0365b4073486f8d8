// Horizontal viscosity and diffusion along the layers, after the rest of the step:
//   h (q' - q) / dt = div(nu h grad X),   X = theta q' + (1 - theta) q.
// X is found by relaxation, and starts as q; with no iteration the step is explicit. The last part
// is in flux form, so it conserves exactly however many iterations were made.
#pragma once

#include "kinlay/scheme/turbulence.hpp"
#include "kinlay/solver/kernels/neighbourhood.hpp"

namespace kinlay::solver {
namespace {

/// The rate of change of a quantity at X, and the coefficient of -X in it. Both are times the step.
template <class T>
struct Diffused {
  T change{};
  Pack number = 0.0;
  Pack dissipation = 0.0;  ///< of X^2 / 2
};

template <class Cells>
class Diffusion {
  using Velocity = typename Cells::Velocity;

 public:
  Diffusion(const Model& model, const Cells& cells, double dt)
      : model_(model), cells_(cells), dt_(dt) {
    const Pack h = cells.state[StatePlanes::depth];
    active = (cells.state[model.state.area] > 0.0) & (h > model.dry);
    cells.each_side([&](int side) {
      // The face's depth is the harmonic mean, at most twice the shallower side's.
      const Pack other = cells.beside(side)[StatePlanes::depth];
      links_[side] = where(active & (other > model.dry),
                           (2 * dt) * cells.state[model.state.links + side] * other / (h + other));
    });
  }

  /// Calls visit(plane of q, plane of X, X, its Diffused, layer) for everything that diffuses.
  template <class Visit>
  void each(Visit visit) const {
    const int shift = model_.state.diffused - StatePlanes::velocity;
    const bool eddies = model_.smagorinsky > 0;
    for (int k = 0; k < model_.layers.count; ++k) {
      const auto apply = [&]<class T>(T, int plane, double constant, double eddy_share) {
        if (constant == 0 && !eddies) return;
        const T x = cells_.state.template get<T>(plane + shift);
        visit(plane, plane + shift, x, at(x, plane + shift, k, constant, eddy_share), k);
      };
      apply(Velocity{}, model_.velocity_plane(k), model_.horizontal_viscosity, 1);
      for (int t = 0; t < model_.user_tracers; ++t) {
        const Tracer& tracer = model_.tracers[t];
        apply(Pack{}, model_.tracer_plane(t, k), tracer.horizontal_diffusivity, 1 / tracer.schmidt);
      }
    }
  }

  Mask active;

 private:
  template <class T>
  Diffused<T> at(const T& x, int plane, int layer, double constant, double eddy_share) const {
    const int eddy = model_.state.smagorinsky;
    const auto viscosity = [&](const auto& state) {
      return eddy == off ? Pack(constant) : constant + eddy_share * state[eddy + layer];
    };
    const Pack here = viscosity(cells_.state);
    Diffused<T> result;
    cells_.each_side([&](int side) {
      const Pack weight = links_[side] * (0.5 * (here + viscosity(cells_.beside(side))));
      const T to = cells_.beside(side).template get<T>(plane) - x;
      result.change += weight * to;
      result.number += weight;
      if constexpr (is_vec<T>) result.dissipation += 0.5 * weight * squared_norm(to);
    });
    if constexpr (is_vec<T>) {  // a wall stops the normal velocity and lets the rest slip
      const auto wall = cells_.state.from(model_.state.wall_link);
      const Pack weight = where(active, dt_ * here);
      const T drag = weight * resize<Cells::components>(
                                  Vec<Pack, 2>{dot(wall.template get<Vec<Pack, 2>>(0), x),
                                               dot(wall.template get<Vec<Pack, 2>>(1), x)});
      result.change += -drag;
      result.number += weight * (wall[0] + wall[2]);
      result.dissipation += dot(drag, x);
    }
    return result;
  }

  const Model& model_;
  const Cells& cells_;
  double dt_;
  typename Cells::template Around<Pack> links_;
};

inline Pack magnitude(Pack value) { return abs(value); }

template <int N>
Pack magnitude(const Vec<Pack, N>& value) {
  return dot(map([](Pack c) { return abs(c); }, value), Vec<Pack, 2>{1.0, 1.0});
}

/// Sets X = q and finds Smagorinsky's viscosity, for a row with its inner ring.
template <class Row>
KINLAY_STAGE void prepare_diffusion(const Model& __restrict model, const Row row) {
  using Cells = typename Row::Cells;
  const int count = model.layers.count * (Cells::components + model.user_tracers);
  for (int lane = 0; lane < row.ring_end; lane += lanes) {
    const Cells cells = row.at(lane);
    for (int i = 0; i < count; ++i)
      cells.state.set(model.state.diffused + i, cells.state[StatePlanes::velocity + i]);
    if (model.smagorinsky == 0) continue;
    const Neighbourhood<Cells> neighbours(cells, model.dry);
    const Pack length = model.smagorinsky * cells.state[model.state.size];
    for (int k = 0; k < model.layers.count; ++k) {
      const int plane = model.velocity_plane(k);
      const auto u = cells.state.template get<typename Cells::Velocity>(plane);
      cells.state.set(
          model.state.smagorinsky + k,
          smagorinsky_viscosity(length, cells.central_gradient(neighbours.of_velocity(plane, u))));
    }
  }
}

template <class Row>
KINLAY_STAGE double diffusion_number(const Model& __restrict model, const Row row, double dt) {
  Pack most = 0.0;
  for (int lane = 0; lane < row.own_end; lane += lanes) {
    const auto cells = row.at(lane);
    Diffusion(model, cells, dt).each([&](int, int, const auto&, const auto& at, int) {
      most = max(most, at.number);
    });
  }
  return largest(most);
}

/// One sweep of relaxation. Returns the largest residual over the size of the terms in it.
template <class Row>
KINLAY_STAGE double relax_diffusion(const Model& __restrict model, const Row row, double dt) {
  Pack worst = 0.0;
  for (int lane = 0; lane < row.own_end; lane += lanes) {
    const auto cells = row.at(lane);
    const Diffusion diffusion(model, cells, dt);
    diffusion.each([&]<class T>(int plane, int implicit, const T& x, const Diffused<T>& at, int) {
      const T start = cells.state.template get<T>(plane);
      const double theta = is_vec<T> ? model.theta : 1;  // nothing less keeps a tracer in bounds
      const Pack per_diagonal = 1.0 / (1.0 + theta * at.number);
      const T step = where(diffusion.active, per_diagonal * ((start - x) + theta * at.change));
      cells.state.set(implicit, x + step);
      // The floor keeps values that are all but zero from holding up the rest.
      worst = max(worst, magnitude(step) / (magnitude(x) + magnitude(start) + 1e-3));
    });
  }
  return largest(worst);
}

template <class Row>
KINLAY_STAGE void apply_diffusion(const Model& __restrict model, const Row row, double dt) {
  for (int lane = 0; lane < row.own_end; lane += lanes) {
    const auto cells = row.at(lane);
    const Diffusion diffusion(model, cells, dt);
    Pack residual = 0.0;
    diffusion.each([&]<class T>(int plane, int, const T& x, const Diffused<T>& at, int k) {
      const T start = cells.state.template get<T>(plane);
      cells.state.set(plane, start + at.change);
      if constexpr (is_vec<T>) {
        // The change in energy, less what the viscous flux of energy brought.
        residual += model.layers.fraction[k] *
                    (dot(at.change, (start - x) + 0.5 * at.change) - at.dissipation);
      }
    });
    if (model.cell_audit) {
      cells.state.set(model.state.residual,
                      cells.state[model.state.residual] +
                          where(diffusion.active, cells.state[StatePlanes::depth] * residual));
    }
  }
}

}  // namespace
}  // namespace kinlay::solver
