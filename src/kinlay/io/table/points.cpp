#include "kinlay/io/table/points.hpp"

#include <fmt/core.h>

#include <cmath>

#include "kinlay/error.hpp"
#include "kinlay/io/file/text.hpp"
#include "kinlay/io/geo/crs.hpp"
#include "kinlay/io/table/table_layout.hpp"

namespace kinlay::io {
namespace {

std::optional<std::array<std::size_t, 2>> named_point_columns(const Table& table) {
  const auto x =
      table.find({"x", "easting", "east", "x coord", "point x", "longitude", "lon", "long", "lng"});
  const auto y = table.find({"y", "northing", "north", "y coord", "point y", "latitude", "lat"});
  if (x && y) return {{*x, *y}};
  return {};
}

std::vector<std::size_t> numeric_columns(const Table& table) {
  std::vector<std::size_t> columns;
  for (std::size_t k = 0; k < table.columns().size(); ++k) {
    if (table.numeric(k) && name_key(table.columns()[k].name) != "id") columns.push_back(k);
  }
  return columns;
}

bool heading_says_degrees(const Column& x) {
  return is_one_of(name_key(x.name), {"longitude", "lon", "long", "lng"}) ||
         lower(x.units).starts_with("deg") || x.units.starts_with("\u00b0");
}

}  // namespace

bool has_points(const Table& table) {
  return named_point_columns(table) || (!table.has_header() && numeric_columns(table).size() >= 3);
}

std::array<std::size_t, 2> point_columns(const Table& table) {
  if (const auto named = named_point_columns(table)) return *named;
  const auto columns = numeric_columns(table);
  if (columns.size() < 2) throw InputError(table.name() + " needs two columns of numbers, x and y");
  return {columns[0], columns[1]};
}

std::vector<mesh::Point> read_points(const Table& table) {
  const auto [x_column, y_column] = point_columns(table);
  const ValueOptions metres{.to = heading_says_degrees(table.columns()[x_column]) ? "" : "m"};
  const auto x = converted(table, x_column, metres), y = converted(table, y_column, metres);
  std::vector<mesh::Point> points(table.rows());
  for (std::size_t row = 0; row < points.size(); ++row) {
    if (!(std::abs(x[row]) + std::abs(y[row]) < mesh::farthest)) {
      table.fail(row, "x or y is missing. Fill it in or remove the row");
    }
    points[row] = {x[row], y[row]};
  }
  return points;
}

bool in_degrees(const Table& table, const mesh::Box& box) {
  const Column& x = table.columns()[point_columns(table)[0]];
  return heading_says_degrees(x) || (x.units.empty() && looks_like_degrees(box));
}

PointCloud read_point_cloud(const Table& table, const ValueOptions& options) {
  PointCloud cloud{read_points(table)};
  const auto [x, y] = point_columns(table);
  cloud.values = measurements(table, value_column(table, options, {x, y}), options, cloud.notes);
  std::size_t kept = 0;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    if (std::isnan(cloud.values[row])) continue;
    cloud.points[kept] = cloud.points[row];
    cloud.values[kept++] = cloud.values[row];
  }
  cloud.points.resize(kept);
  cloud.values.resize(kept);
  cloud.degrees = in_degrees(table, mesh::bounds(cloud.points));
  cloud.says_degrees = heading_says_degrees(table.columns()[x]);
  return cloud;
}

}  // namespace kinlay::io
