// Choosing a table's column of values, and reading it in the units wanted.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>

#include "kinlay/error.hpp"
#include "kinlay/io/file/text.hpp"
#include "kinlay/io/table/table_layout.hpp"
#include "kinlay/io/units/units.hpp"

namespace kinlay::io {
namespace {

/// The units in a column's brackets, which may also hold a datum or only a remark.
std::string stated_units(const Column& column) {
  const std::string& text = column.units;
  if (text.empty() || is_unit(text)) return text;
  const std::string first = text.substr(0, text.find_first_of(" ,+"));
  if (is_unit(first) && !is_one_of(lower(first), {"in", "at", "a", "as"})) return first;
  // What looks like units but is not known is kept, so that converting it is refused.
  const bool remark = text.size() > 4 && !contains(text, "/");
  return remark ? "" : text;
}

std::string units_of(const Column& column, const ValueOptions& options) {
  return options.units.empty() ? stated_units(column) : options.units;
}

void convert(std::vector<double>& values, const Table& table, std::size_t column,
             const ValueOptions& options) {
  if (options.to.empty()) return;
  try {
    const Conversion to = conversion(units_of(table.columns()[column], options), options.to);
    for (double& value : values) {
      if (std::isinf(value = to(value))) throw InputError("a value is too large");
    }
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}, {}: {}", table.name(), table.label(column), error.what()));
  }
}

bool is_bookkeeping(const Column& column) {
  return lower(column.heading).ends_with("_cd") ||
         is_one_of(name_key(column.name), {"id", "no", "index", "siteno", "station", "stationid",
                                           "sigma", "flag", "flags", "quality", "precision"});
}

/// Whether a name is a usual one for a quantity in the units wanted.
bool names_quantity(const Column& column, std::string_view units) {
  const std::string key = name_key(column.description.empty() ? column.name : column.description);
  if (is_one_of(units, {"m3/s", "m2/s"}) &&
      is_one_of(key, {"discharge", "flow", "inflow", "q", "streamflow"})) {
    return true;
  }
  if (is_one_of(units, {"m", ""}) && is_one_of(key, {"level", "waterlevel", "stage", "gageheight",
                                                     "elevation", "z", "verified"})) {
    return true;
  }
  return key == "value";
}

/// -9999 and its like are gaps where they lie far below all else; a tidal flow may well be -999.
void blank_missing_codes(std::vector<double>& values) {
  const auto is_code = [](double v) {
    return v == -999 || v == -999.9 || v == -999.99 || v == -9999 || v == -9999.9 || v == -99999 ||
           v == -999999 || v == -32768 || v < -1e30;
  };
  double lowest = 0;
  for (const double value : values) {
    if (value < lowest && !is_code(value)) lowest = value;
  }
  for (double& value : values) {
    if (value < 2 * lowest && is_code(value)) value = std::numeric_limits<double>::quiet_NaN();
  }
}

}  // namespace

std::vector<double> numbers_or_gaps(const Table& table, std::size_t column) {
  std::vector<double> values = table.numbers(column);
  blank_missing_codes(values);
  return values;
}

std::vector<double> converted(const Table& table, std::size_t column, const ValueOptions& options) {
  std::vector<double> values = table.numbers(column);
  convert(values, table, column, options);
  return values;
}

std::size_t value_column(const Table& table, const ValueOptions& options,
                         const std::vector<std::size_t>& taken) {
  if (!options.column.empty()) return table.column(options.column);
  const auto& columns = table.columns();
  std::vector<std::size_t> left;
  for (std::size_t k = 0; k < columns.size(); ++k) {
    if (std::ranges::count(taken, k) == 0) left.push_back(k);
  }
  if (left.empty()) {
    throw InputError(table.name() + " has no column of values beside its coordinates. Add one");
  }
  const auto prefer = [&](auto test) {
    if (left.size() > 1 && std::ranges::any_of(left, test)) std::erase_if(left, std::not_fn(test));
  };
  // A column named as the quantity is meant even if it is empty; another must not stand in for it.
  prefer([&](std::size_t k) {
    return table.numeric(k) || (!options.to.empty() && names_quantity(columns[k], options.to));
  });
  if (!table.has_header()) return left[0];
  prefer([&](std::size_t k) { return !is_bookkeeping(columns[k]) && !columns[k].heading.empty(); });
  prefer([&](std::size_t k) { return names_quantity(columns[k], options.to); });
  prefer([&](std::size_t k) { return convertible(units_of(columns[k], options), options.to); });
  if (left.size() == 1) return left[0];
  std::vector<std::string> names;
  for (const std::size_t k : left) {
    names.push_back(
        excerpt(columns[k].description.empty() ? columns[k].heading : columns[k].description));
  }
  throw InputError(fmt::format("{} has several columns of values. Choose one with `column`: {}",
                               table.name(), join(names)));
}

std::vector<double> measurements(const Table& table, std::size_t column,
                                 const ValueOptions& options, std::vector<std::string>& notes) {
  std::vector<double> values = numbers_or_gaps(table, column);
  convert(values, table, column, options);
  const std::string where = fmt::format("{}, {}", table.name(), table.label(column));
  const auto missing = [](double value) { return std::isnan(value); };
  const auto gaps = std::size_t(std::ranges::count_if(values, missing));
  if (gaps == values.size()) throw InputError(where + ": every value is missing");
  if (gaps > 0) {
    const std::size_t first = std::ranges::find_if(values, missing) - values.begin();
    notes.push_back(
        fmt::format("{}: {} of {} values missing, the first on line {}; gaps are "
                    "bridged from the values around them",
                    where, gaps, values.size(), table.line(first)));
  }
  const bool more_follow = column + 1 < table.columns().size() && table.numeric(column + 1);
  if (!table.has_header() && options.column.empty() && more_follow) {
    notes.push_back(where +
                    ": taken for the values, as there is no header; `column` names another");
  }
  if (options.to.empty()) return values;
  const Column& about = table.columns()[column];
  const std::string units = units_of(about, options);
  if (const Conversion to = conversion(units, options.to); to.scale != 1 || to.offset != 0) {
    notes.push_back(fmt::format("{}: converted from {} to {}", where, units, options.to));
  } else if (units.empty() && (!about.units.empty() || table.find({"sigma"}))) {
    // NOAA's exports, known by their Sigma, are in feet or metres and do not say which.
    notes.push_back(fmt::format("{}: no units are stated, so {} is assumed; give `units` otherwise",
                                where, options.to));
  }
  return values;
}

}  // namespace kinlay::io
