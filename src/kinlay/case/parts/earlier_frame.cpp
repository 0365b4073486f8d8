// initial.from: the state in one frame of an earlier results.nc.
#include <algorithm>
#include <cmath>

#include "kinlay/case/document/digest.hpp"
#include "kinlay/case/document/wording.hpp"
#include "kinlay/case/fields/fields.hpp"
#include "kinlay/case/parts/parts.hpp"
#include "kinlay/io/netcdf/netcdf_reader.hpp"

namespace kinlay::input {
namespace {

using ResultsFile = io::NetcdfReader;

[[noreturn]] void refuse_mesh(const ResultsFile& file) {
  file.fail("it is of another mesh; use the [mesh] of the run that wrote it");
}

const ResultsFile::Variable& stored(const ResultsFile& file, const std::string& name) {
  const auto* variable = file.find(name);
  if (!variable || variable->shape.empty()) {
    file.fail(fmt::format("it has no variable {}; use the results of a run that wrote it", name));
  }
  return *variable;
}

std::size_t choose_frame(const ResultsFile& file, Node& from) {
  const std::vector<double> times = file.read(stored(file, "time"));
  if (times.empty()) from.fail("the results hold no frame; name those of a run that started");
  if (!from.find("time")) from.number_or("time", times.back());
  const double wanted = read_duration(*from.find("time"), {});
  const auto nearest_frame = std::ranges::min_element(
      times, {}, [wanted](double time) { return std::abs(time - wanted); });
  if (std::abs(*nearest_frame - wanted) > 1e-9 * times.back()) {
    from.find("time")->fail("there is no frame at {} s; the nearest of the {} is at {} s", wanted,
                            counted(times.size(), "frame"), *nearest_frame);
  }
  return nearest_frame - times.begin();
}

void require_same_centres(const ResultsFile& file, const mesh::Mesh& mesh) {
  const std::size_t cells = mesh.cells();
  const auto x = file.read(stored(file, "x")), y = file.read(stored(file, "y"));
  const std::size_t nx = mesh.grid() ? mesh.grid()->nx : cells;
  if (x.size() != nx || y.size() != (mesh.grid() ? cells / nx : cells)) refuse_mesh(file);
  for (mesh::Index cell = 0; cell < mesh.cells(); ++cell) {
    const mesh::Point centre = mesh.centre(cell);
    const double distance =
        std::hypot(x[cell % nx] - centre.x, y[mesh.grid() ? cell / nx : cell] - centre.y);
    if (!(distance <= 1e-3 * std::sqrt(mesh.area(cell)))) refuse_mesh(file);
  }
}

/// Values of shape (layers, cells) on other layers: means over the overlaps, which keep the total.
std::vector<double> on_layers(std::vector<double> values, const std::vector<double>& from,
                              const std::vector<double>& to) {
  if (from == to || from.size() == 1) return values;
  const std::size_t cells = values.size() / from.size();
  std::vector<double> result(cells * to.size());
  double bottom = 0;
  for (std::size_t layer = 0; layer < to.size(); bottom += to[layer++]) {
    double below = 0;
    for (std::size_t old = 0; old < from.size(); below += from[old++]) {
      const double overlap =
          std::min(bottom + to[layer], below + from[old]) - std::max(bottom, below);
      for (std::size_t cell = 0; overlap > 0 && cell < cells; ++cell) {
        result[layer * cells + cell] += overlap / to[layer] * values[old * cells + cell];
      }
    }
  }
  return result;
}

/// Keeps the depth where the bed is as it was, and otherwise the level of wet cells.
void move_onto_bed(std::vector<double>& depth, const std::vector<double>& level,
                   const solver::Problem& problem) {
  for_each_batch(problem, [&](Sites sites) {
    for (const solver::Site& site : sites) {
      double& kept = depth[site.cell];
      const double over_bed = level[site.cell] - site.bed;
      const double round_off = 2e-7 * (std::abs(level[site.cell]) + kept);  // of single precision
      if (kept > 0 && std::abs(over_bed - kept) > round_off) kept = std::max(over_bed, 0.0);
    }
  });
}

void read_frame(Context& context, Node& from, const ResultsFile& file, solver::Problem& problem) {
  const mesh::Index cells = problem.mesh.cells();
  require_same_centres(file, problem.mesh);
  const std::size_t frame = choose_frame(file, from);
  const std::vector<double> fractions = file.read(stored(file, "layer_fraction"));
  Digest digest;
  const auto read = [&](const std::string& variable, std::size_t layers) {
    std::vector<double> values = file.read(stored(file, variable), 0, frame);
    if (values.size() != layers * cells || layers == 0) refuse_mesh(file);
    std::ranges::replace_if(
        values, [](double value) { return !std::isfinite(value); }, 0.0);
    digest.add(values);
    return values;
  };
  const auto layered = [&](const std::string& variable) {
    return cell_field(on_layers(read(variable, fractions.size()), fractions, problem.fractions),
                      cells);
  };
  const auto velocity = [&](const std::string& mean) {
    if (file.find(mean + "_layer")) return layered(mean + "_layer");
    if (fractions.size() > 1 || !file.find(mean)) {
      context.note(from, fmt::format("the results have no {0}_layer, so {0} starts as {1}", mean,
                                     file.find(mean) ? "its depth mean" : "0"));
    }
    return file.find(mean) ? cell_field(read(mean, 1), cells) : Field{};
  };

  if (file.find("level") && !file.find("depth")) {
    problem.level = cell_field(read("level", 1), cells);
  } else {
    std::vector<double> depth = read("depth", 1);
    if (file.find("level")) move_onto_bed(depth, read("level", 1), problem);
    problem.depth = guarded(cell_field(std::move(depth), cells), from, {.range = not_negative}, "");
  }
  problem.u = velocity("u");
  problem.v = velocity("v");
  for (solver::Tracer& tracer : problem.tracers) {
    if (file.find(tracer.name)) {
      tracer.initial = layered(tracer.name);
    } else {
      context.note(
          from, fmt::format("the results have no {}, so it starts from its initial", tracer.name));
    }
  }
  from.find("results")->digest = digest.text();
}

}  // namespace

void read_earlier_frame(Context& context, Node& from, solver::Problem& problem) {
  Node& results = from.expand("results").require("results", "\"earlier_run\"");
  std::filesystem::path file = context.file(results);
  if (std::filesystem::is_directory(file)) file /= "results.nc";
  results.blame([&] { read_frame(context, from, ResultsFile(file), problem); });
}

}  // namespace kinlay::input
