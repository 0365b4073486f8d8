#include "kinlay/solver/parallel/staircase.hpp"

#include <array>
#include <cmath>
#include <map>

namespace kinlay::solver {
namespace {

using Corner = std::array<int, 2>;

/// A face as an arrow between two corners of the grid, with the domain on its left.
struct Stair {
  Corner from, to;
  std::size_t face;

  Corner direction() const { return {to[0] - from[0], to[1] - from[1]}; }
};

Stair stair_of(const mesh::Grid& grid, mesh::Face face, std::size_t index) {
  constexpr int ends[4][4] = {{0, 1, 0, 0}, {1, 0, 1, 1}, {0, 0, 1, 0}, {1, 1, 0, 1}};
  const int i = face.cell % grid.nx, j = face.cell / grid.nx;
  const int* end = ends[face.side];
  return {{i + end[0], j + end[1]}, {i + end[2], j + end[3]}, index};
}

/// Joins faces end to end. Where two cells touch at a corner, a chain stays with its own cell.
std::vector<std::vector<Stair>> chains_of(const mesh::Grid& grid,
                                          std::span<const mesh::Face> faces) {
  constexpr std::size_t none = -1;
  std::vector<Stair> stairs;
  std::multimap<Corner, std::size_t> starting_at;
  for (std::size_t i = 0; i < faces.size(); ++i)
    starting_at.emplace(stairs.emplace_back(stair_of(grid, faces[i], i)).from, i);
  std::vector<std::size_t> next(faces.size(), none);
  std::vector<bool> follows(faces.size()), used(faces.size());
  for (std::size_t i = 0; i < faces.size(); ++i) {
    for (auto [other, end] = starting_at.equal_range(stairs[i].to); other != end; ++other) {
      if (next[i] == none || faces[other->second].cell == faces[i].cell) next[i] = other->second;
    }
    if (next[i] != none) follows[next[i]] = true;
  }
  std::vector<std::vector<Stair>> chains;
  for (const bool loops : {false, true}) {
    for (std::size_t first = 0; first < faces.size(); ++first) {
      if (used[first] || follows[first] != loops) continue;
      std::vector<Stair>& chain = chains.emplace_back();
      for (std::size_t i = first; i != none && !used[i]; i = next[i]) {
        used[i] = true;
        chain.push_back(stairs[i]);
      }
    }
  }
  return chains;
}

/// Douglas and Peucker (1973). The corners of a staircase that stands for a straight line lie in a
/// band as wide as one cell's shadow across it; a chain that leaves that band is cut in two.
void straighten(const mesh::Grid& grid, std::span<const Stair> whole,
                std::vector<mesh::Point>& normals) {
  for (std::vector pending{whole}; !pending.empty();) {
    const std::span<const Stair> chain = pending.back();
    pending.pop_back();
    const Corner start = chain.front().from;
    const double along_x = chain.back().to[0] - start[0], along_y = chain.back().to[1] - start[1];
    const double band = std::abs(along_x) + std::abs(along_y);
    std::size_t cut = 0;
    double furthest = -1;
    int turns = 0;
    for (std::size_t i = 1; i < chain.size(); ++i) {
      if (chain[i].direction() == chain[i - 1].direction()) continue;
      ++turns;
      const double x = chain[i].from[0] - start[0], y = chain[i].from[1] - start[1];
      const double away = band > 0 ? std::abs(x * along_y - y * along_x) : x * x + y * y;
      if (away > furthest) std::tie(furthest, cut) = std::pair{away, i};
    }
    if (turns < 2) continue;  // a straight side, or a true corner
    const bool turns_back = band < static_cast<double>(chain.size());
    if (turns_back || furthest >= band) {
      pending.insert(pending.end(), {chain.first(cut), chain.subspan(cut)});
      continue;
    }
    const double length = std::hypot(along_x * grid.dx, along_y * grid.dy);
    for (const Stair& stair : chain)
      normals[stair.face] = {along_y * grid.dy / length, -along_x * grid.dx / length};
  }
}

}  // namespace

std::vector<mesh::Point> true_normals(const mesh::Mesh& mesh, std::span<const mesh::Face> faces) {
  std::vector<mesh::Point> normals;
  for (const mesh::Face& face : faces) normals.push_back(mesh.side(face).normal);
  if (mesh.grid() == nullptr || mesh.cells_inside() == mesh.cells()) return normals;
  for (const std::vector<Stair>& chain : chains_of(*mesh.grid(), faces))
    straighten(*mesh.grid(), chain, normals);
  return normals;
}

}  // namespace kinlay::solver
