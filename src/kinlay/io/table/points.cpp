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
  const auto x = table.find({"x", "easting", "east", "x coord", "point x", "longitude", "lon",
                             "long", "lng", "eastings", "rechtswert"});
  const auto y = table.find(
      {"y", "northing", "north", "y coord", "point y", "latitude", "lat", "northings", "hochwert"});
  // Alone, n is a roughness.
  if (const auto e = table.find({"e"}), n = table.find({"n"}); e && n && !x && !y)
    return {{*e, *n}};
  if (x && y && table.numeric(*x) && table.numeric(*y)) return {{*x, *y}};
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

PointCloud read_points(const Table& table, const PointColumns& names) {
  PointCloud cloud;
  const auto named = named_point_columns(table);
  const auto numeric = numeric_columns(table);
  if (names.along_x && !numeric.empty()) {
    const std::size_t column = names.x.empty()
                                   ? table.find({"x", "distance", "chainage"}).value_or(numeric[0])
                                   : table.column(names.x);
    cloud.columns = {column, column};
    for (const double x : converted(table, column, {.to = "m"})) cloud.points.push_back({x, 0});
    return cloud;
  }
  if (!named && numeric.size() < 2)
    throw InputError(table.name() + " needs two columns of numbers, x and y");
  auto& [x_column, y_column] = cloud.columns = named ? *named : std::array{numeric[0], numeric[1]};
  if (!names.x.empty()) x_column = table.column(names.x);
  if (!names.y.empty()) y_column = table.column(names.y);
  if (!named && table.has_header() && (names.x.empty() || names.y.empty())) {
    cloud.notes.push_back(
        fmt::format("{}: {} and {} are taken for x and y; `x_column` and `y_column` name them",
                    table.name(), table.label(x_column), table.label(y_column)));
  }
  Placement& placement = cloud.placement;
  const Column& about = table.columns()[x_column];
  placement.says_degrees = heading_says_degrees(about);
  const ValueOptions metres{.to = placement.says_degrees ? "" : "m"};
  const auto x = converted(table, x_column, metres), y = converted(table, y_column, metres);
  for (std::size_t row = 0; row < table.rows(); ++row) {
    if (!(std::abs(x[row]) + std::abs(y[row]) < mesh::farthest)) {
      table.fail(row, "x or y is missing. Fill it in or remove the row");
    }
    cloud.points.push_back({x[row], y[row]});
  }
  placement.box = mesh::bounds(cloud.points);
  const std::string units = column_meaning(table, x_column, metres).units;
  placement.in_metres = !placement.says_degrees && !units.empty();
  placement.degrees =
      placement.says_degrees || (units.empty() && looks_like_degrees(placement.box));
  return cloud;
}

PointCloud read_point_cloud(const Table& table, const ValueOptions& options,
                            const PointColumns& names) {
  PointCloud cloud = read_points(table, names);
  const std::size_t column = value_column(table, options, {cloud.columns[0], cloud.columns[1]});
  cloud.values = measurements(table, column, options, cloud.notes);
  cloud.meaning = column_meaning(table, column, options);
  std::size_t kept = 0;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    if (std::isnan(cloud.values[row])) continue;
    cloud.points[kept] = cloud.points[row];
    cloud.values[kept++] = cloud.values[row];
  }
  cloud.points.resize(kept);
  cloud.values.resize(kept);
  return cloud;
}

}  // namespace kinlay::io
