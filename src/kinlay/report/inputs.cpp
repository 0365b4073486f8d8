#include "kinlay/report/inputs.hpp"

#include <cmath>

#include "kinlay/case/fields/fields.hpp"
#include "kinlay/case/parts/parts.hpp"
#include "kinlay/mesh/plane.hpp"
#include "kinlay/report/records.hpp"
#include "kinlay/report/track.hpp"
#include "kinlay/report/views.hpp"

namespace kinlay::report {
namespace {

constexpr int place_steps = 1 << 22, bed_steps = 65535;

/// Lines as one pair of arrays, parted by NaN.
class Strokes {
 public:
  void add(std::span<const mesh::Point> line, bool closed = false) {
    for (const mesh::Point point : line) put(point);
    if (closed && !line.empty()) put(line[0]);
    put({missing, missing});
  }
  void add(const mesh::Mesh& mesh, mesh::Face face) {
    const mesh::Side side = mesh.side(face);
    const mesh::Point half = side.length / 2 * mesh::Point{-side.normal.y, side.normal.x};
    add(std::array{mesh.middle(face) - half, mesh.middle(face) + half});
  }
  Json record(const std::string& kind, const std::string& name) const {
    return {
        {"kind", kind}, {"name", name}, {"x", pack(x_, place_steps)}, {"y", pack(y_, place_steps)}};
  }

 private:
  void put(mesh::Point point) {
    x_.push_back(point.x);
    y_.push_back(point.y);
  }

  Values x_, y_;
};

Json strokes_of(const Case& description) {
  const mesh::Mesh& mesh = description.problem.mesh;
  Json all = Json::array();
  for (const Outline& outline : description.outlines) {
    Strokes strokes;
    for (const auto& ring : outline.rings) strokes.add(ring, true);
    all.push_back(strokes.record("zone", outline.key));
  }
  for (const solver::Boundary& boundary : description.problem.boundaries) {
    Strokes strokes;
    for (const mesh::Face face : boundary.faces) strokes.add(mesh, face);
    all.push_back(strokes.record("boundary", boundary.name));
  }
  for (const solver::Source& source : description.problem.sources) {
    Strokes strokes;
    for (const mesh::Index cell : source.cells) {
      for (int side = 0; side < mesh.sides(cell); ++side) {
        if (!std::ranges::binary_search(source.cells, mesh.neighbour({cell, side})))
          strokes.add(mesh, {cell, side});
      }
    }
    all.push_back(strokes.record("source", source.name));
  }
  return all;
}

using Evaluate = std::function<Values(input::Sites)>;

/// In the cells of a view; NaN outside the domain.
Values in_view(const solver::Problem& problem, const View& view, const Evaluate& evaluate) {
  Values all(problem.mesh.cells(), missing);
  input::for_each_batch(problem, [&](input::Sites sites) {
    const Values values = sites.empty() ? Values{} : evaluate(sites);
    for (std::size_t i = 0; i < sites.size(); ++i) all[sites[i].cell] = values[i];
  });
  return view.pick(all);
}

Values beds_at(input::Sites sites) {
  Values beds;
  for (const solver::Site& site : sites) beds.push_back(site.bed);
  return beds;
}

/// The bed, the initial water, the roughness, and any other input that differs among the cells.
Json maps_of(const Case& description, const View& view) {
  const solver::Problem& problem = description.problem;
  Json maps = Json::array();
  const auto add = [&](const std::string& label, const std::string& units, const char* palette,
                       const Evaluate& evaluate) {
    const Values values = in_view(problem, view, evaluate);
    if (std::ranges::none_of(values, [](double value) { return std::isfinite(value); })) return;
    constexpr std::size_t start[] = {0};
    maps.push_back(Track{
        label, label, units, palette, [&](std::size_t) { return values; }, {}, bed_steps, false, 0}
                       .pack(start));
  };
  add("Bed", "m", "amount", beds_at);
  add("Initial depth", "m", "water", [&](input::Sites sites) {
    Values depths = input::initial_depths(problem, sites);
    std::ranges::replace(depths, 0.0, missing);
    return depths;
  });
  for (const InputSummary& each : description.inputs) {
    constexpr std::string_view friction = "bed.friction.";
    const bool roughness = each.key.starts_with(friction);
    const bool shown =
        each.key.starts_with("initial.") || each.key == "bed.elevation" || each.key == "mesh.file";
    if (!roughness && (!each.on_cells || shown)) continue;
    add(roughness ? "Roughness " + each.key.substr(friction.size())
                  : each.key + (each.field.varies_in_time ? " at t = 0" : ""),
        each.units, "speed", [&](input::Sites sites) {
          Values values(sites.size());
          each.field.evaluate(sites, 0, values);
          return values;
        });
  }
  return maps;
}

/// The reader of the page has no use for the author's folders.
std::string without_folders(std::string text) {
  for (std::size_t at = 0; (at = text.find(" /", at)) != text.npos; ++at) {
    const std::size_t end = std::min(text.find_first_of(",:;", at), text.size());
    text.erase(at + 1, text.rfind('/', end) - at);
  }
  return text;
}

}  // namespace

Json inputs_record(const Case& description) {
  const solver::Problem& problem = description.problem;
  const mesh::Mesh& mesh = problem.mesh;
  const mesh::Box box = mesh::bounds(mesh);
  Json report{{"case", case_record(description.as_run, description.name)},
              {"summary",
               {{"title", description.title},
                {"cells", mesh.cells_inside()},
                {"layers", problem.fractions.size()},
                {"time", description.end},
                {"warnings", Json::array()}}},
              {"domain",
               {{"type", mesh.channel() ? "channel"
                         : mesh.grid()  ? "grid"
                                        : "mesh"},
                {"extent", {box.low.x, box.high.x, box.low.y, box.high.y}}}},
              {"times", Json::array()},
              {"tables", Json::object()},
              {"inputs", Json::array()},
              {"boundaries", Json::array()},
              {"strokes", strokes_of(description)}};
  for (const std::string& note : description.notes)
    report["summary"]["warnings"].push_back(without_folders(note));
  for (const InputSummary& each : description.inputs) {
    Json record = each.times.empty() ? Json::object() : series_record(each.times, each.values);
    record.update({{"key", each.key},
                   {"source", each.source},
                   {"units", each.units},
                   {"figures", describe(each, description)}});
    report["inputs"].push_back(std::move(record));
  }
  for (const solver::Boundary& boundary : problem.boundaries) {
    report["boundaries"].push_back(
        {{"name", boundary.name},
         {"type", input::boundary_type_names[static_cast<int>(boundary.type)]},
         {"faces", boundary.faces.size()},
         {"length", mesh::length_of(mesh, boundary.faces)}});
  }
  const View view = mesh.channel() ? cut_view(mesh, {}) : plan_view(mesh);
  Json& drawn = report[mesh.channel() ? "cut" : "plan"] = view.geometry;
  drawn["bed"] = pack(in_view(problem, view, beds_at), bed_steps);
  drawn["fields"] = maps_of(description, view);
  return report;
}

}  // namespace kinlay::report
