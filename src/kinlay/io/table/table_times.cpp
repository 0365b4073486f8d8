// When each row of a table holds: numbers, times of day, or dates in any zone.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "kinlay/error.hpp"
#include "kinlay/io/file/text.hpp"
#include "kinlay/io/table/series.hpp"
#include "kinlay/io/table/table_layout.hpp"
#include "kinlay/io/units/date.hpp"
#include "kinlay/io/units/units.hpp"

namespace kinlay::io {
namespace {

using MaybeColumn = std::optional<std::size_t>;

/// Whether most of the first filled cells pass a test.
template <class Test>
bool column_holds(const Table& table, std::size_t column, Test test) {
  int balance = 0, seen = 0;
  for (std::size_t row = 0; row < std::min<std::size_t>(table.rows(), 20); ++row) {
    if (table.cell(row, column).empty()) continue;
    ++seen;
    balance += test(table.cell(row, column)) ? 1 : -1;
  }
  return seen > 0 && balance >= 0;
}

template <class Test>
MaybeColumn first_holding(const Table& table, Test test) {
  for (std::size_t k = 0; k < table.columns().size(); ++k) {
    if (column_holds(table, k, test)) return k;
  }
  return {};
}

bool is_clock(std::string_view cell) { return parse_clock(cell).has_value(); }

MaybeColumn named_time(const Table& table) {
  return table.find({"datetime", "timestamp", "date", "time", "t", "elapsed", "elapsed time",
                     "time in", "seconds", "minutes", "hours", "days", "hour", "day"});
}

/// The columns year, month, day and, as far as they go, hour, minute and second; or a time of day.
std::vector<std::size_t> calendar_columns(const Table& table) {
  std::vector<std::size_t> columns;
  for (const MaybeColumn column :
       {table.find({"year", "yyyy"}), table.find({"month"}), table.find({"day"}),
        table.find({"hour"}), table.find({"minute"}), table.find({"second"})}) {
    if (!column) break;
    columns.push_back(*column);
  }
  const MaybeColumn clock = first_holding(table, is_clock);
  if (clock && columns.size() >= 3 && (columns.size() == 3 || columns[3] == clock)) {
    columns = {columns[0], columns[1], columns[2], *clock};
  }
  return columns.size() >= 3 ? columns : std::vector<std::size_t>{};
}

bool is_short_count(std::string_view cell) {
  return !cell.empty() && cell.size() <= 4 && std::ranges::all_of(cell, is_digit);
}

/// A time of day without a colon, beside the dates: by its name or, as HEC writes it, in four
/// digits between a date with a named month and the values.
MaybeColumn bare_clock(const Table& table, std::size_t day) {
  MaybeColumn column = table.find({"time", "hour", "hr", "hhmm"});
  if (!table.has_header() && day + 2 < table.columns().size() &&
      std::ranges::any_of(table.cell(0, day), is_letter) &&
      column_holds(table, day + 1, [](auto cell) { return cell.size() == 4; }))
    column = day + 1;
  return column && column != day && column_holds(table, *column, is_short_count) ? column
                                                                                 : std::nullopt;
}

/// The columns that together spell each row's date.
struct DateColumns {
  std::vector<std::size_t> parts;  ///< a date; a date and a time; or calendar_columns
  MaybeColumn zone;
  bool whole_hours = false;  ///< the time is 0 to 24, and not 0 to 2400

  std::string text(const Table& table, std::size_t row) const {
    std::string date(table.cell(row, parts[0]));
    if (parts.size() == 2) {
      std::string clock(table.cell(row, parts[1]));
      if (is_short_count(clock)) {  // spreadsheets drop the zeros of 0030
        clock = whole_hours ? clock + ":00" : std::string(4 - clock.size(), '0') + clock;
      }
      return date.append(is_compact(date) ? "T" : " ").append(clock);
    }
    if (parts.size() == 1)
      return is_compact(date) ? date.insert(8, date.size() > 8 ? "T" : "T00") : date;
    const bool has_clock = parts.size() == 4 && is_clock(table.cell(row, parts[3]));
    for (std::size_t k = 1; k < (has_clock ? 4 : 6); ++k) {
      date.append(1, " -- ::"[k]).append(k < parts.size() ? table.cell(row, parts[k]) : "0");
    }
    return date;
  }

