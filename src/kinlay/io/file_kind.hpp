// What a file holds, told from its content.
#pragma once

#include <filesystem>

namespace kinlay::io {

enum class FileKind {
  mesh,     ///< for read_mesh
  raster,   ///< for read_raster: an ASCII grid, or any binary file that is none of the others
  gridded,  ///< NetCDF with no mesh: for Gridded, or for read_raster
  table,    ///< for read_table
  shapes,   ///< a vector format, for read_shapes
};

FileKind file_kind(const std::filesystem::path& file);

}  // namespace kinlay::io
