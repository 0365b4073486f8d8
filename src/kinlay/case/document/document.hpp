// Between TOML text and a tree of nodes.
#pragma once

#include <map>
#include <memory>
#include <string>
#include <string_view>

#include "kinlay/case/document/node.hpp"

namespace kinlay::input {

/// `origin` names the text in messages.
std::unique_ptr<Node> parse_document(std::string_view text, const std::string& origin);

/// Applies "key=value". A value that is not TOML is taken as text.
void apply_override(Node& root, const std::string& assignment);

/// TOML that parse_document reads back to the same values.
std::string write_document(const Node& root);

/// Each key under the tables of `root` with its value as text, where a digest stands for a long
/// value and for the content of a file.
std::map<std::string, std::string> flatten(const Node& root);

std::string toml_string(std::string_view text);
std::string toml_key(std::string_view name);

}  // namespace kinlay::input
