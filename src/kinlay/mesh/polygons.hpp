// Checking polygons and finding their neighbours.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "kinlay/error.hpp"
#include "kinlay/mesh/mesh.hpp"

namespace kinlay::mesh {

inline Index cell_count(const Polygons& polygons) { return Index(polygons.first.size()) - 1; }

inline std::span<const Index> corners_of(const Polygons& polygons, Index cell) {
  return {polygons.corners.data() + polygons.first[cell],
          polygons.corners.data() + polygons.first[cell + 1]};
}

/// The nodes at the start and the end of a side.
inline std::pair<Index, Index> ends_of(const Polygons& polygons, Face face) {
  const auto corners = corners_of(polygons, face.cell);
  return {corners[face.side], corners[face.side + 1 == int(corners.size()) ? 0 : face.side + 1]};
}

/// The corners of one cell, as points.
class Ring {
 public:
  Ring(const Polygons& polygons, Index cell) {
    for (const Index node : corners_of(polygons, cell)) points_[size_++] = polygons.nodes[node];
  }
  std::span<const Point> points() const { return {points_.data(), size_}; }

 private:
  std::array<Point, max_sides> points_;
  std::size_t size_ = 0;
};

/// For cells that are sound in themselves and in how they connect, but lie over one another.
struct FoldedMesh : InputError {
  using InputError::InputError;
};

/// Turns every cell anticlockwise. Throws InputError for one that is malformed, flat or twisted.
void orient(Polygons& polygons);

/// The cell across each side, or none, laid out as `corners`. The cells must be oriented.
/// Throws InputError for a cell that is repeated, overlaps its neighbour or is non-manifold.
std::vector<Index> find_neighbours(const Polygons& polygons);

}  // namespace kinlay::mesh
