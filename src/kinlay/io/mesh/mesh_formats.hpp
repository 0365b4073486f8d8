// The parser of each mesh format, and what they share. read_mesh chooses among them.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "kinlay/io/mesh/mesh_file.hpp"

namespace kinlay::io {

class NetcdfReader;
class Scanner;

// `text` is decoded, `bytes` are not, and `head` is the start of either.

bool is_gmsh(std::string_view head);
MeshFile parse_gmsh(std::string bytes, const std::string& name, const MeshOptions& options = {});

bool is_selafin(std::string_view head);
MeshFile parse_selafin(std::string_view bytes, const std::string& name,
                       const MeshOptions& options = {});
/// Names the boundaries of a SELAFIN mesh from the text of its .cli file.
void parse_cli(std::string_view text, const std::string& name, MeshFile& file);

bool is_sms(std::string_view head);
MeshFile parse_sms(std::string_view text, const std::string& name);

bool is_adcirc(std::string_view head);
MeshFile parse_adcirc(std::string text, const std::string& name);

bool has_ugrid(const NetcdfReader& file);
MeshFile read_ugrid(const NetcdfReader& file, const std::string& name, const MeshOptions& options);

/// The frame that the options ask for, of at least one. Throws InputError.
std::size_t choose_frame(const std::vector<double>& times, const MeshOptions& options,
                         const std::string& name);

/// Ends the cell whose corners were just added, dropping a corner that repeats the one before it,
/// as in a triangle stored as a quadrilateral.
void close_cell(mesh::Polygons& polygons);

/// Refuses a mesh that could not be built in the memory that there is.
void require_mesh_memory(std::size_t nodes, std::size_t cells, const std::string& name);

/// Checks that a file's number for a node or an element fits an Index.
mesh::Index checked_id(std::int64_t id, const Scanner& in);

/// From the numbers that a file gives its items, in any order and with gaps, to their positions.
class Numbering {
 public:
  /// Throws InputError for a number given twice.
  Numbering(const std::vector<mesh::Index>& ids, const std::string& name, std::string_view item);
  mesh::Index find(std::int64_t id) const;  ///< or none

  /// Replaces the ids of nodes in the corners and the named edges. Throws for an unknown one.
  void resolve(MeshFile& file) const;

 private:
  std::vector<mesh::Index> by_id_;                           ///< if the ids are dense
  std::vector<std::pair<mesh::Index, mesh::Index>> sorted_;  ///< (id, position), otherwise
};

inline constexpr std::string_view high_order_note =
    "cells of higher order are taken by their corners, with straight sides";

}  // namespace kinlay::io
