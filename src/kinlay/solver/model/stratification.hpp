// What the initial stratification means for a run, before it starts.
#pragma once

#include "kinlay/solver/problem.hpp"

namespace kinlay::solver {

struct Stratification {
  double internal_speed = 0;  ///< a bound on that of internal waves in the deepest water
  /// The current that sigma layers would drive if the local profile were level, and where.
  double false_speed = 0;
  mesh::Index worst_cell = mesh::none;
  /// The largest difference in depth between neighbours that are both deep, over their sum.
  double steepness = 0;
  /// The most of the range in density that lies at one of the top three interfaces.
  double shallow_jump = 0;
};

/// From the steepest faces and the deepest cell. All is zero if density does not vary.
Stratification survey_stratification(const Problem& problem);

}  // namespace kinlay::solver
