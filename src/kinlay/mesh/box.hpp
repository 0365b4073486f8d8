// Rectangles that bound points and meshes.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <span>

#include "kinlay/mesh/mesh.hpp"

namespace kinlay::mesh {

/// No coordinate is larger: beyond it lie fill values, not places.
inline constexpr double farthest = 1e12;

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
  void add(const Box& other) {
    add(other.low);
    add(other.high);
  }
  bool meets(const Box& other) const {
    return other.high.x >= low.x && other.low.x <= high.x && other.high.y >= low.y &&
           other.low.y <= high.y;
  }
  Box grown(double margin) const {
    return {{low.x - margin, low.y - margin}, {high.x + margin, high.y + margin}};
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

/// A distance that covers the rounding of coordinates of this size.
inline double rounding_near(Point point) {
  return 8 * std::numeric_limits<double>::epsilon() * (std::abs(point.x) + std::abs(point.y));
}

inline Point centre_of(const Grid& grid, Index i, Index j) {
  return {grid.origin.x + (i + 0.5) * grid.dx, grid.origin.y + (j + 0.5) * grid.dy};
}

inline Point centre_of(const Grid& grid, Index cell) {
  return centre_of(grid, cell % grid.nx, cell / grid.nx);
}

/// Whether a point lies within the grid's edges, round-off aside.
inline bool covers(const Grid& grid, Point point) {
  const Box box = bounds(grid);
  return box.grown(rounding_near(box.high)).holds(point);
}

/// The cell that holds a point, whether inside the domain or not; none beyond the grid's edges.
inline Index cell_at(const Grid& grid, Point point) {
  if (!covers(grid, point)) return none;
  const auto place = [](double steps, Index count) {
    return Index(std::clamp(steps, 0.0, count - 1.0));
  };
  return place((point.x - grid.origin.x) / grid.dx, grid.nx) +
         place((point.y - grid.origin.y) / grid.dy, grid.ny) * grid.nx;
}

inline Box bounds(const Mesh& mesh) {
  if (const Channel* channel = mesh.channel()) {
    return {{channel->edges.front(), 0}, {channel->edges.back(), 0}};
  }
  return mesh.grid() ? bounds(*mesh.grid()) : bounds(mesh.polygons()->nodes);
}

}  // namespace kinlay::mesh
