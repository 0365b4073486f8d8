// The operations of LinearSolver on whole vectors. Each is zero wherever a cell has no unknown.
#pragma once

#include "kinlay/solver/kernels/concepts.hpp"

namespace kinlay::solver {
namespace {

/// z = r / diagonal. Gives r.z and the largest |z|.
template <class Row>
void precondition_by_diagonal(const Model& model, const Row& row, int width, Reduced& result) {
  const SolverPlanes planes = model.state.solver;
  Pack sum = 0.0, most = 0.0;
  for (int c = 0; c < width; ++c) {
    for (int lane = 0; lane < row.own_end; lane += lanes) {
      const auto state = row.state(lane);
      const Pack r = state[planes.residual + c];
      const Pack z = state[planes.inverse_diagonal] * r;
      state.set(planes.preconditioned + c, z);
      sum += r * z;
      most = max(most, abs(z));
    }
  }
  result = {result.sum + total(sum), max(result.largest, largest(most))};
}

/// p = z + beta p, in the inner ghost layer too, which saves an exchange.
template <class Row>
void turn_direction(const Model& model, const Row& row, int width, double beta) {
  const SolverPlanes planes = model.state.solver;
  for (int c = 0; c < width; ++c) {
    for (int lane = 0; lane < row.ghost_end; lane += lanes) {
      const auto state = row.state(lane);
      state.set(planes.direction + c,
                state[planes.preconditioned + c] + beta * state[planes.direction + c]);
    }
  }
}

/// x += alpha p and r -= alpha A p, likewise.
template <class Row>
void descend(const Model& model, const Row& row, PlaneRange unknown, double alpha) {
  const SolverPlanes planes = model.state.solver;
  for (int c = 0; c < unknown.count; ++c) {
    for (int lane = 0; lane < row.ghost_end; lane += lanes) {
      const auto state = row.state(lane);
      state.set(unknown.first + c, state[unknown.first + c] + alpha * state[planes.direction + c]);
      state.set(planes.residual + c,
                state[planes.residual + c] - alpha * state[planes.product + c]);
    }
  }
}

}  // namespace
}  // namespace kinlay::solver
