// Gmsh's MSH format, versions 2 and 4.1, as text or binary.
#include <fmt/core.h>

#include <map>
#include <optional>

#include "kinlay/io/file/memory.hpp"
#include "kinlay/io/file/scanner.hpp"
#include "kinlay/io/file/text.hpp"
#include "kinlay/io/mesh/mesh_formats.hpp"

namespace kinlay::io {
namespace {

using mesh::Index;

struct GmshElement {
  int type, dimension, nodes, corners;  ///< the corners are the first nodes
};

constexpr GmshElement gmsh_elements[] = {
    {2, 2, 3, 3},   {3, 2, 4, 4},   {1, 1, 2, 2},   {15, 0, 1, 1},  {8, 1, 3, 2},
    {9, 2, 6, 3},   {10, 2, 9, 4},  {16, 2, 8, 4},  {20, 2, 9, 3},  {21, 2, 10, 3},
    {22, 2, 12, 3}, {23, 2, 15, 3}, {24, 2, 15, 3}, {25, 2, 21, 3}, {26, 1, 4, 2},
    {27, 1, 5, 2},  {28, 1, 6, 2},  {36, 2, 16, 4}, {37, 2, 25, 4}};

/// By the type's number, up to those of second order.
const char* solid_name(std::int64_t type) {
  switch (type) {
    case 4:
    case 11:
      return "tetrahedra";
    case 5:
    case 12:
    case 17:
      return "hexahedra";
    case 6:
    case 13:
    case 18:
      return "prisms";
    case 7:
    case 14:
    case 19:
      return "pyramids";
    default:
      return nullptr;
  }
}

/// The sign of a physical tag is only the orientation of what it holds.
std::int64_t unsigned_tag(std::int64_t tag) { return tag < 0 && tag > INT64_MIN ? -tag : tag; }

class GmshParser {
 public:
  GmshParser(std::string_view content, const std::string& name) : in_(content, name), file_{name} {}

  MeshFile parse(const MeshOptions& options) {
    read_format();
    while (in_.find_line()) {
      const std::string section(trim(in_.line()));
      if (!section.starts_with('$')) continue;
      const std::string end = "$End" + section.substr(1);
      if (!read_section(section)) in_.bytes(in_.rest().find(end), end);
      if (const auto word = in_.word(); word != end) in_.expected(end, word);
    }
    return finish(options);
  }

 private:
  using Tag = std::pair<std::int64_t, std::int64_t>;  ///< dimension and number

  // The three kinds of number in a section that may be binary.
  std::int64_t small(std::string_view what) {
    return in_.binary ? in_.value<std::int32_t>(what) : in_.integer(what);
  }
  std::int64_t large(std::string_view what) {
    return in_.binary && wide_ ? in_.value<std::int64_t>(what) : small(what);
  }
  double real(std::string_view what) {
    return in_.binary ? in_.value<double>(what) : in_.number(what);
  }

  void read_format() {
    in_.bytes(in_.rest().find("$MeshFormat"), "$MeshFormat");
    in_.line();
    const double version = in_.number("the version");
    version_4_ = version == 4.1;
    if (!version_4_ && !(version >= 2 && version < 3)) {
      in_.fail(
          fmt::format("this is version {} of Gmsh's format. Export it as 4.1 or 2.2", version));
    }
    const bool binary = in_.integer("0 for text or 1 for binary") != 0;
    wide_ = in_.integer("the size of a number") == 8 && version_4_;
    in_.line();
    in_.binary = binary;
    if (binary) in_.swapped = in_.value<std::int32_t>("the number 1") != 1;
    file_.format = fmt::format("Gmsh {} ({})", version, binary ? "binary" : "text");
    if (const auto word = in_.word(); word != "$EndMeshFormat")
      in_.expected("$EndMeshFormat", word);
  }

