// The first stage at order 2 (MUSCL-Hancock): limited gradients, half a step of the equations in
// primitive form, and from those the values at each face.
//
//   dh/dt   = -sum_k l_k div(h u_k) + rain
//   du_k/dt = -(u_k . grad) u_k - g grad(level) + exchange + stresses + body forces
#pragma once

#include "kinlay/scheme/hydrostatic.hpp"
#include "kinlay/scheme/kinetic.hpp"
#include "kinlay/solver/kernels/mixing.hpp"
#include "kinlay/solver/kernels/neighbourhood.hpp"
#include "kinlay/solver/kernels/tracer_faces.hpp"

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

template <bool Layered, class Cells>
class Reconstruction {
  static constexpr int components = Cells::components;
  using Velocity = typename Cells::Velocity;
  using Slope = typename Cells::template Gradient<Pack>;
  using Shear = typename Cells::template Gradient<Velocity>;

 public:
  /// Work space for the layers, kept apart so that the rest can live in registers.
  struct Space {
    Column<Shear, Layered> gradient;
    Column<Velocity, Layered> half;
    Column<Pack, Layered> spreading;  ///< div(h u) of each layer
    Column<Pack, Layered> exchange;   ///< in half a step, over the depth
  };

  Reconstruction(const Model& model, const Cells& cells, double dt, Space& space)
      : model_(model),
        cells_(cells),
        space_(space),
        layers_(layer_count<Layered>(model)),
        half_dt_(dt / 2),
        neighbours_(cells, model.dry),
        h_(positive(cells.state[StatePlanes::depth])),
        level_(h_ + cells.state[model.state.ground]) {}

  void run(Eddies& eddies) {
    slope_surface();
    advect();
    if (Layered) exchange();
    mix(eddies);
    place_faces();
    if (model_.tracer_count > 0) {
      predict_tracers(model_, Cells(cells_), half_dt_, Layered ? space_.exchange : nullptr);
    }
  }

 private:
  int plane(int layer) const { return StatePlanes::velocity + layer * components; }
  Velocity velocity(int layer) const { return cells_.state.template get<Velocity>(plane(layer)); }
  auto face(int side) const { return cells_.work.from(side * model_.work.side); }

  void slope_surface() {
    const auto to_depth =
        neighbours_.template around<Pack>([&](int side) { return neighbours_.depths[side] - h_; });
    const auto to_level = neighbours_.template around<Pack>([&](int side) {
      return (neighbours_.depths[side] + cells_.beside(side)[model_.state.ground]) - level_;
    });
    depth_slope_ = cells_.thin_water_gradient(neighbours_.of_surface(to_depth), h_);
    level_slope_ = cells_.thin_water_gradient(neighbours_.of_surface(to_level), h_);
  }

  void advect() {
    const Velocity gravity = model_.gravity * resize<components>(level_slope_);
    const bool forced = has_body_force(model_);
    spreading_ = 0.0;
    for (int k = 0; k < layers_; ++k) {
      const Velocity u = velocity(k);
      const Shear gradient = cells_.limited_gradient(neighbours_.of_velocity(plane(k), u));
      const Pack spreading = h_ * divergence(gradient) + dot(u, depth_slope_);
      Velocity deceleration = dot(u, gradient) + gravity;
      if (forced) {
        // The baroclinic force counts twice here and is not renewed for the whole step: that is a
        // forward-backward step, which neither damps nor amplifies internal waves.
        deceleration += -(body_force(model_, cells_, k, u) + body_force(model_, cells_, k, {}));
      }
      space_.gradient[k] = gradient;
      space_.spreading[k] = spreading;
      space_.half[k] = u - half_dt_ * deceleration;
      spreading_ += fraction<Layered>(model_, k) * spreading;
    }
    rise_ = max(half_dt_ * (net_supply(model_.state, cells_.state) - spreading_), -h_);
  }

  /// G at an interface is the sum over the layers below of l (div(h u) - its mean).
  void exchange() {
    const Pack scale = half_dt_ / max(h_, model_.dry);
    Pack bottom = 0.0;
    Velocity u = velocity(0);
    Velocity from_below{};
    for (int k = 0; k < layers_; ++k) {
      const Pack top =
          bottom + (model_.layers.fraction[k] * scale) * (space_.spreading[k] - spreading_);
      const Velocity above = velocity(k + 1 < layers_ ? k + 1 : k);
      const double per_layer = model_.layers.inverse_fraction[k];
      space_.half[k] +=
          exchange_tendency(per_layer * top, above - u, per_layer * bottom, from_below);
      space_.exchange[k] = bottom = top;
      from_below = above - u;
      u = above;
    }
  }

  void mix(Eddies& eddies) {
    if (!model_.mixes) return;
    const Pack h = max(h_ + rise_, model_.dry);
    const auto profile = cells_.state.from(StatePlanes::velocity);
    const Mixing<Layered, components> mixing(model_, cells_.state, profile, h, half_dt_, eddies);
    for (int k = 0; k < layers_; ++k) {
      space_.half[k] = (fraction<Layered>(model_, k) * h) * space_.half[k];
    }
    mixing.solve(
        h, profile, [](int) { return Pack(0); }, 1, space_.half,
        [&](int k, const Velocity& u) { space_.half[k] = u; });
  }