  /// As 20240201 or 202402010600.
  static bool is_compact(std::string_view cell) {
    return cell.size() >= 8 && std::ranges::all_of(cell, is_digit);
  }
};

DateColumns find_dates(const Table& table, const TimeOptions& options) {
  if (!options.units.empty()) return {};
  MaybeColumn day =
      options.column.empty() ? first_holding(table, is_date) : table.column(options.column);
  DateColumns dates{.zone = table.find({"tz_cd", "tz", "time zone", "zone", "utc offset"})};
  if (!table.has_header()) {
    dates.zone =
        first_holding(table, [](auto cell) { return !to_number(cell) && parse_offset(cell); });
  }
  if (!day) dates.parts = calendar_columns(table);
  if (!dates.parts.empty()) return dates;
  if (!day) day = named_time(table).value_or(0);
  const bool named_date = name_key(table.columns()[*day].name).starts_with("date");
  const bool counted = !named_date || contains(table.columns()[*day].units, " since ");
  if (options.date_format.empty() && counted && table.numeric(*day)) return {};
  if (column_holds(table, *day, is_clock)) return {};
  dates.parts = {*day};
  const MaybeColumn clock = first_holding(table, is_clock);
  if (clock && clock != dates.zone && !contains(table.cell(0, *day), ":"))
    dates.parts.push_back(*clock);
  const auto at_midnight = [](std::string_view cell) {
    const auto date = parse_date(cell, DateOrder::day_first);
    return !contains(cell, ":") && (!date || std::fmod(date->clock, 86400) == 0);
  };
  if (const MaybeColumn bare = bare_clock(table, *day);
      bare && !clock && column_holds(table, *day, at_midnight)) {
    dates.parts.push_back(*bare);
    dates.whole_hours = true;
    for (std::size_t row = 0; row < table.rows(); ++row)
      dates.whole_hours &=
          table.cell(row, *bare).size() <= 2 && to_number(table.cell(row, *bare)) <= 24;
  }
  return dates;
}

/// The order of day and month that the rows themselves prove.
DateOrder infer_order(const Table& table, const DateColumns& columns) {
  const bool usgs = std::ranges::any_of(table.preamble(), [](const std::string& line) {
    return contains(line, "GEOLOGICAL SURVEY");
  });
  if (usgs) return DateOrder::month_first;
  const std::string heading = lower(table.columns()[columns.parts[0]].units);
  if (heading.starts_with("dd")) return DateOrder::day_first;
  if (heading.starts_with("mm")) return DateOrder::month_first;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const std::string text = columns.text(table, row);
    if (text.find_first_not_of("0123456789") >= 4) break;  // the year is first
    const bool day_first = parse_date(text, DateOrder::day_first).has_value();
    if (day_first != parse_date(text, DateOrder::month_first).has_value()) {
      return day_first ? DateOrder::day_first : DateOrder::month_first;
    }
  }
  return DateOrder::unknown;
}

[[noreturn]] void refuse_date(const Table& table, std::size_t row, const std::string& text,
                              const std::string& format, DateOrder order) {
  const char* why =
      !format.empty()   ? "does not fit `date_format`"
      : to_number(text) ? "is a number where a date belongs, perhaps a spreadsheet's serial "
                          "date. Save the dates like 2024-02-01 06:00, or give time_units = "
                          "\"days since 1899-12-30\""
      : !is_date(text)  ? "is not a date or a time. Write it like 2024-02-01 06:00, give "
                          "`date_format`, or start the line with #"
      : parse_date(text, DateOrder::day_first).value_or(Date{}).short_year ||
              parse_date(text, DateOrder::month_first).value_or(Date{}).short_year
          ? "is ambiguous: its year has two digits. Give `date_format`, such as \"%d/%m/%y %H:%M\""
      : order == DateOrder::unknown ? "is ambiguous: the day and the month could be swapped. Give "
                                      "date_format = \"dmy\" or \"mdy\""
                                    : "has its day and month in another order than the other rows";
  table.fail(row, fmt::format("{} {}", excerpt(text), why));
}

std::vector<Date> read_dates(const Table& table, const DateColumns& columns,
                             const std::string& format) {
  const bool pattern = contains(format, "%");
  if (!pattern && !is_one_of(lower(format), {"", "dmy", "mdy", "ymd"})) {
    throw InputError(
        fmt::format("{}: date_format is {}; it must be \"dmy\", \"mdy\" or a format "
                    "such as \"%d/%m/%Y %H:%M\"",
                    table.name(), excerpt(format)));
  }
  const DateOrder order = lower(format) == "dmy"   ? DateOrder::day_first
                          : lower(format) == "mdy" ? DateOrder::month_first
                                                   : infer_order(table, columns);
  std::vector<Date> dates;
  dates.reserve(table.rows());
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const bool verbatim = pattern && columns.parts.size() == 1;
    const std::string text =
        verbatim ? std::string(table.cell(row, columns.parts[0])) : columns.text(table, row);
    auto date = pattern ? parse_date(text, format) : parse_date(text, order);
    if (!date || (date->short_year && (order == DateOrder::unknown || format.empty()))) {
      refuse_date(table, row, text, format, order);
    }
    if (const auto zone = columns.zone ? table.cell(row, *columns.zone) : "";
        !date->offset && !zone.empty()) {
      date->offset = parse_offset(zone);
      if (!date->offset) {
        table.fail(row, fmt::format("unknown time zone {}. Write an offset such as -08:00",
                                    excerpt(zone)));
      }
    }
    dates.push_back(*date);
  }
  return dates;
}

