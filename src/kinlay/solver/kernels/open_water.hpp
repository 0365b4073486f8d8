// What the predictor and the update come to for one layer in open water: where every neighbour is
// wet and about as deep, and no bore, sheet or stiff stress needs a rule of its own. Without those
// branches a pack stays in registers. A pack that turns out to need one is left to the general
// code.
#pragma once

#include "kinlay/solver/kernels/face_values.hpp"
#include "kinlay/solver/kernels/flow_slopes.hpp"
#include "kinlay/solver/kernels/forces.hpp"
#include "kinlay/solver/kernels/stresses.hpp"
#include "kinlay/solver/kernels/surface_slopes.hpp"

namespace kinlay::solver {
namespace {

inline bool may_be_open_water(const Model& model) {
  return !has_tracers(model) && model.state.closed == off;
}

/// Returns whether the faces of the cells that are `needed` have their values.
template <CellPack Cells>
bool predict_open_water(const Model& model, const Cells& cells, const PredictorStep& step,
                        Mask needed) {
  using Velocity = typename Cells::Velocity;
  const Neighbourhood<Cells> neighbours(cells, model.dry);
  Prediction<Cells> p;
  const Pack h = p.h = cells.state[StatePlanes::depth];
  const Pack ruggedness = step.rugged ? cells.state[model.state.ruggedness] : 0.0;
  if (any(needed & ((neighbours.least <= max(shore_depth * h, model.dry)) | (h <= ruggedness))))
    return false;
  const Pack per_depth = p.per_depth = 1.0 / h;
  const Velocity u = p.mean = cells.state.template get<Velocity>(StatePlanes::velocity);
  p.speed_squared = squared_norm(u);
  p.level = own_level(model, cells.state, h);
  p.ruggedness = ruggedness;

  const Velocity wind = wind_on<Cells::components>(model, cells.state);
  BedStress<Pack> law{};
  Pack resistance = 0.0;
  if (model.friction != FrictionLaw::none) {
    law = model.friction_law<false>(cells.state, h);
    resistance = law.coefficient(norm(u));
  }
  p.resistance = 0.0;
  const auto is_stiff = [&](const Velocity& at) {
    return needs_solve(model, law, speed_bound(at), wind, h, step.dt, negligible_friction * h);
  };

  const auto to_level = neighbours.template around<Pack>([&](int side) {
    return rise_to(model, cells.state, p.level, cells.beside(side), neighbours.depths[side]);
  });
  Pack lowest = 0.0;
  cells.each_side([&](int side) { lowest = min(lowest, to_level[side]); });
  Mask special = (-lowest > h) | (bend_of<Cells>(to_level) > bore_bend * h);
  if (model.mixes) special = special | is_stiff(u);
  if (any(needed & special)) return false;

  const auto to_velocity = neighbours.differences(StatePlanes::velocity, u);
  const Pack smooth = p.smooth = find_smooth_share(model, cells, step, p);
  Pack eddy = 0.0;
  if constexpr (Cells::axes == 2) {
    eddy = find_eddy_share(model, cells, step, p, [&] { return to_velocity; });
    cells.work.set(model.work.eddy_share, eddy);
  }
  p.eddy_share = eddy;
  p.gradient = cells.blended_gradient(to_velocity, smooth * (1.0 - eddy), smooth * eddy);
  p.depth_slope = cells.limited_gradient(
      neighbours.template around<Pack>([&](int side) { return neighbours.depths[side] - h; }));
  p.level_slope = slope_of_level(cells, to_level, p, p.depth_slope);

  const double half_dt = step.dt / 2;
  Velocity deceleration =
      dot(u, p.gradient) + model.gravity * resize<Cells::components>(p.level_slope);
  if (has_body_force(model)) [[unlikely]]
    deceleration += -(body_force(model, cells, 0, u) + baroclinic_force(model, cells, 0));
  Velocity half = u - half_dt * deceleration;
  if (model.mixes) {
    half += (half_dt * per_depth) * (wind - resistance * u);
    if (any(needed & is_stiff(half))) return false;
  }
  const Pack flux_divergence = h * divergence(p.gradient) + dot(u, p.depth_slope);
  p.rise = (1.0 - eddy) * (half_dt * (net_supply(model, cells.state) - flux_divergence));
  p.gain = (1.0 + eddy) * (half - u);
  cells.work.set(model.work.half_velocity, half);
  cells.work.set(model.work.speed_limit, 0.0);
  const FaceValues<false, Cells> faces(model, cells, p, step.dt);
  if (any(needed & !faces.plainly_safe())) [[unlikely]] {
    faces.place_with_care();
  } else {
    faces.place_whole();
  }
  return true;
}

/// Returns false, with nothing changed, if the columns need more.
template <CellPack Cells>
bool update_open_water(const Model& model, const Cells& cells, double dt, bool rugged,
                       double* entered) {
  using Velocity = typename Cells::Velocity;
  const StatePlanes& planes = model.state;
  const Pack area = cells.state[planes.area];
  const Mask own = area > 0.0;
  const Pack h = cells.state[StatePlanes::depth];
  const Pack loss = dt * cells.outflow(FluxPlanes::mass(0));
  const Pack gain = planes.rain != off ? dt * cells.state[planes.rain] - loss : -loss;
  const Pack new_h = h + gain, least = min(h, new_h), per_depth = 1.0 / new_h;
  const Pack least_depth = (rugged ? cells.state[planes.ruggedness] : 0.0) + model.dry;
  if (any(own & ((least <= least_depth) | (cells.work[model.work.speed_limit] > 0.0)))) {
    if (any(own & (max(h, new_h) > model.dry))) return false;
    store_depth(model, cells.state, own, new_h, gain, dt);  // dry land
    return true;
  }

  const Velocity known = cells.work.template get<Velocity>(model.work.half_velocity);
  Velocity content = h * cells.state.template get<Velocity>(StatePlanes::velocity) -
                     dt * cells.momentum_outflow(FluxPlanes::momentum(0));
  const Pack middle = h + 0.5 * gain;
  if (has_body_force(model)) [[unlikely]]
    content += (dt * middle) * body_force(model, cells, 0, known);
  if (model.mixes) {
    const Velocity wind = wind_on<Cells::components>(model, cells.state);
    const BedStress<Pack> law = model.friction_law<false>(cells.state, middle);
    content += dt * wind;
    const Pack speed = max(speed_bound(known), per_depth * speed_bound(content));
    if (any(own &
            needs_solve(model, law, speed, wind, least, dt, explicit_share * (h - positive(loss)))))
      return false;
    content += (-dt * law.coefficient(norm(known))) * known;
    if (planes.wind != off && !is_depth_mean(model))
      entered[model.accounts.wind + Accounts::energy] +=
          dt * total(where(own, area * dot(wind, known)));
  }
  cells.state.set(StatePlanes::velocity, where(own, per_depth * content));
  store_depth(model, cells.state, own, new_h, gain, dt);
  return true;
}

/// Works from a lane for as long as it can. Returns the lane at which it stopped.
template <class Row>
KINLAY_STAGE int update_open_packs(const Model& __restrict model, const Row& given, double dt,
                                   double* entered, int lane) {
  const Row row = given;
  while (lane < row.own_end && update_open_water(model, row.at(lane), dt, row.rugged, entered))
    lane += lanes;
  return lane;
}

}  // namespace
}  // namespace kinlay::solver
