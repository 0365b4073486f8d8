// How the keys beside a table's file choose and convert its columns.
#pragma once

#include "kinlay/case/fields/fields.hpp"
#include "kinlay/io/file/text.hpp"
#include "kinlay/io/table/table.hpp"

namespace kinlay::input {

/// The name or number of a column under `key`, as text; empty if the key is missing.
inline std::string column_name(Node& spec, std::string_view key) {
  const Node* node = spec.find(key);
  if (!node) return "";
  return node->is_number() ? std::to_string(node->count(1e6)) : node->text();
}

/// `read(options)`, a result with `values`, for the column and units that `spec` names.
template <class Read>
auto read_values(Node& spec, const Use& use, Read&& read) {
  io::ValueOptions options{column_name(spec, "column"), spec.optional_text("units"), use.units};
  if (!options.units.empty() && use.units.empty()) {
    spec.find("units")->fail("this field has no units to convert to; use scale");
  }
  try {
    return read(options);
  } catch (const InputError& first) {
    if (!use.alias || (use.alias->units.empty() && !options.units.empty())) throw;
    try {
      options.to = use.alias->units;
      auto result = read(options);
      for (double& value : result.values) value *= use.alias->scale;
      return result;
    } catch (const InputError&) {
      if (io::contains(first.what(), "do not convert")) throw;  // the later fault is the real one
      throw first;
    }
  }
}

/// A point cloud, taken at the centres of the cells.
Field cloud_field(Context& context, Node& spec, const io::Table& table, const Use& use);

}  // namespace kinlay::input
