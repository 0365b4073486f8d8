// Meshes in NetCDF, by the UGRID conventions.
#include <fmt/core.h>

#include "kinlay/io/file/text.hpp"
#include "kinlay/io/mesh/mesh_formats.hpp"
#include "kinlay/io/netcdf/netcdf_reader.hpp"
#include "kinlay/io/units/units.hpp"

namespace kinlay::io {
namespace {

using NcVariable = NetcdfReader::Variable;

bool is_topology(const NetcdfReader& nc, const NcVariable& variable) {
  return nc.text(variable, "cf_role") == "mesh_topology";
}

const NcVariable& plan_topology(const NetcdfReader& nc) {
  for (const NcVariable& variable : nc.variables()) {
    if (is_topology(nc, variable) && nc.number(variable, "topology_dimension") == 2)
      return variable;
  }
  nc.fail(
      "it holds no two-dimensional UGRID mesh (cf_role = \"mesh_topology\" with topology_dimension "
      "= 2)");
}

/// The variables that an attribute of the topology lists, which must have `rank` dimensions.
std::vector<const NcVariable*> listed(const NetcdfReader& nc, const NcVariable& topology,
                                      const char* attribute, std::size_t count, std::size_t rank) {
  std::vector<const NcVariable*> found;
  const std::string names = nc.text(topology, attribute);
  for (const std::string_view name : split_words(names)) {
    const NcVariable* variable = nc.find(name);
    if (variable && variable->numeric && variable->shape.size() == rank) found.push_back(variable);
  }
  if (found.size() < count)
    nc.fail(fmt::format("the mesh's {} is {}, which is not in the file or has the wrong shape",
                        attribute, excerpt(names)));
  return found;
}

/// Returns the dimension of the nodes.
int read_ugrid_nodes(const NetcdfReader& nc, const NcVariable& topology, MeshFile& file) {
  auto axes = listed(nc, topology, "node_coordinates", 2, 1);
  if (is_one_of(nc.text(*axes[0], "standard_name"), {"latitude", "projection_y_coordinate"}) ||
      nc.text(*axes[0], "units") == "degrees_north")
    std::swap(axes[0], axes[1]);
  const std::size_t count = axes[0]->shape[0];
  if (axes[1]->shape[0] != count) nc.fail("the nodes' x and y differ in length");
  if (count > limits::cells)
    nc.fail(fmt::format("{} nodes, and the limit is {}", count, limits::cells));
  require_mesh_memory(count, 0, file.name);
  Placement& placement = file.placement = nc.placement(*axes[0], *axes[0]);
  const auto x = nc.positions(*axes[0], placement.crs), y = nc.positions(*axes[1], placement.crs);
  file.polygons.nodes.resize(count);
  for (std::size_t k = 0; k < count; ++k) file.polygons.nodes[k] = {x[k], y[k]};
  placement.box = mesh::bounds(file.polygons.nodes);
  if (!placement.crs && nc.text(*axes[0], "units").empty())
    placement.degrees |= looks_like_degrees(placement.box);
  return axes[0]->dimensions[0];
}

/// Returns the dimension of the faces.
int read_ugrid_faces(const NetcdfReader& nc, const NcVariable& topology, MeshFile& file) {
  const NcVariable& table = *listed(nc, topology, "face_node_connectivity", 1, 2)[0];
  const bool transposed =
      nc.dimension_name(table.dimensions[1]) == nc.text(topology, "face_dimension");
  const std::size_t cells = table.shape[transposed], most = table.shape[!transposed];
  if (cells > limits::cells)
    nc.fail(fmt::format("{} faces, and the limit is {}", cells, limits::cells));
  require_mesh_memory(file.polygons.nodes.size(), cells, file.name);
  const double start = nc.number(table, "start_index").value_or(0);
  const std::vector<double> numbers = nc.read(table);
  for (std::size_t cell = 0; cell < cells; ++cell) {
    for (std::size_t k = 0; k < most; ++k) {
      const double node = numbers[transposed ? cell + cells * k : k + most * cell] - start;
      if (!(node >= 0) && k >= 3) continue;  // a fill value, declared or not
      if (!(node >= 0 && node < double(file.polygons.nodes.size()))) {
        nc.fail(
            fmt::format("face {} (counted from 1) uses node {}, of {}. Check the start_index of {}",
                        cell + 1, node + start, file.polygons.nodes.size(), table.name));
      }
      file.polygons.corners.push_back(mesh::Index(node));
    }
    if (most < 3) nc.fail("its faces have fewer than three nodes");
    close_cell(file.polygons);
  }
  return table.dimensions[transposed];
}

/// 1 for a variable that is the bed's elevation, -1 for its depth, and 0 for any other.
int bed_sign(const NetcdfReader& nc, const NcVariable& variable) {
  const std::string name = lower(variable.name), standard = nc.text(variable, "standard_name");
  const std::string positive = lower(nc.text(variable, "positive"));
  const bool steady = variable.shape.size() == 1;
  // In time, "depth" is that of the water and "elevation" that of its surface.
  const bool from_datum =
      standard.starts_with("sea_floor_depth") && !standard.ends_with("below_sea_surface");
  const bool depth = steady && (from_datum || name == "depth");
  const bool height = is_one_of(standard, {"altitude", "surface_altitude", "bedrock_altitude"}) ||
                      name.ends_with("node_z") || name.ends_with("face_z") ||
                      name.ends_with("flowelem_bl") ||
                      is_one_of(name, {"bed", "bed_level", "bed_elevation", "bottom"}) ||
                      (steady && is_one_of(name, {"z", "elevation"}));
  if (!depth && !height && (name != "bathymetry" || positive.empty())) return 0;
  return positive == "down" || (depth && positive != "up") ? -1 : 1;
}

/// Takes a variable for the bed if it has fewer gaps than the one so far or, with as few, is on
/// faces. A depth below the moving surface comes last.
void offer_bed(MeshFile& file, MeshVariable variable, int sign) {
  const auto missing = [](const MeshVariable& v) {
    return double(std::ranges::count_if(v.values, [](double x) { return std::isnan(x); })) /
           double(v.values.size());
  };
  const auto rank = [&](const MeshVariable& v) {
    return std::tuple(v.stated.standard_name.ends_with("below_sea_surface"), missing(v),
                      v.location == Location::node);
  };
  const std::string units = units_in(variable.units);
  if (!(missing(variable) < 1) || !convertible(units, "m") ||
      (file.bed && rank(*file.bed) <= rank(variable)))
    return;
  const Conversion to_metres = conversion(units, "m");
  for (double& value : variable.values) value = sign * to_metres(value);
  variable.name.insert(0, sign < 0 ? "minus " : "");
  variable.units = units.empty() ? "" : "m";
  variable.stated.down = false;
  file.bed = std::move(variable);
}

}  // namespace

bool has_ugrid(const NetcdfReader& nc) {
  return std::ranges::any_of(nc.variables(),
                             [&](const NcVariable& v) { return is_topology(nc, v); });
}

MeshFile read_ugrid(const NetcdfReader& nc, const std::string& name, const MeshOptions& options) {
  const NcVariable& topology = plan_topology(nc);
  MeshFile file{name, "UGRID"};
  const int nodes = read_ugrid_nodes(nc, topology, file),
            faces = read_ugrid_faces(nc, topology, file);
  const std::string coordinates =
      nc.text(topology, "node_coordinates") + " " + nc.text(topology, "face_coordinates");
  for (const NcVariable& variable : nc.variables()) {
    const auto& dimensions = variable.dimensions;
    if (!variable.numeric || dimensions.empty() ||
        (dimensions.back() != nodes && dimensions.back() != faces))
      continue;
    const bool in_time =
        dimensions.size() == 2 && variable.shape[0] > 0 && nc.is_time(dimensions[0]);
    if ((dimensions.size() > 1 && !in_time) ||
        std::ranges::count(split_words(coordinates), variable.name) > 0)
      continue;
    if (bool dated = false; in_time) file.times = nc.times(dimensions[0], dated);
    file.variables.push_back({variable.name, nc.text(variable, "units"),
                              dimensions.back() == nodes ? Location::node : Location::cell,
                              in_time
                                  ? nc.read(variable, 0, choose_frame(file.times, options, name))
                                  : nc.read(variable),
                              nc.meaning(variable)});
    if (const int sign = bed_sign(nc, variable)) offer_bed(file, file.variables.back(), sign);
  }
  return file;
}

}  // namespace kinlay::io
