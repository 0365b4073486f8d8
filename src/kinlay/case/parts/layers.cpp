// mesh.layers and mesh.vertical
#include <cmath>
#include <numeric>

#include "kinlay/case/parts/parts.hpp"
#include "kinlay/solver/model/conflicts.hpp"
#include "kinlay/solver/model/layers.hpp"
#include "kinlay/solver/model/level_layers.hpp"
#include "kinlay/solver/model/stratification.hpp"

namespace kinlay::input {
namespace {

constexpr double steep = 0.2;  // the usual limit of sigma models (Mellor, Oey and Ezer 1998)

/// Each layer is thicker than the one above by the same factor.
std::vector<double> read_graded_layers(Node& spec) {
  const auto count = spec.require("count", "30").count(solver::max_layers);
  const double equal = 1.0 / static_cast<double>(count);
  std::vector<double> fractions(count, equal);
  const Node* given = spec.find("top");
  if (!given) return fractions;
  const double top = given->number(positive);
  if (std::abs(top - equal) < 1e-6 * equal) return fractions;
  if (top > equal || count == 1) {
    given->fail(
        "is {}, but it is the top layer's fraction of the depth, and the others grow downwards; "
        "make it at most 1 / count = {:.6g}, with two layers or more",
        top, equal);
  }
  const auto sum_with = [&](double growth) {
    double fraction = top / growth;
    for (auto k = count; k-- > 0;) fractions[k] = fraction *= growth;
    return std::accumulate(fractions.begin(), fractions.end(), 0.0);
  };
  double low = 1, high = std::pow(top, -1.0 / static_cast<double>(count - 1));
  for (int i = 0; i < 100; ++i) (sum_with((low + high) / 2) < 1 ? low : high) = (low + high) / 2;
  const double sum = sum_with(high);
  for (double& fraction : fractions) fraction /= sum;
  return fractions;
}

std::vector<double> read_fractions(Node& spec) {
  if (!spec.find("layers")) spec.number_or("layers", 1);
  Node& layers = *spec.find("layers");
  if (layers.is_table()) return read_graded_layers(layers);
  if (!layers.is_array()) {
    const auto count = layers.count(solver::max_layers);
    return std::vector(count, 1.0 / static_cast<double>(count));
  }
  if (layers.size() > solver::max_layers) {
    layers.fail("has {} layers, over the limit of {}; use fewer", layers.size(),
                solver::max_layers);
  }
  std::vector<double> fractions = layers.numbers(positive);
  const double sum = std::accumulate(fractions.begin(), fractions.end(), 0.0);
  if (std::abs(sum - 1) > 1e-6) {
    layers.fail(
        "the fractions sum to {:.8g}; make them sum to 1, or give a count such as layers = 10",
        sum);
  }
  if (std::abs(sum - 1) > 1e-14) {
    for (double& fraction : fractions) fraction /= sum;
  }
  return fractions;
}

void note_false_currents(Context& context, const Node& vertical, const solver::Problem& problem) {
  constexpr double noticeable = 2e-3, share_of_waves = 0.02;
  constexpr std::string_view remedy = "use vertical = \"z\", or smaller cells";
  const solver::Stratification found = solver::survey_stratification(problem);
  if (found.false_speed > std::min(noticeable, share_of_waves * found.internal_speed) + 1e-9) {
    const mesh::Point at = problem.mesh.centre(found.worst_cell);
    context.note(
        vertical,
        fmt::format("sigma layers cross the stratification on steep slopes, and will make false "
                    "currents of the order of {:.1g} m/s near x = {:.8g}{}, with false mixing; {}",
                    found.false_speed, at.x,
                    problem.mesh.channel() ? "" : fmt::format(", y = {:.8g}", at.y), remedy));
  } else if (problem.forcing.heat && found.steepness > steep) {
    context.note(
        vertical,
        fmt::format(
            "neighbouring depths differ by up to {:.0f} % of their sum, so sigma layers will "
            "make false currents once heat stratifies the water; {}",
            100 * found.steepness, remedy));
  }
}

void note_sharp_thermocline(Context& context, const Node& vertical,
                            const solver::Problem& problem) {
  const solver::Stratification found = solver::survey_stratification(problem);
  if (found.shallow_jump <= 0.5 || found.steepness <= steep) return;
  context.note(
      vertical,
      fmt::format("{:.0f} % of the range in density lies between two of the top four layers; where "
                  "the steep bed cuts those, false currents of cm/s can grow within days; make the "
                  "top layers thinner",
                  100 * found.shallow_jump));
}

void note_single_layers(Context& context, const Node& vertical, const solver::Problem& problem) {
  const solver::LevelLayers level =
      vertical.blame([&] { return solver::find_level_layers(problem); });
  const solver::Layers layers(problem.fractions);
  double wet = 0, single = 0;
  solver::each_initial_column(problem, [&](const solver::Site& site, double) {
    wet += problem.mesh.area(site.cell);
    if (layers.cut_at(level.share_over(site.bed)).interfaces == 0)
      single += problem.mesh.area(site.cell);
  });
  if (single < wet / 3) return;
  context.note(
      vertical,
      fmt::format(
          "{:.0f} % of the wet area has only one layer, since its bed is less than {:.3g} m under "
          "the level of {:.6g} m; make the top layers thinner, or use \"sigma\"",
          100 * single / wet, problem.fractions.back() * level.depth, level.surface));
}

}  // namespace

void read_layers(Context& context, Node& mesh) {
  context.fractions = read_fractions(mesh);
  constexpr std::string_view names[] = {"sigma", "z"};
  context.vertical = static_cast<solver::Vertical>(mesh.text_or("vertical", "sigma").choice(names));
}

void check_layers(Context& context, Node& root, const solver::Problem& problem) {
  const bool level = problem.vertical == solver::Vertical::z && problem.fractions.size() > 1;
  if (const std::string refusal = solver::refusal_of_split_step(problem); !refusal.empty())
    root.table(level ? "mesh" : "scheme")
        .find(level ? "vertical" : "long_steps")
        ->fail("{}", refusal);
  if (const std::string refusal = solver::refusal_of_local_steps(problem); !refusal.empty())
    root.table("scheme").find("local_steps")->fail("{}", refusal);
  if (const std::string refusal = solver::refusal_of_single_precision(problem); !refusal.empty())
    root.table("scheme").find("precision")->fail("{}", refusal);
  const Node& vertical = *root.table("mesh").find("vertical");
  if (!level) return note_false_currents(context, vertical, problem);
  note_single_layers(context, vertical, problem);
  note_sharp_thermocline(context, vertical, problem);
}

}  // namespace kinlay::input
