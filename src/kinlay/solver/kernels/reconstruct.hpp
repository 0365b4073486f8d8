// The first stage at order 2 (MUSCL-Hancock): limited gradients, half a step of the equations in
// primitive form, and from those the values at each face.
//
//   dh/dt   = -sum_k l_k div(h u_k) + rain
//   du_k/dt = -(u_k . grad) u_k - g grad(level) + exchange + stresses + body forces
#pragma once

#include "kinlay/solver/kernels/face_values.hpp"
#include "kinlay/solver/kernels/forces.hpp"
#include "kinlay/solver/kernels/mixing.hpp"
#include "kinlay/solver/kernels/tracer_faces.hpp"

namespace kinlay::solver {
namespace {

template <bool Layered, class Cells>
class Reconstruction {
  static constexpr int components = Cells::components;
  using Velocity = typename Cells::Velocity;
  using Shear = typename Cells::template Gradient<Velocity>;

 public:
  /// Work space for the layers, kept apart so that the rest can live in registers.
  struct Space {
    Column<Shear, Layered> gradient;
    Column<Velocity, Layered> half;
    Column<Pack, Layered> spreading;  ///< div(h u) of each layer
  };

  Reconstruction(const Model& model, const Cells& cells, bool rugged, double dt, Space& space)
      : model_(model),
        cells_(cells),
        space_(space),
        layers_(layer_count<Layered>(model)),
        half_dt_(dt / 2),
        rugged_(rugged),
        neighbours_(cells, model.dry) {
    p_.h = positive(cells.state[StatePlanes::depth]);
    p_.level = p_.h + cells.state[model.state.ground];
    p_.ruggedness = rugged ? cells.state[model.state.ruggedness] : 0.0;
    p_.mean = mean([&](int k) { return velocity(k); });
    p_.resistance = 0.0;
    if (model.friction == FrictionLaw::none) return;
    const Pack h = max(p_.h, model.dry);
    law_ = friction_law<Layered>(model, cells.state, h);
    p_.resistance = mean_resistance<Layered>(model, law_, h, norm(p_.mean));
  }

  /// `exchanges` takes the exchange at each interface in half a step, over the depth.
  void run(Eddies& eddies, Pack* exchanges) {
    const Pack spreading = advect();
    p_.rise = max(half_dt_ * (net_supply(model_.state, cells_.state) - spreading), -p_.h);
    if (Layered) exchange(spreading, exchanges);
    if (model_.mixes) mix(eddies);
    place_layers();
    const Pack kept = FaceValues<Layered, Cells>(model_, cells_, p_, 2 * half_dt_).place();
    if (Layered && any(kept < 1.0)) retract_layers(kept);
  }

 private:
  int plane(int layer) const { return StatePlanes::velocity + layer * components; }
  Velocity velocity(int layer) const { return cells_.state.template get<Velocity>(plane(layer)); }

  /// The mean over the layers of value(k).
  template <class Value>
  auto mean(Value value) const {
    if constexpr (!Layered) return value(0);
    decltype(value(0)) sum{};
    for (int k = 0; k < layers_; ++k) sum += Pack(model_.layers.fraction[k]) * value(k);
    return sum;
  }

  /// Only a sheet that is thinner than its fall, and that friction does not hold, needs one.
  Pack speed_limit(const typename Cells::template Around<Pack>& to_level) const {
    Pack fall = 0.0;
    cells_.each_side([&](int side) { fall = max(fall, -to_level[side]); });
    const Mask free = (fall > p_.h + model_.dry) & (p_.resistance * half_dt_ < p_.h);
    if (!any(free)) [[likely]]
      return 0.0;
    const auto from = [&](const auto& column, Pack h, Pack height) {
      Pack fastest = 0.0;
      for (int k = 0; k < layers_; ++k)
        fastest = max(fastest, squared_norm(column.template get<Velocity>(plane(k))));
      return attainable_speed_squared(fastest, height, h, model_.gravity);
    };
    Pack most = max(from(cells_.state, p_.h, 0.0), 2 * model_.gravity * fall);
    Mask fed = Pack(1) < 0.0;
    cells_.each_side([&](int side) {
      const auto other = cells_.beside(side);
      const Pack h = neighbours_.depths[side];
      most = max(most, where(neighbours_.wet(side),
                             from(other, h, h + other[model_.state.ground] - p_.level)));
      fed = fed | (h <= beyond_open);
    });
    return select(fed, 0.0, where(free, most));
  }

