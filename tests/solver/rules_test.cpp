// One flow for each rule that the second-order scheme has for shores, steps, bores and friction.
// Each test fails if its rule is taken out.
#include "landscape.hpp"

namespace kinlay::testing {
namespace {

/// 2 m against 1 m. The plateau solves 2 (sqrt(2 g) - sqrt(g h)) = (h - 1) sqrt(g (h + 1) / 2 h).
TEST(Bore, DoesNotOvershoot) {
  constexpr double plateau = 1.453840892;
  for (const int layers : {1, 3}) {
    for (const int cells : {200, 400, 800}) {
      Problem problem{channel(cells, 100), equal_layers(layers)};
      problem.depth = field([](const Site& at) { return at.x < 50 ? 2 : 1; });
      Solver solver = solve(problem);
      advance(solver, 3);
      const Values h = read(solver, Quantity::depth);
      EXPECT_GT(*std::min_element(h.begin(), h.begin() + cells / 2), plateau - 0.005) << cells;
      EXPECT_LT(*std::max_element(h.begin() + cells / 2, h.end()), plateau + 0.005) << cells;
    }
  }
}

/// Thacker's (1981) lens circles in a paraboloid, so its shore both climbs and recedes. A scheme
/// that is of first order there has several times this error, a fortieth of the bed's fall across
/// a cell at the shore.
TEST(Shore, FollowsAPlanarSurfaceInABowl) {
  constexpr int cells = 64;
  const auto bed = [](double x, double y) {
    return 0.1 * (std::pow(std::hypot(x - 2, y - 2), 2) - 1);
  };
  const auto level = [](double x) { return 0.1 * (x - 2) - 0.025; };
  Problem problem{grid(cells, cells, 4, 4)};
  problem.bed = field([&](const Site& at) { return bed(at.x, at.y); });
  problem.level = field([&](const Site& at) { return level(at.x); });
  problem.v = Field::constant(0.5 * std::sqrt(0.2 * g));
  Solver solver = solve(problem);
  advance(solver, 3 * 2 * pi / std::sqrt(0.2 * g));
  const auto exact = [&](mesh::Point at) { return std::max(level(at.x) - bed(at.x, at.y), 0.0); };
  EXPECT_LT(mean_error(solver, {Quantity::depth}, exact), 0.2 * 4 / cells / 40);
}

/// Without friction, over thousands of steps, on triangles.
double gain_on_a_rough_shore(int seed, double bumps, double height) {
  Dice dice(seed);
  const Plot plot(Kind::triangles, dice, 10);
  const Field ground = plot.ground(1.3 / plot.length, bumps, dice);
  Problem problem{plot.mesh};
  problem.bed = field([&](const Site& at) { return ground.at(at, 0) - 1; });
  problem.level = field([&](const Site& at) { return height * std::cos(plot.a(at) / 40); });
  problem.u = field([&](const Site& at) { return 3 * height * std::sin(at.y / 25); });
  Solver solver = solve(problem);
  return largest_gain(solver, 8000);
}

TEST(Shore, DrivesNeitherPuddlesNorSeiches) {
  for (int seed = 1; seed <= trials(4); ++seed) {
    for (const double bumps : {0.05, 0.4})
      EXPECT_LT(gain_on_a_rough_shore(seed, bumps, 0.02), 0.01) << seed << ", " << bumps;
  }
}

/// Steep, coarse shores leave inlets of one cell. No water in them can outrun the speed at which
/// the bed's drag balances the wind, but for the seiche, which can at most double it.
TEST(Shore, DrivesNoInlet) {
  constexpr double f = 0.02;
  for (int seed = 1; seed <= trials(3); ++seed) {
    Dice dice(seed);
    const double stress = log_between(dice, 0.03, 1), towards = dice.between(0, 2 * pi);
    const double depth = log_between(dice, 2, 20), bumps = log_between(dice, 0.02, 0.3);
    const Values phase = dice.values(2, 0, 2 * pi);
    for (const double whole : {-1.0, 0.0, 0.5, 1.0}) {
      Problem problem{
          whole < 0 ? grid(16, 12, 400, 300) : mesh::Mesh(lattice(16, 12, 400, 300, dice, whole)),
          equal_layers(seed % 2 == 1 ? 1 : 3)};
      problem.bed = field([&](const Site& at) {
        const double radius = std::hypot(at.x / 160 - 1.25, (at.y - at.x / 5) / 100 - 1.1);
        return depth * (radius * radius - 1 +
                        bumps * std::sin(at.x / 23 + phase[0]) * std::cos(at.y / 19 + phase[1]));
      });
      problem.level = Field::constant(0);
      problem.friction = scheme::FrictionLaw::darcy_weisbach;
      problem.friction_coefficients[0] = Field::constant(f);
      problem.physics.turbulence = Turbulence::parabolic;
      problem.forcing.wind_stress_x = Field::constant(stress * std::cos(towards));
      problem.forcing.wind_stress_y = Field::constant(stress * std::sin(towards));
      Solver solver = solve(problem);
      advance(solver, 7200);
      const double drift = std::sqrt(8 * stress / (1000 * f));
      EXPECT_LT(greatest(solver, Quantity::max_speed), 2 * drift) << seed << ", " << whole;
    }
  }
}

/// A pool with vertical sides, in a plain that is high, just awash or shallow.
TEST(Shore, AmplifiesNoSeiche) {
  for (const mesh::Mesh& mesh : {channel(30, 12), grid(12, 6, 12, 6)}) {
    for (const double plain : {1.0, 0.0, -0.05}) {
      Problem problem{mesh};
      problem.bed = field([&](const Site& at) {
        return std::hypot(at.x / 6 - 1, mesh.grid() ? at.y / 3 - 1 : 0) > 0.8 ? plain : -1;
      });
      problem.level = field([](const Site& at) { return 1e-3 * std::cos(pi * at.x / 12); });
      Solver solver = solve(problem);
      EXPECT_LT(largest_gain(solver, 3000), 0.01) << mesh.cells() << " cells, " << plain;
    }
  }
}

TEST(RuggedBed, FeedsNoEddies) {
  for (const double bumps : {0.02, 0.1, 0.4}) {
    Dice dice(1);
    Problem problem{mesh::Mesh(lattice(12, 12, 12, 12, dice))};
    problem.bed = table(dice.values(problem.mesh.cells(), -1 - bumps, -1 + bumps));
    problem.level = Field::constant(0);
    problem.u = table(dice.values(problem.mesh.cells(), -0.001, 0.001));
    Solver solver = solve(problem);
    EXPECT_LT(largest_gain(solver, 15000), 0.01) << bumps;
  }
}

/// Once the waves have died, little else damps the flow from cell to cell.
TEST(RuggedBed, FeedsNoEddiesOnAGrid) {
  for (const double bumps : {0.005, 0.01, 0.02}) {
    Dice dice(1);
    Problem problem{grid(12, 12, 12, 12)};
    problem.bed = table(dice.values(problem.mesh.cells(), -1 - bumps, -1 + bumps));
    problem.level = Field::constant(0);
    problem.u = table(dice.values(problem.mesh.cells(), -1e-4, 1e-4));
    Solver solver = solve(problem);
    EXPECT_LT(largest_gain(solver, 15000), 0.01) << bumps;
  }
}

/// A trench one cell wide, and a hole of one cell.
TEST(RuggedBed, StopsWaterThatHasNoWayOut) {
  for (const int layers : {1, 3}) {
    Problem problem{grid(8, 5, 8, 5, true), equal_layers(layers)};
    problem.bed = field([](const Site& at) { return at.cell / 8 == 1 || at.cell == 27 ? 0 : 2; });
    problem.level = Field::constant(1);
    problem.u = problem.v = Field::constant(0.5);
    Solver solver = solve(problem);
    take_steps(solver, 5);
    const Values u = read(solver, Quantity::u), v = read(solver, Quantity::v);
    EXPECT_NEAR(u[10], 0.5, 1e-12);
    EXPECT_EQ(v[10], 0);
    EXPECT_EQ(std::hypot(u[27], v[27]), 0);
  }
}

/// A puddle on a ledge, which a wind holds against the bank behind it.
TEST(RuggedBed, LetsNoWindSpeedUpAPuddleAtABank) {
  Problem problem{channel(5, 250)};
  problem.bed = table({2, 2, 0, -0.5, -0.5});
  problem.depth = table({0, 0, 0.2, 0, 0});
  problem.u = Field::constant(-3);
  problem.forcing.wind_stress_x = Field::constant(-1);
  Solver solver = solve(problem);
  advance(solver, 200);
  EXPECT_GE(read(solver, Quantity::u)[2], 0);
}

/// A film on a staircase whose steps are 1 m and 0.2 m in turn, with nothing behind it.
TEST(RuggedBed, LetsNoLastDropOutrunItsFall) {
  Problem problem{channel(40, 40)};
  problem.bed = field([](const Site& at) { return -0.6 * at.cell - 0.4 * (at.cell % 2); });
  problem.depth = field([](const Site& at) { return at.cell < 20 ? 0.01 : 0; });
  Solver solver = solve(problem);
  while (solver.time() < 5) {
    solver.step();
    const Values u = read(solver, Quantity::u), bed = read(solver, Quantity::bed);
    // It may have its speed two cells early.
    for (int i = 0; i < 38; ++i) ASSERT_LT(u[i], std::sqrt(-2 * g * bed[i + 2])) << i;
  }
}

/// Rain on a plane 500 m long, in cells of 25 m.
Problem plane(double slope, int layers) {
  Problem problem{channel(20, 500), equal_layers(layers)};
  problem.bed = field([=](const Site& at) { return -slope * at.x; });
  problem.depth = Field::constant(0);
  problem.forcing.rain = Field::constant(2e-5);
  problem.boundaries = {{"foot", BoundaryType::open, {{19, 1}}}};
  return problem;
}

/// The depth at x = 312.5 m, after the outflow has risen to the rain without passing it.
double steady_sheet(const Problem& problem, double end) {
  Solver solver = solve(problem);
  const Values flows = hydrograph(solver, end, 100);
  EXPECT_NEAR(std::ranges::max(flows) / 0.01, 1, 0.05);
  EXPECT_NEAR(flows.back() / 0.01, 1, 1e-3);
  return read(solver, Quantity::depth)[12];
}

TEST(StrongFriction, HoldsForEveryLaw) {
  using Law = scheme::FrictionLaw;
  constexpr double slope = 0.02, h = 0.05, u = 2e-5 * 312.5 / h, cf = g * h * slope / (u * u);
  const double n = std::sqrt(cf * std::cbrt(h) / g);
  const std::pair<Law, double> laws[] = {
      {Law::manning, n},
      {Law::strickler, 1 / n},
      {Law::chezy, std::sqrt(g / cf)},
      {Law::darcy_weisbach, 8 * cf},
      {Law::log_law, 30 * h / std::numbers::e / std::expm1(0.4 / std::sqrt(cf))},
      {Law::rayleigh, g * slope / u},
      {Law::navier, g * h * slope / u}};
  for (const auto& [law, coefficient] : laws) {
    for (const int layers : {1, 4}) {
      if (layers > 1 && !scheme::entry(law).turbulent) continue;
      Problem problem = plane(slope, layers);
      problem.friction = law;
      problem.friction_coefficients[0] = Field::constant(coefficient);
      problem.physics.turbulence = Turbulence::parabolic;
      EXPECT_NEAR(steady_sheet(problem, 2e4) / h, 1, 0.03) << scheme::entry(law).name << layers;
    }
  }
  Problem laminar = plane(slope, 10);  // Nusselt's film
  laminar.friction = Law::no_slip;
  laminar.physics.vertical_viscosity = g * slope * h * h / (3 * u);
  EXPECT_NEAR(steady_sheet(laminar, 2e4) / h, 1, 0.03);
}

TEST(StrongFriction, HoldsUnderEveryClosure) {
  for (int closure = 0; closure < 4; ++closure) {
    Problem problem = plane(0.02, 5);
    set_manning(problem, 0.2);
    problem.physics.turbulence = static_cast<Turbulence>(closure);
    EXPECT_NEAR(steady_sheet(problem, 2e4) / normal_depth(2e-5 * 312.5, 0.2, 0.02), 1, 0.03)
        << closure;
  }
}

/// At a Froude number of 5 the kinematic wave is faster than any other.
TEST(StrongFriction, TheStepAllowsForTheFloodWave) {
  Problem problem = plane(0.4, 1);
  set_manning(problem, 0.015);
  problem.numerics.cfl = 1;
  EXPECT_NEAR(steady_sheet(problem, 3000) / normal_depth(2e-5 * 312.5, 0.015, 0.4), 1, 0.03);
}

TEST(Friction, ATurbulentLawHoldsWhateverTheViscosity) {
  for (const auto closure :
       {Turbulence::constant, Turbulence::parabolic, Turbulence::mixing_length}) {
    for (const double viscosity : {1e-6, 3e-3, 0.1}) {
      Problem problem{channel(20, 2000), equal_layers(8)};
      problem.bed = field([](const Site& at) { return -0.002 * at.x; });
      set_manning(problem, 0.04);
      problem.physics = {.vertical_viscosity = viscosity, .turbulence = closure};
      problem.depth = Field::constant(1);
      problem.boundaries = {
          {"in", BoundaryType::discharge, {{0, 0}}, Field::constant(1.5)},
          {.name = "out", .type = BoundaryType::normal_depth, .faces = {{19, 1}}, .slope = 0.002}};
      Solver solver = solve(problem);
      advance(solver, 8000);
      EXPECT_NEAR(read(solver, Quantity::depth)[12] / normal_depth(1.5, 0.04, 0.002), 1, 0.005)
          << static_cast<int>(closure) << ", " << viscosity;
    }
  }
}

/// A film with no friction law still drifts at the speed where a smooth bed takes the stress.
TEST(Wind, IsPassedOnByAFilm) {
  for (const int order : {1, 2}) {
    Problem problem{channel(10, 100, true)};
    problem.depth = Field::constant(1e-5);
    problem.forcing.wind_stress_x = Field::constant(1);
    problem.numerics.order = order;
    Solver solver = solve(problem);
    advance(solver, 1000);
    EXPECT_NEAR(read(solver, Quantity::u)[0], std::sqrt(1e-3 / 2.5e-3), 1e-3);
  }
}

/// Frictionless flow from one reservoir to another has Torricelli's speed, and flow onto dry land
/// is that over a weir.
TEST(LevelBoundary, GivesNoEnergyAway) {
  for (const int order : {1, 2}) {
    Problem problem{channel(20, 100)};
    problem.level = Field::constant(2);
    problem.numerics.order = order;
    problem.boundaries = {{"low", BoundaryType::level, {{19, 1}}, Field::constant(2)},
                          {"high", BoundaryType::level, {{0, 0}}, Field::constant(2.05)}};
    Solver between = solve(problem);
    advance(between, 3000);
    EXPECT_NEAR(read(between, Quantity::u)[10] / std::sqrt(2 * g * 0.05), 1, 0.01);

    problem.level = problem.boundaries[0].value = Field::constant(-1);
    Solver spilling = solve(problem);
    advance(spilling, 500);
    EXPECT_NEAR(hydrograph(spilling, 600, 1)[0] / (std::sqrt(g) * std::pow(2.05 / 1.5, 1.5)), 1,
                0.01);
  }
}

}  // namespace
}  // namespace kinlay::testing
