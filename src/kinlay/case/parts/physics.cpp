// [physics] and [forcing]
#include <algorithm>
#include <cmath>
#include <numbers>

#include "kinlay/case/fields/fields.hpp"
#include "kinlay/case/parts/parts.hpp"

namespace kinlay::input {
namespace {

constexpr double earth_rotation = 7.292115e-5;  // rad/s

Field read_coriolis(Context& context, Node& spec) {
  Node* given = spec.one_of({"coriolis", "latitude"});
  if (!given || given->name == "coriolis") {
    return field_or_zero(context, spec, "coriolis", {.units = "1/s", .time = Use::Time::constant});
  }
  const double latitude = given->number({-90, 90}) * std::numbers::pi / 180;
  return Field::constant(2 * earth_rotation * std::sin(latitude));
}

solver::Seawater read_seawater(Node& spec, const solver::Problem& problem) {
  spec.expect(Node::Kind::table, R"({ temperature = "temp", salinity = "salt" })");
  const auto tracer = [&](std::string_view key) {
    const Node& name = spec.require(key, "\"NAME\", the name of a tracer");
    return static_cast<int>(find_tracer(problem, name, name.text()));
  };
  const solver::Seawater seawater{tracer("temperature"), tracer("salinity")};
  if (seawater.temperature == seawater.salinity) spec.fail("names one tracer twice; use two");
  return seawater;
}

/// Layers over a rough bed would slide on each other without some vertical mixing.
solver::Turbulence default_turbulence(const solver::Problem& problem, bool viscosity_given) {
  if (problem.fractions.size() == 1 || !has_turbulent_friction(problem) || viscosity_given) {
    return solver::Turbulence::constant;
  }
  const bool stratified =
      problem.physics.seawater || std::ranges::any_of(problem.tracers, [](const auto& t) {
        return t.density_coefficient != 0;
      });
  return stratified ? solver::Turbulence::mixing_length : solver::Turbulence::parabolic;
}

/// The drag coefficient is min(still + slope |W|, cap).
struct DragLaw {
  double still = 0, slope = 0, cap = 3.5e-3;
};

DragLaw read_drag(Node& spec) {
  const Node& drag = spec.text_or("drag", "wu");
  if (drag.is_number()) return {drag.number({0, 0.1}), 0, infinity};
  // Wu (1982), J. Geophys. Res. 87, 9704; Garratt (1977), Mon. Weather Rev. 105, 915.
  constexpr std::string_view names[] = {"wu", "garratt"};
  constexpr DragLaw laws[] = {{0.8e-3, 0.065e-3}, {0.75e-3, 0.067e-3}};
  return laws[drag.choice(names)];
}

/// The stress, air_density C |W| W, in the direction of the component `along`.
Field stress_of_wind(const Field& along, const Field& across, DragLaw law, double air_density) {
  if (!along) return {};
  return {[=](Sites sites, double time, std::span<double> values) {
            std::vector<double> other(sites.size());
            along.evaluate(sites, time, values);
            if (across) across.evaluate(sites, time, other);
            for (std::size_t i = 0; i < sites.size(); ++i) {
              const double speed = std::sqrt(values[i] * values[i] + other[i] * other[i]);
              values[i] *= air_density * std::min(law.still + law.slope * speed, law.cap) * speed;
            }
          },
          along.varies_in_space || (across && across.varies_in_space),
          along.varies_in_time || across.varies_in_time};
}

/// The components of a wind that comes from `direction`, in degrees clockwise from north.
std::array<Field, 2> read_speed_and_direction(Context& context, Node& spec) {
  for (const char* component : {"x", "y"})
    spec.one_of({spec.peek("speed") ? "speed" : "direction", component});
  const Field speed = read_field(context, spec.require("speed", "10"), {"m/s", not_negative});
  const Field direction = read_field(context, spec.require("direction", "270"), Use{}.as_angle());
  const auto component = [&](bool north) -> Field {
    return {[=](Sites sites, double time, std::span<double> values) {
              std::vector<double> degrees(sites.size());
              speed.evaluate(sites, time, values);
              direction.evaluate(sites, time, degrees);
              for (std::size_t i = 0; i < sites.size(); ++i) {
                const double angle = degrees[i] * std::numbers::pi / 180;
                values[i] *= -(north ? std::cos(angle) : std::sin(angle));
              }
            },
            speed.varies_in_space || direction.varies_in_space,
            speed.varies_in_time || direction.varies_in_time};
  };
  return {component(false), component(true)};
}

void read_wind(Context& context, Node& spec, solver::Forcing& forcing) {
  const bool is_speed = spec.name == "wind";
  spec.expect(Node::Kind::table, is_speed ? "{ x = 10, y = 0 }" : "{ x = 0.1, y = 0 }");
  const Use use{.units = is_speed ? "m/s" : "Pa"};
  const bool polar = spec.peek("speed") || spec.peek("direction");
  const auto [x, y] = polar ? read_speed_and_direction(context, spec)
                            : std::array{field_or_zero(context, spec, "x", use),
                                         field_or_zero(context, spec, "y", use)};
  forcing.wind_stress_x = x;
  forcing.wind_stress_y = y;
  if (!is_speed) return;
  const DragLaw law = read_drag(spec);
  const double air_density = spec.number_or("air_density", 1.225, positive);
  forcing.wind_stress_x = stress_of_wind(x, y, law, air_density);
  forcing.wind_stress_y = stress_of_wind(y, x, law, air_density);
}

/// Rain or a loss.
Field read_rate(Context& context, Node& spec, std::string_view key) {
  if (!spec.find(key)) return {};
  return field_or_zero(
      context, spec, key,
      {.units = "m/s", .range = not_negative, .alias = Use::Alias{"kg m-2 s-1", 1e-3}});
}

}  // namespace

bool has_turbulent_friction(const solver::Problem& problem) {
  return std::ranges::find(scheme::friction_laws, problem.friction, &scheme::FrictionEntry::law)
      ->turbulent;
}

void read_physics(Context& context, Node& root, solver::Problem& problem) {
  Node& spec = root.table("physics");
  solver::Physics& physics = problem.physics;
  physics.gravity = context.gravity;
  physics.density = spec.number_or("density", physics.density, positive);
  Node* given = spec.find("viscosity");
  const bool viscosity_given = given && (!given->is_table() || given->find("vertical"));
  const Directions viscosity = read_directions(spec, "viscosity");
  physics.vertical_viscosity = viscosity.vertical;
  physics.horizontal_viscosity = viscosity.horizontal;
  physics.smagorinsky = spec.number_or("smagorinsky", 0, not_negative);
  physics.coriolis = read_coriolis(context, spec);
  if (Node* seawater = spec.find("seawater")) physics.seawater = read_seawater(*seawater, problem);

  const auto fallback = static_cast<int>(default_turbulence(problem, viscosity_given));
  physics.turbulence = static_cast<solver::Turbulence>(
      spec.text_or("turbulence", turbulence_names[fallback]).choice(turbulence_names));
  if (problem.friction == scheme::FrictionLaw::no_slip && viscosity.vertical == 0) {
    context.note(*root.table("bed").find("friction"),
                 "no_slip acts through physics.viscosity.vertical, which is 0");
  }
}

void read_forcing(Context& context, Node& root, solver::Problem& problem) {
  Node& spec = root.table("forcing");
  solver::Forcing& forcing = problem.forcing;
  if (Node* wind = spec.one_of({"wind", "wind_stress"})) read_wind(context, *wind, forcing);
  forcing.pressure = optional_field(context, spec, "pressure", {.units = "Pa"});
  forcing.rain = read_rate(context, spec, "rain");
  forcing.evaporation = read_rate(context, spec, "evaporation");
  forcing.infiltration = read_rate(context, spec, "infiltration");
}

}  // namespace kinlay::input
