// Totals that no step can miss, what evaporation leaves, a bed that moves, and warnings.
#include "landscape.hpp"

namespace kinlay::testing {
namespace {

/// 1 for 47 s, as a formula; or a triangle of the same area, as a series.
Field pulse(double scale, bool series) {
  if (!series) {
    return Field::from([=](const Site&, double t) { return t > 403 && t < 450 ? scale : 0; }, true);
  }
  Field field = Field::from(
      [=](const Site&, double t) { return 47 * scale * std::max(1 - std::abs(t - 427), 0.0); },
      true);
  field.knots = std::make_shared<const Values>(Values{0, 426, 427, 428});
  return field;
}

TEST(Totals, DoNotDependOnTheStep) {
  for (const bool series : {false, true}) {
    for (const int order : {1, 2}) {
      for (const std::optional<double> step : {std::optional<double>{}, {170.0}}) {
        Problem problem{grid(4, 4, 4000, 4000), equal_layers(2)};
        problem.depth = Field::constant(0.01);
        problem.numerics = {.order = order, .step = step};
        problem.tracers = {{"dye", Field::constant(0)}};
        problem.forcing.rain = pulse(1e-5, series);
        problem.boundaries = {{"inlet", BoundaryType::discharge, {{0, 0}}, pulse(2, series)}};
        problem.boundaries[0].tracers = {pulse(3, series)};
        problem.sources = {{"drain", {5}, Field::constant(0.5), {pulse(7, series)}}};
        Solver solver = solve(problem);
        advance(solver, 1000);
        const std::vector<Share> terms = solver.budget().shares;
        const double mean_square = series ? 47 * 2.0 / 3 : 1;  // of the pulse, weighted by itself
        EXPECT_NEAR(terms[0].entered.volume / (2 * 47), 1, 1e-9);
        EXPECT_NEAR(terms[0].entered.tracers[0] / (2 * 3 * 47 * mean_square), 1, 1e-9);
        EXPECT_NEAR(terms[1].entered.tracers[0] / (0.5 * 7 * 47), 1, 1e-9);
        EXPECT_NEAR(terms[2].entered.volume / (1e-5 * 47 * 16e6), 1, 1e-9);
      }
    }
  }
}

TEST(Totals, HoldUnderAStormThatMoves) {
  Problem problem{channel(20, 2000)};
  problem.depth = Field::constant(0);
  problem.forcing.rain = Field::from(
      [](const Site& at, double t) { return std::abs(at.x + 300 - 7 * t) < 200 ? 1e-5 : 0; }, true);
  Solver solver = solve(problem);
  advance(solver, 400);
  EXPECT_NEAR(solver.budget().held.volume / (2000 * 1e-5 * 400 / 7), 1, 1e-9);
}

TEST(Totals, EndWhenABoundaryOpens) {
  Problem problem{channel(20, 2000)};
  problem.depth = Field::constant(0);
  problem.boundaries = {{"in", BoundaryType::discharge, {{0, 0}}, Field::constant(0.01)}};
  problem.boundaries[0].until = 333;
  Solver solver = solve(problem);
  while (solver.time() < 333) solver.step();
  EXPECT_NEAR(solver.budget().held.volume, 3.33, 1e-12);
}

TEST(Evaporation, LeavesSaltAndTakesTemperature) {
  Problem problem{channel(4, 4000), equal_layers(3)};
  problem.depth = Field::constant(0.2);
  problem.forcing.evaporation = Field::constant(1e-5);
  problem.forcing.rain =
      Field::from([](const Site&, double t) { return t > 3e4 ? 2e-5 : 0; }, true);
  problem.tracers = {{"salt", Field::constant(30)},
                     {.name = "heat", .initial = Field::constant(20), .rain = 20},
                     {.name = "volatile", .initial = Field::constant(5), .evaporates = true}};
  problem.physics.seawater = Seawater{.temperature = 1, .salinity = 0};
  Solver solver = solve(problem);
  advance(solver, 1e4);
  EXPECT_NEAR(read(solver, Quantity::tracer, 0, 0)[1], 60, 1e-9);
  EXPECT_NEAR(read(solver, Quantity::tracer, 0, 1)[1], 20, 1e-9);
  EXPECT_NEAR(read(solver, Quantity::tracer, 0, 2)[1], 5, 1e-9);

  // The pan dries out, and rain then dissolves the crust.
  advance(solver, 3e4);
  EXPECT_LT(greatest(solver, Quantity::depth), 1e-9);
  advance(solver, 4e4);
  EXPECT_NEAR(solver.budget().held.tracers[0] / (30 * 0.2 * 4000), 1, 1e-9);
  EXPECT_NEAR(greatest(solver, Quantity::depth), 0.1, 1e-6);
}

TEST(Diffusion, KeepsATracerInBoundsForAnyTheta) {
  for (const int order : {1, 2}) {
    Problem problem{channel(21, 21)};
    problem.depth = Field::constant(1);
    problem.tracers = {{.name = "dye",
                        .initial = field([](const Site& at) { return at.cell == 10; }),
                        .horizontal_diffusivity = 50}};
    problem.numerics = {.order = order, .theta = 0.5};
    Solver solver = solve(problem);
    solver.step();
    EXPECT_GE(std::ranges::min(read(solver, Quantity::tracer)), 0);
  }
}

/// Once a bed has stopped, the flow over it is that over the same bed given from the start.
TEST(MovingBed, IsTreatedAsTheBedThatItNowIs) {
  Dice dice(1);
  const Plot plot(Kind::triangles, dice, 10);
  const Field ground = plot.ground(0.05, 0.3, dice);
  Problem problem{plot.mesh};
  set_manning(problem, 0.1);
  problem.depth = Field::constant(0);
  problem.forcing.rain = Field::from([](const Site&, double t) { return t > 10 ? 1e-4 : 0; }, true);
  problem.numerics.step = 1;
  problem.bed = ground;
  Solver fixed = solve(problem);
  problem.bed = Field::from(
      [&](const Site& at, double t) { return std::min(t / 5, 1.0) * ground.at(at, 0); }, true);
  Solver moved = solve(problem);
  advance(fixed, 200);
  advance(moved, 200);
  EXPECT_LT(largest_difference(read(fixed, Quantity::depth), read(moved, Quantity::depth)), 1e-10);
}

TEST(LevelBoundary, FollowsTheInverseBarometer) {
  for (const BoundaryType type : {BoundaryType::level, BoundaryType::open}) {
    const auto pressure = [](const Site& at, double) { return 99000 + at.x * at.y / 100; };
    Problem problem{grid(8, 8, 800, 800)};
    problem.bed = Field::constant(-5);
    problem.level = field([&](const Site& at) { return (101000 - pressure(at, 0)) / (1000 * g); });
    problem.forcing.pressure = Field::from(pressure);
    problem.boundaries = {{"sea", type, problem.mesh.outline(), Field::constant(0)}};
    problem.boundaries[0].reference_pressure = 101000;
    Solver solver = solve(problem);
    take_steps(solver, 200);
    EXPECT_LT(greatest(solver, Quantity::max_speed), 1e-9);
  }
}

std::string warnings_of(const Problem& problem, double end) {
  std::string text;
  Solver solver(problem, {.warn = [&](const std::string& message) { text += message + "\n"; }});
  while (solver.time() < end && text.empty()) solver.step();
  take_steps(solver, 50);
  return text;
}

/// Without friction, a wind on a channel that has no ends drives the water past the wind itself.
TEST(Warning, NamesASpeedThatNothingCanGive) {
  Problem problem{channel(5, 5000, true)};
  problem.depth = Field::constant(0.2);
  problem.forcing.wind_stress_x = Field::constant(1);
  const std::string text = warnings_of(problem, 2e4);
  EXPECT_EQ(std::ranges::count(text, '\n'), 1);
  for (const char* part : {"a speed of", " at t = ", "x = "}) EXPECT_NE(text.find(part), text.npos);
}

TEST(Warning, NamesTheSliverAtWhichTheStepCollapses) {
  mesh::Channel shape;
  for (int i = 0; i <= 100; ++i) shape.edges.push_back(i == 71 ? 70.002 : i);
  Problem problem{mesh::Mesh(shape)};
  problem.depth = field([](const Site& at) { return at.x < 20 ? 1 : 0; });
  const std::string text = warnings_of(problem, 30);
  EXPECT_EQ(std::ranges::count(text, '\n'), 1);
  for (const char* part : {"collapsed", " at t = ", "(cell 70)"})
    EXPECT_NE(text.find(part), text.npos) << text;
}

}  // namespace
}  // namespace kinlay::testing
