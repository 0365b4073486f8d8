// A mesh in a NetCDF file: CF axes for a channel or a grid, and UGRID for polygons.
#pragma once

#include <string>
#include <vector>

#include "kinlay/io/netcdf/netcdf_writer.hpp"
#include "kinlay/mesh/mesh.hpp"

namespace kinlay::io {

/// Defines the variable `crs`, and gives its name. Does nothing, and gives "", without a WKT.
std::string define_crs(NetcdfWriter& file, const std::string& wkt, int epsg);

/// Defines a horizontal coordinate in metres; `axis` is "x" or "y".
void define_coordinate(NetcdfWriter& file, const std::string& name, const std::string& axis,
                       const std::vector<std::string>& dimensions, const std::string& of_what);

/// The bytes of the largest variable that define_plan() makes.
double plan_bytes(const mesh::Mesh& mesh);

/// Needs a dimension `bounds` of 2. `crs` is what define_crs() gave.
void define_plan(NetcdfWriter& file, const mesh::Mesh& mesh, const std::string& crs);

/// Defines a variable with a value for each cell, after the `leading` dimensions. NaN is missing.
void define_on_plan(NetcdfWriter& file, const mesh::Mesh& mesh, const std::string& name,
                    NetcdfWriter::Type type, std::vector<std::string> leading);

/// After end_definitions().
void put_plan(NetcdfWriter& file, const mesh::Mesh& mesh);

}  // namespace kinlay::io
