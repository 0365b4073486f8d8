#include "kinlay/mesh/mesh.hpp"

#include <fmt/core.h>

#include <atomic>
#include <mutex>

#include "kinlay/error.hpp"
#include "kinlay/mesh/box_tree.hpp"
#include "kinlay/mesh/plane.hpp"
#include "kinlay/mesh/polygons.hpp"

namespace kinlay::mesh {

/// Geometry is computed when asked for: only the polygons' neighbours are stored.
struct Mesh::Data {
  Shape shape;
  Index cells = 0;
  Index cells_inside = 0;
  std::vector<Index> neighbours;  ///< laid out as Polygons::corners

  mutable std::atomic<int> searches = 0;
  mutable std::once_flag tree_built;
  mutable std::optional<BoxTree> tree;
};

namespace {

constexpr Point grid_normals[] = {{-1, 0}, {1, 0}, {0, -1}, {0, 1}};

Index count_cells(const Channel& channel) {
  if (channel.edges.size() < 2) throw InputError("a channel needs at least two edges");
  for (std::size_t i = 1; i < channel.edges.size(); ++i) {
    const double width = channel.edges[i] - channel.edges[i - 1];
    if (width > 0 && std::isfinite(width)) continue;
    throw InputError(fmt::format("a channel's edges must increase, but cell {} runs from {} to {}",
                                 i, channel.edges[i - 1], channel.edges[i]));
  }
  return Index(channel.edges.size()) - 1;
}

Index count_cells(const Grid& grid) {
  const std::int64_t cells = std::int64_t{grid.nx} * grid.ny;
  if (grid.nx < 1 || grid.ny < 1 || cells > std::numeric_limits<Index>::max()) {
    throw InputError(fmt::format("a grid cannot have {} by {} cells", grid.nx, grid.ny));
  }
  if (!(grid.dx > 0 && grid.dy > 0) || !std::isfinite(norm(bounds(grid).high))) {
    throw InputError("a grid needs a finite origin and cells of positive size");
  }
  if (!grid.inside.empty() && std::ssize(grid.inside) != cells) {
    throw InputError(fmt::format("a grid of {} cells has a mask of {}", cells, grid.inside.size()));
  }
  return Index(cells);
}

Index count_cells(const Polygons& polygons) { return cell_count(polygons); }

/// The next of `count` places on side 0 (down) or 1 (up), or none.
Index step_along(Index place, int side, Index count, bool periodic) {
  const Index next = side == 0 ? place - 1 : place + 1;
  if (next >= 0 && next < count) return next;
  return !periodic ? none : next < 0 ? count - 1 : 0;
}

/// The cell beside a face of a grid, whether inside the domain or not.
Index grid_step(const Grid& grid, Face face) {
  const Index i = face.cell % grid.nx, j = face.cell / grid.nx;
  if (face.side < 2) {
    const Index next = step_along(i, face.side, grid.nx, grid.periodic_x);
    return next == none ? none : next + grid.nx * j;
  }
  const Index next = step_along(j, face.side - 2, grid.ny, grid.periodic_y);
  return next == none ? none : i + grid.nx * next;
}

/// With its sides, to within the rounding of the coordinates.
bool cell_holds(const Polygons& polygons, Index cell, Point point, double margin) {
  Box box;
  for (const Index node : corners_of(polygons, cell)) box.add(polygons.nodes[node]);
  if (!box.grown(margin).holds(point)) return false;
  const Ring corners(polygons, cell);
  const auto ring = corners.points();
  for (std::size_t k = 0; k < ring.size(); ++k) {
    if (distance_to_segment(ring[k], ring[(k + 1) % ring.size()], point) <= margin) return true;
  }
  return encloses(ring, point);
}

std::map<std::string, std::vector<Face>> named_faces(const Polygons& polygons,
                                                     const std::vector<Face>& outline) {
  std::map<std::pair<Index, Index>, Face> by_nodes;
  for (const Face face : outline) {
    const auto [a, b] = ends_of(polygons, face);
    by_nodes[std::minmax(a, b)] = face;
  }
  std::map<std::string, std::vector<Face>> parts;
  for (const auto& [name, edges] : polygons.named_edges) {
    std::vector<Face> faces;
    for (const auto& [a, b] : edges) {
      const auto found = by_nodes.find(std::minmax(a, b));
      if (found != by_nodes.end()) faces.push_back(found->second);
    }
    std::sort(faces.begin(), faces.end());
    faces.erase(std::unique(faces.begin(), faces.end()), faces.end());
    if (!faces.empty()) parts[name] = std::move(faces);
  }
  return parts;
}

}  // namespace

Mesh::Mesh(Shape shape) {
  const auto data = std::make_shared<Data>();
  data->shape = std::move(shape);
  if (auto* polygons = std::get_if<Polygons>(&data->shape)) {
    orient(*polygons);
    data->neighbours = find_neighbours(*polygons);
  }
  data->cells = std::visit([](const auto& any) { return count_cells(any); }, data->shape);
  data->cells_inside = data->cells;
  if (const auto* grid = std::get_if<Grid>(&data->shape)) {
    data->cells_inside -= Index(std::ranges::count(grid->inside, 0));
    if (data->cells_inside == 0) throw InputError("no cell of the grid is inside the domain");
  }
  data_ = data;
}

const Channel* Mesh::channel() const { return std::get_if<Channel>(&data_->shape); }
const Grid* Mesh::grid() const { return std::get_if<Grid>(&data_->shape); }
const Polygons* Mesh::polygons() const { return std::get_if<Polygons>(&data_->shape); }

Index Mesh::cells() const { return data_->cells; }
Index Mesh::cells_inside() const { return data_->cells_inside; }

bool Mesh::inside(Index cell) const {
  return data_->cells_inside == data_->cells || grid()->inside[cell] != 0;
}

Point Mesh::centre(Index cell) const {
  if (const Channel* c = channel()) return {(c->edges[cell] + c->edges[cell + 1]) / 2, 0};
  if (const Grid* g = grid()) return centre_of(*g, cell);
  const Ring ring(*polygons(), cell);
  return ring.points()[0] + moments(ring.points()).centroid;
}

double Mesh::area(Index cell) const {
  if (const Channel* c = channel()) return c->edges[cell + 1] - c->edges[cell];
  if (const Grid* g = grid()) return g->dx * g->dy;
  return moments(Ring(*polygons(), cell).points()).area;
}

int Mesh::sides(Index cell) const {
  if (const Polygons* p = polygons()) return p->first[cell + 1] - p->first[cell];
  return grid() ? 4 : 2;
}

Index Mesh::neighbour(Face face) const {
  if (const Polygons* p = polygons()) return data_->neighbours[p->first[face.cell] + face.side];
  if (const Channel* c = channel()) return step_along(face.cell, face.side, cells(), c->periodic);
  const Index next = grid_step(*grid(), face);
  return next != none && inside(next) ? next : none;
}

Side Mesh::side(Face face) const {
  if (const Polygons* p = polygons()) {
    const Ring corners(*p, face.cell);
    const auto ring = corners.points();
    const Point a = ring[face.side], b = ring[(face.side + 1) % ring.size()];
    const Point along = b - a;  // the neighbour's is exactly its negative
    const double length = norm(along);
    return {neighbour(face),
            {along.y / length, -along.x / length},
            0.5 * ((a - ring[0]) + (b - ring[0])) - moments(ring).centroid,
            length};
  }
  const Point size = grid() ? Point{grid()->dx, grid()->dy} : Point{area(face.cell), 1};
  const Point normal = grid_normals[face.side];
  return {neighbour(face),
          normal,
          {normal.x * size.x / 2, normal.y * size.y / 2},
          face.side < 2 ? size.y : size.x};
}

Point Mesh::middle(Face face) const {
  if (const Channel* c = channel()) return {c->edges[face.cell + face.side], 0};
  if (const Grid* g = grid()) {
    const Point normal = grid_normals[face.side];
    const Index i = face.cell % g->nx, j = face.cell / g->nx;
    return g->origin + Point{(i + (1 + normal.x) / 2) * g->dx, (j + (1 + normal.y) / 2) * g->dy};
  }
  const auto [a, b] = ends_of(*polygons(), face);
  return 0.5 * (polygons()->nodes[a] + polygons()->nodes[b]);
}

std::vector<Face> Mesh::outline() const {
  std::vector<Face> faces;
  for (Index cell = 0; cell < cells(); ++cell) {
    if (!inside(cell)) continue;
    for (int k = 0; k < sides(cell); ++k) {
      if (neighbour({cell, k}) == none) faces.push_back({cell, k});
    }
  }
  return faces;
}

std::map<std::string, std::vector<Face>> Mesh::boundaries() const {
  if (const Polygons* p = polygons()) return named_faces(*p, outline());
  constexpr const char* ends[] = {"left", "right"};
  constexpr const char* compass[] = {"west", "east", "south", "north"};
  std::map<std::string, std::vector<Face>> parts;
  for (const Face face : outline()) {
    if (channel()) {
      parts[ends[face.side]].push_back(face);
    } else if (grid_step(*grid(), face) == none) {
      parts[compass[face.side]].push_back(face);
    }
  }
  return parts;
}

std::optional<Index> Mesh::locate(Point point) const {
  if (const Channel* c = channel()) {
    if (!(point.x >= c->edges.front() && point.x <= c->edges.back())) return {};
    return Index(std::upper_bound(c->edges.begin(), c->edges.end() - 1, point.x) -
                 c->edges.begin() - 1);
  }
  if (const Grid* g = grid()) {
    const Index cell = cell_at(*g, point);
    return cell != none && inside(cell) ? std::optional(cell) : std::nullopt;
  }
  const Polygons& p = *polygons();
  const double margin = rounding_near(point);
  std::optional<Index> found;  // the first in order, so that the index does not change the answer
  const auto consider = [&](Index cell) {
    if ((!found || cell < *found) && cell_holds(p, cell, point, margin)) found = cell;
  };
  // A few gauges are found sooner, and in less memory, by looking at every cell.
  constexpr int searches_without_index = 24;
  if (data_->searches < searches_without_index) {
    ++data_->searches;
    for (Index cell = 0; cell < cells() && !found; ++cell) consider(cell);
    return found;
  }
  std::call_once(data_->tree_built, [&] {
    data_->tree.emplace(cells(), [&](Index cell) { return bounds(Ring(p, cell).points()); });
  });
  data_->tree->search(Box{point, point}.grown(margin), consider);
  return found;
}

}  // namespace kinlay::mesh
