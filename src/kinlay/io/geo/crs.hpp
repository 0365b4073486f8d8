// Coordinate reference systems, through GDAL. x is always east or longitude.
#pragma once

#include <filesystem>
#include <optional>
#include <span>
#include <string>

#include "kinlay/io/units/meaning.hpp"
#include "kinlay/mesh/box.hpp"

namespace kinlay::io {

struct Crs {
  std::string wkt;  ///< empty if the CRS is unknown
  std::string name;
  int epsg = 0;  ///< 0 if it has no code
  bool degrees = false;
  double unit = 1;         ///< the metres in one unit of a projected CRS
  double height_unit = 0;  ///< the same for heights; 0 if it says nothing of them
  bool depths = false;     ///< whether its vertical axis points down

  explicit operator bool() const { return !wkt.empty(); }
};

/// What a file says or suggests about its coordinates.
struct Placement {
  Crs crs;
  bool degrees = false;  ///< by the CRS, by names and units, or else by looks_like_degrees
  mesh::Box box;
  bool says_degrees = false;  ///< by names and units
  bool in_metres = false;     ///< they state a length, and were converted from it
  std::string unknown_crs;    ///< what the file calls a system that could not be made out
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
  return Blend{360}.near(longitude, other);
}

/// The UTM zone that holds a longitude and latitude, as "EPSG:32756", for advice.
std::string utm_zone(mesh::Point degrees);

}  // namespace kinlay::io
