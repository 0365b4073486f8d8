#include "kinlay/solver/records/watch.hpp"

#include <fmt/core.h>

#include <cmath>

namespace kinlay::solver {
namespace {

/// No speed under this, in m/s, is thought suspect.
constexpr double harmless_speed = 1;
/// A dam break's front is 1.4 times as fast as a free fall from its surface.
constexpr double speed_margin = 2;
/// The wind itself blows at about this many times the friction velocity that it gives the water.
constexpr double wind_over_friction_velocity = 700;
/// A step has collapsed when it is this much shorter than both the run's mean step and the step
/// that the deepest and the fastest water would have in an average cell.
constexpr double collapse = 20;
/// The domain is searched again when a record has grown by this factor.
constexpr double growth = 1.1;

}  // namespace

Watch::Watch(const Problem& problem, const Domain& domain, const Ledger& ledger, const Warn& warn)
    : problem_(problem), domain_(domain), ledger_(ledger), warn_(warn) {
  constexpr mesh::Index samples = 1000;
  const mesh::Mesh& mesh = domain.mesh;
  double count = 0, sum = 0;
  for (mesh::Index cell = 0; cell < mesh.cells(); cell += 1 + mesh.cells() / samples, ++count)
    sum += inverse_length_of(mesh, cell);
  mean_inverse_length_ = sum / count;
}

std::array<double, 2> Watch::records() const {
  std::array<double, 2> most{};
  for (const Tile& tile : domain_.tiles) {
    most = {std::max(most[0], tile.measures.record_speed_squared),
            std::max(most[1], tile.measures.max_depth)};
  }
  ranks::max(most);
  return {std::sqrt(most[0]), most[1]};
}

void Watch::accept_state() {
  const double record = records()[0];
  if (record > next_speed_ || ledger_.steps() == 0) given_speed_ = record;
  next_speed_ = std::max({next_speed_, growth * record, harmless_speed});
}

/// The greatest speed seen beside a boundary that may drive a jet.
double Watch::speed_of_inflows() const {
  double most = 0;
  for (const Tile& tile : domain_.tiles) {
    for (const MarkedFace& face : tile.marked) {
      if (face.boundary < 0 || !problem_.boundaries[face.boundary].depth) continue;
      most = std::max(
          most, tile.at(tile.position(face.row, face.lane), domain_.model.state.max_speed_squared));
    }
  }
  return std::sqrt(most);
}

void Watch::check_speed(double time) {
  if (warned_of_speed_ || !warn_) return;
  const double record = records()[0];
  if (record <= next_speed_) return;
  next_speed_ = growth * record;

  const Model& model = domain_.model;
  const StatePlanes& planes = model.state;
  const auto each_cell = [&](auto visit) {
    for (const Tile& tile : domain_.tiles) {
      for (const Slot& slot : domain_.tiling->own(tile.id))
        visit(CellRef{&tile, slot.position}, slot.cell);
    }
  };
  std::array most{-HUGE_VAL, speed_of_inflows(), -1.0};
  auto& [top, driven, where] = most;
  std::array<double, 2> fastest{-HUGE_VAL, -HUGE_VAL};  // its fall from the top, and its depth
  each_cell([&](CellRef cell, mesh::Index index) {
    if (cell[planes.max_depth] > model.dry)
      most[0] = std::max(most[0], model.level(cell, cell[planes.max_depth]));
    for (int c = 0; planes.wind != off && c < model.components; ++c) {
      most[1] = std::max(most[1],
                         wind_over_friction_velocity * std::sqrt(std::abs(cell[planes.wind + c])));
    }
    if (std::sqrt(cell[planes.max_speed_squared]) == record)
      most[2] = std::max<double>(most[2], index);
  });
  ranks::max(most);
  const auto index = static_cast<mesh::Index>(where);
  if (index < 0) return;
  if (const auto cell = domain_.find(index))
    fastest = {top - domain_.lowest_round(*cell, planes.ground), (*cell)[StatePlanes::depth]};
  ranks::max(fastest);

  const double fall = std::max(fastest[0], 0.0);
  const double possible = std::hypot(std::sqrt(2 * model.gravity * fall), given_speed_, driven);
  if (record <= speed_margin * possible) return;
  warned_of_speed_ = true;
  warn_(fmt::format(
      "a speed of {:.3g} m/s at t = {:.8g} s, {}, in {:.3g} m of water, is far beyond the {:.3g} "
      "m/s that gravity and the forcing can give; do not trust the results from then on. Check the "
      "bed, the friction and the boundaries near that place",
      record, time, domain_.place_of(index), fastest[1], possible));
}

void Watch::check_step(double time) {
  const Model& model = domain_.model;
  const double rate = ledger_.extremes().rate;
  const double mean_step = time / static_cast<double>(ledger_.steps());
  if (warned_of_step_ || !warn_ || rate * mean_step < collapse * model.cfl) return;
  const auto [speed, depth] = records();
  const double ordinary = mean_inverse_length_ *
                          (std::max(speed, harmless_speed) + std::sqrt(2 * model.gravity * depth));
  if (rate < collapse * ordinary) return;
  warned_of_step_ = true;
  warn_(fmt::format(
      "the time step has collapsed from about {:.3g} s to {:.3g} s at t = {:.8g} s, {}; look there "
      "for a very small cell, or for a film that races over a bed without friction",
      mean_step, model.cfl / rate, time, domain_.place_of(ledger_.fastest_cell())));
}

}  // namespace kinlay::solver