  bool read_section(std::string_view section) {
    if (section == "$PhysicalNames") {
      read_names();
    } else if (section == "$Entities") {
      read_entities();
    } else if (section == "$Nodes") {
      version_4_ ? read_node_blocks() : read_node_list(false);
    } else if (section == "$ParametricNodes") {
      read_node_list(true);
    } else if (section == "$Elements") {
      version_4_ ? read_element_blocks() : read_element_list();
    } else if (section == "$NodeData" || section == "$ElementData") {
      read_data(section == "$NodeData" ? Location::node : Location::cell);
    } else if (section == "$PartitionedEntities") {
      in_.fail("the mesh is partitioned. Export it whole");
    } else {
      return false;
    }
    return true;
  }

  std::string quoted_line() {
    in_.at_end();
    std::string_view text = trim(in_.line());
    if (text.size() > 1 && text.starts_with('"') && text.ends_with('"'))
      text = text.substr(1, text.size() - 2);
    return decode(std::string(text));
  }

  void read_names() {
    for (auto k = in_.count(in_.integer("the number of names"), 6, "names"); k > 0; --k) {
      const Tag tag{in_.integer("a dimension"), in_.integer("a tag")};
      names_[tag] = quoted_line();
    }
  }

  std::vector<std::int64_t> tag_list(std::int64_t count) {
    std::vector<std::int64_t> tags(in_.count(count, 2, "tags"));
    for (auto& tag : tags) tag = small("a tag");
    return tags;
  }

  void read_entities() {
    std::size_t counts[4];
    for (auto& count : counts) count = in_.count(large("a number of entities"), 10, "entities");
    for (int dimension = 0; dimension < 4; ++dimension) {
      for (std::size_t k = 0; k < counts[dimension]; ++k) {
        const Tag entity{dimension, small("an entity's tag")};
        for (int bound = 0; bound < (dimension == 0 ? 3 : 6); ++bound) {
          in_.binary ? in_.bytes(8, "an entity's bounds") : in_.word();
        }
        auto& groups = groups_[entity];
        for (const std::int64_t tag : tag_list(large("a number of physical tags"))) {
          if (std::ranges::count(groups, unsigned_tag(tag)) == 0)
            groups.push_back(unsigned_tag(tag));
        }
        if (dimension > 0) tag_list(large("a number of bounding entities"));
      }
    }
  }

  std::size_t expect_nodes(std::int64_t claimed) {
    const std::size_t count = in_.count(claimed, 8, "nodes");
    require_mesh_memory(count, 0, file_.name);
    file_.polygons.nodes.reserve(count);
    node_ids_.reserve(count);
    heights_.reserve(count);
    return count;
  }

  void read_position() {
    file_.polygons.nodes.push_back({real("a node's x"), real("a node's y")});
    heights_.push_back(real("a node's z"));
  }

  void read_node_list(bool parametric) {
    const std::size_t count = expect_nodes(in_.integer("the number of nodes"));
    in_.line();
    for (std::size_t k = 0; k < count; ++k) {
      node_ids_.push_back(checked_id(small("a node's number"), in_));
      read_position();
      if (!parametric) continue;
      const std::int64_t dimension = small("the dimension of a node's entity");
      small("an entity's tag");
      for (std::int64_t p = 0; p < dimension && dimension < 3; ++p) real("a node's parameter");
    }
  }

  /// The head of $Nodes or $Elements in version 4: the numbers of blocks and of items.
  std::pair<std::size_t, std::int64_t> read_block_counts() {
    const std::pair counts{in_.count(large("the number of blocks"), 8, "blocks"),
                           large("the number of items")};
    large("the least tag");
    large("the greatest tag");
    return counts;
  }

  void read_node_blocks() {
    const auto [blocks, total] = read_block_counts();
    expect_nodes(total);
    for (std::size_t block = 0; block < blocks; ++block) {
      const Tag entity{small("a dimension"), small("an entity's tag")};
      const std::int64_t parameters = small("0 or 1") != 0 ? entity.first : 0;
      const std::size_t count = in_.count(large("the size of a block"), 8, "nodes");
      for (std::size_t k = 0; k < count; ++k)
        node_ids_.push_back(checked_id(large("a node's number"), in_));
      for (std::size_t k = 0; k < count; ++k) {
        read_position();
        for (std::int64_t p = 0; p < parameters; ++p) real("a node's parameter");
      }
    }
  }

