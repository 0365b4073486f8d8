// The stated limits on input, set well above real use. The limit on layers is solver::max_layers.
#pragma once

#include <cstdint>

namespace kinlay::io::limits {

inline constexpr std::int64_t cells = 200'000'000;  ///< of a mesh or a raster; also nodes
inline constexpr std::int64_t frames = 1'000'000;   ///< of results, or of a file that is read
inline constexpr std::int64_t file_bytes = std::int64_t{16} << 30;  ///< of a file read whole
inline constexpr std::int64_t case_file_bytes = std::int64_t{256} << 20;
inline constexpr int table_columns = 10'000;
inline constexpr int formula_length = 10'000;  ///< characters
inline constexpr int formula_nesting = 100;    ///< brackets within brackets

}  // namespace kinlay::io::limits
