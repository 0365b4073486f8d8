// Points, lines and polygons in a case, and the coordinate systems of the files that hold them.
#pragma once

#include "kinlay/case/fields/context.hpp"
#include "kinlay/mesh/select.hpp"

namespace kinlay::input {

/// [x, y]; in a channel, [x] or x.
mesh::Point read_point(const Context& context, const Node& node);

/// [[x, y], ...] with at least `least` points.
std::vector<mesh::Point> read_line(const Node& node, std::size_t least);

/// Corners, a file, a pattern of files, or a list of these.
std::vector<mesh::Region> read_polygons(Context& context, Node& node);

/// The cells whose centres lie in the polygons of `node`, in order.
std::vector<mesh::Index> read_polygon_cells(Context& context, Node& node);

/// The cell that holds a point. Refuses `node` if there is none.
mesh::Index locate(const Context& context, const Node& node, mesh::Point point);

/// "x 0 to 100, y 0 to 20"
std::string extent_text(const mesh::Box& box);

/// What a file says or suggests about its coordinates.
struct Placement {
  io::Crs crs;
  bool degrees = false;
  mesh::Box box;
  bool says_degrees = false;  ///< by its headings or units, and not only by its extent
};

/// The system from which a file's coordinates must be projected into the run's; empty if they
/// need not be. `about` is the file's name in the case, beside which a key `crs` may name it.
io::Crs foreign_crs(Context& context, const Node& about, Placement placement);

}  // namespace kinlay::input
