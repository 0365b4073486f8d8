// Unstructured meshes: Gmsh, SELAFIN, SMS 2DM, ADCIRC and SCHISM, and UGRID.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "kinlay/io/geo/crs.hpp"
#include "kinlay/mesh/mesh.hpp"

namespace kinlay::io {

enum class Location { node, cell };

struct MeshVariable {
  std::string name;
  std::string units;
  Location location = Location::node;
  std::vector<double> values;  ///< NaN where missing
  Meaning stated;              ///< what the file says beyond the name and the units

  Meaning meaning() const {
    Meaning all = stated;
    all.name = name;
    all.units = units;
    return all;
  }
};

struct MeshFile {
  std::string name;  ///< what messages call the file
  std::string format;
  mesh::Polygons polygons;
  std::vector<MeshVariable> variables;  ///< as in the file, at the frame that was asked for
  std::optional<MeshVariable> bed;      ///< an elevation, positive up
  std::vector<double> times;            ///< of the frames, in seconds; may be empty
  Placement placement;
  std::vector<std::string> notes;

  /// By name, in any case. Throws InputError, listing the names.
  const MeshVariable& variable(std::string_view wanted) const;
};

struct MeshOptions {
  int frame = 0;               ///< from 0; from the end if negative
  std::optional<double> time;  ///< if set, the frame at this time instead
  std::filesystem::path cli;   ///< SELAFIN's boundary file; by default the .cli beside the mesh
};

/// Tells the format from the content.
MeshFile read_mesh(const std::filesystem::path& file, const MeshOptions& options = {});

/// A value for each cell: for a variable on nodes, the mean over the cell's corners (NaN if any
/// is).
std::vector<double> cell_values(const mesh::Polygons& polygons, const MeshVariable& variable,
                                Blend blend = {});

/// mesh::Mesh(polygons), with the file's name in any error.
mesh::Mesh make_mesh(mesh::Polygons polygons, const std::string& name);

}  // namespace kinlay::io
