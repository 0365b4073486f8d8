// Every key that a case may hold.
#pragma once

#include <span>
#include <string_view>
#include <vector>

namespace kinlay::input {

class Node;

/// The keys of one kind of table. The case itself is the scope "case".
struct Scope {
  std::string_view name;
  /// Separated by spaces. "key:scope" holds a table, or a list of tables, of that scope; the key
  /// "*" stands for any name.
  std::string_view keys;
};

std::span<const Scope> scopes();

struct Key {
  std::string_view name;
  std::string_view holds;  ///< a scope, or empty
};

/// Those of its entry in scopes() and, for "friction", those of scheme::friction_laws.
std::vector<Key> keys_of(std::string_view scope);

/// Refuses the first unknown key, and suggests the nearest one or the table that it belongs in.
void refuse_unknown_keys(const Node& root);

}  // namespace kinlay::input
