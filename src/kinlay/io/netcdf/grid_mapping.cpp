// A NetCDF variable's coordinate system: as WKT, as a code, or by the parameters of CF, Appendix F.
#include <fmt/core.h>

#include <algorithm>

#include "kinlay/error.hpp"
#include "kinlay/io/netcdf/netcdf_reader.hpp"
#include "kinlay/io/units/units.hpp"

namespace kinlay::io {
namespace {

using Mapping = NetcdfReader::Variable;
using Translation = std::pair<const char*, const char*>;  ///< CF's name, and PROJ's

constexpr Translation cf_projections[] = {
    {"transverse_mercator", "tmerc"},
    {"lambert_conformal_conic", "lcc"},
    {"albers_conical_equal_area", "aea"},
    {"lambert_azimuthal_equal_area", "laea"},
    {"azimuthal_equidistant", "aeqd"},
    {"polar_stereographic", "stere"},
    {"stereographic", "stere"},
    {"mercator", "merc"},
    {"lambert_cylindrical_equal_area", "cea"},
    {"orthographic", "ortho"},
    {"sinusoidal", "sinu"},
    {"latitude_longitude", "longlat"},
    {"rotated_latitude_longitude", "ob_tran +o_proj=longlat"}};

constexpr Translation cf_parameters[] = {{"longitude_of_central_meridian", "lon_0"},
                                         {"longitude_of_projection_origin", "lon_0"},
                                         {"straight_vertical_longitude_from_pole", "lon_0"},
                                         {"latitude_of_projection_origin", "lat_0"},
                                         {"scale_factor_at_central_meridian", "k_0"},
                                         {"scale_factor_at_projection_origin", "k_0"},
                                         {"grid_north_pole_latitude", "o_lat_p"},
                                         {"north_pole_grid_longitude", "o_lon_p"}};

std::string spelled_out(const NetcdfReader& file, const Mapping& mapping) {
  for (const char* key : {"crs_wkt", "spatial_ref", "wkt"}) {
    if (std::string wkt = file.text(mapping, key); contains(wkt, "[")) return wkt;
  }
  if (const double code = file.number(mapping, "epsg").value_or(0); code > 0)
    return fmt::format("EPSG:{}", code);
  for (const char* key : {"EPSG_code", "epsg_code"}) {
    const std::string code = file.text(mapping, key);
    if (code.starts_with("EPSG:") && code != "EPSG:0") return code;
  }
  return {};
}

std::string figure_of_earth(const NetcdfReader& file, const Mapping& mapping) {
  const auto a = file.number(mapping, "semi_major_axis"),
             b = file.number(mapping, "semi_minor_axis");
  const double flattening = file.number(mapping, "inverse_flattening").value_or(0);
  std::string shift;
  for (const double part : file.numbers(mapping, "towgs84"))
    shift += fmt::format("{}{}", shift.empty() ? " +towgs84=" : ",", part);
  if (const auto radius = file.number(mapping, "earth_radius"))
    return fmt::format("+R={}", *radius);
  if (!a || (*a == 6378137 && std::abs(flattening - 298.257223563) < 1e-7)) return "+datum=WGS84";
  if (flattening > 0) return fmt::format("+a={} +rf={}{}", *a, flattening, shift);
  return fmt::format("+a={} +b={}{}", *a, b.value_or(*a), shift);
}

/// A PROJ string; empty for an unknown projection. False origins are in the units of the axes.
std::string from_parameters(const NetcdfReader& file, const Mapping& mapping, double axis_unit) {
  const std::string name = file.text(mapping, "grid_mapping_name");
  const auto known = std::ranges::find_if(cf_projections, [&](auto p) { return name == p.first; });
  if (known == std::end(cf_projections)) {
    for (const char* key : {"proj4", "proj4text", "proj4_params", "proj4string"}) {
      if (std::string text = file.text(mapping, key); text.starts_with('+')) return text;
    }
    return {};
  }
  std::string text = fmt::format("+proj={} {}", known->second, figure_of_earth(file, mapping));
  const auto add = [&](const char* key, std::optional<double> value) {
    if (value) text += fmt::format(" +{}={}", key, *value);
  };
  for (const auto& [attribute, key] : cf_parameters) add(key, file.number(mapping, attribute));
  if (const auto pole = file.number(mapping, "grid_north_pole_longitude"))
    add("lon_0", *pole + 180);
  if (const auto east = file.number(mapping, "false_easting")) add("x_0", axis_unit * *east);
  if (const auto north = file.number(mapping, "false_northing")) add("y_0", axis_unit * *north);
  if (const auto parallels = file.numbers(mapping, "standard_parallel"); !parallels.empty()) {
    const bool conic = contains(name, "conic");
    add(conic ? "lat_1" : "lat_ts", parallels.front());
    if (conic) add("lat_2", parallels.back());
  }
  return text;
}

}  // namespace

Placement NetcdfReader::placement(const Variable& variable, const Variable& x) const {
  const std::string reference = text(variable, "grid_mapping"), units = text(x, "units");
  const Mapping* mapping = find(reference.substr(0, reference.find_first_of(": ")));
  std::string found = mapping ? spelled_out(*this, *mapping) : "";
  const std::string name = mapping ? text(*mapping, "grid_mapping_name") : "";
  const bool rotated = text(x, "standard_name") == "grid_longitude" || x.name == "rlon";
  Placement placement{.says_degrees = in_degrees(x)};
  const bool length = !placement.says_degrees && !units.empty() && convertible(units, "m");
  if (found.empty() && mapping)
    found = from_parameters(*this, *mapping, length ? conversion(units, "m").scale : 1);
  for (std::size_t k = 0; k < variables_.size() && found.empty() && !rotated; ++k)
    found = spelled_out(*this, variables_[k]);
  try {
    if (!found.empty()) placement.crs = find_crs(found);
  } catch (const InputError& error) {
    fail(error.what());
  }
  if (found.empty() && !name.empty() && !contains(lower(name), "unknown"))
    placement.unknown_crs = name;
  if (found.empty() && rotated) placement.unknown_crs = "a rotated pole";
  // A file may describe both its projected and its geographic coordinates.
  if (placement.crs && (placement.crs.degrees ? length : placement.says_degrees))
    placement.crs = {};
  placement.degrees = placement.crs ? placement.crs.degrees : placement.says_degrees;
  placement.in_metres = length && placement.crs.unit == 1;
  return placement;
}

}  // namespace kinlay::io
