// Limits on a case, beside those of io/limits.hpp. docs/case-file.md states them.
#pragma once

#include <cstddef>

namespace kinlay::input::limits {

inline constexpr std::size_t tracers = 100;
inline constexpr double rows = 1e8;  ///< of gauges.csv; also checkpoints
inline constexpr double fixed_steps = 1e12;
inline constexpr int key_depth = 2000;
inline constexpr std::size_t name_bytes = 200;

}  // namespace kinlay::input::limits
