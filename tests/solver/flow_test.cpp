// Particular flows whose behaviour is known: symmetries, the audit, boundaries and still water.
#include <gtest/gtest.h>

#include "support.hpp"

namespace kinlay::testing {
namespace {

/// A flat surface and a uniform velocity over a wavy bed: the paper's error term is real.
TEST(Audit, CatchesARiseInEnergy) {
  Problem problem{channel(40, 10, true)};
  problem.bed = field([](const Site& at) { return 0.4 * std::cos(2 * pi * at.x / 10); });
  problem.level = Field::constant(1);
  problem.u = Field::constant(1);
  problem.numerics = {.order = 1, .audit = true};
  Solver solver = solve(problem);
  solver.step();
  EXPECT_GT(solver.budget().held.energy, solver.budget().initial.energy * (1 + 1e-9));
  EXPECT_GT(solver.statistics().max_energy_residual.value(), 1e-9);
  EXPECT_LT(solver.statistics().max_error_ratio.value(), 1);
}

/// Opposed layers that converge in one place exchange many times their own thickness in a step.
TEST(Exchange, SetsNoLimitOnTheStep) {
  constexpr int layers = 200;
  for (const int order : {1, 2}) {
    Problem problem{channel(20, 20, true), equal_layers(layers)};
    problem.depth = Field::constant(1);
    problem.u = field([](const Site& at) { return (at.s < 0.5) == (at.x < 10) ? 2.0 : -2.0; });
    problem.numerics.order = order;
    Solver solver = solve(problem);
    const double dt = solver.next_time();
    EXPECT_GE(dt, default_cfl(order) / (2 + std::sqrt(2 * g)) * (1 - 1e-12));
    const Values w = read(solver, Quantity::w_layer, layers / 2);
    EXPECT_GT(std::ranges::max(w) * dt * layers, 10);
    take_steps(solver, 50);
    EXPECT_GT(solver.time(), 0.8 * 50 * dt);
    EXPECT_LT(solver.budget().held.energy, solver.budget().initial.energy);
  }
}

/// A sheared dam break that climbs a beach, along the direction `angle`.
Problem beach(mesh::Mesh mesh, int order, double angle = 0) {
  const double cosine = std::cos(angle), sine = std::sin(angle);
  const auto along = [=](const Site& at) { return cosine * at.x + sine * at.y; };
  Problem problem{std::move(mesh), {0.2, 0.3, 0.5}};
  problem.bed = field([=](const Site& at) { return 0.1 * along(at); });
  problem.level =
      field([=](const Site& at) { return 0.8 + std::exp(-0.2 * along(at) * along(at)); });
  problem.u = field([=](const Site& at) { return cosine * 0.3 * at.s; });
  if (angle != 0) problem.v = field([=](const Site& at) { return sine * 0.3 * at.s; });
  problem.friction = scheme::FrictionLaw::manning;
  problem.friction_coefficients[0] = Field::constant(0.03);
  problem.physics.turbulence = Turbulence::parabolic;
  problem.numerics = {.order = order, .step = 0.002};
  return problem;
}

TEST(Symmetry, AChannelExtrudedIntoAGridMatchesTheChannel) {
  constexpr int cells = 100, rows = 3;
  for (const int order : {1, 2}) {
    Solver line = solve(beach(channel(cells, 10), order));
    Solver along_x = solve(beach(grid(cells, rows, 10, 3000), order));
    Solver along_y = solve(beach(grid(rows, cells, 3000, 10), order, pi / 2));
    for (Solver* solver : {&line, &along_x, &along_y}) take_steps(*solver, 100);
    const Values h = read(line, Quantity::depth);
    Values in_rows, in_columns;
    for (int i = 0; i < cells * rows; ++i) {
      in_rows.push_back(h[i % cells]);
      in_columns.push_back(h[i / rows]);
    }
    EXPECT_LT(largest_difference(read(along_x, Quantity::depth), in_rows), 1e-10) << order;
    EXPECT_LT(largest_difference(read(along_y, Quantity::depth), in_columns), 1e-10) << order;
  }
}

TEST(Symmetry, RotatingAMeshRotatesTheAnswer) {
  constexpr double angle = 0.7;
  for (const int order : {1, 2}) {
    for (const double quadrilaterals : {0.0, 0.5}) {
      Dice dice(1);
      mesh::Polygons shape = lattice(30, 15, 10, 5, dice, quadrilaterals);
      Solver straight = solve(beach(mesh::Mesh(shape), order));
      for (mesh::Point& node : shape.nodes) {
        const auto turned =
            scheme::from_frame<double>({std::cos(angle), std::sin(angle)}, {node.x, node.y});
        node = {turned.x, turned.y};
      }
      Solver rotated = solve(beach(mesh::Mesh(shape), order, angle));
      take_steps(straight, 50);
      take_steps(rotated, 50);
      const Values h = read(straight, Quantity::depth);
      const Values u = read(rotated, Quantity::u), v = read(rotated, Quantity::v);
      Values back(h.size()), wanted = read(straight, Quantity::u);
      for (std::size_t i = 0; i < h.size(); ++i) {
        back[i] = h[i] * (std::cos(angle) * u[i] + std::sin(angle) * v[i]);
        wanted[i] *= h[i];
      }
      EXPECT_LT(largest_difference(read(rotated, Quantity::depth), h), 1e-10) << order;
      EXPECT_LT(largest_difference(back, wanted), 1e-10) << order;
    }
  }
}

TEST(Boundary, ADischargeOntoADryBedIsDeliveredExactly) {
  Problem problem{channel(50, 50), equal_layers(3)};
  problem.depth = Field::constant(0);
  problem.boundaries = {{"in", BoundaryType::discharge, {{0, 0}}, Field::constant(0.7)}};
  Solver solver = solve(problem);
  advance(solver, 5);
  EXPECT_NEAR(solver.budget().held.volume, 3.5, 1e-13);
}

TEST(Boundary, DrawingMoreThanThereIsWarnsOnceAndCountsTheShortfall) {
  Problem problem{channel(10, 10)};
  problem.depth = Field::constant(0.1);
  problem.boundaries = {{"pump", BoundaryType::discharge, {{0, 0}}, Field::constant(-1)}};
  int warnings = 0;
  Solver solver(problem, {.warn = [&](const std::string&) { ++warnings; }});
  advance(solver, 20);
  const Share pump = solver.budget().shares.front();
  EXPECT_EQ(warnings, 1);
  EXPECT_GE(solver.statistics().min_depth, 0);
  EXPECT_NEAR(pump.shortfall - pump.entered.volume, 20, 1e-11);
}

/// Half of a lock exchange. In theory the sea enters through half the depth at sqrt(g' h) / 2.
TEST(Boundary, DenseWaterOutsideALevelDrivesAnExchange) {
  constexpr double depth = 10, end = 4000;
  Problem problem{channel(100, 4000), equal_layers(16)};
  problem.depth = Field::constant(depth);
  problem.physics.vertical_viscosity = 1e-4;
  problem.tracers = {{"salt", Field::constant(0), 5}};
  problem.boundaries = {{"sea", BoundaryType::level, {{0, 0}}, Field::constant(depth)}};
  problem.boundaries[0].tracers = {Field::constant(1)};
  Solver solver = solve(problem);
  advance(solver, end);
  const double theory = end * depth / 2 * std::sqrt(g * 5 / 1000 * depth) / 2;
  EXPECT_NEAR(solver.budget().held.tracers[0] / theory, 1, 0.25);
}

/// Disturbances must leave through open sides, not grow at them.
TEST(Boundary, ALevelOnTrianglesIsStable) {
  Dice dice(1);
  Problem problem{mesh::Mesh(lattice(8, 8, 8, 8, dice))};
  problem.depth = table(dice.values(problem.mesh.cells(), 1 - 1e-4, 1 + 1e-4));
  problem.boundaries = {{"sea", BoundaryType::level, problem.mesh.outline(), Field::constant(1)}};
  Solver solver = solve(problem);
  take_steps(solver, 1000);
  const Values still(problem.mesh.cells(), 1);
  EXPECT_LT(largest_difference(read(solver, Quantity::depth), still), 1e-4);
}

/// Without friction, over mild bumps and among islands that trap puddles.
TEST(StillWater, SmallDisturbancesDoNotGrow) {
  for (int seed = 1; seed <= 3; ++seed) {
    for (const double bumps : {0.3, 3.0}) {
      Dice dice(seed);
      Problem problem{seed == 3 ? grid(14, 14, 12, 12) : mesh::Mesh(lattice(12, 12, 12, 12, dice))};
      const Index cells = problem.mesh.cells();
      problem.bed = table(dice.values(cells, -2, bumps - 2));
      problem.level = table(dice.values(cells, -1e-3, 1e-3));
      problem.u = table(dice.values(cells, -0.01, 0.01));
      Solver solver = solve(problem);
      const auto stir = [&] {
        const Values h = read(solver, Quantity::depth), u = read(solver, Quantity::u),
                     v = read(solver, Quantity::v);
        double sum = 0;
        for (Index cell = 0; cell < cells; ++cell)
          sum += h[cell] * (u[cell] * u[cell] + v[cell] * v[cell]);
        return sum;
      };
      const double start = stir();
      take_steps(solver, 5000);
      EXPECT_LT(stir(), start) << "seed " << seed << ", bumps of " << bumps;
    }
  }
}

/// A hump in one corner of a large lake with a sloping bed, which is dry at the far end.
TEST(StillWater, SkippingItChangesOnlyRoundOff) {
  Dice dice(1);
  for (const mesh::Mesh& mesh :
       {channel(1500, 100), grid(190, 50, 100, 25), mesh::Mesh(lattice(100, 20, 100, 20, dice))}) {
    for (const int order : {1, 2}) {
      Problem problem{mesh, equal_layers(2)};
      problem.bed = field([](const Site& at) { return at.x / 45 - 2; });
      problem.level = field([](const Site& at) { return at.x + at.y < 25 ? 0.2 : 0; });
      problem.tracers = {{"dye", field([](const Site& at) { return at.x; })}};
      problem.numerics.order = order;
      Solver skipping = solve(problem);
      problem.numerics.skip_still_water = false;
      Solver computing = solve(problem);
      advance(skipping, 3);
      advance(computing, 3);
      EXPECT_LT(
          largest_difference(read(skipping, Quantity::depth), read(computing, Quantity::depth)),
          1e-11)
          << mesh.cells() << " cells, order " << order;
      EXPECT_LT(std::abs(skipping.budget().volume_error()), 1e-13);
      EXPECT_LT(skipping.statistics().computed_share, 0.8);
      EXPECT_GT(computing.statistics().computed_share, 0.8);
    }
  }
}

}  // namespace
}  // namespace kinlay::testing
