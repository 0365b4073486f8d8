// Tables of places: lists of points, and clouds of values to interpolate.
#pragma once

#include <array>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "kinlay/io/table.hpp"
#include "kinlay/mesh/mesh.hpp"

namespace kinlay::io {

/// Whether columns are named as x and y (or easting, longitude and so on) or, with no header, the
/// table has three or more columns of numbers.
bool has_points(const Table& table);

/// The columns of x and y: those so named, or else the first two of numbers.
std::array<std::size_t, 2> point_columns(const Table& table);

/// One for each row; in metres if the header gives another length.
std::vector<mesh::Point> read_points(const Table& table);

struct PointCloud {
  std::vector<mesh::Point> points;  ///< without the rows that have no value
  std::vector<double> values;
  bool degrees = false;  ///< by the header or by looks_like_degrees
  std::vector<std::string> notes;
};

/// The values are by default the column named z or as an elevation, or the only other one.
PointCloud read_point_cloud(const Table& table, const ValueOptions& options = {});

/// Interpolates scattered values: continuous, exact at the points and never beyond the range of
/// the neighbours; bilinear if the points make a full rectangular lattice. Cheap to copy.
class Scatter {
 public:
  Scatter(std::vector<mesh::Point> points, std::vector<double> values);

  /// NaN outside the cloud, by more than the spacing of its points there.
  double at(mesh::Point point) const;

 private:
  struct Data;
  std::shared_ptr<const Data> data_;
};

}  // namespace kinlay::io