/// The zone of dates that give none: the one asked for, or one in a heading or above the table.
std::optional<TimeZone> default_zone(const Table& table, const DateColumns& columns,
                                     const TimeOptions& options) {
  if (!options.time_zone.empty()) return TimeZone(options.time_zone);
  std::vector<std::string> stated{preamble_value(table.preamble(), {"timezone", "tz"})};
  for (const std::size_t k : columns.parts) stated.push_back(table.columns()[k].units);
  for (const std::string& name : stated) {
    try {
      if (!name.empty()) return TimeZone(name);
    } catch (const InputError&) {  // "LST" or "yyyy-mm-dd": the zone stays unknown
    }
  }
  return {};
}

std::string unknown_zone(const Table& table, const DateColumns& columns) {
  for (const std::size_t k : columns.parts) {
    const std::string& units = table.columns()[k].units;
    if (lower(units).starts_with("lst") || lower(units).starts_with("local")) return units;
  }
  return preamble_value(table.preamble(), {"timezone", "tz"});
}

Times dated_times(const Table& table, const DateColumns& columns, const std::vector<Date>& dates,
                  const TimeOptions& options) {
  const auto zone = default_zone(table, columns, options);
  const bool any_offset = std::ranges::any_of(dates, [](auto& d) { return d.offset.has_value(); });
  Times times{{true, zone || any_offset}, std::vector<double>(dates.size()), columns.parts};
  if (columns.zone) times.columns.push_back(*columns.zone);
  if (!times.zoned) times.unknown_zone = unknown_zone(table, columns);
  times.sorted_by_clock =
      any_offset && (std::ranges::is_sorted(dates, {}, &Date::clock) ||
                     std::ranges::is_sorted(dates, std::greater{}, &Date::clock));
  const bool newest_first = dates.front().clock > dates.back().clock + 3600;
  double previous = -HUGE_VAL;
  for (std::size_t k = 0; k < dates.size(); ++k) {
    const std::size_t row = newest_first ? dates.size() - 1 - k : k;
    if (dates[row].offset || !times.zoned) {
      previous = times.seconds[row] = dates[row].instant();
      continue;
    }
    if (!zone)
      table.fail(row, "this date has no time zone, but others have. Add it, or give `time_zone`");
    const auto instants = zone->instants(dates[row].clock);
    if (instants.empty()) {
      table.fail(row,
                 fmt::format("{} never happened in this time zone: the clocks went forward. If "
                             "the record keeps standard time, give `time_zone` as an offset",
                             format_date(dates[row].clock)));
    }
    // In the hour that the clocks repeat, the order of the rows tells the first time from the
    // second.
    previous = times.seconds[row] =
        instants.front() > previous ? instants.front() : instants.back();
  }
  return times;
}

