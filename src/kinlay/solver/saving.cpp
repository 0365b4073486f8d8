// A solver's whole state as named arrays. The names and their meanings are part of the checkpoint
// format: they may be added to, never changed.
#include <fmt/core.h>

#include "kinlay/error.hpp"
#include "kinlay/solver/solver_impl.hpp"

namespace kinlay::solver {
namespace {

/// The planes that neither the problem nor the other planes determine.
std::vector<std::pair<std::string, int>> saved_planes(const Model& model) {
  const StatePlanes& state = model.state;
  std::vector<std::pair<std::string, int>> planes{
      {"depth", StatePlanes::depth},
      {"bed", state.bed},
      {"ground", state.ground == state.bed ? off : state.ground},
      {"bed_rate", state.bed_rate},
      {"air_head", state.head},
      {"max_depth", state.max_depth},
      {"max_level", state.max_level},
      {"max_speed_squared", state.max_speed_squared},
      {"arrival_time", state.arrival},
      {"energy_residual", state.residual},
      {"energy_error_term", state.error_term},
      {"rise_rate", state.rise_rate},
      {"lag", state.substeps.lag},
      {"surface_rate", state.split.surface_rate},
      {"infiltrated", state.infiltrated},
      {"soil_memory", state.soil == off ? off : state.soil + SoilModel::memory},
      {"subgrid.sheet", state.subgrid.sheet},
      {"subgrid.rate", state.subgrid.rate},
      {"subgrid.stir", state.subgrid.stir},
      {"subgrid.peak_sheet", state.subgrid.peak_sheet},
      {"subgrid.peak_flow", state.subgrid.peak_flow}};
  for (int i = 0; model.terrain && state.subgrid.drive + i < state.shared; ++i)
    planes.emplace_back(fmt::format("subgrid.flow.{}", i), state.subgrid.drive + i);
  std::erase_if(planes, [](const auto& plane) { return plane.second == off; });
  for (const auto& record : model.flood.records) planes.emplace_back(record.name, record.plane);
  for (int i = 0; state.outside != off && i < 4; ++i)
    planes.emplace_back(fmt::format("outside.{}", i), state.outside + i);
  for (int side = 0; state.substeps.calm.excess && side < model.sides; ++side)
    planes.emplace_back(fmt::format("excess_outflow.{}", side),
                        state.substeps.calm.excess.plane(side));
  for (int c = 0; state.substeps.calm.baroclinic != off && c < 2; ++c)
    planes.emplace_back(fmt::format("earlier_face_force.{}", c),
                        state.substeps.calm.baroclinic + 2 + c);
  for (int c = 0; state.split.earlier_force != off && c < model.components; ++c)
    planes.emplace_back(fmt::format("earlier_force.{}", c), state.split.earlier_force + c);
  for (int k = 0; k < model.layers.count; ++k) {
    for (int c = 0; c < model.components; ++c)
      planes.emplace_back(fmt::format("{}.{}", "uv"[c], k), model.velocity_plane(k) + c);
    if (state.initial_gradient != off)
      planes.emplace_back(fmt::format("initial_gradient.{}", k), state.initial_gradient + k);
    for (int t = 0; t < model.tracer_count; ++t)
      planes.emplace_back(fmt::format("tracer.{}.{}", t, k), model.tracer_plane(t, k));
  }
  std::ranges::copy(saved_wave_planes(model), std::back_inserter(planes));
  return planes;
}

}  // namespace

void Solver::save(const std::function<void(const std::string&, std::span<const double>)>& put) {
  const Impl& self = *impl_;
  const auto put_once = [&](const std::string& name, const std::vector<double>& numbers) {
    if (ranks::rank() == 0) put(name, numbers);
  };
  const auto put_planes = [&](const Domain& domain, const std::string& prefix) {
    for (const auto& [name, plane] : saved_planes(domain.model)) {
      put_once(prefix + name, domain.gather([&, plane = plane](int index, Slot slot) {
        return domain.tiles[index].at(slot.position, plane);
      }));
    }
  };
  put_once("time_and_datum", {self.time, self.datum, self.previous_dt});
  put_planes(self.domain, "");
  if (self.split) {
    put_planes(self.split->mean().domain(), "mean.");
    put_once("split_step", self.split->save());
  }
  put_once("ledger", self.ledger.save());
  put_once("particles", self.particles.save());
  if (!self.problem.structures.empty()) put_once("structures", self.structures.save());
}

void Solver::restore(const std::function<std::vector<double>(const std::string&)>& get) {
  Impl& self = *impl_;
  const auto sized = [&](const std::string& name, std::ptrdiff_t size) {
    std::vector<double> numbers = get(name);
    if (std::ssize(numbers) != size)
      throw InputError(fmt::format("the saved '{}' does not fit this case", name));
    return numbers;
  };
  // Without a third number, the length of the last step, the surface's rise in it is missing, and
  // so is the initial gradient, which the problem has then given.
  std::vector<double> clock = get("time_and_datum");
  const bool has_last_step = clock.size() > 2;
  if (clock.size() < 2) throw InputError("the saved 'time_and_datum' does not fit this case");
  self.time = clock[0];
  self.datum = clock[1];
  self.previous_dt = has_last_step ? clock[2] : 0;
  const auto get_planes = [&](const Domain& domain, const std::string& prefix) {
    std::vector<std::vector<Slot>> slots;
    for (const Tile& tile : domain.tiles) slots.push_back(domain.slots(tile));
    for (const auto& [name, plane] : saved_planes(domain.model)) {
      if (!has_last_step && (name == "rise_rate" || name.starts_with("initial_gradient"))) continue;
      const std::vector<double> values = sized(prefix + name, domain.mesh.cells());
      for (std::size_t index = 0; index < slots.size(); ++index) {
        for (const Slot& slot : slots[index])
          domain.tiles[index].at(slot.position, plane) = values[slot.cell];
      }
    }
  };
  get_planes(self.domain, "");
  self.measure();
  self.bed.renew();
  if (self.split) {
    get_planes(self.split->mean().domain(), "mean.");
    self.split->restore(sized("split_step", std::ssize(self.split->save())));
  }
  self.ledger.restore(get("ledger"));
  self.particles.restore(get("particles"));
  if (!self.problem.structures.empty()) self.structures.restore(get("structures"));
}

}  // namespace kinlay::solver
