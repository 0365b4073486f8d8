#include "kinlay/solver/stepping/linear_solver.hpp"

#include <fmt/core.h>

#include <cmath>

#include "kinlay/error.hpp"
#include "kinlay/solver/parallel/exact_sums.hpp"

namespace kinlay::solver {
namespace {

double largest_of(const std::vector<Reduced>& parts) {
  double most = 0;
  for (const Reduced& part : parts) most = std::max(most, part.largest);
  ranks::max({&most, 1});
  return most;
}

/// Over `scale` squared, which keeps it within the range of exact sums.
double sum_of(const std::vector<Reduced>& parts, double scale) {
  ExactSums sums;
  sums.clear(1);
  for (const Reduced& part : parts) sums.add(0, part.sum / scale / scale);
  sums.join_ranks();
  return sums[0];
}

[[noreturn]] void fail(const LinearSystem& system, const Stepper& stepper, int iterations) {
  const Domain& domain = stepper.domain();
  const int plane = domain.model.state.solver.preconditioned;
  throw RunError(fmt::format(
      "the solve for {} did not converge in {} iterations at t = {:.8g} s, {}; check the "
      "coefficients and the cells near that place, or shorten time.step",
      system.name, iterations, stepper.time(),
      domain.place_of(domain.cell_of_largest({plane, system.unknown.count}))));
}

}  // namespace

int solve(const LinearSystem& system, Stepper& stepper) {
  const Kernels& kernels = stepper.kernels();
  const int width = system.unknown.count;
  const PlaneRange preconditioned{stepper.domain().model.state.solver.preconditioned, width};
  std::vector<Reduced> parts(stepper.tiles());
  double alpha = 0, scale = 0, previous = 0;
  for (int iteration = 0;; ++iteration) {
    stepper.each_active_then_post(preconditioned, [&](const Sweep& sweep, Tile& tile, int index) {
      if (iteration > 0) kernels.descend(sweep, tile, system.unknown, alpha);
      parts[index] = system.precondition(sweep, tile);
    });
    const double error = largest_of(parts);
    if (error <= std::max(system.tolerance, scheme::tiny)) return iteration;
    if (iteration == 0) scale = error;
    const double energy = sum_of(parts, scale);
    if (iteration == system.most_iterations || !(energy > 0)) fail(system, stepper, iteration);

    const double beta = iteration == 0 ? 0 : energy / previous;
    stepper.each_active([&](const Sweep& sweep, Tile& tile, int index) {
      stepper.collect(index, preconditioned);
      kernels.turn_direction(sweep, tile, width, beta);
      parts[index] = system.multiply(sweep, tile);
    });
    alpha = energy / sum_of(parts, scale);
    previous = energy;
  }
}

}  // namespace kinlay::solver
