#include "kinlay/report/flow.hpp"

#include <algorithm>
#include <cmath>

#include "kinlay/mesh/box.hpp"
#include "kinlay/report/stored.hpp"
#include "kinlay/report/track.hpp"
#include "kinlay/report/views.hpp"
#include "kinlay/run/output/variables.hpp"

namespace kinlay::report {
namespace {

constexpr std::size_t frame_bytes = 6'000'000;  // of all frames together
constexpr std::size_t most_layers = 50;
constexpr int height_steps = 4095, outline_steps = 65535;
constexpr std::size_t first_frame[] = {0};

using Reader = Track::Reader;

template <class Function>
Reader combined(Reader first, Reader second, Function function) {
  return [=](std::size_t frame) {
    Values values = first(frame);
    std::ranges::transform(values, second(frame), values.begin(), function);
    return values;
  };
}

double greatest(const Values& values) {
  double high = 0;
  for (const double value : values) high = std::fmax(high, value);
  return high;
}

/// The variables of a results file in the cells of one view.
class Sampler {
 public:
  Sampler(const Stored& results, View view, double dry)
      : results_(results), view_(std::move(view)), dry_(dry) {}

  const View& view() const { return view_; }
  bool has(const std::string& name) const { return results_.has(name); }
  bool has_water() const { return has("depth") || has("level"); }
  bool bed_moves() const { return results_.shape("bed") != results_.shape("max_depth"); }
  std::size_t layers() const { return results_.shape("layer").at(0); }
  std::string units(const std::string& name) const { return results_.text(name, "units"); }

  Reader plain(const std::string& name) const {
    const bool timed = results_.shape(name).size() > results_.shape("max_depth").size();
    return [=, this](std::size_t frame) {
      return view_.pick(timed ? results_.read(name, {frame}) : results_.read(name));
    };
  }
  Reader depth() const {
    return has("depth") ? plain("depth") : combined(plain("level"), plain("bed"), std::minus());
  }
  Reader level() const {
    return has("level") ? plain("level") : combined(plain("depth"), plain("bed"), std::plus());
  }

  /// Shape (layers, cells).
  Reader layered(const std::string& name, const std::vector<std::size_t>& layers) const {
    return wet([=, this](std::size_t frame) {
      Values values;
      for (const std::size_t layer : layers) {
        const Values picked = view_.pick(results_.read(name, {frame, layer}));
        values.insert(values.end(), picked.begin(), picked.end());
      }
      return values;
    });
  }

  /// With NaN in the cells that are dry in each frame, or that were never wet.
  Reader wet(const Reader& reader) const { return has_water() ? masked(reader, depth()) : reader; }
  Reader reached(const Reader& reader) const { return masked(reader, plain("max_depth")); }

 private:
  Reader masked(const Reader& reader, const Reader& depths) const {
    return [=, this](std::size_t frame) {
      Values values = reader(frame);
      const Values depth = depths(frame);
      for (std::size_t k = 0; k < values.size(); ++k) {
        if (!(depth[k % depth.size()] > dry_)) values[k] = missing;
      }
      return values;
    };
  }

