#include "kinlay/io/mesh/mesh_file.hpp"

#include <fmt/core.h>

#include "kinlay/error.hpp"
#include "kinlay/io/file/text.hpp"
#include "kinlay/io/mesh/mesh_formats.hpp"
#include "kinlay/io/netcdf/netcdf_reader.hpp"
#include "kinlay/mesh/polygons.hpp"

namespace kinlay::io {
namespace {

MeshFile read_selafin(const std::filesystem::path& file, const MeshOptions& options) {
  MeshFile result = parse_selafin(read_bytes(file), file.string(), options);
  std::filesystem::path cli = options.cli;
  for (const char* extension : {".cli", ".CLI", ".conlim"}) {
    const auto beside = std::filesystem::path(file).replace_extension(extension);
    if (std::error_code ignored; cli.empty() && exists(beside, ignored)) cli = beside;
  }
  if (!cli.empty()) parse_cli(read_text(cli), cli.string(), result);
  return result;
}

MeshFile read_any_mesh(const std::filesystem::path& file, const MeshOptions& options) {
  const std::string name = file.string(), bytes = read_signature(file), text = decode(bytes);
  if (is_netcdf(bytes)) return read_ugrid(NetcdfReader(file), name, options);
  MeshFile result;
  if (is_selafin(bytes)) {
    result = read_selafin(file, options);
  } else if (is_gmsh(text)) {
    result = parse_gmsh(read_bytes(file), name, options);
  } else if (is_sms(text)) {
    result = parse_sms(with_plain_spaces(read_text(file)), name);
  } else if (is_adcirc(text)) {
    result = parse_adcirc(with_plain_spaces(read_text(file)), name);
  } else {
    throw InputError(name + (bytes.empty() ? " is empty"
                                           : " is not a mesh in a known format. Give Gmsh 2.2 or "
                                             "4.1, SELAFIN, SMS 2DM, ADCIRC, SCHISM or UGRID"));
  }
  const Crs crs = crs_beside(file);
  const mesh::Box box = mesh::bounds(result.polygons.nodes);
  result.placement = {crs, crs ? crs.degrees : looks_like_degrees(box), box};
  return result;
}

}  // namespace

const MeshVariable& MeshFile::variable(std::string_view wanted) const {
  const std::string key = lower(trim(wanted));
  std::vector<std::string> names;
  for (const MeshVariable& candidate : variables) {
    if (candidate.name == wanted) return candidate;
    names.push_back(excerpt(candidate.name));
  }
  for (const MeshVariable& candidate : variables) {
    if (lower(candidate.name) == key) return candidate;
  }
  if (bed && (lower(bed->name) == key || key == "bed")) return *bed;
  if (bed) names.emplace_back("\"bed\"");
  throw InputError(fmt::format("{} has no variable {}. {}", name, excerpt(wanted),
                               names.empty() ? "It has none" : "It has " + join(names)));
}

MeshFile read_mesh(const std::filesystem::path& file, const MeshOptions& options) {
  MeshFile result = read_any_mesh(file, options);
  if (cell_count(result.polygons) == 0) {
    throw InputError(
        result.name + " has no triangles, quadrilaterals or other cells of two dimensions" +
        (result.format.starts_with("Gmsh")
             ? ". Mesh it with gmsh -2, and if it has physical groups add a Physical Surface"
             : ""));
  }
  result.polygons.nodes.shrink_to_fit();
  result.polygons.first.shrink_to_fit();
  result.polygons.corners.shrink_to_fit();
  for (std::string& note : result.notes) note = result.name + ": " + note;
  return result;
}

std::vector<double> cell_values(const mesh::Polygons& polygons, const MeshVariable& variable,
                                Blend blend) {
  if (variable.location == Location::cell) return variable.values;
  std::vector<double> values(cell_count(polygons));
  for (mesh::Index cell = 0; cell < cell_count(polygons); ++cell) {
    const auto corners = corners_of(polygons, cell);
    const double first = variable.values[corners[0]];  // differences keep flat ground exactly flat
    double sum = 0;
    for (const mesh::Index node : corners) sum += blend.near(variable.values[node], first) - first;
    values[cell] = first + sum / double(corners.size());
  }
  return values;
}

mesh::Mesh make_mesh(mesh::Polygons polygons, const std::string& name) {
  try {
    return mesh::Mesh(std::move(polygons));
  } catch (const mesh::FoldedMesh& error) {
    throw mesh::FoldedMesh(name + ": " + error.what());
  } catch (const InputError& error) {
    throw InputError(name + ": " + error.what());
  }
}

}  // namespace kinlay::io
