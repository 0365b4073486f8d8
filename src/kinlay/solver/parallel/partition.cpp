// Which rank takes which tiles.
#include <algorithm>
#include <numeric>
#include <set>

#include "kinlay/solver/parallel/tiling.hpp"

#ifdef KINLAY_WITH_METIS
#include <metis.h>
#endif

namespace kinlay::solver {
namespace {

struct Load {
  int tile;
  mesh::Point centre;
  double work;
  bool dry;
};

/// From a sample of each tile's cells. Dry land may be flooded later, so it counts for something.
std::vector<Load> expected_loads(const Problem& problem, const Tiling& tiling) {
  constexpr std::size_t samples = 16;
  std::vector<Load> loads;
  for (int tile = 0; tile < tiling.count(); ++tile) {
    const std::vector<Slot> own = tiling.own(tile);
    if (own.empty()) continue;
    std::vector<Site> sites(samples);
    std::vector<double> beds(samples), water(samples);
    mesh::Point centre;
    for (std::size_t i = 0; i < samples; ++i) {
      const mesh::Index cell = own[(2 * i + 1) * own.size() / (2 * samples)].cell;
      const mesh::Point at = problem.mesh.centre(cell);
      sites[i] = {.x = at.x, .y = at.y, .cell = cell};
      centre = {centre.x + at.x / samples, centre.y + at.y / samples};
    }
    if (problem.bed) problem.bed.evaluate(sites, 0, beds);
    for (std::size_t i = 0; i < samples; ++i) sites[i].bed = beds[i];
    (problem.depth ? problem.depth : problem.level).evaluate(sites, 0, water);
    bool dry = !problem.forcing.rain;
    for (std::size_t i = 0; i < samples; ++i)
      dry = dry && water[i] <= (problem.depth ? 0 : beds[i]);
    loads.push_back({tile, centre, static_cast<double>(own.size()) * (dry ? 0.4 : 1), dry});
  }
  return loads;
}

/// Cuts across the longer direction, by work, until there are `parts` blocks.
void cut_into_blocks(std::span<Load> loads, int parts, int first, std::vector<int>& part_of) {
  if (parts == 1 || loads.size() <= 1) {
    for (const Load& load : loads) part_of[load.tile] = first;
    return;
  }
  const auto extent = [&](double mesh::Point::*axis) {
    const auto [low, high] =
        std::ranges::minmax(loads, {}, [&](const Load& l) { return l.centre.*axis; });
    return high.centre.*axis - low.centre.*axis;
  };
  const auto axis =
      extent(&mesh::Point::x) > extent(&mesh::Point::y) ? &mesh::Point::x : &mesh::Point::y;
  std::ranges::stable_sort(loads, {}, [&](const Load& l) { return l.centre.*axis; });
  const int lower_parts = parts / 2;
  double wanted = 0;
  for (const Load& load : loads) wanted += load.work * lower_parts / parts;
  std::size_t cut = 0;
  do {
    wanted -= loads[cut++].work;
  } while (cut + 1 < loads.size() && wanted > loads[cut].work / 2);
  cut_into_blocks(loads.first(cut), lower_parts, first, part_of);
  cut_into_blocks(loads.subspan(cut), parts - lower_parts, first + lower_parts, part_of);
}

/// Partitions the graph of tiles, whose edges weigh as much as the cells that they exchange.
bool cut_with_metis([[maybe_unused]] const Tiling& tiling,
                    [[maybe_unused]] const std::vector<Load>& loads, [[maybe_unused]] int parts,
                    [[maybe_unused]] std::vector<int>& part_of) {
#ifdef KINLAY_WITH_METIS
  std::vector<std::map<int, idx_t>> shared(loads.size());
  for (const Load& load : loads) {
    for (const Slot& slot : tiling.ghosts(load.tile)) {
      const int other = tiling.place(slot.cell).tile;
      ++shared[load.tile][other];
      ++shared[other][load.tile];
    }
  }
  std::vector<idx_t> first{0}, adjacent, edge_weights, weights, result(loads.size());
  for (const Load& load : loads) {
    for (const auto& [other, cells] : shared[load.tile]) {
      adjacent.push_back(other);
      edge_weights.push_back(cells);
    }
    first.push_back(static_cast<idx_t>(adjacent.size()));
    weights.push_back(static_cast<idx_t>(load.work) + 1);
  }
  idx_t vertices = static_cast<idx_t>(loads.size()), constraints = 1, count = parts, cut = 0;
  if (METIS_PartGraphRecursive(&vertices, &constraints, first.data(), adjacent.data(),
                               weights.data(), nullptr, edge_weights.data(), &count, nullptr,
                               nullptr, nullptr, &cut, result.data()) != METIS_OK) {
    return false;
  }
  std::ranges::copy(result, part_of.begin());
  return true;
#else
  return false;
#endif
}

}  // namespace

std::vector<int> assign_ranks(const Problem& problem, const Tiling& tiling, int ranks) {
  std::vector<int> part_of(tiling.count(), -1);
  if (ranks == 1) {
    const bool masked = problem.mesh.cells_inside() < problem.mesh.cells();
    for (int tile = 0; tile < tiling.count(); ++tile)
      part_of[tile] = masked && tiling.own(tile).empty() ? -1 : 0;
    return part_of;
  }
  // Where there is dry land the work moves with the flood, so each rank takes many small parts from
  // all over the domain. Neighbouring parts have neighbouring numbers.
  std::vector<Load> loads = expected_loads(problem, tiling);
  const int tiles = static_cast<int>(loads.size());
  const bool floods = std::ranges::count_if(loads, &Load::dry) * 10 > tiles;
  const int parts = ranks * (floods ? std::clamp(tiles / (2 * ranks), 1, 32) : 1);
  const bool graph = problem.mesh.polygons() != nullptr && tiles >= 2 * parts;
  if (!graph || !cut_with_metis(tiling, loads, parts, part_of))
    cut_into_blocks(loads, parts, 0, part_of);
  for (int& part : part_of) part = part < 0 ? part : part % ranks;
  return part_of;
}

}  // namespace kinlay::solver
