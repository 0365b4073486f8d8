// Plane geometry. Everything works on differences, so large coordinates lose no digits.
#pragma once

#include <algorithm>
#include <cmath>
#include <span>

#include "kinlay/mesh/mesh.hpp"

namespace kinlay::mesh {

inline Point operator+(Point a, Point b) { return {a.x + b.x, a.y + b.y}; }
inline Point operator-(Point a, Point b) { return {a.x - b.x, a.y - b.y}; }
inline Point operator*(double factor, Point a) { return {factor * a.x, factor * a.y}; }
inline bool operator==(Point a, Point b) { return a.x == b.x && a.y == b.y; }
inline double dot(Point a, Point b) { return a.x * b.x + a.y * b.y; }
inline double cross(Point a, Point b) { return a.x * b.y - a.y * b.x; }
inline double norm(Point a) { return std::sqrt(dot(a, a)); }

/// Where a point projects onto the line from a to b: 0 at a, 1 at b.
inline double fraction_along(Point a, Point b, Point point) {
  const double squared = dot(b - a, b - a);
  return squared > 0 ? dot(point - a, b - a) / squared : 0;
}

inline double distance_to_segment(Point a, Point b, Point point) {
  return norm((point - a) - std::clamp(fraction_along(a, b, point), 0.0, 1.0) * (b - a));
}

/// Whether a ray eastward from the point crosses the ring an odd number of times. An edge gives
/// the same answer in either direction, so rings that share it leave no gap and no overlap.
inline bool encloses(std::span<const Point> ring, Point point) {
  bool odd = false;
  for (std::size_t k = 0; k < ring.size(); ++k) {
    Point low = ring[k], high = ring[k + 1 == ring.size() ? 0 : k + 1];
    if (low.y > high.y) std::swap(low, high);
    if (low.y <= point.y && point.y < high.y && cross(high - low, point - low) > 0) odd = !odd;
  }
  return odd;
}

struct Moments {
  double area = 0;  ///< negative for a clockwise ring
  Point centroid;   ///< from the ring's first point
};

inline Moments moments(std::span<const Point> ring) {
  double twice_area = 0;
  Point sum;
  for (std::size_t k = 1; k + 1 < ring.size(); ++k) {
    const Point a = ring[k] - ring[0], b = ring[k + 1] - ring[0];
    twice_area += cross(a, b);
    sum = sum + cross(a, b) * (a + b);
  }
  return {twice_area / 2, {sum.x / (3 * twice_area), sum.y / (3 * twice_area)}};
}

}  // namespace kinlay::mesh