  const Stored& results_;
  View view_;
  double dry_;
};

Track depth_track(const char* name, const char* label, Reader values) {
  return {name, label, "m", "water", std::move(values), {}, height_steps, true};
}

Track level_track(const char* name, const char* label, Reader values) {
  return {name, label, "m", "amount", std::move(values), {}, height_steps};
}

Track speed_track(const char* name, const char* label, const Reader& u, const Reader& v) {
  Track track{name, label, "m/s", "speed"};
  track.values = combined(u, v, [](double x, double y) { return std::hypot(x, y); });
  track.heading = combined(u, v, [](double x, double y) { return std::atan2(y, x); });
  track.from_zero = true;
  track.outliers = 0.01;
  return track;
}

std::vector<Track> maxima_tracks(const Sampler& from) {
  const auto reached = [&](const char* name) { return from.reached(from.plain(name)); };
  return {depth_track("max_depth", "Greatest depth", reached("max_depth")),
          level_track("max_level", "Highest water surface elevation", reached("max_level")),
          {"max_speed", "Greatest speed", "m/s", "speed", reached("max_speed"), {}, 1023, true},
          {"arrival_time", "Arrival time", "s", "amount", reached("arrival_time"), {}, 4095}};
}

std::vector<Track> plan_tracks(const Sampler& from, const std::vector<std::string>& tracers) {
  std::vector<Track> tracks;
  if (from.has_water()) {
    tracks.push_back(depth_track("depth", "Depth", from.wet(from.depth())));
    tracks.push_back(level_track("level", "Water surface elevation", from.wet(from.level())));
  }
  if (from.has("u") && from.has("v")) {
    tracks.push_back(
        speed_track("speed", "Mean speed", from.wet(from.plain("u")), from.wet(from.plain("v"))));
  }
  const std::size_t top = from.layers() - 1;
  if (top > 0 && from.has("u_layer") && from.has("v_layer")) {
    for (const auto& [label, k] : {std::pair{"Surface speed", top}, {"Bottom speed", 0}}) {
      tracks.push_back(
          speed_track(label, label, from.layered("u_layer", {k}), from.layered("v_layer", {k})));
    }
  }
  for (const std::string& name : tracers) {
    const auto add = [&](const char* suffix, std::size_t k) {
      tracks.push_back({name, name + suffix, from.units(name), "amount", from.layered(name, {k})});
    };
    add(top > 0 ? ", surface" : "", top);
    if (top > 0) add(", bottom", 0);
  }
  if (from.bed_moves()) {
    const Reader start = [bed = from.plain("bed")](std::size_t) { return bed(0); };
    tracks.push_back({"rise", "Rise of the bed", "m", "signed",
                      combined(from.plain("bed"), start, std::minus())});
  }
  return tracks;
}

std::vector<Track> cut_tracks(const Sampler& from, const std::vector<std::string>& tracers,
                              const std::vector<std::size_t>& layers) {
  std::vector<Track> tracks;
  const auto add = [&](const std::string& name, const std::string& variable,
                       const std::string& label, const char* palette) {
    if (!from.has(variable)) return;
    tracks.push_back({name, label, from.units(variable), palette, from.layered(variable, layers)});
  };
  for (const std::string& name : tracers) add("tracer", name, name, "amount");
  const bool along_x = from.view().geometry["axis"] == "x";
  const std::string along = along_x ? "u" : "v", across = along_x ? "v" : "u";
  add("along", along + "_layer", "Velocity " + along, "signed");
  if (!from.has(along + "_layer") && from.has(along)) {
    tracks.push_back({"along", "Mean velocity", "m/s", "signed", from.wet(from.plain(along))});
  }
  add("across", across + "_layer", "Velocity " + across, "signed");
  if (layers.size() > 1) add("w_layer", "w_layer", "Velocity w", "signed");
  add("turbulent_energy", "turbulent_energy", "Turbulent energy", "speed");
  tracks.push_back(depth_track("depth", "Depth", from.wet(from.depth())));
  return tracks;
}

/// Leaves out, but for the first, the tracks that are zero throughout.
Json pack_tracks(const std::vector<Track>& tracks, std::span<const std::size_t> frames) {
  Json fields = Json::array();
  for (const Track& track : tracks) {
    Json field = track.pack(frames);
    if (fields.empty() || field["low"] != 0 || field["high"] != 0)
      fields.push_back(std::move(field));
  }
  return fields;
}

Json pack_outline(Reader heights, std::span<const std::size_t> frames) {
  return Track{.values = std::move(heights), .steps = outline_steps, .outliers = 0}.pack(frames);
}

Json domain_of(const Stored& results, const mesh::Mesh& mesh, const Values& max_depth) {
  const mesh::Box box = mesh::bounds(mesh);
  const double dry = film_depth(greatest(max_depth));
  double wetted = 0;
  for (mesh::Index cell = 0; cell < mesh.cells() && !mesh.channel(); ++cell) {
    if (max_depth.at(cell) > dry) wetted += mesh.area(cell);
  }
  return {{"type", results.text("", "mesh_type")},
          {"start", results.text("", "start_date")},
          {"extent", {box.low.x, box.high.x, box.low.y, box.high.y}},
          {"frames", results.shape("time").at(0)},
          {"max_depth", greatest(max_depth)},
          {"max_speed", greatest(results.read("max_speed"))},
          {"dry", dry},
          {"wetted", wetted}};
}

std::vector<std::string> stored_tracers(const Json& description, const Stored& results) {
  std::vector<std::string> names;
  if (!description.contains("tracer")) return names;
  for (const auto& tracer : description["tracer"].items()) {
    if (results.has(tracer.key())) names.push_back(tracer.key());
  }
  return names;
}

Json plan_of(const Sampler& from, const std::vector<Track>& tracks,
             std::span<const std::size_t> frames) {
  std::vector<Track> maps = maxima_tracks(from);
  maps.push_back(level_track("bed", "Bed", from.plain("bed")));
  Json plan = from.view().geometry;
  plan["bed"] = pack(from.plain("bed")(0), outline_steps);
  plan["fields"] = pack_tracks(tracks, frames);
  plan["maxima"] = pack_tracks(maps, first_frame);
  return plan;
}

Json cut_of(const Sampler& from, const std::vector<Track>& tracks,
            std::span<const std::size_t> frames) {
  Json cut = from.view().geometry;
  cut["bed"] = pack_outline(from.plain("bed"), from.bed_moves() ? frames : first_frame);
  if (from.has_water()) cut["level"] = pack_outline(from.wet(from.level()), frames);
  cut["fields"] = pack_tracks(tracks, frames);
  cut["maxima"] = pack_tracks(maxima_tracks(from), first_frame);
  return cut;
}

}  // namespace

void add_flow(Json& report, const std::filesystem::path& results_file) {
  const Stored results(results_file);
  const Values times = results.read("time"), heights = results.read("layer");
  if (times.empty()) return;
  const mesh::Mesh mesh = results.mesh();
  const Values max_depth = results.read("max_depth");
  report["domain"] = domain_of(results, mesh, max_depth);
  const double dry = report["domain"]["dry"];
  const auto tracers = stored_tracers(report["case"], results);
  const auto layers = spread(heights.size(), most_layers);

  std::optional<Sampler> above, aside;
  if (!mesh.channel()) above.emplace(results, plan_view(mesh), dry);
  if (!above || layers.size() > 1) aside.emplace(results, cut_view(mesh, max_depth), dry);
  std::vector<Track> in_plan, in_cut;
  if (above) in_plan = plan_tracks(*above, tracers);
  if (aside && aside->has_water()) in_cut = cut_tracks(*aside, tracers, layers);

  std::vector<Track> tracks = in_plan;
  tracks.insert(tracks.end(), in_cut.begin(), in_cut.end());
  const auto frames = affordable_frames(tracks, times.size(), frame_bytes);
  for (const std::size_t frame : frames) report["times"].push_back(times[frame]);
  report["domain"]["thinned"] = (above ? above : aside)->view().thinned;
  if (above) report["plan"] = plan_of(*above, in_plan, frames);
  if (!aside) return;
  report["cut"] = cut_of(*aside, in_cut, frames);
  for (const std::size_t layer : layers) report["cut"]["s"].push_back(heights[layer]);
}

}  // namespace kinlay::report
