#include "kinlay/io/table/cells.hpp"

#include <algorithm>
#include <string>

#include "kinlay/io/file/text.hpp"
#include "kinlay/io/units/date.hpp"

namespace kinlay::io {
namespace {

constexpr auto nowhere = std::string_view::npos;

/// The quote that closes the one at the start of `text`; a doubled quote closes nothing.
std::size_t closing_quote(std::string_view text) {
  std::size_t at = text.find('"', 1);
  while (at != nowhere && text.substr(at).starts_with("\"\"")) at = text.find('"', at + 2);
  return at;
}

/// The end of the line that starts `text`, beyond any line breaks inside a quoted cell.
std::size_t end_of_line(std::string_view text) {
  const auto line_end = [&](std::size_t from) {
    return std::min(text.find('\n', from), text.size());
  };
  const auto parts_cells = [&](std::size_t at) {
    return at >= text.size() || contains(",;\t\n", text.substr(at, 1));
  };
  std::size_t end = line_end(0);
  if (text.substr(0, end).find('"') == nowhere || is_comment(text.substr(0, end))) return end;
  for (std::size_t at = 0; at < end; ++at) {
    if (text[at] != '"' || (at > 0 && !parts_cells(at - 1))) continue;
    constexpr std::size_t longest_cell = 2000;  // a stray quote must not swallow the table
    const std::size_t close = closing_quote(text.substr(at, longest_cell));
    if (close == nowhere || !parts_cells(at + close + 1)) continue;
    at += close;
    if (at > end) end = line_end(at);
  }
  return end;
}

bool starts_comment(std::string_view text) {
  return text.starts_with('!') ||
         (text.starts_with('#') &&
          !is_gap(text.substr(0, text.substr(0, 16).find_first_of(",;\t "))));
}

/// The length of an unquoted cell: up to the delimiter, or to a comment after a space.
std::size_t cell_length(std::string_view text, char mark) {
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (text[at] == mark) return at;
    if (!is_blank(text[at])) continue;
    if (mark == ' ') return at;
    if (starts_comment(text.substr(at + 1, 16)) &&
        to_number(text.substr(0, std::min<size_t>(at, 40))))
      return at;
  }
  return text.size();
}

/// Where spaces part the columns, a date's time and zone still belong to it.
bool continues_date(std::string_view date, std::string_view next) {
  if (next.empty() || date.size() < 8 || date.size() > 40) return false;
  if (!is_letter(next[0]) && !contains(next, ":")) return false;
  if (date.data()[date.size()] == '"' || next.data()[-1] == '"') return false;
  return is_date({date.begin(), next.end()});
}

/// With `decimal` as the decimal mark, and the other mark or a narrow space between thousands.
std::optional<double> read_with(std::string_view cell, char decimal) {
  if (cell.size() > 64) return {};
  std::string plain;
  if (constexpr std::string_view minus = "\u2212"; cell.starts_with(minus)) {
    plain = "-";
    cell.remove_prefix(minus.size());
  }
  const std::string_view marks[] = {decimal == '.' ? "," : ".", "\u00a0", "\u202f", "\u2009", "'"};
  std::size_t digits = 0;  // since the last mark
  bool grouped = false, whole = true;
  while (!cell.empty()) {
    const auto mark = std::ranges::find_if(marks, [&](auto m) { return cell.starts_with(m); });
    if (mark != std::end(marks)) {
      const bool leads = digits >= 1 && digits <= 3 && plain[plain.size() - digits] != '0';
      if (!whole || !(grouped ? digits == 3 : leads)) return {};
      grouped = true;
      digits = 0;
      cell.remove_prefix(mark->size());
      continue;
    }
    if (whole && is_digit(cell[0])) ++digits;
    whole = whole && (is_digit(cell[0]) || plain.empty()) && cell[0] != decimal;
    plain += cell[0] == decimal ? '.' : cell[0];
    cell.remove_prefix(1);
  }
  if ((grouped && digits != 3) || (decimal == ',' && plain.ends_with('.'))) return {};
  return to_number(plain);
}

}  // namespace

std::optional<TextLine> TableLines::next() {
  if (rest_.empty()) return {};
  const TextLine line{rest_.substr(0, end_of_line(rest_)), number_};
  number_ += 1 + std::ranges::count(line.text, '\n');
  rest_.remove_prefix(std::min(line.text.size() + 1, rest_.size()));
  return line;
}

void narrow_numbers(std::string& text) {
  constexpr std::string_view lead = "\xef\xbc";  // U+FF01 .. U+FF3F, which mirror ASCII from '!'
  std::size_t kept = text.find(lead);
  if (kept == nowhere) return;
  for (std::size_t i = kept; i < text.size(); ++i) {
    const char ascii = text.compare(i, 2, lead) == 0 ? char((text[i + 2] & 0x3f) + ' ') : ' ';
    const bool narrow = is_digit(ascii) || contains("()[]+-./:", {&ascii, 1});
    text[kept++] = narrow ? ascii : text[i];
    if (narrow) i += 2;
  }
  text.resize(kept);
}

