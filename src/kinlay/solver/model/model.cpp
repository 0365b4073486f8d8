#include "kinlay/solver/model/model.hpp"

#include <algorithm>

#include "kinlay/scheme/subgrid_flow.hpp"
#include "kinlay/scheme/time_step.hpp"
#include "kinlay/scheme/turbulence.hpp"

namespace kinlay::solver {
namespace {

/// Hands out consecutive numbers.
struct Counter {
  int next = 0;
  int take(int count, bool wanted = true) { return wanted ? (next += count) - count : off; }
};

bool acts(const Field& field) {
  return field && (field.varies_in_space || field.varies_in_time || field.at({}, 0) != 0);
}

Shape shape_of(const Problem& problem, int sides) {
  if (problem.mesh.grid() != nullptr) return Shape::grid;
  if (problem.mesh.polygons() != nullptr) return sides == 3 ? Shape::triangles : Shape::polygons;
  const bool with_v =
      acts(problem.v) || acts(problem.physics.coriolis) || acts(problem.forcing.wind_stress_y) ||
      std::ranges::any_of(problem.boundaries, [](const Boundary& b) { return acts(b.v); });
  return with_v ? Shape::channel_with_v : Shape::channel;
}

int most_sides(const mesh::Mesh& mesh) {
  if (mesh.polygons() == nullptr) return mesh.sides(0);
  int most = 0;
  for (mesh::Index cell = 0; cell < mesh.cells(); ++cell) most = std::max(most, mesh.sides(cell));
  return most;
}

double second_order_wave_share(const Model& model) {
  constexpr double one_axis = scheme::one_axis_wave_share, two_axes = scheme::two_axes_wave_share;
  if (model.shape < Shape::grid) return one_axis;
  if (model.shape != Shape::grid) return two_axes;
  return std::max(two_axes, one_axis * std::max(model.dx, model.dy) / (model.dx + model.dy));
}

/// Over sub-grid terrain the step is limited by the root of the sum of squares over the axes.
double leapfrog_wave_share(const Model& model) {
  if (model.shape == Shape::triangles) return scheme::leapfrog_triangle_share;
  const double across =
      model.shape == Shape::grid ? std::hypot(model.dx, model.dy) / (model.dx + model.dy) : 1;
  return scheme::leapfrog_axis_share * across;
}

std::vector<Tracer> turbulence_tracers(double viscosity) {
  namespace k_epsilon = scheme::k_epsilon;
  return {{.name = "turbulent_energy",
           .initial = Field::constant(k_epsilon::least_k),
           .vertical_diffusivity = viscosity},
          {.name = "turbulent_dissipation",
           .initial = Field::constant(k_epsilon::least_epsilon),
           .vertical_diffusivity = viscosity,
           .schmidt = k_epsilon::sigma_epsilon}};
}

template <class Predicate>
bool any_tracer(const Problem& problem, Predicate predicate) {
  return std::ranges::any_of(problem.tracers, predicate);
}

/// Along one axis no flow is free of divergence, so there are none to keep.
bool keeps_eddies(const Model& model) {
  return model.order == 2 && model.shape >= Shape::grid && !model.split && !model.terrain;
}

void lay_out_split(const Model& model, const Model* layered, Counter& counter,
                   StatePlanes& planes) {
  const bool substeps = layered != nullptr;
  const bool carries = model.split && model.tracer_count > 0;
  planes.discharge = {counter.take(model.sides * model.layers.count, carries || substeps),
                      model.sides};
  SplitPlanes& split = planes.split;
  split.earlier_force = counter.take(model.components, model.split && planes.buoyancy != off);
  split.sides =
      counter.take(3 * model.sides, (model.split || planes.buoyancy != off) && !model.structured());
  split.narrowness = counter.take(1, split.sides != off);
  for (int* plane : {&split.share, &split.spare, &split.unsent}) *plane = counter.take(1, carries);
  planes.substeps.force = counter.take(model.components, substeps);
  planes.substeps.midway = counter.take(1 + model.components, substeps);
  if (!substeps || !layered->long_steps || model.shape != Shape::grid) return;
  planes.substeps.calm = {.force = counter.take(2),
                          .advection = counter.take(2),
                          .freedom = counter.take(1),
                          .baroclinic = counter.take(4, layered->state.buoyancy != off),
                          .supply = counter.take(1),
                          .velocity = counter.take(2),
                          .stiffness = {counter.take(4), 4},
                          .last_outflow = {counter.take(4), 4},
                          .excess = {counter.take(4), 4},
                          .drive = counter.take(1),
                          .rate = counter.take(1),
                          .rise = counter.take(1),
                          .midway_rise = counter.take(1),
                          .head = counter.take(2),
                          .integrals = counter.take(2)};
}

StatePlanes lay_out_state(const Model& model, const Problem& problem, const Model* layered) {
  const Forcing& forcing = problem.forcing;
  const int layers = model.layers.count;
  const bool channel = model.shape < Shape::grid;
  const bool dense = problem.physics.seawater || any_tracer(problem, [](const Tracer& t) {
                       return t.density_coefficient != 0;
                     });
  const bool diffuses =
      model.horizontal_viscosity > 0 || model.smagorinsky > 0 ||
      any_tracer(problem, [](const Tracer& t) { return t.horizontal_diffusivity > 0; });
  const bool moves = problem.bed.varies_in_time;
  const bool pressed = acts(forcing.pressure);
  const bool open = std::ranges::any_of(problem.boundaries, [](const Boundary& b) {
    return b.type == BoundaryType::open || std::isfinite(b.until);
  });
  const bool sloped = model.order == 2 && !model.split;
  // The layers hand their depth mean the wind, and what their shear adds to the bed's stress.
  const bool blown = acts(forcing.wind_stress_x) || acts(forcing.wind_stress_y) ||
                     (layered != nullptr && layered->mixes);
  const bool rained = acts(forcing.rain) || (layered != nullptr && layered->state.rain != off);
  const auto& keys = scheme::entry(model.friction).keys;

  StatePlanes planes;
  Counter counter{StatePlanes::velocity + layers * model.components};
  planes.tracers = counter.take(model.tracer_count * layers);
  planes.courant_rate = counter.take(1, layers > 1);
  planes.mean_velocity = counter.take(2, layers > 1 && keeps_eddies(model));
  planes.buoyancy = counter.take(layers, dense);
  planes.internal_speed = counter.take(1, dense);
  const bool damped = layered != nullptr && layered->long_steps &&
                      (layered->state.buoyancy != off || model.shape == Shape::grid);
  planes.rise_rate = counter.take(1, damped || keeps_eddies(model));
  planes.substeps.lag = counter.take(1, damped);
  const bool fine = model.terrain != nullptr;
  SubgridPlanes& subgrid = planes.subgrid;
  subgrid.sheet = counter.take(1, fine);
  subgrid.drive = counter.take(model.components, fine);
  subgrid.seen = counter.take(model.components, fine);
  subgrid.outflow = counter.take(model.sides, fine);
  if (problem.physics.non_hydrostatic) {
    planes.pressure.tracer = model.tracer_count - 1;
    planes.pressure.lay_out_shared(counter, layers, model.components, channel ? 1 : 2);
  }
  planes.shared = counter.next;
  planes.ground = counter.take(1);
  planes.floor = moves || pressed ? counter.take(1) : planes.ground;
  planes.bed = fine ? counter.take(1) : planes.floor;
  planes.bed_rate = counter.take(1, moves);
  planes.head = counter.take(1, pressed);
  planes.cut = counter.take(Cut<double>::planes, model.split);
  planes.split.surface_rate = counter.take(1, model.split);
  planes.infiltrated = counter.take(1, forcing.soil.has_value());
  planes.remembered = counter.next;
  planes.max_depth = counter.take(1);
  planes.max_level = counter.take(1, moves || fine);
  planes.max_speed_squared = counter.take(1);
  planes.arrival = counter.take(1);
  planes.residual = counter.take(1, model.cell_audit);
  planes.error_term = counter.take(1, model.cell_audit);
  planes.area = counter.take(1);
  planes.inverse_length = counter.take(channel ? 2 : 1, model.shape != Shape::grid);
  planes.central = counter.take(1, channel);
  planes.stencil = counter.take(4 * model.sides, !model.structured());
  planes.ruggedness = counter.take(1, sloped);
  planes.plain_ruggedness = model.structured() ? planes.ruggedness : counter.take(1, sloped);
  planes.friction = counter.take(1, !keys[0].empty());
  planes.second_friction = counter.take(1, !keys[1].empty());
  planes.rain = counter.take(1, rained);
  planes.wind = counter.take(model.components, blown);
  planes.coriolis = counter.take(1, acts(problem.physics.coriolis));
  planes.hot = counter.next;
  const int roughness = 2 * static_cast<int>(problem.roughness_by_depth.size());
  planes.roughness = {counter.take(roughness), roughness};
  planes.initial_gradient = counter.take(layers, dense && !model.level_layers);
  if (layered != nullptr) planes.internal_speed = counter.take(1, layered->state.buoyancy != off);
  planes.evaporation = counter.take(1, acts(forcing.evaporation));
  planes.infiltration = counter.take(1, acts(forcing.infiltration));
  planes.heat = counter.take(HeatModel::planes, forcing.heat.has_value());
  planes.soil = counter.take(SoilModel::planes, forcing.soil.has_value());
  planes.outside = counter.take(4, open);
  planes.closed =
      counter.take(1, !std::ranges::all_of(problem.structures, &Structure::joins_points));
  lay_out_split(model, layered, counter, planes);
  planes.links = {counter.take(model.sides, diffuses), model.sides};
  planes.wall_link = counter.take(3, diffuses);
  planes.size = counter.take(1, model.smagorinsky > 0);
  planes.smagorinsky = counter.take(layers, model.smagorinsky > 0);
  planes.diffused = counter.take(layers * (model.components + model.user_tracers), diffuses);
  planes.conductance = {counter.take(model.sides, diffuses), model.sides};
  planes.diagonal = counter.take(1, diffuses);
  planes.wall_drag = counter.take(1, diffuses);
  SolverPlanes& solver = planes.solver;
  for (int* plane : {&solver.residual, &solver.preconditioned, &solver.direction, &solver.product})
    *plane = counter.take(model.components, diffuses);
  solver.inverse_diagonal = counter.take(1, diffuses);
  for (int* plane : {&subgrid.cell, &subgrid.wet, &subgrid.rate, &subgrid.stir, &subgrid.peak_sheet,
                     &subgrid.peak_flow})
    *plane = counter.take(1, fine);
  if (planes.pressure)
    planes.pressure.lay_out_own(counter, layers, channel ? 1 : 2, model.sides, model.structured());
  planes.averages = counter.take(AveragePlanes::count, problem.numerics.average_from.has_value());
  planes.count = counter.next;
  return planes;
}

WorkPlanes lay_out_work(const Model& model) {
  const int velocities = model.layers.count * model.components;
  const int tracers = model.layers.count * model.tracer_count;
  WorkPlanes planes;
  if (model.split) {  // see kernels/split/scratch.hpp
    planes.count =
        std::max(velocities * (model.sides + 1) + model.layers.count,
                 tracers + (model.layers.count * (model.sides - 1) + 1) * model.user_tracers);
    return planes;
  }
  Counter counter;
  if (model.order == 2) {
    planes.tracer_increments =
        WorkPlanes::velocity + (model.layers.count > 1 ? model.layers.count : 0);
    counter.next = (planes.tracer_increments + tracers) * model.sides * WorkPlanes::block;
    planes.half_velocity = counter.take(velocities);
    planes.half_tracers = counter.take(tracers);
    planes.tracer_room = counter.take(tracers);
    planes.speed_limit = counter.take(1);
    planes.spare = counter.take(1, tracers > 0);
    planes.eddy_share = counter.take(1, keeps_eddies(model));
  }
  planes.force = counter.take(model.state.has_pressure_force() ? velocities : 0);
  planes.count = counter.next;
  return planes;
}

FluxPlanes lay_out_fluxes(const Model& model) {
  FluxPlanes planes;
  if (model.split) return planes;
  Counter counter{FluxPlanes::mass(model.layers.count)};
  planes.tracers = counter.take(model.tracer_count * model.layers.count);
  planes.energy = counter.take(model.cell_audit ? 1 : 0);
  planes.count = counter.next;
  return planes;
}

bool is_inert(const Tracer& tracer) {
  return tracer.decay == 0 && tracer.settling == 0 && tracer.vertical_diffusivity == 0;
}

/// Whether a lake at rest has nothing in it that changes.
bool lets_water_rest(const Model& model) {
  const StatePlanes& planes = model.state;
  return planes.wind == off && planes.evaporation == off && planes.infiltration == off &&
         !planes.pressure && planes.heat == off && planes.soil == off && planes.buoyancy == off &&
         planes.diffused == off && !model.cell_audit && model.turbulence != Turbulence::k_epsilon &&
         std::ranges::all_of(model.tracers, is_inert);
}

Accounts open_accounts(const Model& model, const Problem& problem) {
  Accounts accounts;
  accounts.width = Accounts::tracers + model.user_tracers + 1;
  Counter counter;
  const auto open = [&](const std::string& name, bool wanted, bool can_fall_short = false) {
    const int place = counter.take(accounts.width, wanted);
    if (wanted) accounts.list.push_back({name, place, can_fall_short});
    return place;
  };
  for (const Boundary& boundary : problem.boundaries) {
    accounts.boundaries.push_back(open(boundary.name, boundary.type != BoundaryType::wall,
                                       boundary.type == BoundaryType::discharge));
  }
  for (const Source& source : problem.sources)
    accounts.sources.push_back(open(source.name, true, true));
  const StatePlanes& planes = model.state;
  accounts.rain = open("rain", planes.rain != off);
  accounts.evaporation = open("evaporation", planes.evaporation != off);
  accounts.infiltration = open("infiltration", planes.infiltration != off || planes.soil != off);
  accounts.wind = open("wind", planes.wind != off);
  accounts.ground = open("ground", planes.floor != planes.ground);
  accounts.buoyancy = open("buoyancy", planes.buoyancy != off);
  accounts.decay = open("decay", any_tracer(problem, [](const Tracer& t) { return t.decay != 0; }));
  accounts.deposition =
      open("deposition", any_tracer(problem, [](const Tracer& t) { return t.deposits; }));
  accounts.heat = open("heat", planes.heat != off);
  accounts.pumps = open(
      "pumps", std::ranges::count(problem.structures, StructureType::pump, &Structure::type) > 0);
  accounts.sponge = open("sponge", !problem.sponges.empty());
  accounts.edits = open("edits", true);
  accounts.computed = counter.take(1);
  accounts.sections = counter.take(static_cast<int>(problem.sections.size()));
  accounts.count = counter.next;
  return accounts;
}

}  // namespace

Model::Model(const Problem& problem, const Model* layered) {
  sides = most_sides(problem.mesh);
  shape = layered != nullptr ? layered->shape : shape_of(problem, sides);
  components = shape == Shape::channel ? 1 : 2;
  if (const mesh::Grid* grid = problem.mesh.grid()) {
    dx = grid->dx;
    dy = grid->dy;
  }
  layers = Layers(problem.fractions);

  const Numerics& numerics = problem.numerics;
  if (problem.vertical == Vertical::z && layers.count > 1)
    level_layers = find_level_layers(problem);
  long_steps = numerics.long_steps;
  split = long_steps || level_layers;
  order = numerics.order;
  cfl = numerics.cfl.value_or(default_cfl(order));
  theta = numerics.theta;
  single = numerics.precision == Precision::single;
  // Order 1 works with depths alone. Order 2 subtracts levels, and so has their round-off.
  dry = order == 1 ? 1e-16 : single ? 1e-6 : 1e-10;
  wave_share = order == 1 ? 1 : long_steps ? 0 : second_order_wave_share(*this);
  arrival_depth = numerics.arrival_depth;
  cell_audit = numerics.audit && order == 1;

  const Physics& physics = problem.physics;
  gravity = physics.gravity;
  density = physics.density;
  viscosity = physics.vertical_viscosity;
  horizontal_viscosity = physics.horizontal_viscosity;
  smagorinsky = physics.smagorinsky;
  turbulence = layers.count > 1 ? physics.turbulence : Turbulence::constant;
  friction = problem.friction;
  friction_slips = problem.friction_slips;
  if (order == 2 && !long_steps) kinematic_speed = scheme::entry(friction).kinematic_speed;
  friction_varies = friction == scheme::FrictionLaw::smooth || !problem.roughness_by_depth.empty();
  seawater = physics.seawater;
  if (const auto& given = problem.forcing.heat) heat = HeatModel(*given);
  if (const auto& given = problem.forcing.soil)
    soil = {given->law, static_cast<bool>(given->storage)};

  tracers = problem.tracers;
  user_tracers = static_cast<int>(tracers.size());
  for (int t = 0; t < user_tracers; ++t) {
    const bool evaporates = tracers[t].evaporates.value_or(
        (seawater && seawater->temperature == t) || heat.tracer == t);
    tracers[t].evaporates = evaporates;
    leaves_residue = leaves_residue || (!evaporates && acts(problem.forcing.evaporation));
  }
  if (turbulence == Turbulence::k_epsilon) {
    std::ranges::copy(turbulence_tracers(viscosity), std::back_inserter(tracers));
  }
  if (physics.non_hydrostatic) tracers.push_back({.name = "w"});
  tracer_count = static_cast<int>(tracers.size());
  tile_load = layered != nullptr ? layered->tile_load : 1 + layers.count * (2 + tracer_count) / 2;

  if (problem.subgrid) {
    terrain = tabulate_terrain(problem);
    wave_share = leapfrog_wave_share(*this);
  }
  state = lay_out_state(*this, problem, layered);
  flood = FloodPlanes(problem.flood_maps, state);
  work = lay_out_work(*this);
  flux = lay_out_fluxes(*this);
  accounts = open_accounts(*this, problem);
  mixes = (viscosity > 0 && layers.count > 1) || turbulence != Turbulence::constant ||
          friction != scheme::FrictionLaw::none || state.wind != off;
  laminar = turbulence == Turbulence::constant && !scheme::entry(friction).turbulent;
  only_carries_tracers = turbulence == Turbulence::constant && !heat && !state.pressure &&
                         state.rain == off && std::ranges::all_of(tracers, is_inert);
  skips_still_water = numerics.skip_still_water && !split && !terrain && lets_water_rest(*this);
}

}  // namespace kinlay::solver
