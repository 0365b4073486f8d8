#include "kinlay/case/fields/geometry.hpp"

#include "kinlay/mesh/plane.hpp"

namespace kinlay::input {
namespace {

mesh::Point read_plan_point(const Node& node) {
  if (!node.is_array() || node.size() != 2) node.fail("expected a point; write [x, y]");
  return {node[0].number(), node[1].number()};
}

void add_polygons(Context& context, Node& node, std::vector<io::Feature>& features) {
  if (node.is_text() || node.is_table()) {
    std::ranges::move(read_selection(context, node, io::Geometry::polygons),
                      std::back_inserter(features));
    return;
  }
  if (!node.is_array() || node.size() == 0 || node[0].is_number()) {
    node.fail("expected a polygon; write [[x, y], [x, y], [x, y], ...] or the name of a file");
  }
  if (node[0].is_array() && node[0].size() > 0 && node[0][0].is_number()) {
    const auto layer = std::make_shared<const io::Layer>(io::Layer{"a polygon in the case"});
    features.push_back({.layer = layer, .polygons = {{read_line(node, 3)}}});
    return;
  }
  for (Node* item : node.items()) add_polygons(context, *item, features);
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

std::vector<mesh::Region> regions_of(std::span<const io::Feature> features) {
  std::vector<mesh::Region> regions;
  for (const io::Feature& feature : features) {
    for (const auto& rings : feature.polygons) regions.emplace_back(rings);
  }
  return regions;
}

std::vector<io::Feature> read_polygons(Context& context, Node& node) {
  std::vector<io::Feature> features;
  add_polygons(context, node, features);
  return features;
}

std::vector<mesh::Index> cells_in(Context& context, const Node& node,
                                  std::span<const io::Feature> polygons) {
  Outline& outline = context.outlines.emplace_back(Outline{node.key()});
  const std::vector<mesh::Region> regions = regions_of(polygons);
  const mesh::Box domain = mesh::bounds(*context.mesh);
  std::optional<mesh::Point> crossing;
  for (const mesh::Region& region : regions) {
    if (!region.box().meets(domain)) continue;
    for (const auto& ring : region.rings()) {
      if (!crossing) crossing = mesh::self_crossing(ring);
      outline.rings.push_back(ring);
    }
  }
  if (crossing) {
    context.note(node,
                 fmt::format("an outline crosses itself at ({:.8g}, {:.8g}); put its corners in "
                             "order or, if it is several polygons, number them in a column id",
                             crossing->x, crossing->y));
  }
  return mesh::cells_in(*context.mesh, regions);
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

io::Crs foreign_crs(Context& context, const Node& about, io::Placement& placement) {
  const Node* named = about.name == "file" ? about.parent->find("crs") : nullptr;
  if (named) placement.crs = named->blame([&] { return io::find_crs(named->text()); });
  const bool guessed = !placement.crs;
  if (guessed && !placement.unknown_crs.empty()) {
    about.fail(
        "the file's coordinate system ({}) cannot be made out; name it as crs, or regrid the file",
        placement.unknown_crs);
  }
  if (guessed && !placement.degrees) return {};
  const bool on_the_mesh = placement.box.meets(mesh::bounds(*context.mesh));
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

io::Crs bring_into_run(Context& context, const Node& about, io::Placement& placement,
                       std::span<mesh::Point> points) {
  if (const io::Crs from = foreign_crs(context, about, placement)) {
    for (mesh::Point& point : points) point = (placement.in_metres ? 1 / from.unit : 1) * point;
    io::project(points, from, context.crs);
  }
  return placement.crs;
}

}  // namespace kinlay::input
