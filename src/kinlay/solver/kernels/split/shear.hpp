// The shear u'_k = u_k - U of a split step, while the depth mean U stands still:
//
//   du'_k/dt = -(u_k . grad) u_k + baroclinic force + Coriolis force + stresses - their depth means
//
// The depth means go to the substeps. Layers move with the water, and are then remapped.
#pragma once

#include "kinlay/scheme/kinetic.hpp"
#include "kinlay/scheme/remap.hpp"
#include "kinlay/solver/forcing/open_layers.hpp"
#include "kinlay/solver/kernels/split/pressure.hpp"
#include "kinlay/solver/kernels/stresses.hpp"

namespace kinlay::solver {
namespace {

using ColumnRemap = Remap<Pack, CutLayers<Pack>, max_layers>;

/// After its groups, offer_velocities() leaves each layer's force, and the factor by which the flow
/// swells the layer in half a step.
inline int force_plane(const Model& model, int k) {
  return (model.layers.count * model.sides + k) * components;
}
inline int swelling_plane(const Model& model, int k) {
  return force_plane(model, model.layers.count) + k;
}

/// A layer's velocity out through a side, times the donor's swelling. `both` is the sum of the two
/// sides' velocities.
inline Pack layer_flow(const Model& model, const Scratch<>& scratch, const Side& side, int index,
                       int k, Pack both) {
  const int plane = swelling_plane(model, k);
  return where(side.joins(k),
               0.5 * both * upwind(both, scratch.own[plane], scratch.beside(index)[plane]));
}

/// The vertical stresses in columns whose mean is to stay as it is.
inline Stresses<true, components> stresses_around(const Columns& at, const Velocity& mean, Pack h,
                                                  const BedStress<Pack>& law, Eddies& eddies) {
  const Model& model = at.sweep.model;
  const auto& state = at.cells.state;
  const double dt = at.sweep.dt;
  // The wind is left to add to it, since on a film nothing may hold the mean against the wind.
  const auto momentum = [&] { return (h + dt * law.coefficient(norm(mean))) * mean; };
  return {model, state, law, state.from(StatePlanes::velocity), momentum, h, dt, eddies};
}

inline void offer_swelling(const Columns& at, const Scratch<>& scratch, int k,
                           Pack flow_divergence) {
  scratch.own.set(swelling_plane(at.sweep.model, k),
                  clamp(1.0 - (at.sweep.dt / 2) * flow_divergence, 0.5, 1.5));
}

/// For a calm step; see CalmPlanes::baroclinic.
inline void offer_face_forces(const Columns& at, const MeanTile& mean, const Sides& sides,
                              const Around<Pack>& across) {
  const int first = mean.planes.substeps.calm.baroclinic;
  const auto state = at.in(mean);
  at.cells.each_side([&](int side) {
    if (first == off || side % 2 == 0) return;
    const int plane = first + side / 2;
    const Pack force =
        where(sides[side].joined, -at.cells.opening(at.sweep.model.state, side) * across[side]);
    state.set(plane, extrapolated(force, state[plane + 2], at.sweep.dt, at.sweep.previous_dt));
    state.set(plane + 2, force);
  });
}

/// Puts each layer's velocity at the sides, half a step ahead, and finds the baroclinic force.
KINLAY_STAGE inline void offer_velocities(const Model& __restrict model, const Columns at,
                                          const MeanTile& mean) {
  const Cells& cells = at.cells;
  if (!any(at.depth() > model.dry)) return;
  const Sides sides(model, cells);
  const Scratch<> scratch = at.scratch();
  const bool dense = model.state.buoyancy != off, turns = model.state.coriolis != off;
  Column<Velocity> force;
  if (dense) {
    Around<Pack> across;
    at.in(mean).set(mean.planes.substeps.force,
                    find_pressure_force(model, cells, sides, force, across));
    offer_face_forces(at, mean, sides, across);
  }
  const Velocity depth_mean =
      turns ? sides.own.mean([&](int k) { return at.velocity(k); }) : Velocity{};
  const double half_dt = at.sweep.dt / 2;
  for (int k = sides.own.first(); k < model.layers.count; ++k) {
    const Velocity u = at.velocity(k);
    const auto gradient = cells.limited_gradient(sides.velocity_differences(cells, k, u));
    Velocity acceleration = -dot(u, gradient);
    if (turns) acceleration += cells.state[model.state.coriolis] * to_the_right(u - depth_mean);
    if (dense) {
      acceleration += 2.0 * force[k];  // forward-backward, as in reconstruct.hpp
      scratch.own.set(force_plane(model, k), force[k]);
    }
    const Velocity half = u + half_dt * acceleration;
    offer_swelling(at, scratch, k, divergence(gradient));
    cells.each_side([&](int side) {
      scratch.put(side, k * components, half + cells.increment(gradient, side));
    });
  }
}

class ShearStep {
 public:
  ShearStep(const Model& model, const Columns& at, const MeanTile& mean)
      : model_(model),
        at_(at),
        cells_(at.cells),
        mean_planes_(mean.planes),
        mean_state_(at.in(mean)),
        sides_(model, at.cells),
        layers_(sides_.own),
        dt_(at.sweep.dt),
        wet_(at.own() & (sides_.h > model.dry)),
        h_(max(sides_.h, model.dry)),
        mean_(where(wet_, layers_.mean([&](int k) { return at.velocity(k); }))) {}

