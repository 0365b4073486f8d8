// A run's results as one HTML file that needs nothing else, not even a network.
#pragma once

#include <filesystem>

namespace kinlay {

/// Reads the results in `folder` and writes report.html there. Returns that file's path.
/// Throws InputError if the folder holds no run.
std::filesystem::path write_report(const std::filesystem::path& folder);

}  // namespace kinlay