  void place_faces() {
    const Mask wet = h_ > model_.dry;
    Velocity old_mean{}, mean{};
    Shear mean_gradient{};
    Pack layer_change = 0.0;  // a bound on half the square of any layer's change
    for (int k = 0; k < layers_; ++k) {
      const Velocity old = velocity(k);
      const Velocity half = where(wet, space_.half[k]);
      const Shear gradient = space_.gradient[k];
      cells_.work.set(model_.work.half_velocity + k * components, half);
      const Pack l = fraction<Layered>(model_, k);
      old_mean += l * old;
      mean += l * half;
      mean_gradient += l * gradient;
      if (!Layered) break;
      Pack steepest = 0.0;
      cells_.each_side([&](int side) {
        const Velocity increment = cells_.increment(gradient, side);
        face(side).set(model_.work.velocity + k * components, half + increment);
        steepest = max(steepest, squared_norm(increment));
      });
      layer_change = max(layer_change, steepest + squared_norm(half - old));
    }

    // A dry cell shows its faces no water.
    const Pack h = where(wet, h_);
    const Pack rise = where(wet, rise_);
    Pack deepening = 0.0, change = 0.0;
    typename Cells::template Around<Pack> to_depth, to_level;
    typename Cells::template Around<Velocity> to_mean;
    cells_.each_side([&](int side) {
      const Pack wanted = rise + where(wet, cells_.increment(depth_slope_, side));
      to_depth[side] = max(wanted, -h);
      to_level[side] = where(wet, cells_.increment(level_slope_, side)) + (to_depth[side] - wanted);
      to_mean[side] = (mean - old_mean) + cells_.increment(mean_gradient, side);
      deepening = max(deepening, to_depth[side]);
      change = max(change, squared_norm(to_mean[side]));
    });
    const Pack speeding = Layered ? 2.0 * sqrt(change) + sqrt(2.0 * layer_change) : sqrt(change);
    const Pack kept = affordable_share(h, deepening, speeding, old_mean);

    const Pack half_depth = h + kept * rise;
    cells_.each_side([&](int side) {
      const Pack depth = h + kept * to_depth[side];
      const Pack climb = kept * to_level[side];
      face(side).set(WorkPlanes::depth, depth);
      face(side).set(WorkPlanes::level, level_ + (kept * rise + climb));
      face(side).set(WorkPlanes::thrust, surface_thrust(half_depth, depth, climb, model_.gravity));
      face(side).set(WorkPlanes::mean, old_mean + kept * to_mean[side]);
    });
    if (Layered && any(kept < 1.0)) retract_layers(kept);
  }

  /// The share of the reconstruction that a cell can keep and still not give away more water than
  /// it has. A face gives at most h (max(u, 0) + still_outflow a), which is convex in that share,
  /// and with none of it the time step guarantees enough.
  Pack affordable_share(Pack h, Pack deepening, Pack speeding, const Velocity& mean) const {
    const double dt = 2 * half_dt_;
    const Pack drift = Layered ? cells_.state[model_.state.drift] : cells_.drift(cells_.pace(mean));
    const Pack deepest = h + deepening;
    const Pack per_speed = (2 * dt) * cells_.reach();
    const Pack plain =
        dt * drift + (still_outflow * per_speed) * sqrt(2 * model_.gravity * deepest);
    const Pack least = h * plain;
    const Pack most = deepest * (plain + per_speed * speeding);
    const Pack budget = 0.999 * h;
    if (model_.tracer_count > 0) {
      cells_.work.set(model_.work.spare, max(h / max(most, tiny), 1.0));
    }
    const Mask costly = most > budget;
    if (!any(costly)) [[likely]]
      return 1.0;
    return select(costly, positive(budget - least) / max(most - least, tiny), 1.0);
  }

  void retract_layers(Pack kept) const {
    for (int k = 0; k < layers_; ++k) {
      const Velocity old = velocity(k);
      const int at = model_.work.velocity + k * components;
      cells_.each_side([&](int side) {
        const Velocity full = face(side).template get<Velocity>(at);
        face(side).set_where(kept < 1.0, at, old + kept * (full - old));
      });
    }
  }

  const Model& model_;
  const Cells& cells_;
  Space& space_;
  const int layers_;
  const double half_dt_;
  const Neighbourhood<Cells> neighbours_;
  const Pack h_, level_;
  Slope depth_slope_, level_slope_;
  Pack spreading_;  ///< the mean over the layers
  Pack rise_;       ///< of the surface, in half a step
};

template <bool Layered, class Row>
KINLAY_STAGE void reconstruct(const Model& __restrict model, const Row row, double dt) {
  using Work = Reconstruction<Layered, typename Row::Cells>;
  Eddies eddies;
  for (int lane = 0; lane < row.ring_end; lane += lanes) {
    const auto cells = row.at(lane);
    typename Work::Space space;
    if (any(cells.state[StatePlanes::depth] > model.dry)) [[likely]] {
      Work(model, cells, dt, space).run(eddies);
      continue;
    }
    // Dry land needs only its height. Its faces stay at the centre's.
    cells.work.clear(0, model.work.force);
    const Pack ground = positive(cells.state[StatePlanes::depth]) + cells.state[model.state.ground];
    cells.each_side(
        [&](int side) { cells.work.set(side * model.work.side + WorkPlanes::level, ground); });
  }
}

}  // namespace
}  // namespace kinlay::solver