  /// Limits the surface's slopes anew along each axis that crosses a bore on a smooth, wet bed.
  /// Returns whether there is any, and gives what that adds to the gradient of every layer.
  bool limit_bores(const typename Cells::template Around<Pack>& to_level, Shear& added) {
    if constexpr (Cells::has_axes) {
      const Pack threshold = bore_bend * p_.h;
      Pack bend = abs(to_level[0] + to_level[1]);
      if constexpr (Cells::axes == 2) bend = max(bend, abs(to_level[2] + to_level[3]));
      const Mask plain =
          (max(p_.ruggedness, cells_.steepest(p_.level_slope - p_.depth_slope)) < threshold) &
          (neighbours_.least > model_.dry) & (neighbours_.least > shore_depth * p_.h);
      if (!any(plain & (bend > threshold))) [[likely]]
        return false;
      const auto along = [&](int side, Pack per_length, Pack& level_slope, Pack& depth_slope) {
        const auto difference = [&](int to) {
          const Pack u = mean([&](int k) { return cells_.beside(to)[plane(k) + side / 2]; });
          return Vec<Pack, 2>{to_level[to], u - (side == 0 ? p_.mean.x : resize<2>(p_.mean).y)};
        };
        const Vec<Pack, 2> behind = -difference(side), ahead = difference(side + 1);
        const Vec<Pack, 2> apart = monotonised(cells_.centring * (behind + ahead), behind, ahead);
        const Vec<Pack, 2> change = where(
            plain & (abs(ahead.x - behind.x) > threshold),
            (2.0 * per_length) *
                (monotonised_waves(cells_.centring, behind, ahead, p_.h, model_.gravity) - apart));
        level_slope += change.x;
        depth_slope += change.x;
        return change.y;
      };
      added.x.x = along(0, cells_.per_length.x, p_.level_slope.x, p_.depth_slope.x);
      if constexpr (Cells::axes == 2)
        added.y.y = along(2, cells_.per_length.y, p_.level_slope.y, p_.depth_slope.y);
      return true;
    }
    return false;
  }

  /// Returns the mean of div(h u).
  Pack advect() {
    const Pack smooth =
        rugged_ ? smooth_share(p_.ruggedness, p_.h, squared_norm(p_.mean), model_.gravity) : 1.0;
    const SurfaceSlopes<Cells> slopes(model_, cells_, neighbours_, p_);
    p_.depth_slope = slopes.depth;
    p_.level_slope = slopes.level;
    cells_.work.set(model_.work.speed_limit, speed_limit(slopes.to_level));
    Shear at_bores{};
    const bool bores = limit_bores(slopes.to_level, at_bores);
    const Velocity gravity = model_.gravity * resize<components>(p_.level_slope);
    const bool forced = has_body_force(model_);
    return mean([&](int k) {
      const Velocity u = velocity(k);
      Shear gradient = cells_.limited_gradient(neighbours_.of_velocity(plane(k), u));
      if (bores) gradient += at_bores;
      if (rugged_) gradient = smooth * gradient;
      Velocity deceleration = dot(u, gradient) + gravity;
      if (forced) {
        // The baroclinic force counts twice here and is not renewed for the whole step: that is a
        // forward-backward step, which neither damps nor amplifies internal waves.
        deceleration += -(body_force(model_, cells_, k, u) + body_force(model_, cells_, k, {}));
      }
      space_.gradient[k] = gradient;
      space_.half[k] = u - half_dt_ * deceleration;
      return space_.spreading[k] =
                 p_.h * divergence(gradient) + dot(u, p_.depth_slope + slopes.held_back);
    });
  }