  void run(StepErrors& errors) {
    const bool dense = model_.state.buoyancy != off;
    if (dense) mean_force_ = mean_state_.get<Velocity>(mean_planes_.substeps.force);
    each_layer([&](int k) {
      loss_[k] = outflow_[k] = 0.0;
      brought_[k] = push_[k] = {};
    });
    const Scratch<> scratch = at_.scratch();
    Around<Velocity> undamped;
    cells_.each_side([&](int side) { undamped[side] = cross(scratch, side); });
    at_.each_open_face(
        [&](const MarkedFace& face, CellRef cell, Mask lane) { cross_open(face, cell, lane); });
    const Pack per_depth = 1.0 / h_;
    Pack work = 0.0;
    each_layer([&](int k) {
      cells_.each_side(
          [&](int side) { push_[k] += sides_[side].layers.fraction(k) * undamped[side]; });
      push_[k] = (layers_.inverse_fraction(k) * per_depth) * push_[k];
      if (!dense) return;
      const Velocity impulse = dt_ * scratch.own.get<Velocity>(force_plane(model_, k));
      push_[k] += impulse;
      work += layers_.fraction(k) * dot(impulse, at_.velocity(k) + 0.5 * impulse);
    });
    if (dense) book(model_.accounts.buoyancy, h_ * (work + dt_ * dot(mean_force_, mean_)));
    const Pack share = advect();
    mix(errors);

    Velocity force = (-share * per_depth * (1 / dt_)) * dispersion_;
    if (dense) {
      const int earlier = model_.state.split.earlier_force;
      force += extrapolated(mean_force_, cells_.state.get<Velocity>(earlier), dt_,
                            at_.sweep.previous_dt);
      cells_.state.set(earlier, where(wet_, mean_force_));
    }
    mean_state_.set(mean_planes_.substeps.force, where(wet_, force));
    mean_state_.set(StatePlanes::velocity, mean_);
  }

 private:
  template <class Function>
  void each_layer(Function f) const {
    for (int k = layers_.first(); k < layers_.count(); ++k) f(k);
  }

  void book(int account, Pack work) const {
    at_.tile.entered[account + Accounts::energy] +=
        total(where(wet_, cells_.state[model_.state.area] * work));
  }

  void send(int k, Pack volume, const Velocity& carried) {
    loss_[k] += volume;
    outflow_[k] += positive(volume);
    brought_[k] += volume * (at_.velocity(k) - carried);
  }

