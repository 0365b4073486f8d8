// The formulas against their closed forms, and one whole step against published-scheme values.
#include <gtest/gtest.h>

#include "kinlay/scheme/density.hpp"
#include "kinlay/scheme/kinetic.hpp"
#include "support.hpp"

namespace kinlay::testing {
namespace {

struct CheckValue {
  double h, u, mass, momentum, energy;
};

// By quadrature of the particle distribution.
constexpr CheckValue check_values[] = {
    {1, 0, 0.93995782956534, 2.4525, 5.53259178482159},
    {1, 1, 1.51151324640425, 4.88020126603175, 12.3474740072395},
    {2, -3, 0.555348909356906, 1.05041301026402, 2.51713408105221},
    {0.01, 0.5, 0.005, 0.0029905, 0.0011155}};

TEST(Kinetic, HalfFluxesMatchQuadrature) {
  for (const CheckValue& check : check_values) {
    const scheme::Maxwellian<double> maxwellian(check.h, g);
    EXPECT_NEAR(half_flux(maxwellian, check.u).mass, check.mass, 1e-12);
    EXPECT_NEAR(half_flux(maxwellian, check.u).momentum, check.momentum, 1e-12);
    EXPECT_NEAR(half_energy_flux(maxwellian, check.u), check.energy, 1e-12);
  }
}

TEST(Kinetic, PolynomialsMatchTheClosedForm) {
  const scheme::Maxwellian<double> maxwellian(1, 0.5);  // a = 1
  for (int i = -1200; i <= 1200; ++i) {
    const double u = i / 1000.0, m = std::clamp(u, -1.0, 1.0), s = std::sqrt(1 - m * m);
    const double angle = pi / 2 + std::asin(m);
    const double i0 = (angle + m * s) / 2, i1 = s * s * s / 3,
                 i2 = (angle - m * s * (1 - 2 * m * m)) / 8;
    const auto flux = half_flux(maxwellian, u);
    ASSERT_NEAR(flux.mass, 2 / pi * (u * i0 + i1), 1e-14) << u;
    ASSERT_NEAR(flux.momentum, 2 / pi * (u * u * i0 + 2 * u * i1 + i2), 1e-14) << u;
    ASSERT_GE(flux.mass, 0);
    ASSERT_LE(flux.mass, std::max(u, 0.0) + scheme::still_outflow + 1e-15);
  }
}

/// One step from a wet cell into a dry one moves exactly the half fluxes, and the dry cell's
/// residual gives away the half flux of energy.
TEST(Kinetic, EveryInstructionSetGivesTheHalfFluxes) {
  constexpr double dt = 0.0625;
  for (const std::string& set : instruction_sets()) {
    for (const CheckValue& check : check_values) {
      Problem problem{channel(3, 3), {1}};
      problem.depth = table({check.h, check.h, 0});
      problem.u = Field::constant(check.u);
      problem.physics.density = 1;
      problem.numerics = {.order = 1, .step = dt, .audit = true};
      Solver solver(problem, {.instruction_set = set});
      solver.step();
      const double h = read(solver, Quantity::depth)[2], u = read(solver, Quantity::u)[2];
      const double energy = h * (u * u + g * h) / 2 - read(solver, Quantity::energy_residual)[2];
      EXPECT_NEAR(h / dt, check.mass, 1e-12) << set;
      EXPECT_NEAR(h * u / dt, check.momentum, 1e-12) << set;
      EXPECT_NEAR(energy / dt, check.energy, 1e-12) << set;
    }
  }
}

TEST(FirstOrder, FiveCellStepOnEveryInstructionSet) {
  Problem problem{mesh::Mesh(mesh::Channel{{0, 1, 1.5, 2, 3, 5}}), {0.2, 0.3, 0.5}};
  problem.bed = table({0, 0.2, 0.7, 0.9, 0.1});
  problem.depth = table({1, 0.6, 0.02, 0, 0.3});
  problem.u = table({0.1, -0.4, 1.5, 0, -0.2, 0.5, 0.3, 2, 0, 0, 1, 0.8, -0.5, 0, 0.6}, 5);
  problem.physics.density = 1;
  problem.numerics = {.order = 1, .step = 0.02, .audit = true};
  const std::pair<Variable, Values> expected[] = {
      {{Quantity::depth}, {0.987147552835121, 0.623560983789938, 0.02214391053982, 0, 0.3}},
      {{Quantity::u_layer, 0},
       {0.095927065678594, -0.292481509930099, 1.495280370279945, 0, -0.196267321041489}},
      {{Quantity::u_layer, 1}, {0.472646866601183, 0.382763774659005, 1.787407981938534, 0, 0}},
      {{Quantity::u_layer, 2},
       {0.946018060364738, 0.876733871700132, -0.232297419082446, 0, 0.583667232738151}},
      {{Quantity::energy_residual},
       {-0.033894852644194, -0.020020724864469, -0.003964941128194, 0, -0.00149431626782}}};
  for (const std::string& set : instruction_sets()) {
    for (const double theta : {1.0, 0.5}) {
      problem.numerics.theta = theta;
      Solver solver(problem, {.instruction_set = set});
      solver.step();
      for (const auto& [variable, values] : expected) {
        EXPECT_LT(largest_difference(solver.read(variable), values), 1e-12) << set;
      }
    }
  }
}

TEST(Density, SeawaterMatchesUnescoCheckValues) {
  EXPECT_NEAR(scheme::seawater_density(5.0, 0.0), 999.96675, 1e-5);
  EXPECT_NEAR(scheme::seawater_density(5.0, 35.0), 1027.67547, 1e-5);
  EXPECT_NEAR(scheme::seawater_density(25.0, 35.0), 1023.34306, 1e-5);
}

}  // namespace
}  // namespace kinlay::testing
