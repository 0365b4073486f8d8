// Fields from rows: series, profiles and point clouds, in a file or in the case.
#include <algorithm>
#include <cmath>

#include "kinlay/case/document/digest.hpp"
#include "kinlay/case/fields/fields.hpp"

#include "kinlay/case/fields/tables.hpp"
#include "kinlay/io/file/text.hpp"
#include "kinlay/io/table/points.hpp"
#include "kinlay/io/table/series.hpp"
#include "kinlay/io/units/date.hpp"

namespace kinlay::input {
namespace {

enum class Along { time, x, y, z, s, xy };
constexpr std::string_view along_names[] = {"time", "x", "y", "z", "s", "xy"};

std::optional<Along> stated_along(Node& spec, const Use& use) {
  const Node* node = spec.find("along");
  if (!node) return std::nullopt;
  const auto along = static_cast<Along>(node->choice(along_names));
  if ((along == Along::z || along == Along::s) && !use.layered) {
    node->fail("this field is not layered; use time, x, y or xy");
  }
  return along;
}

std::optional<std::size_t> coordinate_column(const io::Table& table, Along along) {
  if (along == Along::x) return table.find({"x", "distance", "chainage", "station"});
  if (along == Along::z) return table.find({"z", "elevation"});
  return table.find({along_names[static_cast<int>(along)]});
}

Along guess_along(const Context& context, Node& spec, const io::Table& table, const Use& use) {
  if (use.uniform || spec.find("time_column") || io::has_times(table)) return Along::time;
  if (spec.find("x_column")) return spec.find("y_column") ? Along::xy : Along::x;
  if (spec.find("y_column")) return Along::y;
  const bool wide = table.columns().size() > 2 && !context.channel();
  if (wide && table.has_header() && io::has_points(table)) return Along::xy;
  for (const Along along : {Along::x, Along::y, Along::z, Along::s}) {
    if ((along < Along::z || use.layered) && coordinate_column(table, along)) return along;
  }
  if (use.time == Use::Time::varies && !use.is_bed) return Along::time;
  return wide ? Along::xy : Along::x;
}

Field series_field(Context& context, Node& spec, io::Curve curve, bool dated, Trial& trial) {
  align_times(context, spec, curve.positions, dated, trial);
  if (Node* limit = spec.find("max_gap")) {
    const double longest = read_duration(*limit, positive), last = context.last_time(trial.use);
    for (std::size_t i = 1; i < curve.positions.size(); ++i) {
      const double from = curve.positions[i - 1], to = curve.positions[i];
      if (to - from <= longest || to <= 0 || from >= last) continue;
      limit->fail("the series has a gap from t = {} to {} s; fill it, or raise max_gap", from, to);
    }
  }
  constexpr std::string_view methods[] = {"linear", "previous"};
  const bool holds = spec.text_or("interpolation", "linear").choice(methods) == 1;
  const auto rows = std::make_shared<const io::Curve>(std::move(curve));
  return {[rows, holds](Sites, double time, std::span<double> values) {
            const auto& times = rows->positions;
            const auto next = std::upper_bound(times.begin() + 1, times.end(), time);
            std::ranges::fill(values,
                              holds ? rows->values[next - times.begin() - 1] : rows->at(time));
          },
          false,
          true,
          {rows, &rows->positions}};
}

/// Along x or y, a profile has no data beyond its ends. In the vertical it keeps its end values.
Field profile_field(Node& spec, io::Curve curve, Along along, const std::string& name) {
  using solver::Site;
  constexpr double Site::*coordinates[] = {nullptr, &Site::x, &Site::y, &Site::z, &Site::s};
  const double low = curve.positions.front(), high = curve.positions.back();
  const double slack = along >= Along::z ? infinity : 1e-6 * (high - low);
  const Field field = Field::from([rows = std::make_shared<const io::Curve>(std::move(curve)),
                                   coordinate = coordinates[static_cast<int>(along)], low, high,
                                   slack](const Site& site, double) {
    const double at = site.*coordinate;
    return at < low - slack || at > high + slack ? std::nan("") : rows->at(at);
  });
  if (along >= Along::z) return field;
  return filled(field, spec,
                fmt::format("{}, which spans {} {:.10g} to {:.10g},", name,
                            along_names[static_cast<int>(along)], low, high));
}

void accept_curve(Context& context, Node& spec, const io::Curve& curve) {
  for (const std::string& note : curve.notes) context.note(spec, note);
  spec.find("file")->digest = Digest().add(curve.positions).add(curve.values).text();
}

Field table_series(Context& context, Node& spec, const io::Table& table, Trial& trial) {
  const io::TimeOptions times{column_name(spec, "time_column"), "", spec.optional_text("time_zone"),
                              spec.optional_text("date_format")};
  io::Series series = read_values(spec, trial.use, [&](const io::ValueOptions& options) {
    return io::read_series(table, options, times);
  });
  if (!series.unknown_zone.empty()) {
    spec.fail(
        "{} gives its time zone as {}, which fixes no offset from UTC; add it, such as time_zone = "
        "\"-08:00\" for standard time or \"America/Los_Angeles\" for clock time",
        table.name(), io::excerpt(series.unknown_zone));
  }
  if (series.dated && !series.zoned && context.start) {
    if (context.start_offset != 0) {
      spec.fail(
          "the dates in {} state no time zone, and time.start is not in UTC; add the file's, "
          "such as time_zone = \"UTC\" or \"-08:00\"",
          table.name());
    }
    context.note(spec,
                 "the dates state no time zone and are taken as UTC; time_zone names another");
  }
  accept_curve(context, spec, series);
  const bool dated = series.dated;
  return series_field(context, spec, std::move(series), dated, trial);
}

Field table_profile(Context& context, Node& spec, const io::Table& table, Along along,
                    const Use& use) {
  io::ValueOptions positions{column_name(spec, along == Along::y ? "y_column" : "x_column"), "",
                             along == Along::s ? "" : "m"};
  if (const auto named = coordinate_column(table, along); named && positions.column.empty()) {
    positions.column = table.columns()[*named].heading;
  }
  io::Curve curve = read_values(spec, use, [&](const io::ValueOptions& options) {
    return io::read_curve(table, options, positions);
  });
  accept_curve(context, spec, curve);
  return profile_field(spec, std::move(curve), along, table.name());
}

}  // namespace

double align_times(Context& context, Node& spec, std::vector<double>& times, bool dated,
                   Trial& trial) {
  if (dated && !context.start) {
    spec.fail(
        "the file holds dates, and the run has none; add the date of t = 0 to [time], such "
        "as start = {}Z",
        io::format_date(times.front()));
  }
  const double shift = dated ? static_cast<double>(*context.start) : 0;
  for (double& time : times) time -= shift;
  const double last = context.last_time(trial.use), slack = 1e-9 * last;
  if (times.front() > slack || times.back() < last - slack) {
    const auto period = [&](double from, double to) {
      if (!dated) return fmt::format("t = {:.10g} to {:.10g} s", from, to);
      return fmt::format("{} to {} UTC", io::format_date(from + shift),
                         io::format_date(to + shift));
    };
    spec.fail(
        "the series does not cover the run: without any missing values it spans {}, and is needed "
        "from {}; extend it, or "
        "change {}",
        period(times.front(), times.back()), period(0, last),
        dated ? "time.start or time.end" : "time.end");
  }
  trial.times.insert(trial.times.end(), times.begin(), times.end());
  return shift;
}

std::vector<std::array<double, 2>> read_pairs(const Node& rows, std::string_view example) {
  if (!rows.is_array() || rows.size() < 2)
    rows.fail("expected two or more rows; write {}", example);
  std::vector<std::array<double, 2>> pairs;
  for (const Node* row : rows.items()) {
    if (!row->is_array() || row->size() != 2) row->fail("expected two numbers; write {}", example);
    const double position = (*row)[0].number();
    if (!pairs.empty() && position < pairs.back()[0]) {
      row->fail("{} follows {}; put the rows in increasing order", position, pairs.back()[0]);
    }
    pairs.push_back({position, (*row)[1].number()});
  }
  return pairs;
}

Field inline_curve_field(Context& context, Node& spec, Node& rows, Trial& trial) {
  const Along along =
      rows.name == "series" ? Along::time : stated_along(spec, trial.use).value_or(Along::x);
  if (along == Along::xy) spec.fail("a point cloud needs a file; write {{ file = ... }}");
  io::Curve curve;
  for (const auto& [position, value] : read_pairs(rows, "[[0, 1.5], [60, 2]]")) {
    curve.positions.push_back(position);
    curve.values.push_back(value);
  }
  return along == Along::time ? series_field(context, spec, std::move(curve), false, trial)
                              : profile_field(spec, std::move(curve), along, "the profile");
}

Field table_field(Context& context, Node& spec, const std::filesystem::path& file, Trial& trial) {
  const io::Table table = io::read_table(file);
  const auto stated = stated_along(spec, trial.use);
  const Along along = stated ? *stated : guess_along(context, spec, table, trial.use);
  if (along == Along::time) return table_series(context, spec, table, trial);
  if (along == Along::xy) return cloud_field(context, spec, table, trial.use);
  return table_profile(context, spec, table, along, trial.use);
}

}  // namespace kinlay::input
