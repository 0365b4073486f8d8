#include "kinlay/solver/model/stratification.hpp"

#include "kinlay/scheme/baroclinic.hpp"
#include "kinlay/solver/model/model.hpp"

namespace kinlay::solver {
namespace {

constexpr std::size_t faces_tried = 500;

/// The buoyancy of the initial water at `site`, at the heights of the layers of a column this deep.
std::vector<double> profile_at(const Model& model, Site site, double depth) {
  const ColumnLayers<> layers(model.layers);
  std::vector<double> buoyancy;
  for (int k = 0; k < layers.count(); ++k) {
    site.s = 1 - (1 - layers.middle(k)) * depth / site.depth;
    site.z = site.bed + site.s * site.depth;
    for (site.layer = 0; site.layer + 1 < layers.count() && layers.top(site.layer) < site.s;)
      ++site.layer;
    buoyancy.push_back(model.buoyancy([&](int t) {
      const Field& initial = model.tracers[t].initial;
      return initial ? initial.at(site, 0) : 0;
    }));
  }
  return buoyancy;
}

double internal_speed(const Model& model, const std::vector<double>& buoyancy, double h) {
  const ColumnLayers<> layers(model.layers);
  double sum = 0;
  for (int k = 0; k + 1 < layers.count(); ++k)
    sum += scheme::internal_wave_term(buoyancy[k + 1] - buoyancy[k], layers.top(k));
  return std::sqrt(sum * h);
}

/// A difference p in pressure leaves in internal waves, behind which the water moves at p / 2c.
double false_speed(const Model& model, const Site& deep, double other_depth) {
  const ColumnLayers<> layers(model.layers);
  const std::vector<double> buoyancy = profile_at(model, deep, deep.depth);
  std::vector<scheme::Station<double>> here(layers.count());
  std::vector<double> to(layers.count());
  const auto sound = [&](const std::vector<double>& values, double h, auto visit) {
    std::vector<double> gradients(values.size());
    scheme::find_gradients(
        layers, [&](int k) { return values[k]; }, h,
        [&](int k, double value) { gradients[k] = value; });
    scheme::sound(layers, values, gradients, 0.0, h, visit);
  };
  sound(buoyancy, deep.depth, [&](int k, const auto& station) { here[k] = station; });
  sound(profile_at(model, deep, other_depth), other_depth, [&](int k, const auto& there) {
    to[k] = scheme::level_pressure_difference(here[k], there);
  });
  const double speed = internal_speed(model, buoyancy, deep.depth);
  const auto [least, most] = std::ranges::minmax(to);
  return std::min(speed, (most - least) / (2 * speed + scheme::tiny));
}

}  // namespace

Stratification survey_stratification(const Problem& problem) {
  const Model model(problem);
  Stratification found;
  if (model.state.buoyancy == off || model.layers.count == 1) return found;
  const mesh::Mesh& mesh = problem.mesh;
  std::vector<float> depths(mesh.cells());
  Site deepest;
  each_initial_column(problem, [&](const Site& site, double) {
    depths[site.cell] = static_cast<float>(site.depth);
    if (site.depth > deepest.depth) deepest = site;
  });
  if (deepest.depth == 0) return found;
  const std::vector<double> profile = profile_at(model, deepest, deepest.depth);
  found.internal_speed = internal_speed(model, profile, deepest.depth);
  const auto [least, most] = std::ranges::minmax(profile);
  for (int k = std::max(model.layers.count - 3, 1); k < model.layers.count && most > least; ++k) {
    found.shallow_jump =
        std::max(found.shallow_jump, std::abs(profile[k] - profile[k - 1]) / (most - least));
  }

  struct Step {
    double height;
    Site deep;
  };
  std::vector<Step> steps;
  const auto keep_highest = [&] {
    std::ranges::sort(steps, std::greater{}, &Step::height);
    steps.resize(std::min(steps.size(), faces_tried));
  };
  each_initial_column(problem, [&](const Site& site, double) {
    for (int side = 0; side < mesh.sides(site.cell); ++side) {
      const mesh::Index other = mesh.neighbour({site.cell, side});
      if (other == mesh::none || depths[other] == 0 || depths[other] >= depths[site.cell]) continue;
      const double height = site.depth - depths[other];
      steps.push_back({height, site});
      if (depths[other] > 0.1 * deepest.depth)
        found.steepness = std::max(found.steepness, height / (site.depth + depths[other]));
    }
    if (steps.size() > 4 * faces_tried) keep_highest();
  });
  keep_highest();
  for (const auto& [height, deep] : steps) {
    const double speed = false_speed(model, deep, deep.depth - height);
    if (speed > found.false_speed)
      std::tie(found.false_speed, found.worst_cell) = std::pair{speed, deep.cell};
  }
  return found;
}

}  // namespace kinlay::solver
