// The plan geometry: a channel, a grid or polygons, all seen as cells with sides.
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

namespace kinlay::mesh {

using Index = std::int32_t;
inline constexpr Index none = -1;
inline constexpr int max_sides = 16;

struct Point {
  double x = 0;
  double y = 0;
};

/// Cells of unit width between increasing edges, at y = 0. Sides: 0 left, 1 right.
struct Channel {
  std::vector<double> edges;
  bool periodic = false;
};

/// Cell i + nx j has its south-west corner at origin + (i dx, j dy), with dx, dy > 0.
/// Sides: 0 west, 1 east, 2 south, 3 north.
struct Grid {
  Point origin;
  double dx = 1;
  double dy = 1;
  Index nx = 0;
  Index ny = 0;
  std::vector<std::uint8_t> inside;  ///< 0 for a cell outside the domain; empty if there is none
  bool periodic_x = false;
  bool periodic_y = false;
};

/// Cell c has the nodes corners[first[c]] .. corners[first[c + 1] - 1]. Side k joins corners k and
/// k + 1. A Mesh turns every cell anticlockwise and keeps the order of cells and nodes.
struct Polygons {
  std::vector<Point> nodes;
  std::vector<Index> first{0};
  std::vector<Index> corners;
  std::map<std::string, std::vector<std::pair<Index, Index>>> named_edges;  ///< pairs of nodes
};

/// One side of one cell.
struct Face {
  Index cell = none;
  int side = 0;
  auto operator<=>(const Face&) const = default;
};

struct Side {
  Index neighbour = none;  ///< across a periodic end too; none on the outline
  Point normal;            ///< unit, outward
  Point offset;            ///< from the cell's centre to the middle of the side
  double length = 0;
};

/// Immutable, and cheap to copy. Cells keep the order in which they were given.
class Mesh {
 public:
  using Shape = std::variant<Channel, Grid, Polygons>;

  /// Throws InputError, naming the cell, for one that is flat, repeated or non-manifold.
  explicit Mesh(Shape shape);

  const Channel* channel() const;  ///< null for another shape, as are the next two
  const Grid* grid() const;
  const Polygons* polygons() const;

  Index cells() const;  ///< with a grid's outside cells
  Index cells_inside() const;
  bool inside(Index cell) const;
  Point centre(Index cell) const;  ///< the centroid
  double area(Index cell) const;
  int sides(Index cell) const;
  Index neighbour(Face face) const;
  Side side(Face face) const;
  Point middle(Face face) const;

  /// Every face of an inside cell that has no neighbour, in order.
  std::vector<Face> outline() const;
  /// The named parts of the outline: left, right; west, east, south, north; or the mesh's own.
  std::map<std::string, std::vector<Face>> boundaries() const;
  /// The inside cell that holds a point, if any.
  std::optional<Index> locate(Point point) const;

 private:
  struct Data;
  std::shared_ptr<const Data> data_;
};

}  // namespace kinlay::mesh