/// The column named as time, or that holds times of day, or whose units are a time's.
MaybeColumn column_of_times(const Table& table) {
  if (const MaybeColumn named = named_time(table)) return named;
  if (const MaybeColumn clock = first_holding(table, is_clock)) return clock;
  for (std::size_t k = 0; k < table.columns().size(); ++k) {
    const Column& column = table.columns()[k];
    const auto words = words_of(column.name);
    const bool timed = contains(column.units, " since ") || (!words.empty() && words[0] == "time");
    // A bare word, as in Q_min, is too little to move the times from the first column.
    const std::string units = k == 0 ? heading_units(column, "s").units : column.units;
    if (timed || (!units.empty() && convertible(units, "s"))) return k;
  }
  return {};
}

/// Seconds, from numbers in the units that the case or the heading gives.
TimeUnits read_counts(const Table& table, const TimeOptions& options, Times& times) {
  const std::size_t column = times.columns[0];
  const Column& about = table.columns()[column];
  std::string units =
      contains(about.units, " since ") ? about.units : heading_units(about, "s").units;
  if (units.empty() && name_key(about.name) == "minute") units = "min";
  if (!options.units.empty()) units = options.units;
  if (!contains(units, " since "))
    note_unknown_units(table, column, {.units = options.units, .to = "s"}, times.notes);
  times.seconds = table.numbers(column);
  const auto serial = [](double days) { return days >= 25569 && days < 73051; };  // 1970 to 2099
  if (units.empty() && std::ranges::all_of(times.seconds, serial)) {
    table.fail(0,
               "the times look like a spreadsheet's serial dates. Give time_units = \"days since "
               "1899-12-30\" or, if they are seconds, \"s\"");
  }
  try {
    const TimeUnits axis = parse_time_units(units);
    for (double& time : times.seconds) time = axis.origin.value_or(0) + axis.seconds * time;
    return axis;
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}, {}, taken for the times: {}", table.name(),
                                 table.label(column), error.what()));
  }
}

Times counted_times(const Table& table, const TimeOptions& options) {
  const MaybeColumn known =
      options.column.empty() ? column_of_times(table) : table.column(options.column);
  const std::size_t column = known.value_or(0);
  Times times{{}, {}, {column}};
  if (!known && table.has_header() && !table.columns()[0].heading.empty() &&
      options.units.empty()) {
    times.notes.push_back(fmt::format(
        "{}: {} is taken for the times, in seconds; `time_column` and `time_units` say otherwise",
        table.name(), table.label(0)));
  }
  TimeUnits axis;
  if (column_holds(table, column, is_clock)) {
    for (std::size_t row = 0; row < table.rows(); ++row) {
      times.seconds.push_back(parse_clock(table.cell(row, column)).value_or(NAN));
    }
  } else {
    axis = read_counts(table, options, times);
  }
  for (std::size_t row = 0; row < table.rows(); ++row) {
    if (std::abs(times.seconds[row]) < 1e15) continue;
    table.fail(row,
               fmt::format("{} holds no time. Fill it in or remove the row", table.label(column)));
  }
  times.dated = times.zoned = axis.origin.has_value();
  if (!axis.origin || axis.offset || options.time_zone.empty()) return times;
  std::vector<Date> readings;  // of a clock in that zone
  for (const double clock : times.seconds) readings.push_back({clock});
  return dated_times(table, {{column}}, readings, options);
}

}  // namespace

bool has_times(const Table& table) {
  return named_time(table) || first_holding(table, is_date) || first_holding(table, is_clock);
}

Times read_times(const Table& table, const TimeOptions& options) {
  const DateColumns dates = find_dates(table, options);
  return dates.parts.empty()
             ? counted_times(table, options)
             : dated_times(table, dates, read_dates(table, dates, options.date_format), options);
}

}  // namespace kinlay::io
