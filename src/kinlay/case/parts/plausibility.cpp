// Values that can be run, but hardly be meant.
#include <algorithm>
#include <cmath>

#include "kinlay/case/fields/fields.hpp"
#include "kinlay/case/parts/parts.hpp"

namespace kinlay::input {
namespace {

struct Expectation {
  std::string_view key;
  double low, high;  ///< 0, which turns a thing off, always passes
  std::string_view remedy;
};

constexpr std::string_view no_terrain =
    "no ground on Earth does; if that is a code for no data, give nodata, and if the heights are "
    "not metres, units";
constexpr std::string_view not_a_rate =
    "that is over 3600 mm/h; if the numbers are mm/h, give units, as in { base = 50, units = "
    "\"mm/h\" }";
constexpr std::string_view no_wind = "no wind does; give units, or nodata if that is a code";

constexpr Expectation expectations[] = {
    {"mesh.file", -11000, 8900, no_terrain},
    {"bed.elevation", -11000, 8900, no_terrain},
    {"bed.friction.n", 0.001, 1,
     "Manning's n lies between about 0.01 and 0.3; for codes of land cover give classes, and for "
     "Strickler's coefficient law = \"strickler\""},
    {"bed.friction.k", 1, 1000,
     "Strickler's k lies between about 5 and 100; for Manning's n give law = \"manning\""},
    {"bed.friction.c", 1, 1000,
     "Chezy's c lies between about 10 and 100; for Manning's n give law = \"manning\""},
    {"bed.friction.f", 0, 10,
     "Darcy and Weisbach's f lies between about 0.01 and 1; for codes of land cover give classes"},
    {"bed.friction.roughness_height", 0, 10,
     "it is in metres; give units, or classes for codes of land cover"},
    {"forcing.rain", 0, 1e-3, not_a_rate},
    {"forcing.evaporation", 0, 1e-3, not_a_rate},
    {"forcing.infiltration", 0, 1e-3, not_a_rate},
    {"forcing.wind.x", -115, 115, no_wind},
    {"forcing.wind.y", -115, 115, no_wind},
    {"forcing.wind.speed", 0, 115, no_wind},
};

void note_range(Context& context, const InputSummary& input) {
  const auto expected = std::ranges::find(expectations, input.key, &Expectation::key);
  if (expected != std::end(expectations)) {
    const bool low = input.low < expected->low && input.low != 0;
    if (low || input.high > expected->high) {
      context.notes.push_back(
          fmt::format("{}: reaches {:.6g}{}{}, but {}", input.key, low ? input.low : input.high,
                      input.units.empty() ? "" : " ", input.units, expected->remedy));
    }
  }
  if (input.key == "forcing.pressure" && input.low > 800 && input.high < 1100) {
    context.notes.push_back(fmt::format(
        "{}: is about {:.0f} Pa; if that is hPa, give units = \"hPa\"", input.key, input.low));
  }
  if (input.key == "mesh.file" && input.low == 0 && input.high == 0 && context.mesh->polygons()) {
    context.notes.emplace_back(
        "mesh.file: the file has no bed but 0 everywhere; bed.elevation confirms that or gives "
        "another");
  }
}

bool has_water(const solver::Problem& problem) {
  const auto feeds = [](const solver::Boundary& boundary) {
    return boundary.value || boundary.depth;
  };
  if (problem.forcing.rain || !problem.sources.empty() ||
      std::ranges::any_of(problem.boundaries, feeds))
    return true;
  bool wet = false;
  for_each_batch(problem, [&](Sites sites) {
    wet = wet || (!sites.empty() && std::ranges::max(initial_depths(problem, sites)) > 0);
  });
  return wet;
}

}  // namespace

void note_implausible(Context& context, const Case& result) {
  for (const InputSummary& input : result.inputs) note_range(context, input);
  if (!has_water(result.problem)) context.notes.emplace_back(no_water_note);
}

}  // namespace kinlay::input
