// Sub-grid terrain: its tables, and flows whose answers follow from Manning's law, from the law of
// a weir, or from conservation. landscape_test.cpp has it on random ground.
#include <cstring>

#include "kinlay/error.hpp"
#include "landscape.hpp"

namespace kinlay::testing {
namespace {

std::vector<mesh::Face> faces_at_x(const mesh::Mesh& mesh, double x) {
  std::vector<mesh::Face> faces = mesh.outline();
  std::erase_if(faces, [&](mesh::Face face) { return std::abs(mesh.middle(face).x - x) > 1e-9; });
  return faces;
}

mesh::Mesh plan_of(Kind kind, int nx, int ny, double length, double width) {
  Dice dice(7);
  if (kind == Kind::channel) return channel(nx, length);
  if (kind == Kind::grid) return grid(nx, ny, length, width);
  return mesh::Mesh(lattice(nx, ny, length, width, dice, kind == Kind::polygons ? 0.5 : 0, 0.2));
}

double level_near(Solver& solver, mesh::Point at) {
  return read(solver, Quantity::level)[*solver.problem().mesh.locate(at)];
}

class Subgrid : public ::testing::TestWithParam<Kind> {};
class SubgridInPlan : public Subgrid {};

TEST_P(Subgrid, HoldsTheVolumeOfTheFineTerrain) {
  Problem problem{plan_of(GetParam(), 5, 3, 50, 30)};
  problem.bed = field([](const Site& at) { return std::abs(at.x - 23) / 10; });
  add_terrain(problem, 0.5);
  const double width = GetParam() == Kind::channel ? 1 : 30;
  for (const double level : {0.2, 1.0, 2.2}) {
    problem.level = Field::constant(level);
    Solver solver = solve(problem);
    EXPECT_NEAR(solver.budget().held.volume / (width * 10 * level * level), 1,
                level < 1 ? 0.02 : 2e-3);
    const Values depths = solver.read_fine(FineMap::depth), bed = solver.read_fine(FineMap::bed);
    for (std::size_t pixel = 0; pixel < bed.size(); ++pixel) {
      ASSERT_EQ(std::isnan(depths[pixel]), bed[pixel] > level);
      ASSERT_NEAR(std::fmax(depths[pixel], 0), std::max(level - bed[pixel], 0.0), 1e-9);
    }
  }
}

/// Violent, partly dry and rained on, with a pump, losses, diffusion, wind and two tracers.
Problem storm(Kind kind) {
  Problem problem{kind == Kind::channel ? channel(300, 70)
                                        : plan_of(kind, kind == Kind::grid ? 66 : 22,
                                                  kind == Kind::grid ? 6 : 18, 70, 30)};
  problem.bed = field([](const Site& at) {
    return std::sin(at.x / 3) + 0.4 * std::sin(2.1 * at.x + 1.3 * at.y) + 0.02 * at.x;
  });
  set_manning(problem, 0.03);
  problem.level = field([](const Site& at) { return at.x < 20 ? 2.5 : 0.3; });
  problem.forcing.rain = field([](const Site& at) { return at.x > 40 ? 1e-3 : 0; });
  problem.forcing.infiltration = Field::constant(2e-4);
  problem.forcing.wind_stress_x = Field::constant(0.5);
  problem.forcing.pressure =
      Field::from([](const Site& at, double t) { return 30 * std::sin(at.x / 9 - t); }, true);
  problem.physics.horizontal_viscosity = 0.01;
  if (kind != Kind::channel) problem.physics.coriolis = Field::constant(0.01);
  problem.tracers = {{.name = "even", .initial = Field::constant(3), .rain = 3},
                     {.name = "dye",
                      .initial = field([](const Site& at) { return at.x < 15 ? 1 : 0; }),
                      .horizontal_diffusivity = 0.05,
                      .decay = 0.01}};
  problem.sources = {{"spring",
                      {*problem.mesh.locate({62, kind == Kind::channel ? 0.0 : 14.0})},
                      Field::constant(0.05),
                      {Field::constant(3), Field::constant(1)}}};
  problem.boundaries = {
      {"sea", BoundaryType::level, faces_at_x(problem.mesh, 0), Field::constant(2)},
      {"far", BoundaryType::open, faces_at_x(problem.mesh, 70)}};
  add_terrain(problem, kind == Kind::channel ? 0.05 : 0.3);
  return problem;
}

TEST_P(Subgrid, ConservesAndStaysPositiveInAStorm) {
  Solver solver = solve(storm(GetParam()));
  take_steps(solver, 250);
  const Budget budget = solver.budget();
  EXPECT_LT(std::abs(budget.volume_error()), 1e-13);
  EXPECT_GE(solver.statistics().min_depth, 0);
  double dye = budget.initial.tracers[1];
  for (const Share& share : budget.shares) dye += share.entered.tracers[1];
  EXPECT_NEAR(budget.held.tracers[1] / dye, 1, 1e-12);
  for (const double value : read(solver, Quantity::tracer, 0, 0)) ASSERT_NEAR(value, 3, 1e-9);
  const auto [least, most] = std::ranges::minmax(read(solver, Quantity::tracer, 0, 1));
  EXPECT_GT(least, -1e-9);
  EXPECT_LT(most, 1 + 1e-9);
}

TEST_P(Subgrid, KeepsItsBitsOnThreadsAndAfterARestore) {
  const Problem problem = storm(GetParam());
  Solver whole = solve(problem), resumed = solve(problem, 2);
  EXPECT_GT(whole.layout().tiles, 1);
  take_steps(whole, 30);
  const auto half = saved(whole);
  resumed.restore([&](const std::string& name) { return half.at(name); });
  take_steps(whole, 20);
  take_steps(resumed, 20);
  const auto expected = saved(whole);
  for (const auto& [name, values] : saved(resumed))
    EXPECT_TRUE(values.empty() ||
                std::memcmp(values.data(), expected.at(name).data(), 8 * values.size()) == 0)
        << name;
}

/// Stoker's solution for depths of 2 and 0.2 has 0.7923 m behind a bore that runs at 4.391 m/s.
TEST_P(Subgrid, ABoreHasItsHeightAndSpeed) {
  Problem problem{plan_of(GetParam(), 120, 2, 100, 1.7)};
  problem.depth = field([](const Site& at) { return at.x < 50 ? 2 : 0.2; });
  add_terrain(problem, 0.5);
  Solver solver = solve(problem);
  advance(solver, 6);
  const double y = GetParam() == Kind::channel ? 0 : 0.8;
  double plateau = 0;  // the mean over the ripples behind the bore
  for (int x = 60; x < 72; ++x) plateau += level_near(solver, {x + 0.1, y}) / 12;
  // Irregular cells conserve momentum only as far as their faces are square to their centres.
  EXPECT_NEAR(plateau / 0.7923, 1, GetParam() <= Kind::grid ? 0.01 : 0.03);
  EXPECT_GT(level_near(solver, {50 + 6 * 4.391 - 1.3, y}), 0.7);
  EXPECT_LT(level_near(solver, {50 + 6 * 4.391 + 1.3, y}), 0.3);
}

/// A ditch 1 m deep and 8 m wide with Manning's 0.02, in a plain of 0.08 that is 60 m wide in all.
TEST_P(SubgridInPlan, ADitchWithinACellHasItsOwnConveyance) {
  constexpr double slope = 1e-3;
  for (const double h : {0.7, 1.5}) {
    Problem problem{plan_of(GetParam(), 12, 3, 300, 60)};
    const auto in_ditch = [](const Site& at) { return at.y > 27 && at.y < 35; };
    problem.bed = field([&](const Site& at) { return (in_ditch(at) ? 0 : 1) - slope * at.x; });
    set_manning(problem, 0);
    problem.friction_coefficients[0] =
        field([&](const Site& at) { return in_ditch(at) ? 0.02 : 0.08; });
    problem.level = field([](const Site& at) { return 0.5 - slope * at.x; });
    const double flow = std::sqrt(slope) * (8 * std::pow(h, 5.0 / 3) / 0.02 +
                                            52 * std::pow(std::max(h - 1, 0.0), 5.0 / 3) / 0.08);
    problem.boundaries = {
        {"in", BoundaryType::discharge, faces_at_x(problem.mesh, 0), Field::constant(flow)},
        {.name = "out",
         .type = BoundaryType::normal_depth,
         .faces = faces_at_x(problem.mesh, 300),
         .slope = slope}};
    add_terrain(problem, 1);
    Solver solver = solve(problem);
    advance(solver, 2000);
    const Index cell = *problem.mesh.locate({140, 31});
    EXPECT_NEAR((read(solver, Quantity::level)[cell] + slope * problem.mesh.centre(cell).x) / h, 1,
                0.03)
        << h;
  }
}

/// 20 m wide between vertical banks, on cells of 10 m.
TEST_P(SubgridInPlan, ARiverHasItsNormalDepthAtAnyAngle) {
  for (const double angle : {0.2, 0.7}) {
    const double c = std::cos(angle), s = std::sin(angle);
    const int rows = 5 + static_cast<int>(16 * s / c);
    Problem problem{plan_of(GetParam(), 16, rows, 160, 10 * rows)};
    const auto fall = [=](const Site& at) { return 1e-3 * (c * at.x + s * at.y); };
    problem.bed = field([=](const Site& at) {
      return (std::abs(c * (at.y - 20) - s * at.x) < 10 ? 0 : 8) - fall(at);
    });
    set_manning(problem, 0.03);
    problem.level = field([=](const Site& at) { return 2 - fall(at); });
    problem.boundaries = {
        {"in", BoundaryType::discharge, faces_at_x(problem.mesh, 0), Field::constant(66.93)},
        {"out", BoundaryType::level, faces_at_x(problem.mesh, 160), problem.level}};
    add_terrain(problem, 1);
    Solver solver = solve(problem);
    advance(solver, 400);
    const mesh::Point at{45, 20 + 45 * s / c};
    EXPECT_NEAR((level_near(solver, at) + fall({at.x, at.y})) / 2, 1, 0.05);
    // The slivers along its banks, some a hundredth of a cell, leave the step near a whole cell's.
    double inverse_length = 0;
    for (Index cell = 0; cell < problem.mesh.cells(); ++cell) {
      double perimeter = 0;
      for (int k = 0; k < problem.mesh.sides(cell); ++k)
        perimeter += problem.mesh.side({cell, k}).length;
      inverse_length = std::max(inverse_length, perimeter / (2 * problem.mesh.area(cell)));
    }
    EXPECT_LT(solver.statistics().steps,
              1.25 * 400 * inverse_length * (1.67 + std::sqrt(2 * g)) / 0.9);
  }
}

/// A wall 1 m thick and 3 m high at this x, in cells of 10 m.
Problem walled(Kind kind, double x) {
  Problem problem{plan_of(kind, 12, 3, 120, 30)};
  problem.bed = field([x](const Site& at) { return std::abs(at.x - x) < 0.5 ? 3 : 0; });
  set_manning(problem, 0.001);
  add_terrain(problem, 0.5);
  return problem;
}

TEST(SubgridSill, HoldsAPoolAndSpillsAsABroadCrest) {
  for (const Kind kind : {Kind::channel, Kind::grid}) {
    Problem problem = walled(kind, 60.5);
    problem.level = field([](const Site& at) { return at.x < 60 ? 2.9 : 0; });
    Solver still = solve(problem);
    take_steps(still, 20);
    EXPECT_EQ(greatest(still, Quantity::max_speed), 0);

    const double q = 1.705 * std::pow(0.4, 1.5), width = kind == Kind::channel ? 1 : 30;
    problem.boundaries = {
        {"in", BoundaryType::discharge, faces_at_x(problem.mesh, 0), Field::constant(q * width)},
        {"out", BoundaryType::level, faces_at_x(problem.mesh, 120), Field::constant(1)}};
    Solver solver = solve(problem);
    advance(solver, 900);
    EXPECT_NEAR((level_near(solver, {25, width < 2 ? 0.0 : 15.0}) - 3) / 0.4, 1, 0.08);
  }
}

/// Off the middle of its cells, the ditch gives their ground a tilt that is no hillside.
TEST(SubgridSheet, AFloodInADitchIsNone) {
  Problem problem{grid(20, 1, 400, 20)};
  problem.bed = field(
      [](const Site& at) { return std::clamp(std::abs(at.y - 13) - 3, 0.0, 2.0) - 1e-3 * at.x; });
  set_manning(problem, 0.03);
  problem.depth = Field::constant(0);
  // The bed conveys 6 h^(5/3), and each bank 3/8 h^(8/3).
  problem.boundaries = {{"in", BoundaryType::discharge, faces_at_x(problem.mesh, 0),
                         Field::constant(6.75 * std::sqrt(1e-3) / 0.03)},
                        {.name = "out",
                         .type = BoundaryType::normal_depth,
                         .faces = faces_at_x(problem.mesh, 400),
                         .slope = 1e-3}};
  add_terrain(problem, 0.5);
  Solver solver = solve(problem);
  advance(solver, 2000);
  const Values highest = read(solver, Quantity::max_level);
  for (int cell = 0; cell < 20; ++cell) EXPECT_NEAR(highest[cell] + 0.02 * (cell + 0.5), 1, 0.01);
}

TEST(SubgridLosses, ActOnTheWetPartAndOnTheRain) {
  for (const double rain : {0.0, 4e-6}) {
    Problem problem{grid(3, 1, 30, 10)};
    problem.bed = field([](const Site& at) { return at.y < 2 ? 0 : 5; });
    problem.level = Field::constant(1);
    problem.forcing.rain = Field::constant(rain);
    problem.forcing.infiltration = Field::constant(1e-5);
    add_terrain(problem, 1);
    Solver solver = solve(problem);
    advance(solver, 100);
    EXPECT_NEAR(level_near(solver, {5, 5}), 1 - 100 * (1e-5 - rain), 2e-5);
  }
}

TEST(SubgridBoundaries, ARatingCurveAndAStateSetTheirFlows) {
  Problem problem{grid(10, 1, 100, 20)};
  problem.bed = field([](const Site& at) { return at.y > 5 && at.y < 9 ? 0 : 5; });
  problem.level = Field::constant(1);
  problem.boundaries = {
      {"in", BoundaryType::discharge, faces_at_x(problem.mesh, 0), Field::constant(3)},
      {.name = "out",
       .type = BoundaryType::rating_curve,
       .faces = faces_at_x(problem.mesh, 100),
       .rating = {{1, 0}, {2, 6}}}};
  add_terrain(problem, 1);
  Solver rated = solve(problem);
  advance(rated, 1500);
  EXPECT_NEAR(level_near(rated, {50, 7}), 1.5, 0.005);

  problem.level = Field::constant(-1);
  problem.boundaries = {{.name = "in",
                         .type = BoundaryType::state,
                         .faces = faces_at_x(problem.mesh, 0),
                         .depth = Field::constant(0.5),
                         .u = Field::constant(5)},
                        {"out", BoundaryType::open, faces_at_x(problem.mesh, 100)}};
  Solver shooting = solve(problem);
  advance(shooting, 100);
  EXPECT_NEAR(level_near(shooting, {50, 7}), 0.5, 0.005);
  EXPECT_NEAR(read(shooting, Quantity::u)[5], 5, 0.05);
}

/// Its bed lies about 1 m under level 0, with bumps within the cells.
Problem bumpy_pond(const Plot& plot, Dice& dice) {
  const Field ground = plot.ground(0, 0.5, dice);
  Problem problem{plot.mesh};
  problem.bed = field([ground](const Site& at) { return ground.at(at, 0) - 1; });
  add_terrain(problem, 2);
  return problem;
}

/// Where the step is short for most cells, as it is on any mesh that has a few small ones.
TEST(SubgridMesh, SkewFacesFeedNoWaves) {
  Dice dice(1);
  const Plot plot(Kind::triangles, dice, 10, true);
  Problem problem = bumpy_pond(plot, dice);
  problem.level = table(dice.values(problem.mesh.cells(), -1e-4, 1e-4));
  problem.numerics.cfl = 0.1;
  Solver solver = solve(problem);
  const double first = disturbance(solver);
  take_steps(solver, 2500);
  EXPECT_LT(disturbance(solver), first);
}

TEST_P(SubgridInPlan, RotationDoesNoWork) {
  Dice dice(1);
  const Plot plot(GetParam(), dice, 10, true);
  Problem problem = bumpy_pond(plot, dice);
  problem.level = Field::constant(0);
  problem.u = table(dice.values(problem.mesh.cells(), -1e-4, 1e-4));
  problem.physics.coriolis = Field::constant(0.02);
  Solver solver = solve(problem);
  const double first = disturbance(solver);
  take_steps(solver, 2000);
  EXPECT_LT(disturbance(solver), first);
}

/// Until the walls are felt, a current in the middle turns to the right at the rate f.
TEST_P(SubgridInPlan, RotationTurnsACurrent) {
  Dice dice(1);
  Problem problem{GetParam() == Kind::grid ? grid(30, 30, 300, 300)
                                           : mesh::Mesh(lattice(30, 30, 300, 300, dice, 0, 0.2))};
  problem.bed = Field::constant(-1);
  problem.level = Field::constant(0);
  problem.u = Field::constant(0.01);
  problem.physics.coriolis = Field::constant(0.05);
  add_terrain(problem, 5);
  Solver solver = solve(problem);
  advance(solver, 20);
  const Values u = read(solver, Quantity::u), v = read(solver, Quantity::v);
  double along = 0, across = 0;
  for (Index cell = 0; cell < problem.mesh.cells(); ++cell) {
    const mesh::Point at = problem.mesh.centre(cell);
    if (std::hypot(at.x - 150, at.y - 150) < 50) along += u[cell], across += v[cell];
  }
  EXPECT_NEAR(std::atan2(-across, along), 1, 0.05);
}

TEST(SubgridProblem, RefusesWhatItCannotDo) {
  Problem problem = walled(Kind::grid, 60);
  problem.level = Field::constant(1);
  Solver solver = solve(problem);
  EXPECT_THROW(solver.write({Quantity::bed}, Values(36)), InputError);
  solver.write({Quantity::level}, Values(36, 2));
  EXPECT_NEAR(solver.budget().held.volume, 2 * 119 * 30, 1);
  problem.fractions = equal_layers(2);
  EXPECT_THROW(solve(problem), InputError);
}

std::string subgrid_name(const ::testing::TestParamInfo<Kind>& test) {
  return std::array{"channel", "grid", "triangles", "polygons"}[static_cast<int>(test.param)];
}

INSTANTIATE_TEST_SUITE_P(On, Subgrid,
                         ::testing::Values(Kind::channel, Kind::grid, Kind::triangles,
                                           Kind::polygons),
                         subgrid_name);
INSTANTIATE_TEST_SUITE_P(On, SubgridInPlan, ::testing::Values(Kind::grid, Kind::triangles),
                         subgrid_name);

}  // namespace
}  // namespace kinlay::testing
