// The report's copies of a run's other files.
#pragma once

#include <filesystem>

#include "kinlay/report/pack.hpp"

namespace kinlay::report {

/// The columns of a CSV file, each thinned in a way that keeps its ends and its extremes.
Json table_record(const std::filesystem::path& file);

/// A case file, with long arrays and texts shortened.
Json case_record(const std::filesystem::path& file);

/// Some of the paths in particles.nc: x, y and z, each of shape (particles, times).
Json particle_record(const std::filesystem::path& file);

}  // namespace kinlay::report
