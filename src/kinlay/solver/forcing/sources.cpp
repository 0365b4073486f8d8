#include "kinlay/solver/forcing/sources.hpp"

#include "kinlay/scheme/energy.hpp"
#include "kinlay/solver/forcing/courant.hpp"

namespace kinlay::solver {

Sources::Sources(const Problem& problem, Domain& domain)
    : problem_(problem),
      domain_(domain),
      supplies_(problem.sources.size()),
      cells_(domain.tiles.size()) {
  for (int s = 0; s < std::ssize(supplies_); ++s) {
    Supply& supply = supplies_[s];
    supply.tracers.resize(domain.model.user_tracers);
    for (const mesh::Index cell : problem.sources[s].cells) {
      supply.area += domain.mesh.area(cell);
      supply.inverse_length = std::max(supply.inverse_length, inverse_length_of(domain.mesh, cell));
      const Place place = domain.tiling->place(cell);
      if (const int index = domain.index_of(place.tile); index >= 0) {
        cells_[index].emplace_back(s, place.position);
        domain.tiles[index].fed = true;
      }
    }
  }
}

double Sources::prepare(Interval step) {
  double rate = 0;
  for (std::size_t s = 0; s < supplies_.size(); ++s) {
    const Source& source = problem_.sources[s];
    Supply& supply = supplies_[s];
    const mesh::Point at = domain_.mesh.centre(source.cells.front());
    const Site site{.x = at.x, .y = at.y, .cell = source.cells.front()};
    supply.speed = mean_over(source.discharge, site, step) / supply.area;
    for (std::size_t t = 0; t < source.tracers.size(); ++t) {
      if (!source.tracers[t]) continue;
      mean_carried(source.tracers[t], source.discharge, site, {&site, 1}, step,
                   {&supply.tracers[t], 1});
    }
    rate = std::max({rate, supply_rate(domain_.model, supply.inverse_length, supply.speed),
                     waiting_rate(domain_.model, supply.inverse_length)});
  }
  return rate;
}

void Sources::apply(int index, double dt, double datum) const {
  const Model& model = domain_.model;
  Tile& tile = domain_.tiles[index];
  for (const auto& [source, position] : cells_[index]) {
    const Supply& supply = supplies_[source];
    const CellRef cell{&tile, position};
    const double area = cell[model.state.area];
    const double h = cell[StatePlanes::depth];
    const double added = std::max(dt * supply.speed, -h);
    const double kept = added > 0 ? h / (h + added) : 1;  // the old water's share of the new
    cell[StatePlanes::depth] = h + added;

    double mean_square = 0;
    for (int i = 0; i < model.layers.count * model.components; ++i) {
      double& u = cell[StatePlanes::velocity + i];
      if (added < 0) mean_square += model.layers_of(cell).fraction(i / model.components) * u * u;
      u = h + added > model.dry ? kept * u : 0;
    }
    const auto energy = [&](double depth) {
      return scheme::column_energy(depth, mean_square, cell[model.state.ground] - datum,
                                   model.gravity);
    };
    double* account = &tile.entered[model.accounts.sources[source]];
    account[Accounts::volume] += area * added;
    account[Accounts::energy] += area * (energy(h + added) - energy(h));
    account[model.accounts.shortfall()] += area * (added - dt * supply.speed);
    for (int t = 0; t < model.user_tracers; ++t) {
      account[Accounts::tracers + t] +=
          area * added * (added > 0 ? supply.tracers[t] : domain_.mean_tracer(cell, t));
      for (int k = 0; k < model.layers.count; ++k) {
        double& c = cell[model.tracer_plane(t, k)];
        c += (1 - kept) * (supply.tracers[t] - c);
      }
    }
  }
}

}  // namespace kinlay::solver