  const GmshElement& element_of(std::int64_t type) const {
    const auto found = std::ranges::find(gmsh_elements, type, &GmshElement::type);
    if (found != std::end(gmsh_elements)) return *found;
    in_.fail(solid_name(type) ? fmt::format("this is a three-dimensional mesh, of {}. Give a plan "
                                            "mesh (gmsh -2): the layers are added to it",
                                            solid_name(type))
                              : fmt::format("elements of type {} are not supported. Export "
                                            "triangles or quadrilaterals of first order",
                                            type));
  }

  std::size_t expect_elements(std::int64_t claimed) {
    const std::size_t count = in_.count(claimed, 4, "elements");
    require_mesh_memory(node_ids_.size(), count, file_.name);
    file_.polygons.first.reserve(count + 1);
    file_.polygons.corners.reserve(3 * count);
    cell_ids_.reserve(count);
    cell_groups_.reserve(count);
    return count;
  }

  void read_element(const GmshElement& element, Index id, std::int64_t entity,
                    std::span<const std::int64_t> groups) {
    std::array<Index, 4> nodes{};
    for (int k = 0; k < element.nodes; ++k) {
      const Index node = checked_id(large("a node's number"), in_);
      if (k < element.corners) nodes[k] = node;
    }
    if (element.dimension == 1) {
      for (const std::int64_t group : groups)
        lines_by_group_[group].emplace_back(nodes[0], nodes[1]);
      if (groups.empty()) lines_by_entity_[entity].emplace_back(nodes[0], nodes[1]);
    }
    if (element.dimension != 2) return;
    // Version 2 writes a cell again for each further physical group that it is in.
    const double group = groups.empty() ? 0 : double(groups[0]);
    if (!version_4_ && !cell_groups_.empty() && nodes == last_cell_ && group != cell_groups_.back())
      return;
    last_cell_ = nodes;
    high_order_ |= element.nodes > element.corners;
    file_.polygons.corners.insert(file_.polygons.corners.end(), nodes.begin(),
                                  nodes.begin() + element.corners);
    close_cell(file_.polygons);
    cell_ids_.push_back(id);
    cell_groups_.push_back(group);
  }

  void read_element_list() {
    std::size_t left = expect_elements(in_.integer("the number of elements"));
    in_.line();
    while (left > 0) {
      // Binary files give the type and the number of tags once for a run of elements.
      std::int64_t id = in_.binary ? 0 : small("an element's number");
      const GmshElement& element = element_of(small("an element's type"));
      const std::size_t run =
          in_.binary ? in_.count(small("a number of elements"), 8, "elements") : 1;
      const std::size_t tag_count = in_.count(small("a number of tags"), 2, "tags");
      for (std::size_t k = 0; k < run && left > 0; ++k, --left) {
        if (in_.binary) id = small("an element's number");
        std::int64_t tags[3] = {};  // the physical group, the entity, and any others
        for (std::size_t t = 0; t < tag_count; ++t)
          tags[std::min<std::size_t>(t, 2)] = small("a tag");
        tags[0] = unsigned_tag(tags[0]);
        read_element(element, checked_id(id, in_), tags[1], {tags, tags[0] != 0 ? 1u : 0u});
      }
    }
  }

  void read_element_blocks() {
    const auto [blocks, total] = read_block_counts();
    expect_elements(total);
    for (std::size_t block = 0; block < blocks; ++block) {
      const Tag entity{small("a dimension"), small("an entity's tag")};
      const GmshElement& element = element_of(small("an element's type"));
      const auto& groups = groups_[entity];
      for (auto k = in_.count(large("the size of a block"), 4, "elements"); k > 0; --k) {
        read_element(element, checked_id(large("an element's number"), in_), entity.second, groups);
      }
    }
  }

