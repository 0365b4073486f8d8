// The stages of horizontal viscosity and diffusion. The equation is in kernels/diffusion.hpp.
#include <cmath>

#include "kinlay/solver/stepping/linear_solver.hpp"
#include "kinlay/solver/stepping/stages.hpp"

namespace kinlay::solver {
namespace {

/// Up to a diffusion number of 1 an explicit step is a mean of neighbouring values. At order 2 only
/// what exceeds this number is implicit, which is more accurate and far easier to solve.
constexpr double explicit_number = 0.9;
/// The error of a solve, over the largest value: a tracer's bounds and the energy inequality of
/// order 1 hold to this.
constexpr double strict = 1e-13;
/// Otherwise, over the largest change that diffusion makes. The explicit step is already accurate
/// for all but the shortest waves, which the solve has only to keep from growing.
constexpr double enough = 1e-2;

void solve_implicitly(const Model& model, const Kernels& kernels, Stepper& stepper,
                      const Diffusing& what, double number) {
  std::vector<DiffusionSizes> sizes(stepper.tiles());
  stepper.each_active([&](const Sweep& sweep, Tile& tile, int index) {
    sizes[index] = kernels.assemble_diffusion(sweep, tile, what);
  });
  std::array<double, 2> most{};
  for (const auto& [value, change] : sizes)
    most = {std::max(most[0], value), std::max(most[1], change)};
  ranks::max(most);
  const auto [value, change] = most;
  const bool velocity = what.tracer < 0;
  const double error =
      std::max(strict * value, velocity && model.order == 2 ? enough * std::min(change, value) : 0);
  const int width = velocity ? model.components : 1;
  // Jacobi's preconditioner leaves a condition number under 1 + 2 number, and conjugate gradients
  // gain a digit in about the root of that many iterations.
  solve({.name = velocity ? "horizontal viscosity"
                          : "the horizontal diffusion of " + model.tracers[what.tracer].name,
         .unknown = {model.implicit_plane(what.plane), width},
         .multiply = [&](const Sweep& sweep,
                         Tile& tile) { return kernels.multiply_diffusion(sweep, tile, what); },
         .precondition =
             [&](const Sweep& sweep, Tile& tile) {
               return kernels.precondition_by_diagonal(sweep, tile, width);
             },
         .tolerance = error / (1 + what.theta * number),
         .most_iterations = static_cast<int>(std::min(100 * std::sqrt(1 + 2 * number), 1e5))},
        stepper);
}

}  // namespace

void add_diffusion(const Model& model, const Kernels& kernels, std::vector<Stage>& stages) {
  stages.push_back({.reads = model.shared(), .on_tile = [&](const Sweep& sweep, Tile& tile, int) {
                      tile.diffusion_number = kernels.begin_diffusion(sweep, tile);
                    }});
  stages.push_back({.on_domain = [&](Stepper& stepper) {
    const double number = stepper.largest(&Tile::diffusion_number);
    if (model.order == 2 && number <= explicit_number) return;
    each_diffusing(model, [&](Diffusing what) {
      if (model.order == 2) what.theta = std::min(what.theta, 1 - explicit_number / number);
      solve_implicitly(model, kernels, stepper, what, number);
    });
  }});
  stages.push_back({.on_tile = [&](const Sweep& sweep, Tile& tile, int) {
    kernels.end_diffusion(sweep, tile);
  }});
}

}  // namespace kinlay::solver