bool is_comment(std::string_view line) {
  line = trim(line);
  return starts_comment(line) || line.starts_with('%') || line.starts_with("//") ||
         line.starts_with("```") || line.starts_with("* ");
}

bool is_empty_row(std::string_view line) {
  return trim(line).find_first_not_of(",;\t |\"-=") == nowhere;
}

void split_cells(std::string_view line, Delimiter delimiter, Cells& cells) {
  const bool spaces = delimiter.mark == ' ', runs = spaces || delimiter.runs;
  const auto skip_padding = [&] {
    while (!line.empty() && is_blank(line[0]) && (runs || line[0] != delimiter.mark)) {
      line.remove_prefix(1);
    }
  };
  const std::size_t first = cells.size();
  while (true) {
    skip_padding();
    if (runs && (line.empty() || starts_comment(line))) return;
    const std::size_t close = line.starts_with('"') ? closing_quote(line) : nowhere;
    const std::size_t quoted = close == nowhere ? 0 : close + 1;
    const std::size_t length = quoted + cell_length(line.substr(quoted), delimiter.mark);
    std::string_view cell = trim(line.substr(0, length));
    if (quoted > 0 && cell.size() == quoted) cell = trim(cell.substr(1, quoted - 2));
    if (spaces && cells.size() > first && continues_date(cells.back(), cell)) {
      cells.back() = {cells.back().begin(), cell.end()};
    } else {
      cells.push_back(cell);
    }
    if (length == line.size() || (!spaces && line[length] != delimiter.mark)) return;
    line.remove_prefix(length + 1);
  }
}

Cells split_cells(std::string_view line, Delimiter delimiter) {
  Cells cells;
  split_cells(line, delimiter, cells);
  return cells;
}

bool holds_only_values(std::string_view line) {
  return std::ranges::any_of(std::string_view(" ,;"), [&](char mark) {
    const Cells cells = split_cells(line, {mark});
    return cells.size() > 1 && std::ranges::all_of(cells, is_number_in_any_style);
  });
}

bool is_gap(std::string_view cell) {
  if (cell.size() > 8) return false;
  // The last two lines are the errors of spreadsheets, and USGS's reasons for a missing value.
  return is_one_of(lower(cell),
                   {"",        "nan",   "-nan",   "na",      "n/a",    "null", "none", "-",
                    "--",      "---",   "?",      "missing", "nodata", "mm",   "#n/a", "#div/0!",
                    "#value!", "#ref!", "#name?", "#num!",   "#null!", "***",  "ice",  "eqp",
                    "ssn",     "dis",   "bkw",    "mnt",     "rat",    "fld"});
}

bool is_date(std::string_view cell) {
  return cell.size() >= 6 &&
         (parse_date(cell, DateOrder::day_first) || parse_date(cell, DateOrder::month_first));
}

bool is_number_in_any_style(std::string_view cell) {
  return to_number(cell) || read_with(cell, '.') || read_with(cell, ',');
}

bool is_value(std::string_view cell) {
  return is_number_in_any_style(cell) || is_date(cell) || parse_clock(cell);
}

NumberStyle::NumberStyle(const Cells& cells, Delimiter delimiter)
    : semicolons_(delimiter.mark == ';') {
  if (std::ranges::none_of(cells, [](auto cell) { return cell.find(',') != nowhere; })) return;
  for (const std::string_view cell : cells) {
    const bool by_point = read_with(cell, '.').has_value(),
               by_comma = read_with(cell, ',').has_value();
    decimal_point_ |= by_point && !by_comma;
    decimal_comma_ |= by_comma && !by_point;
    thousands_point_ |= by_comma && !by_point && contains(cell, ".");
  }
}

std::optional<double> NumberStyle::read(std::string_view cell) const {
  if (!decimal_comma_ || decimal_point_) {
    if (const auto plain = to_number(cell)) return plain;
  }
  const auto by_point = read_with(cell, '.'), by_comma = read_with(cell, ',');
  if (!by_point || !by_comma || by_point == by_comma) return by_point ? by_point : by_comma;
  if (contains(cell, ".")) {  // as 1.234
    if (!decimal_comma_ || decimal_point_) return by_point;
    return thousands_point_ ? by_comma : std::nullopt;
  }
  if (decimal_comma_ || semicolons_) return decimal_point_ ? std::nullopt : by_comma;
  return decimal_point_ ? by_point : std::nullopt;
}

}  // namespace kinlay::io