  /// Momentum travels upwind. A jump in the shear is damped at the speed of internal waves, and so
  /// is shear towards a wall or a step. Returns what takes the damping of the mean's jump back.
  Velocity cross(const Scratch<>& scratch, int index) {
    const StatePlanes& planes = model_.state;
    const Side& side = sides_[index];
    const Pack scale = dt_ * cells_.opening(planes, index);
    const auto outward = [&](const Velocity& u) { return cells_.outward(planes, u, index); };
    Pack waves = 0.0;
    if (planes.internal_speed != off) {
      waves = min(max(cells_.state[planes.internal_speed],
                      where(side.joined, cells_.beside(index)[planes.internal_speed])),
                  0.45 / (dt_ * cells_.narrowness(planes) + tiny));
    }
    const Pack damping = 0.5 * scale * waves * min(side.depth, min(h_, side.other));
    const Pack walled = where(!is_open(side.other), scale), mean_outward = outward(mean_);
    const Pack met = model_.level_layers ? side.depth : where(side.joined, h_);
    const bool has_wall = any(wet_ & (met < h_));
    const Pack fastest = 0.5 / (scale + tiny);
    Pack volume = 0.0, mean_jump = 0.0;
    Velocity mean_carried{};
    each_layer([&](int k) {
      const Pack fraction = side.layers.fraction(k);
      const Velocity inside = scratch.inside<Velocity>(index, k * components);
      const Velocity outside =
          select(side.joins(k), scratch.outside<Velocity>(index, k * components), inside);
      const Pack u_inside = outward(inside), u_outside = outward(outside);
      const Pack sent = (scale * side.depth) * fraction *
                        layer_flow(model_, scratch, side, index, k, u_inside + u_outside);
      const Velocity carried = upwind(sent, inside, outside);
      send(k, sent, carried);
      volume += sent;
      dispersion_ += sent * carried;
      mean_carried += fraction * carried;
      const Pack jump = fraction * (u_outside - u_inside);
      mean_jump += jump;
      Pack push = damping * jump;
      if (has_wall) {
        const Pack shear = u_inside - mean_outward;
        const Pack closed = positive(layers_.fraction(k) * h_ - fraction * met);
        push -= walled * closed * min(waves + abs(shear), fastest) * shear;
      }
      push_[k] += cells_.along_normal(planes, push, index);
    });
    dispersion_ += -volume * mean_carried;
    return cells_.along_normal(planes, -damping * mean_jump, index);
  }

  void cross_open(const MarkedFace& face, CellRef cell, Mask lane) {
    OpenLayers open;
    find_open_shear(at_.sweep, face, cell, open);
    const auto only = [&](const Vec<double, 2>& value) {
      return where(lane, resize<components>(Vec<Pack, 2>{value.x, value.y}));
    };
    each_layer([&](int k) {
      send(k, where(lane, open.volume[k]), only(open.carried[k]));
      push_[k] += only(open.impulse[k]);
    });
    dispersion_ += only(open.dispersion);
    mean_force_ += only(open.mean_force);
  }

  /// Leaves the velocities in `brought_`. A film may be asked for more water than it has; returns
  /// the share that it gives.
  Pack advect() {
    Pack courant = 1.0;
    each_layer([&](int k) {
      courant = max(courant, layers_.inverse_fraction(k) * outflow_[k] * (1.0 / h_));
    });
    const Pack share = 1.0 / courant;
    each_layer([&](int k) {
      loss_[k] = where(wet_, positive(layers_.fraction(k) * h_ - share * loss_[k]));
      const Pack water = max(loss_[k], share * outflow_[k]) + tiny;
      push_[k] =
          where(wet_ & layers_.has(k), at_.velocity(k) + (share / water) * brought_[k] + push_[k]);
    });
    ColumnRemap(layers_, loss_)
        .linear(
            push_,
            [](const auto& wanted, const auto& below, const auto& above) {
              if constexpr (Cells::has_axes) return monotonised(wanted, below, above);
              if constexpr (!Cells::has_axes) return monotonised_along(wanted, below, above);
            },
            [&](int k, const Velocity& u) { brought_[k] = u; });
    return share;
  }