  /// One step of a view. Only scalars are kept.
  void read_data(Location location) {
    std::vector<std::string> strings(in_.count(in_.integer("a number of names"), 2, "names"));
    for (auto& text : strings) text = quoted_line();
    std::vector<double> reals(in_.count(in_.integer("a number of reals"), 2, "reals"));
    for (auto& value : reals) value = in_.number("a time");
    std::vector<std::int64_t> integers(
        in_.count(in_.integer("a number of integers"), 2, "integers"));
    for (auto& value : integers) value = in_.integer("an integer");
    in_.line();
    if (strings.empty() || integers.size() < 3) in_.fail("the data have no name or no sizes");
    const std::size_t components = in_.count(integers[1], 2, "components");
    const auto& ids = location == Location::node ? node_ids_ : cell_ids_;
    const Numbering numbering(ids, file_.name, location == Location::node ? "node" : "element");
    require_memory(data_bytes_ += 8.0 * double(ids.size()), "reading the views of " + file_.name);
    MeshVariable variable{strings[0], "", location, std::vector<double>(ids.size(), NAN)};
    for (auto k = in_.count(integers[2], 4, "values"); k > 0; --k) {
      const Index at = numbering.find(small("a number of a node or an element"));
      for (std::size_t c = 0; c < components; ++c) {
        const double value = real("a value");
        if (at != mesh::none && std::isfinite(value)) variable.values[at] = value;
      }
    }
    if (components != 1) return;
    View& view = views_[strings[0]];
    view.times.push_back(reals.empty() ? 0 : reals[0]);
    view.steps.push_back(std::move(variable));
  }

  MeshFile finish(const MeshOptions& options) {
    // A mesh with no physical curves is left with the numbers of its elementary ones.
    for (const auto& [tag, lines] : lines_by_group_.empty() ? lines_by_entity_ : lines_by_group_) {
      const std::string name = lines_by_group_.empty() ? "" : names_[{1, tag}];
      auto& edges = file_.polygons.named_edges[name.empty() ? std::to_string(tag) : name];
      edges.insert(edges.end(), lines.begin(), lines.end());
    }
    Numbering(node_ids_, file_.name, "node").resolve(file_);
    for (auto& [name, view] : views_) {
      const bool varies = view.steps.size() > 1;
      if (varies) file_.times = view.times;
      MeshVariable& step = view.steps[varies ? choose_frame(view.times, options, file_.name) : 0];
      step.values.resize((step.location == Location::node ? node_ids_ : cell_ids_).size(), NAN);
      file_.variables.push_back(std::move(step));
    }
    const auto any_nonzero = [](const auto& values) {
      return std::ranges::any_of(values, [](double v) { return v != 0; });
    };
    if (any_nonzero(heights_)) file_.bed = {"z", "", Location::node, std::move(heights_)};
    if (any_nonzero(cell_groups_))
      file_.variables.push_back({"physical", "", Location::cell, std::move(cell_groups_)});
    if (high_order_) file_.notes.emplace_back(high_order_note);
    return std::move(file_);
  }

  struct View {
    std::vector<double> times;
    std::vector<MeshVariable> steps;
  };

  Scanner in_;
  MeshFile file_;
  bool version_4_ = false, wide_ = false, high_order_ = false;
  std::map<Tag, std::string> names_;
  std::map<Tag, std::vector<std::int64_t>> groups_;  ///< the physical groups of each entity
  std::map<std::int64_t, std::vector<std::pair<Index, Index>>> lines_by_group_, lines_by_entity_;
  std::vector<Index> node_ids_, cell_ids_;
  std::vector<double> heights_, cell_groups_;
  std::array<Index, 4> last_cell_{};
  std::map<std::string, View> views_;
  double data_bytes_ = 0;
};

}  // namespace

bool is_gmsh(std::string_view head) { return contains(head, "$MeshFormat"); }

MeshFile parse_gmsh(std::string bytes, const std::string& name, const MeshOptions& options) {
  const std::size_t start = bytes.find("$MeshFormat");
  const auto words = split_words(std::string_view(bytes).substr(std::min(start, bytes.size()), 64));
  if (words.size() < 3 || words[2] != "1") bytes = decode(std::move(bytes));
  return GmshParser(bytes, name).parse(options);
}

}  // namespace kinlay::io
