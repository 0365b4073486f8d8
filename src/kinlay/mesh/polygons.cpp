#include "kinlay/mesh/polygons.hpp"

#include <fmt/core.h>

#include <limits>
#include <numeric>

#include "kinlay/error.hpp"
#include "kinlay/mesh/box.hpp"
#include "kinlay/mesh/plane.hpp"

namespace kinlay::mesh {
namespace {

template <class Error = InputError>
[[noreturn]] void refuse_cell(const Polygons& polygons, Index cell, std::string_view problem) {
  const Point at = polygons.nodes[polygons.corners[polygons.first[cell]]];
  throw Error(fmt::format(
      "cell {} (counted from 1, with a corner at x = {:.10g}, y = {:.10g}) {}. Repair it in the "
      "mesh generator",
      cell + 1, at.x, at.y, problem));
}

void check_indices(const Polygons& polygons) {
  if (cell_count(polygons) < 1) throw InputError("the mesh has no cells");
  if (polygons.first.front() != 0 || polygons.first.back() != std::ssize(polygons.corners) ||
      !std::ranges::is_sorted(polygons.first)) {
    throw InputError("the mesh's `first` must rise from 0 to the number of corners");
  }
  for (std::size_t node = 0; node < polygons.nodes.size(); ++node) {
    if (const Point p = polygons.nodes[node]; !(std::abs(p.x) + std::abs(p.y) < farthest)) {
      throw InputError(fmt::format("node {} (counted from 1) has no usable position: ({}, {})",
                                   node + 1, p.x, p.y));
    }
  }
  for (Index cell = 0; cell < cell_count(polygons); ++cell) {
    const auto corners = corners_of(polygons, cell);
    if (corners.size() < 3 || corners.size() > max_sides) {
      throw InputError(fmt::format("cell {} (counted from 1) has {} corners; it needs 3 to {}",
                                   cell + 1, corners.size(), max_sides));
    }
    for (const Index node : corners) {
      if (node >= 0 && node < std::ssize(polygons.nodes)) continue;
      throw InputError(
          fmt::format("cell {} (counted from 1) has a corner that is none of the {} nodes",
                      cell + 1, polygons.nodes.size()));
    }
  }
}

/// Whether the area is no more than the rounding of the coordinates could give to a line.
bool is_flat(std::span<const Point> ring, double area) {
  double reach = 0;
  for (const Point p : ring) {
    reach = std::max({reach, std::abs(p.x - ring[0].x), std::abs(p.y - ring[0].y)});
  }
  const double magnitude = std::abs(ring[0].x) + std::abs(ring[0].y) + reach;
  return std::abs(area) <= 4 * std::numeric_limits<double>::epsilon() * magnitude * reach;
}

bool has_coincident_corners(std::span<const Point> ring) {
  for (std::size_t k = 1; k < ring.size(); ++k) {
    for (std::size_t j = 0; j < k; ++j) {
      if (dot(ring[k] - ring[j], ring[k] - ring[j]) == 0) return true;
    }
  }
  return false;
}

bool crosses_itself(std::span<const Point> ring) {
  // The margin keeps rounding from crossing the collinear sides of a cell with hanging nodes.
  const auto parts = [](Point a, Point b, Point p, Point q) {
    const double from = cross(b - a, p - a), to = cross(b - a, q - a);
    return from * to < 0 && std::min(std::abs(from), std::abs(to)) > 1e-6 * dot(b - a, b - a);
  };
  for (std::size_t k = 2; k < ring.size(); ++k) {
    const Point p = ring[k], q = ring[(k + 1) % ring.size()];
    for (std::size_t j = 0; j + 1 < k; ++j) {
      if (parts(ring[j], ring[j + 1], p, q) && parts(p, q, ring[j], ring[j + 1])) return true;
    }
  }
  return false;
}

/// A side, filed under the lower of its two nodes.
struct HalfEdge {
  Index higher_node;
  Index slot;  ///< in `corners`, of the node at which the side starts
  auto operator<=>(const HalfEdge&) const = default;
};

template <class Visit>
void for_each_half_edge(const Polygons& polygons, Visit visit) {
  for (Index cell = 0; cell < cell_count(polygons); ++cell) {
    const Index first = polygons.first[cell];
    for (int side = 0; first + side < polygons.first[cell + 1]; ++side) {
      const auto [a, b] = ends_of(polygons, {cell, side});
      visit(cell, std::min(a, b), HalfEdge{std::max(a, b), first + side});
    }
  }
}

/// Says what is wrong with the cells on one edge, of which two or more lie on the same side of it.
[[noreturn]] void refuse_edge(const Polygons& polygons, std::span<const HalfEdge> sides,
                              std::span<const Index> owners) {
  const auto cell = [&](std::size_t k) { return owners[sides[k].slot]; };
  for (std::size_t k = 1; k < std::min<std::size_t>(sides.size(), 4); ++k) {
    for (std::size_t j = 0; j < k; ++j) {
      const auto a = corners_of(polygons, cell(j)), b = corners_of(polygons, cell(k));
      if (std::is_permutation(a.begin(), a.end(), b.begin(), b.end())) {
        refuse_cell(polygons, cell(k),
                    fmt::format("is repeated: it is cell {} again", cell(j) + 1));
      }
    }
  }
  if (sides.size() == 2) {
    refuse_cell<FoldedMesh>(polygons, cell(1),
                            fmt::format("overlaps cell {}: the mesh is folded there", cell(0) + 1));
  }
  refuse_cell(polygons, cell(2),
              fmt::format("is non-manifold: it shares one side with both cell {} and cell {}",
                          cell(0) + 1, cell(1) + 1));
}

}  // namespace

void orient(Polygons& polygons) {
  check_indices(polygons);
  for (Index cell = 0; cell < cell_count(polygons); ++cell) {
    const Ring ring(polygons, cell);
    const double area = moments(ring.points()).area;
    if (crosses_itself(ring.points())) refuse_cell(polygons, cell, "has sides that cross");
    if (is_flat(ring.points(), area)) refuse_cell(polygons, cell, "has zero area");
    if (has_coincident_corners(ring.points())) {
      refuse_cell(polygons, cell, "has two corners at one point");
    }
    if (area < 0) {
      std::reverse(polygons.corners.begin() + polygons.first[cell] + 1,
                   polygons.corners.begin() + polygons.first[cell + 1]);
    }
  }
}

std::vector<Index> find_neighbours(const Polygons& polygons) {
  // A counting sort by the lower node brings the two sides of each edge together.
  std::vector<Index> ends(polygons.nodes.size() + 1);
  for_each_half_edge(polygons, [&](Index, Index lower, HalfEdge) { ++ends[lower + 1]; });
  std::partial_sum(ends.begin(), ends.end(), ends.begin());
  std::vector<HalfEdge> sides(polygons.corners.size());
  std::vector<Index> cells(polygons.corners.size());  // each side's own cell, until it is paired
  for_each_half_edge(polygons, [&](Index cell, Index lower, HalfEdge side) {
    sides[ends[lower]++] = side;
    cells[side.slot] = cell;
  });

  HalfEdge* side = sides.data();
  for (std::size_t node = 0; node < polygons.nodes.size(); ++node) {
    HalfEdge* const end = sides.data() + ends[node];
    std::sort(side, end);
    while (side != end) {
      HalfEdge* next = side + 1;
      while (next != end && next->higher_node == side->higher_node) ++next;
      if (next - side == 1) {
        cells[side->slot] = none;
      } else if (next - side == 2 &&
                 polygons.corners[side[0].slot] != polygons.corners[side[1].slot]) {
        std::swap(cells[side[0].slot], cells[side[1].slot]);
      } else {
        refuse_edge(polygons, {side, next}, cells);
      }
      side = next;
    }
  }
  return cells;
}

}  // namespace kinlay::mesh
