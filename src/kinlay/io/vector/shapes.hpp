// Polygons, from tables of x and y or from any vector format that GDAL reads.
#pragma once

#include <filesystem>
#include <vector>

#include "kinlay/io/geo/crs.hpp"
#include "kinlay/io/table/table.hpp"
#include "kinlay/mesh/select.hpp"

namespace kinlay::io {

struct Shapes {
  std::vector<mesh::Region> regions;
  Crs crs;
  bool degrees = false;  ///< by the CRS, the header or looks_like_degrees
};

bool is_vector_file(const std::filesystem::path& file);

/// In a table, a polygon ends where it returns to its first point, where a column named id, name
/// or polygon changes, or at a blank row that has at least three points on either side.
Shapes read_shapes(const std::filesystem::path& file);
Shapes read_shapes(const Table& table);

}  // namespace kinlay::io
