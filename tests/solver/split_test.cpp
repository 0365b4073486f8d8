// Long steps and level layers, on grids and triangles. Expected values come from conservation, from
// energy, from exact solutions, or from the same flow in short steps.
#include "kinlay/error.hpp"
#include "lakes.hpp"

namespace kinlay::testing {
namespace {

/// A warning fails the test.
Solver start(const Problem& problem, int threads = 1) {
  const auto fail = [](const std::string& message) { ADD_FAILURE() << message; };
  return Solver(problem, {.threads = threads, .warn = fail});
}

class Split : public ::testing::TestWithParam<Kind> {
 protected:
  template <class Check>
  static void for_seeds(int count, Check check) {
    for (int seed = 1; seed <= trials(count); ++seed) {
      SCOPED_TRACE("seed " + std::to_string(seed));
      Dice dice(700 + seed);
      check(dice, seed);
    }
  }

  static Vertical alternating(int seed) { return seed % 2 == 0 ? Vertical::sigma : Vertical::z; }
};

TEST_P(Split, AnyLevelStratificationRestsOnLevelLayers) {
  for_seeds(3, [](Dice& dice, int seed) {
    Problem problem = bowl(Plot(GetParam(), dice, log_between(dice, 100, 400)), dice);
    problem.numerics.long_steps = seed != 2;
    Solver solver = start(problem);
    const int top = static_cast<int>(problem.fractions.size()) - 1;
    const Values before = read(solver, Quantity::tracer, top);
    take_steps(solver, 25);
    EXPECT_LT(fastest_layer(solver), 1e-9);
    EXPECT_LT(largest_difference(before, read(solver, Quantity::tracer, top)), 1e-8);
  });
}

/// The kinetic energy that is left of a kick of 1 mm/s after some hours, over its first.
double left_of_kick(Problem problem, const Plot& plot, double hours) {
  problem.u = field([&](const Site& at) {
    return 1e-3 * std::sin(plot.a(at) / 700) * (0.3 + std::cos(at.z / 20));
  });
  Solver solver = start(problem);
  const double first = kinetic_energy(solver);
  advance(solver, hours * 3600);
  return kinetic_energy(solver) / first;
}

/// Rest is of little use unless it is stable. Nothing damps this kick but the scheme, and the
/// layers resolve the thermocline.
TEST_P(Split, AKickDiesInAStratifiedBowl) {
  for_seeds(2, [](Dice& dice, int) {
    const Plot plot(GetParam(), dice, 400);
    Problem problem = bowl(plot, dice);
    problem.fractions = equal_layers(30);
    EXPECT_LT(left_of_kick(problem, plot, 12), 1);
  });
}

/// Both act through faces whose depths differ, and neither may do work of its own.
TEST(CalmSteps, GainNothingFromRotationOrDensity) {
  Dice dice(702);
  const Plot plot(Kind::grid, dice, 400);
  Problem problem = bowl(plot, dice);
  EXPECT_LT(left_of_kick(problem, plot, 96), 1);
  problem.tracers.clear();
  EXPECT_LT(left_of_kick(problem, plot, 96), 1);
}

TEST_P(Split, FlatsFloodAndDrainWithExactTracers) {
  for_seeds(2, [](Dice& dice, int seed) {
    const Plot plot(GetParam(), dice, 500);
    Problem problem = estuary(plot, 4, dice);
    problem.vertical = alternating(seed);
    problem.forcing.rain = Field::constant(1e-6);
    problem.forcing.infiltration = Field::constant(dice.chance(0.5) ? 0 : 2e-7);
    const Index cell =
        *plot.mesh.locate({plot.width * (std::cos(plot.angle()) - std::sin(plot.angle()) / 2),
                           plot.width * (std::sin(plot.angle()) + std::cos(plot.angle()) / 2)});
    problem.sources = {
        {"outfall", {cell}, Field::constant(30), {Field::constant(5), Field::constant(1)}},
        {"intake", {cell}, Field::constant(-20)}};
    Solver solver = start(problem);
    for (int i = 1; i <= 8; ++i) {
      advance(solver, i * tide_period / 8);
      const auto [freshest, saltiest] = range_of(solver, {Quantity::tracer});
      EXPECT_GT(freshest, -1e-11);
      EXPECT_LT(saltiest, 30 + 1e-11);
      const auto [least, most] = range_of(solver, {Quantity::tracer, 0, 1});
      EXPECT_LT(std::max(1 - least, most - 1), 1e-12);
    }
    EXPECT_GE(solver.statistics().min_depth, 0);
    EXPECT_LT(std::abs(solver.budget().volume_error()), 1e-13);
    EXPECT_LT(tracer_error(solver, 0), 1e-12);
    EXPECT_LT(tracer_error(solver, 1), 1e-12);
    EXPECT_NEAR(solver.budget().shares[3].entered.tracers[1], -20 * tide_period, 1e-3);
  });
}

TEST_P(Split, AnEstuaryMatchesItsShortSteps) {
  for_seeds(1, [](Dice& dice, int) {
    const Plot plot(GetParam(), dice, 500);
    Problem problem = estuary(plot, 6, dice);
    Solver fast = start(problem);
    problem.numerics.long_steps = false;
    Solver slow = start(problem);
    for (Solver* solver : {&fast, &slow}) advance(*solver, 0.6 * tide_period);
    EXPECT_LT(4 * fast.statistics().steps, slow.statistics().steps);
    const auto difference = [&](Quantity quantity) {
      std::vector<Values> others;
      for (int k = 0; k < 6; ++k) others.push_back(read(slow, quantity, k));
      double sum = 0, volume = 0;
      each_layer(fast, {quantity}, [&](Index cell, int k, double thickness, double value) {
        sum += thickness * std::pow(value - others[k][cell], 2);
        volume += thickness;
      });
      return std::sqrt(sum / volume);
    };
    EXPECT_LT(difference(Quantity::depth), 0.01 * 1.5);
    EXPECT_LT(std::hypot(difference(Quantity::u_layer), difference(Quantity::v_layer)),
              0.05 * fastest_layer(slow));
    EXPECT_LT(difference(Quantity::tracer), 0.05 * 30);
  });
}

TEST_P(Split, ARiverKeepsTheDepthOfItsShortSteps) {
  for_seeds(2, [](Dice& dice, int seed) {
    const double n = 0.03, h = 5, u = 0.7, slope = std::pow(u * n / std::pow(h, 2.0 / 3), 2);
    const Plot plot(GetParam(), dice, 500);
    Problem problem{plot.mesh, equal_layers(5), plot.ground(slope, 0, dice)};
    set_manning(problem, n);
    problem.vertical = alternating(seed);
    problem.numerics.long_steps = true;
    problem.level = field([&](const Site& at) { return h + slope * (plot.length - plot.a(at)); });
    problem.u = Field::constant(u * std::cos(plot.angle()));
    problem.v = Field::constant(u * std::sin(plot.angle()));
    problem.boundaries = {{.name = "foot",
                           .type = BoundaryType::normal_depth,
                           .faces = plot.side(Plot::foot),
                           .slope = slope},
                          {"head", BoundaryType::discharge, plot.side(Plot::head),
                           Field::constant(u * h * plot.width)}};
    Solver solver = start(problem);
    advance(solver, 3 * plot.length / u);
    problem.numerics.long_steps = false;
    problem.vertical = Vertical::sigma;
    Solver plain = start(problem);
    advance(plain, solver.time());
    EXPECT_NEAR(solver.budget().held.volume / plain.budget().held.volume, 1, 1e-3);
    EXPECT_LT(fastest_layer(solver), 2 * u);
  });
}

/// Dam breaks over rough, partly dry ground, which no long step suits.
TEST_P(Split, ViolentFlowStaysPositiveAndConserved) {
  for_seeds(4, [](Dice& dice, int seed) {
    const Kind kind = seed % 4 == 0 ? Kind::polygons : seed % 4 == 3 ? Kind::channel : GetParam();
    Problem problem = rough_problem(kind, dice, 2, false);
    problem.vertical = alternating(seed + dice.below(2));
    problem.numerics.long_steps = true;
    const Index cells = problem.mesh.cells();
    problem.tracers = {
        {.name = "dye",
         .initial = table(dice.values(cells * problem.fractions.size(), 0, 1), cells),
         .density_coefficient = dice.chance(0.5) ? 20.0 : 0.0,
         .horizontal_diffusivity = dice.chance(0.5) ? 3.0 : 0.0}};
    if (dice.chance(0.5)) set_manning(problem, 0.03);
    Solver solver = solve(problem);
    take_steps(solver, 25);
    const auto [low, high] = range_of(solver, {Quantity::tracer});
    EXPECT_GT(low, -1e-12);
    EXPECT_LT(high, 1 + 1e-12);
    EXPECT_LT(fastest_layer(solver), 20);
    EXPECT_GE(solver.statistics().min_depth, 0);
    EXPECT_LT(std::abs(solver.budget().volume_error()), 1e-14);
    EXPECT_LT(tracer_error(solver, 0), 1e-12);
  });
}

TEST_P(Split, ThreadsAndAResumeChangeNoBit) {
  for_seeds(2, [](Dice& dice, int seed) {
    const mesh::Mesh mesh = GetParam() == Kind::grid ? grid(70, 36, 14e3, 7e3)
                                                     : mesh::Mesh(lattice(24, 12, 14e3, 7e3, dice));
    Problem problem{mesh, dice.fractions(4)};
    problem.bed = field([](const Site& at) {
      return at.x / 1000 - 12 + std::sin(at.x / 300) * std::cos(at.y / 400);
    });
    const bool surges = seed % 2 == 0;  // otherwise the steps on a grid are calm ones
    problem.level = field([=](const Site& at) { return surges && at.x < 3000 ? 0.3 : 0; });
    if (!surges)
      problem.bed = field([bed = problem.bed](const Site& at) { return bed.at(at, 0) - 5; });
    set_manning(problem, 0.03);
    problem.physics.turbulence = Turbulence::k_epsilon;
    problem.physics.smagorinsky = 0.2;
    problem.physics.coriolis = Field::constant(1e-4);
    problem.forcing.wind_stress_x = Field::constant(0.3);
    problem.tracers = {{.name = "salt",
                        .initial = field([](const Site& at) { return -at.z + at.y / 1000; }),
                        .density_coefficient = 0.8}};
    problem.vertical = alternating(seed);
    problem.numerics.long_steps = true;
    if (!surges) problem.numerics.step = 40;
    Solver whole = solve(problem), first = solve(problem, 2), resumed = solve(problem, 2);
    take_steps(whole, 12);
    take_steps(first, 8);
    const auto arrays = saved(first);
    resumed.restore([&](const std::string& name) { return arrays.at(name); });
    take_steps(resumed, 4);
    const auto wanted = saved(whole);
    for (const auto& [name, values] : saved(resumed))
      EXPECT_TRUE(values == wanted.at(name)) << name;
    EXPECT_LT(tracer_error(whole, 0), 1e-13);
  });
}

INSTANTIATE_TEST_SUITE_P(On, Split, ::testing::Values(Kind::grid, Kind::triangles));

TEST(LevelLayers, AreLevelAndEndOnTheBed) {
  Problem problem{channel(5, 5), {0.5, 0.3, 0.2}, table({-10, -7, -5.5, -1, 2})};
  problem.level = Field::constant(0);
  problem.vertical = Vertical::z;
  Solver solver = solve(problem);
  // The third cell's half a metre of the lowest layer is a sliver, and joins the one above.
  const double none = -99;
  const std::vector<Values> heights{
      {-7.5, -6, none, none, none}, {-3.5, -3.5, -3.75, none, none}, {-1, -1, -1, -0.5, 2}};
  for (int k = 0; k < 3; ++k) {
    Values z = solver.read({Quantity::z_layer, k});
    std::ranges::replace_if(
        z, [](double value) { return std::isnan(value); }, none);
    EXPECT_LT(largest_difference(z, heights[k]), 1e-14) << k;
  }
}

TEST(LevelLayers, AreRefusedAtOrderOneAndOnDryLand) {
  Problem problem{channel(5, 5), equal_layers(2)};
  problem.depth = Field::constant(0);
  problem.vertical = Vertical::z;
  EXPECT_THROW(solve(problem), InputError);
  problem.depth = Field::constant(1);
  problem.numerics.order = 1;
  EXPECT_THROW(solve(problem), InputError);
}

/// Nothing but the wave moves, so it is not stepped over: it keeps its height and its period.
TEST(LongSteps, FollowASeicheThatIsAllTheFlow) {
  Problem problem{channel(100, 1000), equal_layers(3), Field::constant(-10)};
  problem.level = field([](const Site& at) { return 0.01 * std::cos(pi * at.x / 1000); });
  problem.numerics.long_steps = true;
  Solver solver = solve(problem);
  const double period = 2000 / std::sqrt(10 * g);
  while (solver.time() < 3 * period) {
    const double before = solver.time();
    solver.remember();
    solver.step();
    const double between = (before + solver.time()) / 2;
    ASSERT_NEAR(solver.read({Quantity::level}, between)[0],
                0.01 * std::cos(2 * pi * between / period), 3e-4);
  }
  EXPECT_LT(solver.statistics().steps, 3 * 50);
}

/// Without scheme::WaveDamping, sea water feeds the seiches that the steps pass over.
TEST(LongSteps, DoNotFeedTheWavesThatTheyPassOver) {
  Problem problem{channel(200, 20e3), equal_layers(4), Field::constant(-50)};
  problem.level = field([](const Site& at) { return 1e-4 * std::exp(-std::pow(at.x / 2000, 2)); });
  problem.tracers = {{.name = "salt",
                      .initial = field([](const Site& at) { return 34 - at.z / 50; }),
                      .density_coefficient = 0.78}};
  problem.numerics.long_steps = true;
  problem.numerics.step = 150;
  Solver solver = solve(problem);
  take_steps(solver, 200);
  EXPECT_LT(std::ranges::max(read(solver, Quantity::max_depth)), 50 + 1.01e-4);
}

/// In the steady state the surface's slope bears the wind, and the bed's stress on the return flow:
/// 3 tau / 2 g h over a bed without slip. The rim is dry, and a river and an intake balance.
TEST(LongSteps, GiveTheWindsSetUpInACalmBasin) {
  constexpr double h = 10, stress = 0.1;
  Problem problem{grid(42, 8, 4200, 800), equal_layers(12)};
  problem.bed =
      field([](const Site& at) { return at.x < 100 || at.x > 4100 || at.y < 100 ? 1 : -h; });
  problem.level = Field::constant(0);
  problem.friction = scheme::FrictionLaw::no_slip;
  problem.physics.vertical_viscosity = 0.01;
  problem.forcing.wind_stress_x = Field::constant(stress);
  problem.tracers = {{.name = "dye", .initial = Field::constant(1)}};
  problem.sources = {{"river", {2 * 42 + 5}, Field::constant(1), {Field::constant(2)}},
                     {"intake", {6 * 42 + 5}, Field::constant(-1)}};
  Section across{"across"};
  for (Index i = 1; i < 41; ++i) across.faces.push_back({3 * 42 + i, 3});
  problem.sections = {across};
  problem.numerics.long_steps = true;
  Solver solver = solve(problem);
  advance(solver, 12 * 3600);
  const Values level = read(solver, Quantity::level);
  EXPECT_NEAR((level[4 * 42 + 30] - level[4 * 42 + 15]) / 1500 / (1.5 * stress / 1000 / (g * h)), 1,
              0.01);
  EXPECT_NEAR(solver.budget().section_discharges[0], 1, 1e-3);
  EXPECT_LT(std::abs(solver.budget().volume_error()), 1e-14);
  EXPECT_LT(tracer_error(solver, 0), 1e-13);
  EXPECT_LT(solver.statistics().steps, 300);
}

/// The film on a shelf at the water's level once drew a metre of water up from a ripple.
TEST(Shore, AFilmOnASteepPlaneTakesNoEnergyFromTheLake) {
  Problem problem{channel(12, 4800)};
  problem.bed = field([](const Site& at) { return std::max(-40.0, (at.x - 4200) / 40); });
  problem.level = field([](const Site& at) { return 3e-3 * std::cos(at.x / 700); });
  Solver solver = solve(problem);
  advance(solver, 3000);
  EXPECT_LT(read(solver, Quantity::max_depth)[10], 0.02);
}

class Eddy : public ::testing::TestWithParam<std::tuple<Kind, int, bool>> {};

/// A steady solution. In four hours the flux for waves took a quarter of its energy or more.
TEST_P(Eddy, KeepsItsEnergyInDeepWater) {
  const auto [kind, layers, long_steps] = GetParam();
  Dice dice(3);
  Problem problem{kind == Kind::grid ? grid(24, 24, 6e3, 6e3)
                                     : mesh::Mesh(lattice(24, 24, 6e3, 6e3, dice, 0, 0.15)),
                  equal_layers(layers), Field::constant(-50)};
  const auto shape = [](const Site& at) {
    return std::exp(-(std::pow(at.x - 3e3, 2) + std::pow(at.y - 3e3, 2)) / 1.44e6);
  };
  problem.level = field([=](const Site& at) {
    return (1e-4 * 100 * shape(at) - std::pow(100 * shape(at), 2) / 1.44e6) / g;
  });
  problem.u = field([=](const Site& at) { return 200 * (at.y - 3e3) / 1.44e6 * shape(at); });
  problem.v = field([=](const Site& at) { return -200 * (at.x - 3e3) / 1.44e6 * shape(at); });
  problem.physics.coriolis = Field::constant(1e-4);
  problem.numerics.long_steps = long_steps;
  Solver solver = solve(problem);
  const double first = kinetic_energy(solver);
  advance(solver, 4 * 3600);
  EXPECT_GT(kinetic_energy(solver) / first, 0.97);
  EXPECT_LT(kinetic_energy(solver) / first, 1.0);
}

INSTANTIATE_TEST_SUITE_P(On, Eddy,
                         ::testing::Values(std::tuple{Kind::grid, 1, false},
                                           std::tuple{Kind::grid, 2, false},
                                           std::tuple{Kind::grid, 3, true},
                                           std::tuple{Kind::triangles, 2, true},
                                           std::tuple{Kind::triangles, 1, false}));

}  // namespace
}  // namespace kinlay::testing
