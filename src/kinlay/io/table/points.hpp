// Tables of places: lists of points, and clouds of values to interpolate.
#pragma once

#include <array>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "kinlay/io/table/table.hpp"
#include "kinlay/mesh/box.hpp"

namespace kinlay::io {

/// Whether columns are named as x and y (or easting, longitude and so on) or, with no header, the
/// table has three or more columns of numbers.
bool has_points(const Table& table);

/// The columns of x and y: those so named, or else the first two of numbers.
std::array<std::size_t, 2> point_columns(const Table& table);

/// One for each row; in metres if the header gives another length.
std::vector<mesh::Point> read_points(const Table& table);

/// Whether a table's points, which lie in `box`, are longitudes and latitudes: by the header or,
/// if it gives no units, by looks_like_degrees.
bool in_degrees(const Table& table, const mesh::Box& box);

struct PointCloud {
  std::vector<mesh::Point> points;  ///< without the rows that have no value
  std::vector<double> values;
  bool degrees = false;
  bool says_degrees = false;  ///< by its header
  std::vector<std::string> notes;
};

/// The values are by default the column named z or as an elevation, or the only other one.
PointCloud read_point_cloud(const Table& table, const ValueOptions& options = {});

}  // namespace kinlay::io
