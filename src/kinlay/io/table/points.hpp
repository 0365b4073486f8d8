// Tables of places: lists of points, and clouds of values to interpolate.
#pragma once

#include <array>
#include <string>
#include <vector>

#include "kinlay/io/geo/crs.hpp"
#include "kinlay/io/table/table.hpp"

namespace kinlay::io {

/// Whether columns of numbers are named as x and y (or easting, longitude and so on) or, with no
/// header, the table has three or more columns of numbers.
bool has_points(const Table& table);

/// As for Table::column. By default those so named, or else the first two of numbers.
struct PointColumns {
  std::string x, y;
  bool along_x = false;  ///< the places are in a channel, and need no y
};

struct PointCloud {
  std::vector<mesh::Point> points;  ///< in metres if the header gives another length
  std::vector<double> values;
  Placement placement;
  Meaning meaning;
  std::array<std::size_t, 2> columns{};  ///< of x and y
  Notes notes;
};

/// A point for each row, and no values.
PointCloud read_points(const Table& table, const PointColumns& names = {});

/// Without the rows that have no value. The values are by default the column named z or as an
/// elevation, or the only other one.
PointCloud read_point_cloud(const Table& table, const ValueOptions& options = {},
                            const PointColumns& names = {});

}  // namespace kinlay::io
