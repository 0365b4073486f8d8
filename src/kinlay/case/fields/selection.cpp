// Choosing features from vector files and tables.
#include <algorithm>

#include "kinlay/case/document/digest.hpp"
#include "kinlay/case/document/wording.hpp"
#include "kinlay/case/fields/geometry.hpp"
#include "kinlay/case/fields/tables.hpp"

namespace kinlay::input {
namespace {

template <class Feature, class Visit>
void for_each_line(Feature& feature, Visit visit) {
  if (!feature.points.empty()) visit(feature.points);
  for (auto& line : feature.lines) visit(line);
  for (auto& rings : feature.polygons) {
    for (auto& ring : rings) visit(ring);
  }
}

/// One layer in the run's system. It is kept, since each of many boundaries may name it.
const std::vector<io::Feature>& placed_layer(Context& context, const Node& name,
                                             const std::filesystem::path& file,
                                             const io::FeatureOptions& options) {
  const Node* crs = name.name == "file" ? name.parent->find("crs") : nullptr;
  auto& features =
      context.layers[io::join({file, io::plural(options.geometry), options.layer, options.name,
                               options.columns.x, options.columns.y, crs ? crs->content : ""},
                              "\n")];
  if (!features.empty()) return features;
  io::Features read = io::read_features(file, options);
  context.note_all(name, read.notes);
  if (read.left_out > 0 && !(name.name == "file" && name.parent->peek("select"))) {
    context.note(name, fmt::format("{}: {} of its features are not {}, and are left out",
                                   read.layer->name, read.left_out, io::plural(options.geometry)));
  }
  std::vector<mesh::Point> points;
  for (const io::Feature& feature : read.items)
    for_each_line(feature,
                  [&](auto& line) { points.insert(points.end(), line.begin(), line.end()); });
  bring_into_run(context, name, read.layer->placement, points);
  auto next = points.begin();
  for (io::Feature& feature : read.items) {
    for_each_line(feature, [&](auto& line) {
      for (mesh::Point& point : line) point = *next++;
    });
  }
  return features = std::move(read.items);
}

bool has_value(const io::Attribute& attribute, const Node& value) {
  if (value.is_array())
    return std::ranges::any_of(value.items(),
                               [&](const Node* each) { return has_value(attribute, *each); });
  return value.is_number() ? attribute.number == value.value
                           : io::lower(attribute.text) == io::lower(value.text());
}

/// The first few values of an attribute, for a message.
std::string some_values(const std::vector<io::Feature>& features, const std::string& attribute) {
  std::vector<std::string> values;
  for (const io::Feature& feature : features) {
    if (values.size() == 12) return io::join(values) + " and more";
    io::add_once(values, io::excerpt(feature[attribute].text));
  }
  return listed(values, "and");
}

}  // namespace

std::vector<io::Feature> read_selection(Context& context, Node& node, io::Geometry geometry) {
  Node& name = node.is_table() ? node.require("file", "\"layers.gpkg\"") : node;
  io::FeatureOptions options{geometry};
  Node* select = nullptr;
  if (node.is_table()) {
    options = {geometry,
               sheet_name(node),
               column_name(node, "name"),
               {column_name(node, "x_column"), column_name(node, "y_column")}};
    select = node.find("select");
    if (select) select->expect(Node::Kind::table, "{ name = \"inlet\" }");
  }
  options.columns.along_x = context.channel() && geometry != io::Geometry::polygons;
  const auto conditions = select ? select->items() : std::vector<Node*>{};
  std::vector<io::Feature> features;
  name.blame([&] {
    for (const auto& file : context.files(name)) {
      const auto& layer = placed_layer(context, name, file, options);
      std::ranges::copy_if(layer, std::back_inserter(features), [&](const io::Feature& feature) {
        return std::ranges::all_of(conditions, [&](const Node* condition) {
          return has_value(feature[condition->name], *condition);
        });
      });
      if (features.empty() && !name.is_array() && !io::contains(name.content, "*")) {
        select->fail("chooses no feature; {} holds {}", conditions[0]->name,
                     some_values(layer, conditions[0]->name));
      }
    }
  });
  if (features.empty()) select->fail("chooses no feature; check its values");
  Digest digest;
  for (const io::Feature& feature : features)
    for_each_line(feature, [&](auto& line) { digest.add(line); });
  name.digest = digest.text();
  return features;
}

std::string naming_attribute(Node& selection, const std::vector<io::Feature>& features) {
  if (selection.peek("name")) return column_name(selection, "name");
  const io::Feature& first = features.front();
  const auto named = [&](const std::string& field) {
    return std::ranges::all_of(features, [&](const io::Feature& feature) {
      return feature.layer->find(field) && !feature[field].text.empty();
    });
  };
  for (const char* field :
       {"name", "label", "gauge", "station", "site", "section", "boundary", "source", "id"}) {
    if (named(field)) return field;
  }
  for (std::size_t k = 0; k < first.attributes.size(); ++k) {
    const std::string& field = first.layer->fields[k].heading;
    if (std::isnan(first.attributes[k].number) && named(field)) return field;
  }
  return {};
}

std::vector<io::Feature> read_own_features(Context& context, Node& node, io::Geometry geometry) {
  const std::vector<io::Feature> all = read_selection(context, node, geometry);
  if (node.peek("select")) return all;
  const std::string attribute = naming_attribute(node, all), own = node.parent->name;
  std::vector<io::Feature> named;
  node.blame([&] {
    std::ranges::copy_if(all, std::back_inserter(named), [&](const io::Feature& feature) {
      return !attribute.empty() && io::lower(feature[attribute].text) == io::lower(own);
    });
  });
  if (!named.empty()) return named;
  if (all.size() == 1 && !node.peek("name")) return all;
  node.fail(
      "none of its {} is named {}{}; rename this table, or choose with select = {{ attribute = "
      "value }}. select = {{}} takes them all",
      counted(all.size(), "feature"), io::excerpt(own),
      attribute.empty() ? ""
                        : fmt::format(" ({} holds {})", attribute, some_values(all, attribute)));
}

}  // namespace kinlay::input
