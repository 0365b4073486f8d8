// What every writer of a run needs to know. All ranks make the writers and call them together,
// because reading the solver is collective, but only rank 0 opens files.
#pragma once

#include <filesystem>

#include "kinlay/case/case.hpp"
#include "kinlay/solver/solver.hpp"

namespace kinlay::output {

struct Destination {
  const Case& description;
  solver::Solver& solver;
  std::filesystem::path folder;
  bool writes = true;    ///< whether this rank touches files
  bool resumed = false;  ///< whether the files exist, cut back to a checkpoint
};

}  // namespace kinlay::output
