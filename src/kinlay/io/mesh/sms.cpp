// The 2DM format of SMS: a card a line, in any order.
#include <fmt/core.h>

#include "kinlay/io/file/scanner.hpp"
#include "kinlay/io/file/text.hpp"
#include "kinlay/io/mesh/mesh_formats.hpp"

namespace kinlay::io {
namespace {

using mesh::Index;

struct SmsElement {
  std::string_view card;
  int corners;
  int stride;  ///< 2 where nodes at the middles of the sides alternate with the corners
  int nodes;
};

constexpr SmsElement sms_elements[] = {
    {"e3t", 3, 1, 3}, {"e4q", 4, 1, 4}, {"e6t", 3, 2, 6}, {"e8q", 4, 2, 8}, {"e9q", 4, 2, 9}};

class SmsParser {
 public:
  SmsParser(std::string_view text, const std::string& name)
      : in_(text, name), file_{name, "SMS 2DM"} {
    in_.by_lines = true;
  }

  MeshFile parse() {
    for (; in_.find_line(); in_.line()) {
      const std::string card = lower(in_.word());
      const auto element = std::ranges::find(sms_elements, card, &SmsElement::card);
      if (element != std::end(sms_elements)) read_element(*element);
      if (card == "nd") read_node();
      if (card == "ns") read_node_string();
      has_lines_ |= card == "e2l" || card == "e3l";
    }
    if (!string_.empty()) in_.expected("a negative number to end the node string", "");
    Numbering(node_ids_, file_.name, "node").resolve(file_);
    file_.bed = {"z", "", Location::node, std::move(heights_)};
    for (MeshVariable& material : file_.variables)
      material.values.resize(file_.polygons.first.size() - 1, NAN);
    take_bed_from_cells();
    if (high_order_) file_.notes.emplace_back(high_order_note);
    if (!high_order_ && !has_lines_) note_unused_nodes();
    return std::move(file_);
  }

 private:
  /// BASEMENT 3 leaves the nodes at 0, and puts each cell's elevation after its material.
  void take_bed_from_cells() {
    const auto zero = [](double value) { return value == 0; };
    if (file_.variables.size() != 2 || !std::ranges::all_of(file_.bed->values, zero)) return;
    file_.bed = file_.variables[1];
    file_.notes.emplace_back(
        "every node is at 0, so the bed is the number after each cell's material, as in BASEMENT; "
        "if that is no elevation, give bed.elevation");
  }

  /// The format has no counts, so this is the only sign of a file that stops among its elements.
  void note_unused_nodes() {
    std::vector<bool> used(node_ids_.size());
    for (const Index node : file_.polygons.corners) used[node] = true;
    if (const auto unused = std::ranges::count(used, false); unused > 0) {
      file_.notes.push_back(
          fmt::format("no cell uses {} of the {} nodes; check that the file is not cut short",
                      unused, used.size()));
    }
  }

  void read_node() {
    node_ids_.push_back(checked_id(in_.integer("a node's number"), in_));
    file_.polygons.nodes.push_back({in_.number("a node's x"), in_.number("a node's y")});
    heights_.push_back(in_.number("a node's z"));
  }

  void read_element(const SmsElement& element) {
    in_.integer("an element's number");
    for (int k = 0; k < element.nodes; ++k) {
      const Index node = checked_id(in_.integer("a node's number"), in_);
      if (k % element.stride == 0 && k / element.stride < element.corners)
        file_.polygons.corners.push_back(node);
    }
    high_order_ |= element.stride > 1;
    constexpr std::size_t most_materials = 8;
    for (std::size_t k = 0; k < most_materials; ++k) {
      const auto value = to_number(in_.word());
      if (!value) break;
      if (k == file_.variables.size()) {
        file_.variables.push_back(
            {k == 0 ? "material" : fmt::format("material_{}", k + 1), "", Location::cell});
      }
      file_.variables[k].values.resize(file_.polygons.first.size() - 1, NAN);
      file_.variables[k].values.push_back(*value);
    }
    close_cell(file_.polygons);
  }

  /// A string runs over NS cards until a negative number, which a name or a number may follow.
  void read_node_string() {
    while (!in_.at_end()) {
      const std::int64_t id = in_.integer("a node's number");
      string_.push_back(checked_id(id < 0 && id > INT32_MIN ? -id : id, in_));
      if (id < 0) return end_node_string();
    }
  }

  void end_node_string() {
    const std::string_view rest = in_.rest().substr(0, in_.rest().find('\n'));
    std::string name(trim(rest.substr(0, rest.find('#'))));
    std::erase(name, '"');
    ++strings_;
    auto& edges = file_.polygons.named_edges[name.empty() ? std::to_string(strings_) : name];
    for (std::size_t k = 1; k < string_.size(); ++k) edges.emplace_back(string_[k - 1], string_[k]);
    string_.clear();
  }

  Scanner in_;
  MeshFile file_;
  std::vector<Index> node_ids_, string_;
  std::vector<double> heights_;
  int strings_ = 0;
  bool high_order_ = false;
  bool has_lines_ = false;
};

}  // namespace

bool is_sms(std::string_view head) {
  for (Scanner in(head, ""); in.find_line(); in.line()) {
    if (is_one_of(lower(in.word()), {"mesh2d", "e3t", "e4q"})) return true;
  }
  return false;
}

MeshFile parse_sms(std::string_view text, const std::string& name) {
  return SmsParser(text, name).parse();
}

}  // namespace kinlay::io
