#include "kinlay/report/records.hpp"

#include <fmt/core.h>
#include <toml++/toml.h>

#include <algorithm>
#include <set>
#include <sstream>

#include "kinlay/error.hpp"
#include "kinlay/io/file/text.hpp"
#include "kinlay/io/table/table.hpp"
#include "kinlay/report/stored.hpp"

namespace kinlay::report {
namespace {

constexpr std::size_t most_points = 150'000;  // in one table
constexpr std::size_t most_particles = 300, most_particle_times = 241;
constexpr std::size_t most_items = 12, most_characters = 400;
constexpr int series_steps = (1 << 22) - 1, path_steps = 16383;

/// The ends, and the rows of the least and greatest value in each of some runs of rows.
std::set<std::size_t> telling_rows(const Values& values, std::size_t runs) {
  const auto ends = spread(values.size(), runs + 1);
  std::set<std::size_t> rows{ends.front(), ends.back()};
  for (std::size_t k = 0; k + 1 < ends.size(); ++k) {
    const double* first = values.data();
    const auto [low, high] = std::minmax_element(first + ends[k], first + ends[k + 1]);
    rows.insert({std::size_t(low - first), std::size_t(high - first)});
  }
  return rows;
}

Json shortened(const toml::node& node, std::size_t items) {
  if (const toml::table* table = node.as_table()) {
    Json object = Json::object();
    for (const auto& [key, value] : *table) {
      // The page draws sections, so it needs all their points.
      object[std::string(key.str())] = shortened(value, key == "sections" ? most_points : items);
    }
    return object;
  }
  if (const toml::array* array = node.as_array()) {
    if (array->size() > items) return fmt::format("({} values)", array->size());
    Json list = Json::array();
    for (const toml::node& item : *array) list.push_back(shortened(item, items));
    return list;
  }
  if (const auto* text = node.as_string()) {
    // The reader of a report has no use for the author's folders.
    const std::string& given = text->get();
    const std::string whole = given.starts_with('/') ? given.substr(given.rfind('/') + 1) : given;
    return whole.size() > most_characters ? whole.substr(0, most_characters) + "…" : whole;
  }
  if (node.is_boolean()) return node.value_or(false);
  if (node.is_number()) return node.value_or(0.0);
  std::ostringstream date;
  date << toml::node_view<const toml::node>(node);
  return date.str();
}

}  // namespace

Json series_record(const Values& all_times, const Values& all, std::size_t runs) {
  Values times, values;
  for (const std::size_t row : telling_rows(all, runs)) {
    times.push_back(all_times[row]);
    values.push_back(all[row]);
  }
  return {{"time", pack(times, series_steps)}, {"values", pack(values, series_steps)}};
}

Json table_record(const std::filesystem::path& file) {
  Json columns = Json::array();
  if (!std::filesystem::exists(file)) return columns;
  std::string text = io::read_text(file);
  text.erase(text.rfind('\n') + 1);  // a run that is going on may be in the middle of a row
  if (std::ranges::count(text, '\n') < 2) return columns;
  const io::Table table(std::move(text), file.string());
  if (table.rows() == 0) return columns;
  const Values all_times = table.numbers(0);
  const std::size_t runs =
      std::clamp<std::size_t>(most_points / table.columns().size() / 2, 8, 800);
  for (std::size_t column = 1; column < table.columns().size(); ++column) {
    columns.push_back(series_record(all_times, table.numbers(column), runs));
    columns.back()["heading"] = table.columns()[column].heading;
  }
  return columns;
}

Json case_record(const std::filesystem::path& file) {
  return std::filesystem::exists(file) ? case_record(io::read_text(file), file) : Json::object();
}

Json case_record(std::string_view text, const std::string& name) {
  try {
    return shortened(toml::parse(text), most_items);
  } catch (const toml::parse_error& error) {
    throw InputError(fmt::format("{}:{}: {}. Restore the file, or run the case again", name,
                                 error.source().begin.line, error.description()));
  }
}

Json particle_record(const std::filesystem::path& file) {
  if (!std::filesystem::exists(file)) return nullptr;
  const Stored stored(file);
  const Values all_times = stored.read("time");
  if (all_times.empty()) return nullptr;
  const auto rows = spread(all_times.size(), most_particle_times);
  const auto particles = spread(stored.shape("x").at(1), most_particles);
  Values times;
  for (const std::size_t row : rows) times.push_back(all_times[row]);
  Json record{{"time", pack(times, series_steps)}};
  for (const char* axis : {"x", "y", "z"}) {
    Values paths(particles.size() * rows.size());
    for (std::size_t row = 0; row < rows.size(); ++row) {
      const Values places = stored.read(axis, {rows[row]});
      for (std::size_t k = 0; k < particles.size(); ++k) {
        paths[row + k * rows.size()] = places.at(particles[k]);
      }
    }
    record[axis] = pack(paths, path_steps);
  }
  return record;
}

}  // namespace kinlay::report
