// The state at t = 0.
#pragma once

#include "kinlay/solver/parallel/domain.hpp"

namespace kinlay::solver {

/// Throws InputError for a problem that cannot be solved as it stands. A case file has had fuller
/// checks by then; these guard a Problem that a program fills in itself.
void check_problem(const Problem& problem);

/// Depth, velocity and tracers, over the bed that the tiles hold.
void fill_initial_state(const Problem& problem, const Domain& domain);

/// Takes the present state as the first: clears the maxima, and puts this water outside the open
/// boundaries. Returns the lowest bed.
double begin_records(const Domain& domain);

}  // namespace kinlay::solver
