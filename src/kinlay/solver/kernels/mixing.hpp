// The vertical stresses in a pack of columns: bed friction and viscosity, for one implicit solve.
#pragma once

#include "kinlay/scheme/column.hpp"
#include "kinlay/scheme/film.hpp"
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

/// `gain`: see WallLaw. The share `settled` of the viscosity is that of uniform flow.
template <int Components>
KINLAY_STAGE void find_eddies(const Model& __restrict model, Planes<int> state,
                              Planes<int> velocity, Pack h, Pack gain, Pack settled,
                              Eddies& eddies) {
  using Velocity = Vec<Pack, Components>;
  const Layers& layers = model.layers;
  const bool stratified = model.state.weight != off;
  const bool parabolic = model.turbulence == Turbulence::parabolic;
  const Pack per_depth = 1.0 / h;
  const Pack friction_speed = max(eddies.bed_friction_speed, eddies.wind_friction_speed);
  for (int k = 0; k + 1 < layers.count; ++k) {
    const Pack uniform = parabolic_viscosity(friction_speed, h, layers.top[k]);
    Pack viscosity = uniform;
    Damping<Pack> damping{gain, gain};
    if (model.turbulence == Turbulence::k_epsilon) {
      viscosity =
          0.5 * (k_epsilon_viscosity(model, state, k) + k_epsilon_viscosity(model, state, k + 1));
    } else if (!parabolic || stratified) {
      const Pack per_gap = layers.inverse_gap[k] * per_depth;
      const Pack shear2 = squared_norm(per_gap * (velocity.get<Velocity>((k + 1) * Components) -
                                                  velocity.get<Velocity>(k * Components)));
      const Pack n2 = stratification(model, state, k, per_gap);
      // Unstable water overturns at the rate sqrt(-N^2), under either closure.
      viscosity = mixing_length_viscosity(sqrt(positive(-n2) + (parabolic ? 0.0 : shear2)), h,
                                          layers.top[k]);
      viscosity = parabolic ? viscosity + uniform : gain * viscosity;  // the gain lessens the shear
      if (stratified) {
        const Damping<Pack> stable = richardson_damping(positive(n2) / (shear2 + 1e-14));
        damping = {gain * stable.momentum, gain * stable.tracer};
      }
    }
    if (!parabolic) viscosity += settled * (uniform - viscosity);
    eddies.viscosity[k] = damping.momentum * viscosity;
    eddies.diffusivity[k] = damping.tracer * viscosity;
  }
}

template <bool Layered, class State>
BedStress<Pack> friction_law(const Model& model, const State& state, Pack h) {
  return model.friction_law(state, h, fraction<Layered>(model, 0));
}

/// The bed's stress over the density and the mean velocity, in uniform flow: m/s.
template <bool Layered>
Pack mean_resistance(const Model& model, const BedStress<Pack>& law, Pack h, Pack mean_speed) {
  const Pack at_bed = law.coefficient(mean_speed);
  if (!Layered || entry(model.friction).turbulent) return at_bed;
  return at_bed * model.viscosity /
         (model.viscosity + at_bed * h * model.layers.laminar_lead + tiny);
}

/// Everything is already multiplied by the step.
template <bool Layered, int Components>
class Mixing {
 public:
  using Velocity = Vec<Pack, Components>;

