// Points, lines and polygons in a case, and the coordinate systems of the files that hold them.
#pragma once

#include "kinlay/case/fields/context.hpp"
#include "kinlay/mesh/select.hpp"

namespace kinlay::input {

/// [x, y]; in a channel, [x] or x.
mesh::Point read_point(const Context& context, const Node& node);

/// [[x, y], ...] with at least `least` points.
std::vector<mesh::Point> read_line(const Node& node, std::size_t least);

/// The features of a file, of a pattern of files, or of { file, layer, select, ... }, in the run's
/// system. There is at least one.
std::vector<io::Feature> read_selection(Context& context, Node& node, io::Geometry geometry);

/// The attribute that names a selection's features: its `name`, or a usual one. Empty if none does.
std::string naming_attribute(Node& selection, const std::vector<io::Feature>& features);

/// The features of a selection that belong to the table [group.NAME] in which it stands: those
/// that it selects, those of that name, or the only one.
std::vector<io::Feature> read_own_features(Context& context, Node& node, io::Geometry geometry);

std::vector<mesh::Region> regions_of(std::span<const io::Feature> features);

/// Corners, a selection, or a list of these.
std::vector<io::Feature> read_polygons(Context& context, Node& node);

/// The cells whose centres lie in the polygons that `node` gave, in order. Notes one that crosses
/// itself.
std::vector<mesh::Index> cells_in(Context& context, const Node& node,
                                  std::span<const io::Feature> polygons);

/// The cell that holds a point. Refuses `node` if there is none.
mesh::Index locate(const Context& context, const Node& node, mesh::Point point);

/// "x 0 to 100, y 0 to 20"
std::string extent_text(const mesh::Box& box);

/// The system from which a file's coordinates must be projected into the run's; empty if they
/// need not be. `about` is the file's name in the case, beside which a key `crs` may name the
/// system, which then replaces that of `placement`.
io::Crs foreign_crs(Context& context, const Node& about, io::Placement& placement);

/// Projects a file's points if they need that. Gives the file's system, if it has one.
io::Crs bring_into_run(Context& context, const Node& about, io::Placement& placement,
                       std::span<mesh::Point> points);

}  // namespace kinlay::input
