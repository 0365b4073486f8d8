// Pieces of messages.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace kinlay::input {

/// "a, b or c", with `last` for "or".
std::string listed(const std::vector<std::string>& names, std::string_view last = "or");

/// The one of `names` of which `word` may be a misspelling.
std::optional<std::string> nearest(std::string_view word, const std::vector<std::string>& names);

/// The remedy for an unknown `word`: the nearest of `names`, and all of them.
std::string suggest(std::string_view word, const std::vector<std::string>& names);

/// "1 cell", "12,000 cells".
std::string counted(double count, std::string_view noun);

}  // namespace kinlay::input
