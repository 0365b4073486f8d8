#include "kinlay/case/fields/geometry.hpp"

#include <glob.h>

#include "kinlay/case/document/digest.hpp"
#include "kinlay/io/vector/shapes.hpp"

namespace kinlay::input {
namespace {

bool overlap(const mesh::Box& a, const mesh::Box& b) {
  return a.low.x <= b.high.x && b.low.x <= a.high.x && a.low.y <= b.high.y && b.low.y <= a.high.y;
}

mesh::Point read_plan_point(const Node& node) {
  if (!node.is_array() || node.size() != 2) node.fail("expected a point; write [x, y]");
  return {node[0].number(), node[1].number()};
}

/// The files that a name or a pattern stands for, in order.
std::vector<std::filesystem::path> matching_files(const Context& context, Node& node) {
  if (node.text().find_first_of("*?") == std::string::npos) return {context.file(node)};
  std::string pattern;
  for (const char c : context.path(node).string()) {
    if (c == '[' || c == ']') pattern += '\\';  // only * and ? are wild
    pattern += c;
  }
  glob_t found{};
  glob(pattern.c_str(), 0, nullptr, &found);
  std::vector<std::filesystem::path> files(found.gl_pathv, found.gl_pathv + found.gl_pathc);
  globfree(&found);
  if (files.empty()) {
    node.fail("no file matches {}; paths are relative to the folder of the case", node.content);
  }
  return files;
}

void add_polygon_files(Context& context, Node& node, std::vector<mesh::Region>& regions) {
  Digest digest;
  for (const auto& file : matching_files(context, node)) {
    const io::Shapes shapes = io::read_shapes(file);
    for (const mesh::Region& region : shapes.regions) {
      const io::Crs from = foreign_crs(context, node, {shapes.crs, shapes.degrees, region.box()});
      auto rings = region.rings();
      for (auto& ring : rings) {
        if (from) io::project(ring, from, context.crs);
        digest.add(ring);
      }
      regions.emplace_back(std::move(rings));
    }
  }
  node.digest = digest.text();
}

void add_polygons(Context& context, Node& node, std::vector<mesh::Region>& regions) {
  if (node.is_text()) return node.blame([&] { add_polygon_files(context, node, regions); });
  if (!node.is_array() || node.size() == 0 || node[0].is_number()) {
    node.fail("expected a polygon; write [[x, y], [x, y], [x, y], ...] or the name of a file");
  }
  if (node[0].is_array() && node[0].size() > 0 && node[0][0].is_number()) {
    regions.emplace_back(std::vector<std::vector<mesh::Point>>{read_line(node, 3)});
    return;
  }
  for (Node* item : node.items()) add_polygons(context, *item, regions);
}

}  // namespace

mesh::Point read_point(const Context& context, const Node& node) {
  if (!context.channel()) return read_plan_point(node);
  if (node.is_number()) return {node.number(), 0};
  if (!node.is_array() || node.size() != 1) node.fail("expected a place in the channel; write [x]");
  return {node[0].number(), 0};
}

std::vector<mesh::Point> read_line(const Node& node, std::size_t least) {
  if (!node.is_array() || node.size() < least || !node[0].is_array()) {
    node.fail("expected {} or more points; write [[x, y], [x, y], ...]", least);
  }
  std::vector<mesh::Point> points;
  for (const Node* item : node.items()) points.push_back(read_plan_point(*item));
  return points;
}

std::vector<mesh::Region> read_polygons(Context& context, Node& node) {
  std::vector<mesh::Region> regions;
  add_polygons(context, node, regions);
  return regions;
}

std::vector<mesh::Index> read_polygon_cells(Context& context, Node& node) {
  return mesh::cells_in(*context.mesh, read_polygons(context, node));
}

mesh::Index locate(const Context& context, const Node& node, mesh::Point point) {
  if (const auto cell = context.mesh->locate(point)) return *cell;
  const mesh::Box box = mesh::bounds(*context.mesh);
  const std::string place = context.channel() ? fmt::format("x = {}", point.x)
                                              : fmt::format("({}, {})", point.x, point.y);
  if (box.holds(point)) {
    node.fail("{} is outside the domain, in a hole or beyond the outline; move it onto a cell",
              place);
  }
  node.fail("{} is outside the domain; move it within {}", place, extent_text(box));
}

std::string extent_text(const mesh::Box& box) {
  const std::string x = fmt::format("x {:.10g} to {:.10g}", box.low.x, box.high.x);
  return box.height() > 0 ? fmt::format("{}, y {:.10g} to {:.10g}", x, box.low.y, box.high.y) : x;
}

io::Crs foreign_crs(Context& context, const Node& about, Placement placement) {
  const Node* named = about.name == "file" ? about.parent->find("crs") : nullptr;
  if (named) placement.crs = named->blame([&] { return io::find_crs(named->text()); });
  const bool guessed = !placement.crs;
  if (guessed && !placement.degrees) return {};
  const bool on_the_mesh = overlap(placement.box, mesh::bounds(*context.mesh));
  if (context.extent_like_degrees && (guessed || placement.crs.degrees) && on_the_mesh) {
    about.fail(
        "the file seems to be in degrees, and so do mesh.x and mesh.y; give those in the metres of "
        "a "
        "projected system, such as mesh.crs = \"{}\". If all are metres, add mesh.source_crs = "
        "\"metres\"",
        io::utm_zone(mesh::bounds(*context.mesh).middle()));
  }
  if (guessed && on_the_mesh && !placement.says_degrees) return {};
  if (!context.crs) {
    if (!guessed && !placement.crs.degrees && placement.crs.unit == 1) return {};
    about.fail(
        "the file's coordinates are in {}, and the run has no CRS to project them to; name "
        "the mesh's as mesh.crs",
        guessed ? "degrees" : placement.crs.name);
  }
  if (guessed) return io::find_crs("EPSG:4326");
  return io::same_crs(placement.crs, context.crs) ? io::Crs{} : placement.crs;
}

}  // namespace kinlay::input