  /// G at an interface is the sum over the layers below of l (div(h u) - its mean).
  void exchange(Pack spreading, Pack* exchanges) {
    const Pack scale = half_dt_ / max(p_.h, model_.dry);
    Pack bottom = 0.0;
    Velocity u = velocity(0);
    Velocity from_below{};
    for (int k = 0; k < layers_; ++k) {
      const Pack top =
          bottom + (model_.layers.fraction[k] * scale) * (space_.spreading[k] - spreading);
      const Velocity above = velocity(k + 1 < layers_ ? k + 1 : k);
      const double per_layer = model_.layers.inverse_fraction[k];
      space_.half[k] +=
          exchange_tendency(per_layer * top, above - u, per_layer * bottom, from_below);
      exchanges[k] = bottom = top;
      from_below = above - u;
      u = above;
    }
  }

  void mix(Eddies& eddies) {
    const Pack h = max(p_.h + p_.rise, model_.dry);
    const auto profile = cells_.state.from(StatePlanes::velocity);
    const auto momentum = [&] { return h * mean([&](int k) { return space_.half[k]; }); };
    const Mixing<Layered, components> mixing(model_, cells_.state, law_, profile, momentum, h,
                                             half_dt_, eddies);
    for (int k = 0; k < layers_; ++k)
      space_.half[k] = (fraction<Layered>(model_, k) * h) * space_.half[k];
    mixing.solve(
        h, profile, [](int) { return Pack(0); }, 1, space_.half,
        [&](int k, const Velocity& u) { space_.half[k] = u; });
  }

  void place_layers() {
    const Mask wet = p_.h > model_.dry;
    p_.layer_change = 0.0;
    p_.gradient = mean([&](int k) { return space_.gradient[k]; });
    p_.gain = mean([&](int k) {
      const Velocity half = where(wet, space_.half[k]);
      const Velocity gain = half - velocity(k);
      cells_.work.set(model_.work.half_velocity + k * components, half);
      if (Layered) {
        const Shear gradient = space_.gradient[k];
        cells_.each_side([&](int side) {
          cells_.face(side, WorkPlanes::velocity + k)
              .set(0, half + cells_.increment(gradient, side));
        });
        p_.layer_change = max(p_.layer_change, cells_.steepest(gradient) + squared_norm(gain));
      }
      return gain;
    });
    p_.drift = Layered ? cells_.state[model_.state.drift] : cells_.drift(cells_.pace(p_.mean));
  }

  void retract_layers(Pack kept) const {
    for (int k = 0; k < layers_; ++k) {
      const Velocity old = velocity(k);
      cells_.each_side([&](int side) {
        const auto face = cells_.face(side, WorkPlanes::velocity + k);
        face.set_where(kept < 1.0, 0, old + kept * (face.template get<Velocity>(0) - old));
      });
    }
  }

  const Model& model_;
  const Cells& cells_;
  Space& space_;
  const int layers_;
  const double half_dt_;
  const bool rugged_;
  const Neighbourhood<Cells> neighbours_;
  Prediction<Cells> p_;
  BedStress<Pack> law_{};
};

template <bool Layered, class Row>
KINLAY_STAGE void reconstruct(const Model& __restrict model, const Row& given, double dt) {
  using Work = Reconstruction<Layered, typename Row::Cells>;
  const Row row = given;
  Eddies eddies;
  Column<Pack> exchanges;
  for (int lane = 0; lane < row.ring_end; lane += lanes) {
    row.prefetch(lane);
    const auto cells = row.at(lane);
    const Pack h = cells.state[StatePlanes::depth];
    if (any(h > model.dry)) [[likely]] {
      typename Work::Space space;
      Work(model, cells, row.rugged, dt, space).run(eddies, exchanges);
      if (model.tracer_count > 0)
        predict_tracers(model, given, lane, dt / 2, Layered ? exchanges : nullptr);
      continue;
    }
    // Dry land needs only its height.
    cells.work.clear(0, model.work.force);
    const Pack level = positive(h) + cells.state[model.state.ground];
    cells.each_side([&](int side) { cells.face(side, WorkPlanes::surface).set(1, level); });
  }
}

}  // namespace
}  // namespace kinlay::solver