  /// `velocity`: the planes of the profile that sets the coefficients. h is positive. `momentum()`
  /// gives the column's before the stresses act.
  template <class State, class Profile, class Momentum>
  Mixing(const Model& model, const State& state, const BedStress<Pack>& law,
         const Profile& velocity, Momentum momentum, Pack h, double dt, Eddies& eddies)
      : model_(model), eddies_(eddies), dt_per_depth_(dt / h), background_(model.viscosity) {
    if (!model.mixes) return;
    const StatePlanes& planes = model.state;
    const bool closure = Layered && model.turbulence != Turbulence::constant;
    const bool turbulent_law = entry(model.friction).turbulent;
    quadratic_ = turbulent_law || planes.second_friction != off;
    bed = law;
    if (planes.wind != off) wind = state.template get<Velocity>(planes.wind);
    const Pack wind_stress = planes.wind != off ? norm(wind) : 0.0;
    const Pack cf = turbulent_law ? law.quadratic : 0.0;

    Pack gain = 1.0, settled = 0.0;
    Pack bed_speed =
        closure || (Layered && turbulent_law) ? norm(velocity.template get<Velocity>(0)) : 0.0;
    if (Layered && turbulent_law) {
      Velocity mean{};
      for (int k = 0; k < model.layers.count; ++k) {
        mean += model.layers.fraction[k] * velocity.template get<Velocity>(k * Components);
      }
      // Where friction acts within the step, the known profile is out of date.
      const Pack coming = law.scaled(dt).solve(h, Vec<Pack, 1>{norm(momentum() + dt * wind)}).x;
      settled = square((dt * cf) * coming / (h + (dt * cf) * coming));
      const Pack known = norm(mean);
      const Pack mean_speed = known + settled * (coming - known);
      if (model.friction_slips) {
        bed.linear = cf * positive(known - bed_speed);
      } else if (closure) {
        const WallLaw<Pack> wall(cf, profile_lead(sqrt(cf) * max(mean_speed, bed_speed) * h));
        bed.quadratic = wall.bed_drag;
        gain = wall.gain;
        background_ = gain * background_;
        bed_speed += settled * (coming * sqrt(cf / (wall.bed_drag + tiny)) - bed_speed);
        if (model.turbulence == Turbulence::k_epsilon)
          settled = max(settled, 1.0 - 1.0 / square(square(gain)));
      } else {
        const Pack viscous =
            viscous_share(model.viscosity, model.layers.laminar_lead, cf * mean_speed, h);
        bed_speed += settled * (min(bed_speed / (known + tiny), 1.0) * coming - bed_speed);
        const MeanFlowStress<Pack> stress(cf, mean_speed, bed_speed,
                                          1.0 - settled * (1.0 - viscous));
        bed = {stress.bed_drag, 0.0};
        quadratic_ = false;
        column_drag = dt * stress.column_drag;
      }
    }
    if (planes.wind != off) column_drag += dt * film_drag(wind_stress, h, cf, model.gravity);
    if (closure) {
      eddies.bed_friction_speed = sqrt(bed.coefficient(bed_speed) * bed_speed);
      eddies.wind_friction_speed = sqrt(wind_stress);
      find_eddies<Components>(model, {state.at, state.pitch}, {velocity.at, velocity.pitch}, h,
                              gain, settled, eddies);
      turbulent_ = true;
    }
    bed = bed.scaled(dt);
    wind = dt * wind;
  }

  /// nu dt / dz at an interface.
  Pack conductance(int k) const {
    const Pack viscosity = turbulent_ ? eddies_.viscosity[k] + background_ : background_;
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
    h += theta * column_drag;
    solve_column(
        layers, [&](int k) { return fraction<Layered>(model_, k) * h; },
        [&](int k) { return transfer(exchange(k), weight * conductance(k)); }, content, coupling,
        [&](Pack pivot, const Velocity& q) { return solve_bed(bed.scaled(theta), pivot, q); }, put);
  }

  BedStress<Pack> bed{};
  Pack column_drag = 0.0;  ///< a linear drag that all layers share
  Velocity wind{};

 private:
  /// See WallLaw. `scale` is u* h.
  Pack profile_lead(Pack scale) const {
    const Layers& layers = model_.layers;
    if (model_.viscosity == 0) return layers.profile_lead;
    const Pack background = model_.viscosity / (scale + tiny);
    Pack lead = 0.0;
    for (int k = 0; k + 1 < layers.count; ++k) {
      const double eddy = parabolic_viscosity(1.0, 1.0, layers.top[k]);
      const Pack whole = model_.turbulence == Turbulence::parabolic
                             ? eddy + background
                             : 0.5 * background + sqrt(square(0.5 * background) + square(eddy));
      lead += square(1 - layers.top[k]) * layers.gap[k] / whole;
    }
    return lead;
  }

  const Model& model_;
  const Eddies& eddies_;
  Pack dt_per_depth_, background_;
  bool quadratic_ = false;
  bool turbulent_ = false;
};

}  // namespace
}  // namespace kinlay::solver
