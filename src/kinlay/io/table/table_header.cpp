// The names and units of a table's columns, from the lines above its rows.
#include <algorithm>
#include <set>
#include <utility>

#include "kinlay/io/file/text.hpp"
#include "kinlay/io/table/table_layout.hpp"
#include "kinlay/io/units/date.hpp"
#include "kinlay/io/units/units.hpp"

namespace kinlay::io {
namespace {

std::string_view without(std::string_view text, std::string_view characters) {
  text.remove_prefix(std::min(text.find_first_not_of(characters), text.size()));
  return text.substr(0, text.find_last_not_of(characters) + 1);
}

std::string_view uncommented(std::string_view line) {
  return line.substr(std::min(line.find_first_not_of("#!%/* \t"), line.size()));
}

/// Words, of which those that `joins(cell, word)` are added to the cell before them.
template <class Joins>
Cells group_words(std::string_view line, Joins joins) {
  Cells cells;
  for (const std::string_view word : split_words(line)) {
    if (!cells.empty() && joins(cells.back(), word)) {
      cells.back() = {cells.back().begin(), word.end()};
    } else {
      cells.push_back(word);
    }
  }
  return cells;
}

bool in_brackets(std::string_view cell, std::string_view word) {
  const std::size_t last = cell.find_last_of("([)]");
  return word[0] == '(' || word[0] == '[' ||
         (last != cell.npos && contains("([", cell.substr(last, 1)));
}

bool names_part_of_date(std::string_view word) {
  return is_one_of(name_key(word), {"date", "time", "datetime", "zone", "tz", "timezone"});
}

/// The names in a line, if it can be cut into one for each column. Names with spaces in them make
/// that a search wherever the header is not delimited as the rows are.
Cells header_cells(std::string_view line, const TableLayout& layout) {
  Cells cells = split_cells(line, layout.delimiter);
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  const bool spaces = layout.delimiter.mark == ' ';
  if (!spaces && cells.size() > 1) return cells;
  if (cells.size() == layout.width && (contains(line, "\"") || !spaces)) return cells;
  if (line.size() > 4096) return {};
  const auto one_space = [](auto cell, auto word) {
    return word.begin() - cell.end() == 1 && *cell.end() == ' ';
  };
  const auto date_time = [](auto cell, auto word) {
    return in_brackets(cell, word) || (names_part_of_date(cell) && names_part_of_date(word));
  };
  const auto until_units = [](auto cell, auto) {
    return !cell.ends_with(')') && !cell.ends_with(']');
  };
  const auto after_time = [&](auto cell, auto word) {
    return date_time(cell, word) || !names_part_of_date(cell.substr(0, cell.find_first_of("([")));
  };
  for (const Cells& cut :
       {group_words(line, in_brackets), group_words(line, one_space), group_words(line, date_time),
        group_words(line, until_units), group_words(line, after_time), split_cells(line, {','})}) {
    if (cut.size() == layout.width) return cut;
  }
  return {};
}

/// The row of an RDB file that gives widths and types: 5s 15s 20d 14n.
bool is_format_row(const Cells& cells) {
  return !cells.empty() && std::ranges::all_of(cells, [](std::string_view cell) {
    return cell.size() > 1 && contains("sdnSDN", cell.substr(cell.size() - 1)) &&
           std::all_of(cell.begin(), cell.end() - 1, is_digit);
  });
}

/// As "t (s)", which is also a product of two units.
bool is_name_with_units(std::string_view cell) {
  const std::size_t open = cell.find_first_of("([");
  return open != cell.npos && open > 0 && (cell.ends_with(')') || cell.ends_with(']')) &&
         !contains("/*^", cell.substr(open - 1, 1));
}

/// Whether a row names the columns, above one that gives only their quantities.
bool is_row_of_names(const Cells& upper, const Cells& lower) {
  if (upper.size() != lower.size() || upper.size() < 2) return false;
  const std::set<std::string_view> distinct(lower.begin(), lower.end());
  return distinct.size() < lower.size() || upper[0].empty() ||
         (std::ranges::all_of(lower, is_name_with_units) && std::ranges::none_of(upper, is_value));
}

bool is_units_row(const Cells& cells, const Cells& names) {
  const auto filled = [](const Cells& row) {
    return std::ssize(row) - std::ranges::count(row, "");
  };
  if (filled(cells) == 0 || filled(names) < filled(cells)) return false;
  if (std::ranges::any_of(cells, is_name_with_units)) return false;
  return 2 * std::ranges::count_if(cells,
                                   [](std::string_view cell) {
                                     return cell == "-" || cell.starts_with('(') ||
                                            cell.starts_with('[') || parse_offset(cell) ||
                                            (!to_number(cell) && is_unit(cell));
                                   }) >=
         filled(cells);
}

/// The units that end a name such as flow_cfs, "rain mm/h" or time_h, and the name's length.
std::pair<std::string, std::size_t> units_suffix(std::string_view name) {
  constexpr std::pair<std::string_view, std::string_view> suffixes[] = {
      {"m3_s", "m3/s"},        {"m2_s", "m2/s"},   {"ft3_s", "ft3/s"},   {"l_s", "l/s"},
      {"m_s", "m/s"},          {"cm_s", "cm/s"},   {"mm_s", "mm/s"},     {"ft_s", "ft/s"},
      {"km_h", "km/h"},        {"mm_h", "mm/h"},   {"mm_hr", "mm/h"},    {"mm_per_h", "mm/h"},
      {"mm_per_hour", "mm/h"}, {"mmh", "mm/h"},    {"mm_day", "mm/day"}, {"mm_d", "mm/day"},
      {"ft3s", "ft3/s"},       {"ml_d", "Ml/d"},   {"ml_day", "Ml/d"},   {"m3_h", "m3/h"},
      {"m3_d", "m3/d"},        {"m3_day", "m3/d"}, {"in_h", "in/h"},     {"in_hr", "in/h"}};
  const std::string small = lower(name);
  for (const auto& [suffix, units] : suffixes) {
    if (small.ends_with("_" + std::string(suffix))) {
      return {std::string(units), name.size() - suffix.size() - 1};
    }
  }
  const std::size_t cut = small.find_last_of("_ ");
  if (cut == small.npos) return {"", name.size()};
  const std::string last = small.substr(cut + 1);
  const bool of_time =
      is_one_of(name_key(small.substr(0, cut)),
                {"t", "time", "timein", "elapsed", "elapsedtime", "date", "datetime"});
  const bool known =
      contains(last, "/") ||
      is_one_of(last, {"m", "cm", "mm", "km", "ft", "feet", "cfs", "cms", "m3s", "cumecs", "hpa",
                       "kpa", "pa", "mbar", "knots", "mph", "degc", "degf"}) ||
      (of_time && (parse_offset(last) ||
                   is_one_of(last, {"s", "sec", "seconds", "ms", "min", "mins", "minutes", "h",
                                    "hr", "hrs", "hours", "d", "day", "days"})));
  if (!known) return {"", name.size()};
  return {std::string(name.substr(cut + 1)), cut};
}

/// As in the header "hrs,cfs".
bool is_only_units(std::string_view heading) {
  return is_one_of(lower(heading), {"mins", "hr", "hrs", "cfs", "cumecs", "mgd", "ft", "feet", "cm",
                                    "hpa", "knots"}) ||
         (contains(heading, "/") && is_unit(heading));
}

/// From "Discharge, tidally filtered, cubic feet per second (Mean)" or "Gage height (ft)".
void take_description(Column& column, std::string_view text) {
  const Column bracketed = column_from(text);
  if (text.ends_with(')') && is_unit(bracketed.units)) {
    column.description = bracketed.name;
    column.units = bracketed.units;
    return;
  }
  column.description = text = text.substr(0, 200);
  for (std::size_t comma = 0; (comma = text.find(',', comma + 1)) != text.npos;) {
    const std::string_view rest = text.substr(comma + 1);
    const std::string_view part = trim(rest.substr(0, rest.find_first_of(",([")));
    if (!is_unit(part)) continue;
    column.description = text.substr(0, comma);
    column.units = part;  // the last such part: "water" is a unit too
  }
}

/// The text in quotes after `key` in a line.
std::string_view quoted_after(std::string_view line, std::string_view key) {
  const std::size_t at = line.find(key);
  if (at == line.npos) return {};
  line.remove_prefix(at + key.size());
  return line.substr(0, line.find('"'));
}

/// USGS names a column 236032_00060 or DEP, and says in a comment what it holds.
void read_usgs_comment(std::string_view line, std::vector<Column>& columns) {
  line = trim(uncommented(line));
  const auto words = split_words(line.substr(0, 300));
  if (words.size() < 2) return;
  std::string name;
  std::string_view description;
  if (words[0] == "RATING_INDEP" || words[0] == "RATING_DEP") {
    name = words[0].substr(7);
    description = quoted_after(line, "PARAMETER=\"");
  } else if (words[0] == "PARAMETER") {
    name = "VALUE";
    description = quoted_after(line, "LNAME=\"");
  } else {
    const auto text = std::ranges::find_if(words, [](auto word) { return !is_digit(word[0]); });
    if (text == words.end() || text - words.begin() < 2) return;
    name = join({words.begin(), text}, "_");
    description = {text->begin(), line.end()};
  }
  for (Column& column : columns) {
    if (name_key(column.heading) == name_key(name) && !description.empty())
      take_description(column, description);
  }
}

/// USGS's parameter codes fix the units, also where the comments have been deleted.
void read_usgs_code(Column& column) {
  constexpr std::pair<std::string_view, std::string_view> parameters[] = {
      {"_00060", "Discharge, cubic feet per second"},
      {"_00061", "Discharge, instantaneous, cubic feet per second"},
      {"_72137", "Discharge, tidally filtered, cubic feet per second"},
      {"_00065", "Gage height, feet"},
      {"_72255", "Mean water velocity, feet per second"}};
  if (!column.units.empty() || lower(column.heading).ends_with("_cd")) return;
  for (const auto& [code, description] : parameters) {
    if (contains(column.heading + "_", std::string(code) + "_"))
      take_description(column, description);
  }
}

}  // namespace

Column column_from(std::string_view heading) {
  Column column{std::string(heading)};
  const std::size_t open = heading.find_last_of("([");
  if (open != heading.npos && (heading.ends_with(')') || heading.ends_with(']'))) {
    column.name = trim(heading.substr(0, open));
    column.units = trim(heading.substr(open + 1, heading.size() - open - 2));
  } else if (is_only_units(heading) && units_suffix(heading).first.empty()) {
    column.name = column.units = heading;
  } else {
    const auto [units, length] = units_suffix(heading);
    column.name = without(heading.substr(0, length), " ,/");
    column.units = units;
  }
  return column;
}

TableHeader find_header(const TableLayout& layout) {
  TableHeader header;
  std::vector<std::string_view> lines, comments;
  for (const TextLine& line : layout.above) {
    (is_comment(line.text) ? comments : lines).push_back(line.text);
    header.preamble.emplace_back(trim(line.text));
  }
  const bool rdb = !lines.empty() && is_format_row(split_cells(lines.back(), layout.delimiter));
  if (rdb) lines.pop_back();
  // NumPy and gnuplot put the header in a comment.
  const bool commented = lines.empty() || header_cells(lines.back(), layout).empty();
  if (commented) lines = comments;
  const auto cells_from_end = [&](std::size_t back) {
    if (back > lines.size()) return Cells{};
    const std::string_view line = lines[lines.size() - back];
    const Cells cells = header_cells(commented ? uncommented(line) : line, layout);
    return commented && cells.size() != layout.width ? Cells{} : cells;
  };
  Cells names = cells_from_end(1), units;
  if (names.empty()) return header;
  if (const Cells above = cells_from_end(2); is_units_row(names, above)) {
    units = std::exchange(names, above);
  }
  const Cells titles = cells_from_end(units.empty() ? 2 : 3);
  const bool titled = !rdb && is_row_of_names(titles, names);
  header.line = lines[lines.size() - (units.empty() ? 1 : 2)];
  std::erase(header.preamble, trim(header.line));
  for (std::size_t k = 0; k < names.size(); ++k) {
    header.columns.push_back(column_from(names[k]));
    if (titled) header.columns[k].description = titles[k];
    if (k < units.size() && !is_one_of(units[k], {"", "-"}))
      header.columns[k].units = without(units[k], "()[] ");
  }
  if (rdb) {
    for (const std::string_view line : comments) read_usgs_comment(line, header.columns);
  }
  for (Column& column : header.columns) read_usgs_code(column);
  return header;
}

std::string preamble_value(const std::vector<std::string>& preamble,
                           std::initializer_list<std::string_view> keys) {
  for (const std::string_view line : preamble) {
    const std::size_t mark = line.find_first_of("=:,;\t");
    if (mark != line.npos && is_one_of(name_key(line.substr(0, mark)), keys)) {
      return std::string(without(line.substr(mark + 1), "\"' \t,;"));
    }
  }
  return {};
}

}  // namespace kinlay::io
