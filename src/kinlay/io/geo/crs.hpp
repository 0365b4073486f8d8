// Coordinate reference systems, through GDAL. x is always east or longitude.
#pragma once

#include <filesystem>
#include <optional>
#include <span>
#include <string>

#include "kinlay/mesh/box.hpp"

namespace kinlay::io {

struct Crs {
  std::string wkt;  ///< empty if the CRS is unknown
  std::string name;
  int epsg = 0;  ///< 0 if it has no code
  bool degrees = false;
  double unit = 1;  ///< the metres in one unit of a projected CRS

  explicit operator bool() const { return !wkt.empty(); }
};

/// From "EPSG:32756", WKT or a PROJ string. Throws InputError.
Crs find_crs(const std::string& definition);

/// The CRS in the .prj file beside `file`, if there is one.
Crs crs_beside(const std::filesystem::path& file);

bool same_crs(const Crs& a, const Crs& b);

/// In place. Throws InputError for a point that has no image.
void project(std::span<mesh::Point> points, const Crs& from, const Crs& to);

/// A point of a projected CRS, on the Earth.
struct Ground {
  mesh::Point degrees;
  double scale = 1;  ///< map over ground distance, along the axis where that is farther from 1
};

/// Empty for a CRS that is not tied to the Earth.
std::optional<Ground> ground_at(mesh::Point point, const Crs& crs);

/// The guess for a file that names no CRS: the box fits the globe and lies far from the origin for
/// its size, as no flume's does.
bool looks_like_degrees(const mesh::Box& box);

/// The same meridian, within 180 degrees of `other`.
inline double longitude_near(double longitude, double other) {
  return longitude - 360 * std::round((longitude - other) / 360);
}

/// The UTM zone that holds a longitude and latitude, as "EPSG:32756", for advice.
std::string utm_zone(mesh::Point degrees);

}  // namespace kinlay::io
