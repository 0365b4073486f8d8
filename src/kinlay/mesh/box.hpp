// Rectangles that bound points and meshes.
#pragma once

#include <algorithm>
#include <limits>
#include <span>

#include "kinlay/mesh/mesh.hpp"

namespace kinlay::mesh {

/// Empty until a point is added.
struct Box {
  static constexpr double far = std::numeric_limits<double>::infinity();
  Point low{far, far};
  Point high{-far, -far};

  void add(Point p) {
    low = {std::min(low.x, p.x), std::min(low.y, p.y)};
    high = {std::max(high.x, p.x), std::max(high.y, p.y)};
  }
  bool holds(Point p) const {
    return p.x >= low.x && p.x <= high.x && p.y >= low.y && p.y <= high.y;
  }
  double width() const { return high.x - low.x; }
  double height() const { return high.y - low.y; }
  Point middle() const { return {low.x + width() / 2, low.y + height() / 2}; }
};

inline Box bounds(std::span<const Point> points) {
  Box box;
  for (const Point point : points) box.add(point);
  return box;
}

inline Box bounds(const Grid& grid) {
  return {grid.origin, {grid.origin.x + grid.nx * grid.dx, grid.origin.y + grid.ny * grid.dy}};
}

inline Box bounds(const Mesh& mesh) {
  if (const Channel* channel = mesh.channel()) {
    return {{channel->edges.front(), 0}, {channel->edges.back(), 0}};
  }
  return mesh.grid() ? bounds(*mesh.grid()) : bounds(mesh.polygons()->nodes);
}

}  // namespace kinlay::mesh
