// TELEMAC's .cli file: a row for each node of the outline, with its condition and its number.
#include <fmt/core.h>

#include <map>
#include <numeric>

#include "kinlay/error.hpp"
#include "kinlay/io/file/scanner.hpp"
#include "kinlay/io/mesh/mesh_formats.hpp"
#include "kinlay/mesh/polygons.hpp"

namespace kinlay::io {
namespace {

using mesh::Index;

struct CliRows {
  std::vector<Index> of_node;                                ///< or none
  std::vector<bool> open;                                    ///< by row
  std::vector<std::pair<std::int64_t, std::int64_t>> codes;  ///< LIHBOR and LIUBOR, by row
};

CliRows read_cli_rows(Scanner& in, std::size_t nodes) {
  constexpr int wall_code = 2, node_column = 12;
  CliRows rows{std::vector<Index>(nodes, mesh::none)};
  for (in.by_lines = true; in.find_line(); in.line()) {
    if (in.peek_word().starts_with('#')) continue;
    const std::int64_t depth_code = in.integer("the code of a condition");
    const bool open = depth_code != wall_code;
    rows.codes.emplace_back(depth_code, in.integer("the code of a condition"));
    for (int column = 3; column < node_column; ++column) in.word();
    const std::int64_t node = in.integer("a node's number, in column 12");
    if (node < 1 || std::size_t(node) > nodes) {
      in.fail(fmt::format(
          "node {}, but the mesh has {}. This is another mesh's file: replace or rename it", node,
          nodes));
    }
    rows.of_node[node - 1] = Index(rows.open.size());
    rows.open.push_back(open);
  }
  return rows;
}

/// The sides between listed nodes that only one cell has.
std::vector<std::pair<Index, Index>> listed_outline(const mesh::Polygons& polygons,
                                                    const CliRows& rows) {
  std::map<std::pair<Index, Index>, int> uses;
  for (Index cell = 0; cell < cell_count(polygons); ++cell) {
    for (int side = 0; side < std::ssize(corners_of(polygons, cell)); ++side) {
      const auto [a, b] = ends_of(polygons, {cell, side});
      if (rows.of_node[a] != mesh::none && rows.of_node[b] != mesh::none) ++uses[std::minmax(a, b)];
    }
  }
  std::vector<std::pair<Index, Index>> outline;
  for (const auto& [edge, count] : uses) {
    if (count == 1) outline.push_back(edge);
  }
  return outline;
}

}  // namespace

void parse_cli(std::string_view text, const std::string& name, MeshFile& file) {
  mesh::Polygons& polygons = file.polygons;
  Scanner in(text, name);
  const CliRows rows = read_cli_rows(in, polygons.nodes.size());
  if (rows.open.empty()) throw InputError(name + " is empty. Export it again, or remove it");
  const auto outline = listed_outline(polygons, rows);
  if (outline.size() < rows.open.size()) {
    throw InputError(name +
                     " does not follow the mesh's outline. It is cut short or is another mesh's: "
                     "replace or rename it");
  }
  // A side is open if both its nodes are. Each stretch of open sides is known by its first row, and
  // ends where the codes change, as in TELEMAC's FRONT2.
  const auto is_open = [&](auto edge) {
    return rows.open[rows.of_node[edge.first]] && rows.open[rows.of_node[edge.second]];
  };
  std::vector<Index> earlier(rows.open.size());
  std::iota(earlier.begin(), earlier.end(), 0);
  const auto first_row = [&](Index node) {
    Index row = rows.of_node[node];
    while (earlier[row] != row) row = earlier[row] = earlier[earlier[row]];
    return row;
  };
  for (const auto& edge : outline) {
    if (!is_open(edge)) continue;
    if (rows.codes[rows.of_node[edge.first]] != rows.codes[rows.of_node[edge.second]]) {
      add_once(
          file.notes,
          "open boundaries of different codes adjoin, and are numbered apart, as TELEMAC does");
      continue;
    }
    const Index a = first_row(edge.first), b = first_row(edge.second);
    earlier[std::max(a, b)] = std::min(a, b);
  }
  std::map<Index, std::vector<std::pair<Index, Index>>> stretches;
  for (const auto& edge : outline) {
    // A side belongs to the stretch of the node from which it starts; the last closes the outline.
    const Index step = rows.of_node[edge.second] - rows.of_node[edge.first];
    const Index start = step == 1 || step < -1 ? edge.first : edge.second;
    (is_open(edge) ? stretches[first_row(start)] : polygons.named_edges["wall"]).push_back(edge);
  }
  for (int number = 0; auto& [row, edges] : stretches)
    polygons.named_edges[fmt::format("open_{}", ++number)] = std::move(edges);
}

}  // namespace kinlay::io
