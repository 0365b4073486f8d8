#include "kinlay/case/document/wording.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "kinlay/io/file/text.hpp"

namespace kinlay::input {
namespace {

/// The fewest insertions, deletions, replacements and swaps of neighbours that turn a into b.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector table(a.size() + 1, std::vector<std::size_t>(b.size() + 1));
  for (std::size_t i = 0; i <= a.size(); ++i) {
    for (std::size_t j = 0; j <= b.size(); ++j) {
      std::size_t& best = table[i][j] = i + j;
      if (i == 0 || j == 0) continue;
      best = std::min(
          {table[i - 1][j] + 1, table[i][j - 1] + 1, table[i - 1][j - 1] + (a[i - 1] != b[j - 1])});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        best = std::min(best, table[i - 2][j - 2] + 1);
      }
    }
  }
  return table.back().back();
}

}  // namespace

std::string listed(const std::vector<std::string>& names, std::string_view last) {
  std::string result;
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (i > 0) result += i + 1 < names.size() ? ", " : fmt::format(" {} ", last);
    result += names[i];
  }
  return result;
}

std::optional<std::string> nearest(std::string_view word, const std::vector<std::string>& names) {
  const std::string typed = io::lower(word.substr(0, 64));
  // Other models' words, which no spelling would lead to, or would lead astray.
  constexpr std::pair<std::string_view, std::string_view> synonyms[] = {
      {"stage", "level"},
      {"wse", "level"},
      {"wsel", "level"},
      {"head", "level"},
      {"elevation", "level"},
      {"tide", "level"},
      {"water_level", "level"},
      {"stage_hydrograph", "level"},
      {"flow", "discharge"},
      {"inflow", "discharge"},
      {"q", "discharge"},
      {"hydrograph", "discharge"},
      {"flow_hydrograph", "discharge"},
      {"flowrate", "discharge"},
      {"outflow", "open"},
      {"free", "open"},
      {"roughness", "friction"},
      {"manning", "friction"},
      {"terrain", "elevation"},
      {"dem", "elevation"},
      {"bathymetry", "elevation"},
      {"precipitation", "rain"},
      {"duration", "end"},
      {"courant", "cfl"}};
  for (const auto& [theirs, ours] : synonyms) {
    if (typed == theirs && std::ranges::count(names, ours) > 0 &&
        std::ranges::count(names, typed) == 0)
      return std::string(ours);
  }
  std::optional<std::string> best;
  std::size_t least = std::string::npos;
  for (const std::string& name : names) {
    const std::string known = io::lower(name);
    const std::size_t distance = edit_distance(typed, known);
    const std::size_t shorter = std::min(typed.size(), known.size());
    const bool abridged = shorter >= 3 && (typed.starts_with(known) || known.starts_with(typed));
    if (distance < least && (abridged || distance <= (shorter + 1) / 3)) {
      least = distance;
      best = name;
    }
  }
  return best;
}

std::string suggest(std::string_view word, const std::vector<std::string>& names) {
  const auto near = nearest(word, names);
  if (near && names.size() > 1) {
    return fmt::format("did you mean {}? The choices are {}", *near, listed(names, "and"));
  }
  return "use " + listed(names);
}

std::string counted(double count, std::string_view noun) {
  std::string digits = fmt::format("{:.0f}", count);
  for (auto at = std::ssize(digits) - 3; at > 0; at -= 3) digits.insert(at, ",");
  return fmt::format("{} {}{}", digits, noun, count == 1 ? "" : "s");
}

}  // namespace kinlay::input