  void mix(StepErrors& errors) {
    const StatePlanes& planes = model_.state;
    const Pack turn = planes.coriolis != off ? dt_ * cells_.state[planes.coriolis] : 0.0;
    const Velocity advected = layers_.mean([&](int k) { return brought_[k]; });
    each_layer([&](int k) {
      const Velocity shear =
          (brought_[k] - advected) + turn * to_the_right(at_.velocity(k) - mean_);
      brought_[k] = where(layers_.has(k), (layers_.fraction(k) * h_) * shear);
    });
    Eddies eddies;
    const BedStress<Pack> law = model_.friction_law(cells_.state, h_);
    const auto stresses = stresses_around(at_, mean_, h_, law, eddies);
    const Velocity on_bed =
        stresses.solve_shear(h_, cells_.state.from(StatePlanes::velocity), mean_, brought_,
                             [&](int k, const Velocity& u) { push_[k] = u; });
    const Velocity residue = layers_.mean([&](int k) { return push_[k]; }) - mean_;
    const Velocity old_top = at_.velocity(layers_.count() - 1);
    Pack changed = 0.0;
    each_layer([&](int k) {
      const Velocity old = at_.velocity(k);
      Velocity change = (push_[k] - residue) - old;
      if (planes.coriolis != off) change = with_centred_rotation(change, turn);
      cells_.state.set_where(wet_ & layers_.has(k), StatePlanes::velocity + k * components,
                             old + change);
      changed += layers_.fraction(k) * squared_norm(change);
    });
    errors.change += total(where(wet_, cells_.state[planes.area] * h_ * changed));
    if (planes.wind != off)
      book(model_.accounts.wind,
           0.5 * dot(stresses.wind, old_top + at_.velocity(layers_.count() - 1)));
    if (model_.mixes) hand_on_stresses(law, stresses.wind, on_bed + stresses.drag_on_mean * mean_);
  }

  /// The substeps have a friction law of their own, and take what the shear adds to it with the
  /// wind. Both arguments are times the step.
  void hand_on_stresses(const BedStress<Pack>& law, const Velocity& wind,
                        const Velocity& on_bed) const {
    Velocity added{};
    if (model_.friction != FrictionLaw::none && layers_.count() > 1) {
      const Pack speed = norm(mean_);
      Pack drag = dt_ * law.coefficient(speed), kept = 1.0;
      if (entry(model_.friction).turbulent) {
        kept = 1.0 - settled_share(drag, h_);
      } else {  // their law is linear, and as near to the layers' as can be
        const Pack least = dt_ * mean_resistance<true>(model_, cells_.state, law, h_, speed);
        drag = select(layers_.laminar_lead() > 0.0,
                      clamp(dot(on_bed, mean_) / (square(speed) + tiny), least, drag), drag);
        mean_state_.set(mean_planes_.friction, (1 / dt_) * drag);
      }
      added = where(wet_, kept * (drag * mean_ - on_bed));
    }
    mean_state_.set(mean_planes_.wind, (1 / dt_) * (wind + added));
  }

  const Model& model_;
  const Columns& at_;
  const Cells& cells_;
  const StatePlanes& mean_planes_;
  const decltype(Cells::state) mean_state_;
  const Sides sides_;
  const CutLayers<Pack>& layers_;
  const double dt_;
  const Mask wet_;
  const Pack h_;
  const Velocity mean_;
  Velocity mean_force_{};
  Velocity dispersion_{};  ///< the momentum that the shear carries out of the column
  Column<Pack> loss_, outflow_;
  Column<Velocity> brought_, push_;
};

KINLAY_STAGE inline void gather_shear(const Model& __restrict model, const Columns at,
                                      const MeanTile& mean, StepErrors& errors) {
  if (any(at.own() & (at.depth() > model.dry))) return ShearStep(model, at, mean).run(errors);
  const auto state = at.in(mean);
  state.clear(StatePlanes::velocity, components);
  state.clear(mean.planes.substeps.force, components);
  if (model.state.buoyancy != off)
    at.cells.state.clear(model.state.split.earlier_force, components);
  if (mean.planes.wind == off) return;
  state.set(mean.planes.wind, wind_on<components>(model, at.cells.state));
  if (model.friction != FrictionLaw::none && model.layers.count > 1 &&
      !entry(model.friction).turbulent)
    state.set(mean.planes.friction, model.friction_law(at.cells.state, Pack(model.dry)).linear);
}

}  // namespace
}  // namespace kinlay::solver
