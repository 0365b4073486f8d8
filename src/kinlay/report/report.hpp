// A run's results as one HTML file that needs nothing else, not even a network.
#pragma once

#include <filesystem>

#include "kinlay/case/case.hpp"

namespace kinlay {

/// Reads the results in `folder` and writes report.html there. Returns that file's path.
/// Throws InputError if the folder holds no run.
std::filesystem::path write_report(const std::filesystem::path& folder);

/// Draws what was understood of a case, before it runs.
void write_input_report(const Case& description, const std::filesystem::path& file);

}  // namespace kinlay
