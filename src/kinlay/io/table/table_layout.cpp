#include "kinlay/io/table/table_layout.hpp"

#include <algorithm>
#include <bit>
#include <cstdint>
#include <map>
#include <set>

#include "kinlay/io/file/text.hpp"

namespace kinlay::io {
namespace {

std::vector<TextLine> sample_lines(std::string_view text) {
  std::vector<TextLine> sample;
  TableLines lines(text);
  for (std::optional<TextLine> line; sample.size() < 1000 && (line = lines.next());) {
    if (!is_empty_row(line->text) && !is_comment(line->text)) sample.push_back(*line);
  }
  return sample;
}

/// 2 for a line that falls into clean cells with a value, 1 if a cell looks like several, else 0.
int fitness(std::string_view line, char mark) {
  if (mark != ' ' && line.find(mark) == line.npos) return 0;
  const Cells cells = split_cells(line, {mark});
  // Spaces part any title into words, of which one may well be a number.
  if (cells.size() < 2 || std::ranges::count_if(cells, is_value) < (mark == ' ' ? 2 : 1)) return 0;
  const auto several = [](std::string_view cell) {
    return cell.find_first_of(",;\t| ") != cell.npos && std::ranges::any_of(cell, is_digit) &&
           !is_value(cell);
  };
  return std::ranges::any_of(cells, several) ? 1 : 2;
}

/// By the later lines, which are the least likely to be titles. Ties go to the rarer mark.
Delimiter best_delimiter(std::span<const TextLine> sample) {
  Delimiter best;
  int best_score = 0;
  for (const char mark : {'\t', ';', ',', '|', ' '}) {
    int score = 0;
    for (const TextLine& line : sample.subspan(sample.size() / 2))
      score += fitness(line.text, mark);
    if (score > best_score) best = {mark}, best_score = score;
  }
  const auto spaced = [](const TextLine& line) {
    return !contains(line.text, "\t") &&
           std::ranges::all_of(split_cells(line.text, {' '}), is_value) &&
           fitness(line.text, ' ') > 0;
  };
  return best.mark == '\t' && std::ranges::any_of(sample, spaced) ? Delimiter{' '} : best;
}

/// A line as sets of columns, of the first 64.
struct RowPattern {
  std::uint64_t values = 0;
  std::uint64_t words = 0;
  std::uint64_t spoilt = 0;  ///< words that hold a number, as "about 12" or "inf"
  std::size_t filled = 0;    ///< cells that are not empty
  std::size_t width = 0;     ///< up to the last of them
  std::size_t cells = 0;
};

RowPattern pattern_of(const Cells& cells) {
  RowPattern pattern{.cells = cells.size()};
  for (std::size_t k = 0; k < cells.size(); ++k) {
    if (cells[k].empty()) continue;
    ++pattern.filled;
    pattern.width = k + 1;
    if (k >= 64 || is_gap(cells[k])) continue;
    const std::uint64_t column = std::uint64_t{1} << k;
    (is_value(cells[k]) ? pattern.values : pattern.words) |= column;
    if (std::ranges::any_of(cells[k], is_digit) || contains(lower(cells[k]), "inf"))
      pattern.spoilt |= column & pattern.words;
  }
  return pattern;
}

std::vector<RowPattern> patterns_of(std::span<const TextLine> sample, Delimiter delimiter) {
  std::vector<RowPattern> patterns;
  for (const TextLine& line : sample)
    patterns.push_back(pattern_of(split_cells(line.text, delimiter)));
  return patterns;
}

/// The columns that hold values in a typical row. Fuller rows weigh more, so that a few rows of
/// data outvote the "Station, 9414290" lines above them.
std::uint64_t typical_values(std::span<const RowPattern> patterns) {
  std::map<std::uint64_t, int> votes;
  for (const RowPattern& row : patterns) {
    votes[row.values] +=
        std::popcount(row.values) * std::popcount(row.values) * (row.words ? 1 : 2);
  }
  return std::ranges::max_element(votes, {}, [](auto& vote) { return vote.second; })->first;
}

/// The first typical row, or an imperfect one just above it, which must not pass for a title.
std::size_t first_row(std::span<const RowPattern> rows, std::uint64_t typical) {
  const auto is_row = [&](std::size_t k) {
    if ((rows[k].values & typical) == 0) return false;
    const std::uint64_t key = typical & -typical;
    if ((rows[k].words & ~rows[k].spoilt & typical) == 0 || (rows[k].values & key) != 0)
      return true;
    const bool under_row_or_header = k > 0 && rows[k - 1].filled == rows[k].filled &&
                                     (rows[k - 1].values == 0 || (rows[k - 1].values & key) != 0);
    return under_row_or_header;
  };
  std::size_t first = 0;
  while ((rows[first].values & typical) != typical) ++first;
  while (first > 0 && is_row(first - 1)) --first;
  return first;
}

/// Whether tabs align the columns: all rows have as many values, but not as many tabs.
bool aligned_by_tabs(std::span<const RowPattern> patterns, std::size_t first) {
  std::set<std::size_t> filled, cells;
  for (const RowPattern& row : patterns.subspan(first)) {
    filled.insert(row.filled);
    cells.insert(row.cells);
  }
  if (first > 0 && patterns[first - 1].filled == *filled.begin() &&
      patterns[first - 1].width != patterns[first].width) {
    return filled.size() == 1;
  }
  return filled.size() == 1 && cells.size() > 1;
}

}  // namespace

TableLayout find_layout(std::string_view text) {
  const std::vector<TextLine> sample = sample_lines(text);
  if (sample.empty()) return {};
  TableLayout layout{best_delimiter(sample)};
  auto patterns = patterns_of(sample, layout.delimiter);
  if (typical_values(patterns) == 0) return {};
  std::size_t first = first_row(patterns, typical_values(patterns));
  if (layout.delimiter.mark == '\t') {
    const auto packed = patterns_of(sample, {'\t', true});
    const std::uint64_t typical = typical_values(packed);
    if (typical != 0 && aligned_by_tabs(patterns, first_row(packed, typical))) {
      layout.delimiter.runs = true;
      first = first_row(patterns = packed, typical);
    }
  }
  layout.first_line = sample[first].number;
  std::map<std::size_t, int> widths;
  for (std::size_t k = first; k < patterns.size(); ++k) ++widths[patterns[k].width];
  for (int most = 0; const auto& [width, count] : widths) {
    if (count >= most) layout.width = width, most = count;
  }
  TableLines lines(text);
  for (auto line = lines.next(); line->number < layout.first_line; line = lines.next()) {
    if (!is_empty_row(line->text)) layout.above.push_back(*line);
  }
  return layout;
}

}  // namespace kinlay::io
