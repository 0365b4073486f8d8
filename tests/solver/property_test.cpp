// What must hold for any state, on any mesh: seeded random problems with dry cells and films.
#include <gtest/gtest.h>

#include "support.hpp"

namespace kinlay::testing {
namespace {

class Property : public ::testing::TestWithParam<Kind> {
 protected:
  template <class Check>
  static void for_seeds(Check check) {
    for (int seed = 1; seed <= trials(6) && !HasFailure(); ++seed) {
      SCOPED_TRACE("seed " + std::to_string(seed));
      Dice dice(seed);
      check(dice);
    }
  }

  template <class Check>
  static void for_seeds_and_orders(Check check) {
    for (const int order : {1, 2}) {
      SCOPED_TRACE("order " + std::to_string(order));
      for_seeds([&](Dice& dice) { check(dice, order); });
    }
  }
};

void add_random_stresses(Problem& problem, Dice& dice) {
  problem.physics.vertical_viscosity = std::pow(10, dice.between(-4, 1));
  problem.physics.horizontal_viscosity = dice.chance(0.5) ? std::pow(10, dice.between(-2, 1)) : 0;
  problem.numerics.theta = dice.chance(0.5) ? 1 : 0.5;
  problem.friction = scheme::friction_laws[dice.below(scheme::friction_laws.size())].law;
  problem.friction_coefficients = {Field::constant(0.03), Field::constant(0.01)};
}

double momentum(Solver& solver, Quantity component) {
  const Values h = read(solver, Quantity::depth), u = read(solver, component);
  long double sum = 0;
  for (Index cell = 0; cell < std::ssize(h); ++cell)
    sum += solver.problem().mesh.area(cell) * h[cell] * u[cell];
  return static_cast<double>(sum);
}

TEST_P(Property, DepthStaysPositiveAndVolumeIsKept) {
  for_seeds_and_orders([](Dice& dice, int order) {
    Problem problem = rough_problem(GetParam(), dice, order, false);
    if (dice.chance(0.5)) problem.numerics.cfl = 1;
    if (dice.chance(0.5)) add_random_stresses(problem, dice);
    Solver solver = solve(problem);
    take_steps(solver, 40);
    EXPECT_GE(solver.statistics().min_depth, 0);
    EXPECT_LT(std::abs(solver.budget().volume_error()), 1e-13);
  });
}

TEST_P(Property, FilmsDoNotCollapseTheStep) {
  for_seeds_and_orders([](Dice& dice, int order) {
    Solver solver = solve(rough_problem(GetParam(), dice, order, false));
    const double first = solver.next_time();
    for (int step = 0; step < 100; ++step) {
      solver.step();
      ASSERT_GT(solver.next_time() - solver.time(), first / 3) << step;
    }
  });
}

TEST_P(Property, MomentumIsKeptOnAFlatPeriodicBed) {
  if (GetParam() > Kind::grid) GTEST_SKIP() << "a mesh has no periodic ends";
  for_seeds_and_orders([](Dice& dice, int order) {
    Problem problem = rough_problem(GetParam(), dice, order, true, true);
    problem.physics.vertical_viscosity = 0.01;
    problem.physics.horizontal_viscosity = 0.1;
    Solver solver = solve(problem);
    const double x = momentum(solver, Quantity::u), y = momentum(solver, Quantity::v);
    take_steps(solver, 20);
    // Order 2 stills water under 1e-10 m deep, which moves at up to 10 m/s.
    const double allowed = (order == 1 ? 1e-13 : 1e-9) * solver.budget().held.volume;
    EXPECT_NEAR(momentum(solver, Quantity::u), x, allowed);
    EXPECT_NEAR(momentum(solver, Quantity::v), y, allowed);
  });
}

TEST_P(Property, NoCellGainsEnergyOnAFlatBed) {
  for_seeds([](Dice& dice) {
    Problem problem = rough_problem(GetParam(), dice, 1, true);
    if (dice.chance(0.5)) add_random_stresses(problem, dice);
    problem.numerics.audit = true;
    Solver solver = solve(problem);
    take_steps(solver, 20);
    EXPECT_LT(solver.statistics().max_energy_residual.value(), 1e-14);
  });
}

TEST_P(Property, TheErrorTermBoundsTheResidualOnAnUnevenBed) {
  for_seeds([](Dice& dice) {
    Problem problem = rough_problem(GetParam(), dice, 1, false);
    problem.numerics.audit = true;
    Solver solver = solve(problem);
    take_steps(solver, 20);
    EXPECT_LT(solver.statistics().max_error_ratio.value(), 1);
  });
}

TEST_P(Property, ResidualsSumToTheChangeInEnergy) {
  for_seeds([](Dice& dice) {
    Problem problem = rough_problem(GetParam(), dice, 1, false);
    add_random_stresses(problem, dice);
    problem.numerics.audit = true;
    Solver solver = solve(problem);
    solver.step();
    const Values residuals = read(solver, Quantity::energy_residual);
    double sum = 0;
    for (Index cell = 0; cell < std::ssize(residuals); ++cell)
      sum += problem.mesh.area(cell) * residuals[cell];
    EXPECT_NEAR(sum, -solver.budget().dissipated(), 1e-12 * solver.budget().initial.energy);
  });
}

TEST_P(Property, StressesNeverAddEnergy) {
  for_seeds([](Dice& dice) {
    Problem problem = rough_problem(GetParam(), dice, 1, false);
    Solver without = solve(problem);
    add_random_stresses(problem, dice);
    Solver with = solve(problem);
    without.step();
    with.step();
    EXPECT_LE(with.budget().held.energy, without.budget().held.energy * (1 + 1e-14));
  });
}

TEST_P(Property, ALakeWithIslandsHighAboveDatumStaysAtRest) {
  for_seeds_and_orders([](Dice& dice, int order) {
    Problem problem{random_mesh(GetParam(), dice), dice.fractions(1 + dice.below(5))};
    problem.bed = table(dice.values(problem.mesh.cells(), 1495, 1501.5));
    problem.level = Field::constant(1500.1);
    problem.numerics.skip_still_water = false;
    problem.numerics.order = order;
    if (dice.chance(0.5)) add_random_stresses(problem, dice);
    Solver solver = solve(problem);
    take_steps(solver, 150);
    const Values h = read(solver, Quantity::depth);
    for (int k = 0; k < std::ssize(problem.fractions); ++k) {
      const Values u = read(solver, Quantity::u_layer, k), v = read(solver, Quantity::v_layer, k);
      for (std::size_t i = 0; i < h.size(); ++i) ASSERT_LT(h[i] * std::hypot(u[i], v[i]), 1e-10);
    }
  });
}

TEST_P(Property, EqualLayersMoveAsOne) {
  for_seeds([](Dice& dice) {
    Problem problem = rough_problem(GetParam(), dice, 1, false);
    problem.u = table(dice.values(problem.mesh.cells(), -3, 3));
    problem.v = table(dice.values(problem.mesh.cells(), -3, 3));
    problem.fractions = dice.fractions(7);
    Solver layered = solve(problem);
    problem.fractions = {1};
    Solver single = solve(problem);
    take_steps(layered, 20);
    take_steps(single, 20);
    EXPECT_LT(largest_difference(read(layered, Quantity::depth), read(single, Quantity::depth)),
              1e-12);
  });
}

TEST_P(Property, TracersStayUniformBoundedAndConserved) {
  for_seeds_and_orders([](Dice& dice, int order) {
    Problem problem = rough_problem(GetParam(), dice, order, false);
    const Index cells = problem.mesh.cells();
    Values patchy = dice.values(cells * problem.fractions.size(), -1, 2);
    for (double& value : patchy) value = std::clamp(value, 0.0, 1.0);
    const double diffusivity = dice.chance(0.5) ? dice.between(0, 1) : 0;
    problem.tracers = {
        {"uniform", Field::constant(35), 0, diffusivity, diffusivity},
        {"patchy", table(patchy, cells), dice.chance(0.5) ? 20.0 : 0, diffusivity, diffusivity}};
    Solver solver = solve(problem);
    for (int step = 0; step < 30; ++step) {
      solver.step();
      const Values h = read(solver, Quantity::depth);
      for (int k = 0; k < std::ssize(problem.fractions) && step % 5 == 0; ++k) {
        const Values uniform = read(solver, Quantity::tracer, k, 0),
                     mixed = read(solver, Quantity::tracer, k, 1);
        double drift = 0, excess = 0;
        for (Index cell = 0; cell < cells; ++cell) {
          if (h[cell] == 0) continue;
          drift = std::max(drift, std::abs(uniform[cell] / 35 - 1));
          excess = std::max(excess, std::abs(mixed[cell] - 0.5) - 0.5);
        }
        ASSERT_LT(drift, 1e-12) << step;
        ASSERT_LT(excess, 1e-12) << step;
      }
    }
    const Budget budget = solver.budget();
    for (const int t : {0, 1})
      EXPECT_NEAR(budget.held.tracers[t] / budget.initial.tracers[t], 1, 1e-12);
  });
}

/// Every feature at once, on an outline whose faces are dealt among boundaries of each type.
Problem crowded_problem(Kind kind, Dice& dice, int order) {
  Problem problem = rough_problem(kind, dice, order, false);
  problem.friction = scheme::FrictionLaw::manning;
  problem.friction_coefficients[0] = Field::constant(0.03);
  problem.physics.turbulence = static_cast<Turbulence>(dice.below(4));
  problem.physics.smagorinsky = dice.chance(0.5) ? 0.2 : 0;
  problem.physics.coriolis = Field::constant(1e-2);
  const Field swell =
      Field::from([](const Site& site, double t) { return 1 + std::sin(t + site.x); }, true);
  problem.forcing = {swell,
                     Field::constant(0.3),
                     swell,
                     Field::constant(1e-3),
                     Field::constant(4e-4),
                     Field::constant(3e-4)};
  problem.tracers = {{.name = "salt",
                      .initial = Field::constant(2),
                      .density_coefficient = 1,
                      .decay = 0.01,
                      .settling = 0.01,
                      .deposits = true,
                      .rain = 1}};
  problem.boundaries = {
      {"in", BoundaryType::discharge, {}, Field::constant(3)},
      {"out", BoundaryType::discharge, {}, Field::constant(-50)},
      {"sea", BoundaryType::level, {}, swell},
      {"open", BoundaryType::open},
      {"jet", BoundaryType::state, {}, {}, {}, Field::constant(0.2), Field::constant(3)},
      {.name = "weir", .type = BoundaryType::rating_curve, .rating = {{0, 0}, {3, 10}}},
      {.name = "river", .type = BoundaryType::normal_depth, .slope = 0.001}};
  problem.boundaries[0].tracers = {Field::constant(5)};
  for (const mesh::Face& face : problem.mesh.outline())
    problem.boundaries[dice.below(7)].faces.push_back(face);
  problem.sources = {{"spring", {0}, Field::constant(0.2), {Field::constant(3)}},
                     {"pump", {0}, Field::constant(-2)}};
  problem.sections = {{"section", {{0, 1}}}};
  problem.particles = {{problem.mesh.centre(0)}};
  return problem;
}

TEST_P(Property, BudgetsCloseWithEveryBoundaryAndSource) {
  for_seeds_and_orders([](Dice& dice, int order) {
    Solver solver = solve(crowded_problem(GetParam(), dice, order));
    take_steps(solver, 60);
    const Budget budget = solver.budget();
    double salt = budget.initial.tracers[0];
    for (const Share& share : budget.shares) salt += share.entered.tracers[0];
    EXPECT_GE(solver.statistics().min_depth, 0);
    EXPECT_LT(std::abs(budget.volume_error()), 1e-12);
    EXPECT_NEAR(salt, budget.held.tracers[0], 1e-12 * budget.initial.tracers[0]);
  });
}

bool same_bits(const std::map<std::string, Values>& a, const std::map<std::string, Values>& b) {
  return std::ranges::equal(a, b, [](const auto& p, const auto& q) {
    return std::ranges::equal(p.second, q.second, {}, std::bit_cast<std::uint64_t, double>,
                              std::bit_cast<std::uint64_t, double>);
  });
}

TEST_P(Property, ThreadsReadingAndRestoringChangeNoBit) {
  for_seeds_and_orders([](Dice& dice, int order) {
    const Problem problem = dice.chance(0.5) ? crowded_problem(GetParam(), dice, order)
                                             : rough_problem(GetParam(), dice, order, false);
    Solver plain = solve(problem);
    take_steps(plain, 12);

    Solver first = solve(problem, 2);
    for (int step = 0; step < 5; ++step) {
      const double middle = (first.time() + first.next_time()) / 2;
      first.remember();
      first.step();
      first.read({Quantity::w_layer}, middle);
    }
    const auto checkpoint = saved(first);
    Solver second = solve(problem, 2);
    second.restore([&](const std::string& name) { return checkpoint.at(name); });
    take_steps(first, 7);
    take_steps(second, 7);
    EXPECT_TRUE(same_bits(saved(plain), saved(first)));
    EXPECT_TRUE(same_bits(saved(plain), saved(second)));
  });
}

TEST_P(Property, InstructionSetsAgreeToRoundOff) {
  for_seeds_and_orders([](Dice& dice, int order) {
    const Problem problem = crowded_problem(GetParam(), dice, order);
    Solver best = solve(problem);
    take_steps(best, 3);
    for (const std::string& set : instruction_sets()) {
      Solver other(problem, {1, set});
      take_steps(other, 3);
      EXPECT_LT(largest_difference(read(best, Quantity::depth), read(other, Quantity::depth)), 1e-9)
          << set;
    }
  });
}

std::string kind_name(const ::testing::TestParamInfo<Kind>& test) {
  return std::array{"channel", "grid", "triangles", "polygons"}[test.index];
}

INSTANTIATE_TEST_SUITE_P(On, Property,
                         ::testing::Values(Kind::channel, Kind::grid, Kind::triangles,
                                           Kind::polygons),
                         kind_name);

}  // namespace
}  // namespace kinlay::testing
