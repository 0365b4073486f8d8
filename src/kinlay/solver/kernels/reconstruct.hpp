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

  /// Returns the mean of div(h u).
  Pack advect() {
    const auto mean_velocity = [&] { return mean([&](int k) { return velocity(k); }); };
    const SurfaceSlopes<Cells> slopes(model_, cells_, neighbours_, p_.h, p_.level, mean_velocity);
    p_.depth_slope = slopes.depth;
    p_.level_slope = slopes.level;
    const Velocity gravity = model_.gravity * resize<components>(slopes.level);
    const bool forced = has_body_force(model_);
    const Pack smooth =
        rugged_ ? smooth_share(p_.ruggedness, p_.h, squared_norm(mean_velocity()), model_.gravity)
                : 1.0;
    return mean([&](int k) {
      const Velocity u = velocity(k);
      Shear gradient = cells_.limited_gradient(neighbours_.of_velocity(plane(k), u));
      if (rugged_) gradient = smooth * gradient;
      Velocity deceleration = dot(u, gradient) + gravity;
      if (forced) {
        // The baroclinic force counts twice here and is not renewed for the whole step: that is a
        // forward-backward step, which neither damps nor amplifies internal waves.
        deceleration += -(body_force(model_, cells_, k, u) + body_force(model_, cells_, k, {}));
      }
      space_.gradient[k] = gradient;
      space_.half[k] = u - half_dt_ * deceleration;
      return space_.spreading[k] = p_.h * divergence(gradient) + dot(u, slopes.passable);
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
    const Mixing<Layered, components> mixing(model_, cells_.state, profile, h, half_dt_, eddies);
    for (int k = 0; k < layers_; ++k)
      space_.half[k] = (fraction<Layered>(model_, k) * h) * space_.half[k];
    mixing.solve(
        h, profile, [](int) { return Pack(0); }, 1, space_.half,
        [&](int k, const Velocity& u) { space_.half[k] = u; });
  }

  void place_layers() {
    const Mask wet = p_.h > model_.dry;
    p_.layer_change = 0.0;
    p_.mean = mean([&](int k) { return velocity(k); });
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
