// The report's copies of a run's other files.
#pragma once

#include <filesystem>

#include "kinlay/report/pack.hpp"

namespace kinlay::report {

/// The columns of a CSV file, each thinned in a way that keeps its ends and its extremes.
Json table_record(const std::filesystem::path& file);

/// Values against time, thinned in that way to about two for each of `runs`.
Json series_record(const Values& times, const Values& values, std::size_t runs = 800);

/// A case file, with long arrays and texts shortened.
Json case_record(const std::filesystem::path& file);
Json case_record(std::string_view text, const std::string& name);

/// Some of the paths in particles.nc: x, y and z, each of shape (particles, times).
Json particle_record(const std::filesystem::path& file);

}  // namespace kinlay::report
