// ADCIRC's fort.14 and SCHISM's hgrid.gr3: a title, counts, nodes, elements, then boundaries.
#include <fmt/core.h>

#include "kinlay/io/file/scanner.hpp"
#include "kinlay/io/file/text.hpp"
#include "kinlay/io/mesh/mesh_formats.hpp"

namespace kinlay::io {
namespace {

using mesh::Index;

/// Fortran reads a comma as a space.
std::string without_commas(std::string text) {
  std::ranges::replace(text, ',', ' ');
  return text;
}

/// How many numbers a line starts with.
std::size_t leading_numbers(std::string_view line) {
  const auto words = split_words(line.substr(0, line.find_first_of("!=")));
  return std::ranges::find_if_not(words, [](auto word) { return to_number(word).has_value(); }) -
         words.begin();
}

/// Moves to the line of counts: two numbers, above the four of a node. The title may be blank.
bool skip_adcirc_title(Scanner& in) {
  for (int lines = 0; lines < 4 && in.find_line(); ++lines, in.line()) {
    Scanner ahead = in;
    if (leading_numbers(ahead.line()) == 2 && ahead.find_line() &&
        leading_numbers(ahead.line()) == 4)
      return true;
  }
  return false;
}

/// Moves past any comment to the first number of the next row.
std::int64_t next_row(Scanner& in, std::string_view what) {
  in.line();
  in.find_line();
  return in.integer(what);
}

void read_adcirc_boundary(Scanner& in, MeshFile& file, const std::string& name, bool open) {
  const std::size_t count =
      in.count(next_row(in, "the number of nodes on " + name), 2, "boundary nodes");
  const double type = open ? 0 : to_number(in.peek_word()).value_or(0);
  const auto is_any = [&](std::initializer_list<int> types) {
    return std::ranges::count(types, type) > 0;
  };
  const bool island = is_any({1, 11, 21}), two_sided = is_any({4, 24, 64, 5, 25});
  const std::string_view comment = in.rest().substr(0, in.rest().find('\n'));
  std::vector<Index> sides[2];
  for (std::size_t k = 0; k < count; ++k) {
    sides[0].push_back(checked_id(next_row(in, "a node of " + name), in));
    if (two_sided) sides[1].push_back(checked_id(in.integer("the node across the barrier"), in));
  }
  if (island && count > 0) sides[0].push_back(sides[0][0]);
  auto& edges = file.polygons.named_edges[name];
  for (const auto& nodes : sides) {
    for (std::size_t k = 1; k < nodes.size(); ++k) edges.emplace_back(nodes[k - 1], nodes[k]);
  }
  if (two_sided || is_any({3, 13, 23}))
    file.notes.push_back(name + " is a barrier in the file, but no water flows over it here");
  // SCHISM's tools put a boundary's name in quotes in the comment.
  const std::size_t first = comment.find('"'), last = comment.rfind('"');
  if (open && last > first + 1 && first != comment.npos) {
    file.polygons.named_edges.try_emplace(std::string(comment.substr(first + 1, last - first - 1)),
                                          edges);
  }
}

void read_adcirc_boundaries(Scanner& in, MeshFile& file, bool open) {
  Scanner ahead = in;
  ahead.line();
  if (!ahead.find_line()) return;  // files of node values stop after the elements
  const std::size_t count = in.count(next_row(in, "the number of boundaries"), 2, "boundaries");
  next_row(in, "the total number of boundary nodes");
  for (std::size_t k = 1; k <= count; ++k)
    read_adcirc_boundary(in, file, fmt::format("{}_{}", open ? "open" : "land", k), open);
}

}  // namespace

bool is_adcirc(std::string_view head) {
  const std::string text = without_commas(std::string(head));
  Scanner in(text, "");
  if (!skip_adcirc_title(in)) return false;
  const auto is_count = [&] { return std::ranges::all_of(in.word(), is_digit); };
  const bool cells = is_count(), nodes = is_count();
  if (!cells || !nodes) return false;
  in.line();
  return is_count();
}

MeshFile parse_adcirc(std::string text, const std::string& name) {
  text = without_commas(std::move(text));
  Scanner in(text, name);
  if (!skip_adcirc_title(in))
    in.fail("expected a title, the numbers of elements and nodes, and then the nodes");
  in.by_lines = true;
  const std::size_t cells = in.count(in.integer("the number of elements"), 10, "elements");
  const std::string_view second = in.word();
  const std::size_t nodes = in.count(
      Scanner(second.substr(0, second.find_first_of("!=")), name).integer("the number of nodes"), 8,
      "nodes");
  require_mesh_memory(nodes, cells, name);

  MeshFile file{name, "ADCIRC or SCHISM"};
  std::vector<Index> ids(nodes);
  std::vector<double> depths(nodes);
  file.polygons.nodes.resize(nodes);
  for (std::size_t k = 0; k < nodes; ++k) {
    ids[k] = checked_id(next_row(in, "a node's number"), in);
    file.polygons.nodes[k] = {in.number("a node's x"), in.number("a node's y")};
    depths[k] = in.number("a node's depth");
  }
  file.polygons.first.reserve(cells + 1);
  file.polygons.corners.reserve(3 * cells);
  for (std::size_t cell = 0; cell < cells; ++cell) {
    next_row(in, "an element's number");
    const std::int64_t corners = in.integer("an element's number of nodes");
    if (corners != 3 && corners != 4)
      in.fail(fmt::format("an element has {} nodes, not 3 or 4. Check the counts under the title",
                          corners));
    for (int k = 0; k < corners; ++k)
      file.polygons.corners.push_back(checked_id(in.integer("a node's number"), in));
    close_cell(file.polygons);
  }
  for (const bool open : {true, false}) read_adcirc_boundaries(in, file, open);
  Numbering(ids, name, "node").resolve(file);

  file.bed = {"minus depth", "", Location::node, depths, {.down = false}};
  for (double& value : file.bed->values) value = 0 - value;
  file.variables.push_back({"depth", "", Location::node, std::move(depths), {.down = true}});
  return file;
}

}  // namespace kinlay::io
