// Tables that turn classes, such as those of land cover, into values.
#include <cmath>

#include "kinlay/case/document/digest.hpp"
#include "kinlay/case/fields/meaning.hpp"
#include "kinlay/case/fields/tables.hpp"

namespace kinlay::input {
namespace {

/// 11, 11.0 and 011 are one class, and so are Road and road.
std::string class_key(std::string_view name) {
  const auto number = io::to_number(io::trim(name));
  return number ? fmt::format("{}", *number) : io::lower(io::trim(name));
}

}  // namespace

void Classes::add(const std::string& name, double value) {
  if (values_.try_emplace(class_key(name), value).first->second == value) return;
  node_->fail("gives two values for the class {}; keep one", io::excerpt(name));
}

void Classes::read_file(const Use& use) {
  Node& spec = *node_;
  Node& name = spec.require("file", "\"classes.csv\"");
  const io::Table table = io::read_table(context_->file(name), sheet_name(spec));
  const std::string chosen = column_name(spec, "class_column");
  const std::size_t classes =
      chosen.empty()
          ? table.find({"code", "class code", "id", "material id", "gridcode"}).value_or(0)
          : table.column(chosen);
  io::ValueOptions options{.column = column_name(spec, "column"),
                           .name = quantity_name(*spec.parent)};
  if (const auto manning = table.find({"n", "manning", "manning n", "mannings n", "roughness"});
      manning && options.column.empty() && options.name == "n") {
    options.column = table.title(*manning);
  }
  const std::size_t column = io::value_column(table, options, {classes});
  const std::vector<double> values = io::numbers_or_gaps(table, column);
  for (std::size_t row = 0; row < table.rows(); ++row) {
    if (std::isnan(values[row])) continue;
    add(std::string(table.cell(row, classes)), values[row]);
    // A layer's attribute may hold a class's name in place of its code.
    for (std::size_t k = 0; k < table.columns().size() && chosen.empty(); ++k) {
      if (!table.numeric(k)) values_.try_emplace(class_key(table.cell(row, k)), values[row]);
    }
  }
  meaning_ = {table.title(column),
              units_of_heading(*context_, *spec.parent, table.columns()[column], use.units)};
  name.digest = Digest().add(values).text();
  spec.refuse_unused("a table of classes");
}

std::optional<Classes> Classes::read(Context& context, Node& spec, const Use& use) {
  Node* node = spec.find("classes");
  if (!node) return {};
  if (node->is_text()) node->expand("file");
  node->expect(Node::Kind::table, R"({ 11 = 0.03, 82 = 0.04 } or "classes.csv")");
  Classes classes(context, *node);
  if (const Node* file = node->peek("file"); file && file->is_text()) {
    node->blame([&] { classes.read_file(use); });
  } else {
    for (const Node* item : node->items()) classes.add(item->name, item->number());
  }
  return classes;
}

double Classes::operator()(const std::string& name) const {
  if (name.empty()) return NAN;
  if (const auto found = values_.find(class_key(name)); found != values_.end())
    return found->second;
  if (!node_->parent->peek("fill")) {
    node_->fail("has no value for the class {}, which lies in the domain; add it, or give fill",
                io::excerpt(name));
  }
  context_->note(*node_, fmt::format("has no value for the class {}, which takes the fill",
                                     io::excerpt(name)));
  return NAN;
}

void Classes::apply(std::vector<double>& codes) const {
  constexpr std::size_t most_classes = 10'000;
  std::map<double, double> seen;
  for (double& code : codes) {
    if (std::isnan(code)) continue;
    const auto [entry, fresh] = seen.try_emplace(code);
    if (fresh) entry->second = (*this)(fmt::format("{}", code));
    if (seen.size() > most_classes)
      node_->fail("the file holds measurements, not classes; remove it");
    code = entry->second;
  }
}

}  // namespace kinlay::input
