// The vertical stresses in a pack of columns: bed friction and viscosity, for one implicit solve.
#pragma once

#include "kinlay/scheme/column.hpp"
#include "kinlay/scheme/turbulence.hpp"
#include "kinlay/solver/kernels/planes.hpp"

namespace kinlay::solver {
namespace {

/// The closure's coefficients at each interface, m2/s, without the constant background.
struct Eddies {
  Column<Pack> viscosity, diffusivity;
  Pack bed_friction_speed, wind_friction_speed;
};

/// N^2 at an interface: positive where the water is stable.
template <class State>
Pack stratification(const Model& model, const State& state, int k, Pack per_gap) {
  if (model.state.weight == off) return 0.0;
  return (state[model.state.weight + k] - state[model.state.weight + k + 1]) * per_gap;
}

template <class State>
Pack k_epsilon_viscosity(const Model& model, const State& state, int layer) {
  return k_epsilon::viscosity(state[model.tracer_plane(model.user_tracers, layer)],
                              state[model.tracer_plane(model.user_tracers + 1, layer)]);
}

template <int Components>
KINLAY_STAGE void find_eddies(const Model& __restrict model, Planes<int> state,
                              Planes<int> velocity, Pack h, Pack gain, Eddies& eddies) {
  using Velocity = Vec<Pack, Components>;
  const Layers& layers = model.layers;
  const bool stratified = model.state.weight != off;
  const Pack per_depth = 1.0 / h;
  const Pack friction_speed = max(eddies.bed_friction_speed, eddies.wind_friction_speed);
  for (int k = 0; k + 1 < layers.count; ++k) {
    Pack viscosity;
    Damping<Pack> damping{gain, gain};
    if (model.turbulence == Turbulence::k_epsilon) {
      viscosity =
          0.5 * (k_epsilon_viscosity(model, state, k) + k_epsilon_viscosity(model, state, k + 1));
    } else if (model.turbulence == Turbulence::parabolic && !stratified) {
      viscosity = parabolic_viscosity(friction_speed, h, layers.top[k]);
    } else {
      const Pack per_gap = layers.inverse_gap[k] * per_depth;
      const Pack shear2 = squared_norm(per_gap * (velocity.get<Velocity>((k + 1) * Components) -
                                                  velocity.get<Velocity>(k * Components)));
      const Pack n2 = stratification(model, state, k, per_gap);
      // Unstable water overturns at the rate sqrt(-N^2), under either closure.
      const bool parabolic = model.turbulence == Turbulence::parabolic;
      viscosity = mixing_length_viscosity(sqrt(positive(-n2) + (parabolic ? 0.0 : shear2)), h,
                                          layers.top[k]);
      if (parabolic) viscosity += parabolic_viscosity(friction_speed, h, layers.top[k]);
      if (stratified) {
        const Damping<Pack> stable = richardson_damping(positive(n2) / (shear2 + 1e-14));
        damping = {gain * stable.momentum, gain * stable.tracer};
      }
    }
    eddies.viscosity[k] = damping.momentum * viscosity;
    eddies.diffusivity[k] = damping.tracer * viscosity;
  }
}

/// Everything is already multiplied by the step.
template <bool Layered, int Components>
class Mixing {
 public:
  using Velocity = Vec<Pack, Components>;

  /// `velocity`: the planes of the profile that sets the coefficients. h is positive.
  template <class State, class Profile>
  Mixing(const Model& model, const State& state, const Profile& velocity, Pack h, double dt,
         Eddies& eddies)
      : model_(model), eddies_(eddies), dt_per_depth_(dt / h) {
    if (!model.mixes) return;
    const StatePlanes& planes = model.state;
    const bool closure = Layered && model.turbulence != Turbulence::constant;
    const Velocity at_bed = velocity.template get<Velocity>(0);
    Pack gain = 1.0;
    if (!entry(model.friction).turbulent) {
      bed = slip_stress(
          model.friction, [&](int i) { return state[planes.friction + i]; }, h,
          fraction<Layered>(model, 0), model.viscosity);
      quadratic_ = planes.second_friction != off;
    } else {
      bed.quadratic = drag(model.friction, state[planes.friction], h, model.gravity);
      quadratic_ = true;
      if (closure) {
        const WallLaw<Pack> wall(bed.quadratic, model.layers.profile_lead);
        bed.quadratic = wall.bed_drag;
        gain = wall.gain;
      } else if (Layered) {
        Velocity mean{};
        for (int k = 0; k < model.layers.count; ++k) {
          mean += model.layers.fraction[k] * velocity.template get<Velocity>(k * Components);
        }
        bed = mean_flow_stress(bed.quadratic, norm(mean), norm(at_bed));
      }
    }
    if (planes.wind != off) wind = state.template get<Velocity>(planes.wind);
    if (closure) {
      const Pack speed = norm(at_bed);
      eddies.bed_friction_speed = sqrt(bed.coefficient(speed) * speed);
      eddies.wind_friction_speed = sqrt(norm(wind));
      find_eddies<Components>(model, {state.at, state.pitch}, {velocity.at, velocity.pitch}, h,
                              gain, eddies);
      turbulent_ = true;
    }
    bed = bed.scaled(dt);
    wind = dt * wind;
  }

  /// nu dt / dz at an interface.
  Pack conductance(int k) const {
    const Pack viscosity = turbulent_ ? eddies_.viscosity[k] + model_.viscosity : model_.viscosity;
    return viscosity * (model_.layers.inverse_gap[k] * dt_per_depth_);
  }

  /// A mixing length's stress is quadratic in the shear, and a lagged viscosity would flip between
  /// too much and too little. Newton's method doubles the implicit conductance, and takes the same
  /// amount of the known profile away.
  bool needs_newton() const { return Layered && model_.turbulence == Turbulence::mixing_length; }

  Velocity solve_bed(const BedStress<Pack>& stress, Pack pivot, const Velocity& content) const {
    return quadratic_ ? stress.solve(pivot, content) : (1.0 / (pivot + stress.linear)) * content;
  }

  /// Solves for the velocity with fully implicit stresses, weighted by theta, and the implicit
  /// exchange `exchange(k)`. `content` holds each layer's momentum, and is used up.
  template <class Profile, class Exchange, class Put>
  void solve(Pack h, const Profile& known, Exchange exchange, double theta, Velocity* content,
             Put put) const {
    const int layers = layer_count<Layered>(model_);
    content[layers - 1] += theta * wind;
    const Pack weight = needs_newton() ? 2 * theta : theta;
    for (int k = 0; needs_newton() && k + 1 < layers; ++k) {
      const Velocity taken =
          (theta * conductance(k)) * (known.template get<Velocity>((k + 1) * Components) -
                                      known.template get<Velocity>(k * Components));
      content[k] += -taken;
      content[k + 1] += taken;
    }
    Column<Pack, Layered> coupling;
    solve_column(
        layers, [&](int k) { return fraction<Layered>(model_, k) * h; },
        [&](int k) { return transfer(exchange(k), weight * conductance(k)); }, content, coupling,
        [&](Pack pivot, const Velocity& q) { return solve_bed(bed.scaled(theta), pivot, q); }, put);
  }

  BedStress<Pack> bed{};
  Velocity wind{};

 private:
  const Model& model_;
  const Eddies& eddies_;
  Pack dt_per_depth_;
  bool quadratic_ = false;
  bool turbulent_ = false;
};

}  // namespace
}  // namespace kinlay::solver
