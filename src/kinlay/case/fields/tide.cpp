// A level made of harmonic constituents.
#include <cmath>
#include <numbers>

#include "kinlay/case/document/wording.hpp"
#include "kinlay/case/fields/fields.hpp"
#include "kinlay/io/file/text.hpp"

namespace kinlay::input {
namespace {

/// In degrees an hour: the mean sun's hour angle, and the mean longitudes of the moon, the sun,
/// the lunar perigee and the perihelion.
constexpr std::array<double, 5> astronomical_speeds{15, 0.54901653, 0.04106864, 0.00464183,
                                                    0.00000196};

struct NamedConstituent {
  std::string_view name;
  std::array<int, 5> multiples;  ///< of the astronomical speeds
};

constexpr NamedConstituent named_constituents[] = {
    {"M2", {2, -2, 2}},       {"S2", {2}},
    {"N2", {2, -3, 2, 1}},    {"K2", {2, 0, 2}},
    {"2N2", {2, -4, 2, 2}},   {"MU2", {2, -4, 4}},
    {"NU2", {2, -3, 4, -1}},  {"L2", {2, -1, 2, -1}},
    {"T2", {2, 0, -1, 0, 1}}, {"K1", {1, 0, 1}},
    {"O1", {1, -2, 1}},       {"P1", {1, 0, -1}},
    {"Q1", {1, -3, 1, 1}},    {"J1", {1, 1, 1, -1}},
    {"M4", {4, -4, 4}},       {"MS4", {4, -2, 2}},
    {"MN4", {4, -5, 4, 1}},   {"M6", {6, -6, 6}},
    {"M8", {8, -8, 8}},       {"MF", {0, 2}},
    {"MM", {0, 1, 0, -1}},    {"SSA", {0, 0, 2}},
    {"SA", {0, 0, 1}},
};

double period_of(const Node& name) {
  std::vector<std::string> names;
  for (const auto& [known, multiples] : named_constituents) {
    names.emplace_back(known);
    if (io::lower(known) != io::lower(name.text())) continue;
    double speed = 0;
    for (std::size_t i = 0; i < multiples.size(); ++i)
      speed += multiples[i] * astronomical_speeds[i];
    return 360 * 3600 / speed;
  }
  name.fail("unknown constituent {}; give its period instead, or use {}", io::excerpt(name.text()),
            listed(names));
}

struct Constituent {
  double period = 0;
  Field amplitude, phase;
};

Constituent read_constituent(Context& context, Node& spec, Trial& trial) {
  spec.expect(Node::Kind::table, "{ name = \"M2\", amplitude = 1, phase = 30 }");
  Node* period = spec.find("period");
  if (!spec.find("phase")) spec.number_or("phase", 0);
  Trial angle{.use = trial.use.as_angle()};
  return {period ? read_duration(*period, positive) : period_of(spec.require("name", "\"M2\"")),
          read_form(context, spec.require("amplitude", "1"), trial),
          read_form(context, *spec.find("phase"), angle)};
}

}  // namespace

Field tidal_field(Context& context, Node& spec, Trial& trial) {
  Node& list = *spec.find("tide");
  list.expect(Node::Kind::array, "[{ name = \"M2\", amplitude = 1, phase = 30 }]");
  if (!spec.find("mean")) spec.number_or("mean", 0);
  const Field mean = read_form(context, *spec.find("mean"), trial);
  bool in_space = mean.varies_in_space;
  std::vector<Constituent> constituents;
  for (Node* item : list.items()) {
    const Constituent& added = constituents.emplace_back(read_constituent(context, *item, trial));
    in_space |= added.amplitude.varies_in_space || added.phase.varies_in_space;
  }
  return {[mean, constituents](Sites sites, double time, std::span<double> values) {
            mean.evaluate(sites, time, values);
            std::vector<double> amplitudes(sites.size()), phases(sites.size());
            for (const auto& [period, amplitude, phase] : constituents) {
              amplitude.evaluate(sites, time, amplitudes);
              phase.evaluate(sites, time, phases);
              for (std::size_t i = 0; i < sites.size(); ++i) {
                const double turns = time / period - phases[i] / 360;
                values[i] += amplitudes[i] * std::cos(2 * std::numbers::pi * turns);
              }
            }
          },
          in_space, true};
}

}  // namespace kinlay::input
