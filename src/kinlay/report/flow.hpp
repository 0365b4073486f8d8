// The report's pictures of results.nc.
#pragma once

#include <filesystem>

#include "kinlay/report/pack.hpp"

namespace kinlay::report {

/// Sets `domain`, `times`, and `plan`, `cut` or both. The tracers are those of `report["case"]`.
void add_flow(Json& report, const std::filesystem::path& results_file);

}  // namespace kinlay::report
