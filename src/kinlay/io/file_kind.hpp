// What a file holds, told from its content.
#pragma once

#include <filesystem>
#include <string>

namespace kinlay::io {

enum class FileKind {
  mesh,     ///< for read_mesh
  raster,   ///< for open_raster: an ASCII grid, or any binary file that is none of the others
  gridded,  ///< NetCDF with no mesh: for Gridded, or for open_raster
  table,    ///< for read_table
  shapes,   ///< a vector format, for read_features
};

/// A GeoPackage is what its `layer` is or, without one, a raster if it holds one.
FileKind file_kind(const std::filesystem::path& file, const std::string& layer = {});

}  // namespace kinlay::io
