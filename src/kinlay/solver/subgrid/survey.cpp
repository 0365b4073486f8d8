// From each cell's volume to its surface, and to the water that it shows each of its sides.
#include "kinlay/scheme/friction_limit.hpp"
#include "kinlay/solver/subgrid/barrier.hpp"

namespace kinlay::solver::subgrid {
namespace {

/// Returns whether the cell differs from the last survey in more than its depth.
bool read_cell(const Model& model, Cell& cell, double h) {
  const StatePlanes& planes = model.state;
  cell.h = h;
  const double head = planes.head == off ? 0 : cell[planes.head];
  const bool same_head = std::exchange(cell.head, head) == head;
  if (h <= model.dry) return !same_head;
  const double sheet = cell[planes.subgrid.sheet];
  const Vec2 drive = read_velocity(model, cell, planes.subgrid.drive);
  const bool same_shape = sheet == cell.sheet && drive.x == cell.drive.x && drive.y == cell.drive.y;
  cell.sheet = sheet;
  cell.drive = drive;
  return close_sides(model, cell) || !(same_head && same_shape);
}

void dry_out(Cell& cell) {
  cell.wet = cell.half_blind = false;
  cell.pool = {cell.lowest};
  cell.level = cell.lowest;
  cell.sheet = cell.wet_share = cell.swell = 0;
  cell.drive = cell.gradient = cell.surface = {};
  cell.fit_by_area = cell.fit_by_conveyance = {};
  for (Side& side : cell.sides) {
    side.still = side.sloping = {};
    side.joined = 0;
  }
}

/// The slope of the surface that friction holds up, if it is no steeper than the ground.
Vec2 held_slope(const Cell& cell) {
  const double steepness = squared_norm(cell.drive);
  return (-std::min(steepness, cell.steepness) / (std::sqrt(steepness) + scheme::tiny)) *
         cell.drive;
}

/// What needs no neighbour.
void find_still_water(Cell& cell) {
  cell.wet = true;
  cell.pool = cell.storage.at_depth(cell.h);
  const Pool water = cell.table->blended(cell.pool, cell.sheet);
  cell.level = water.level;
  cell.wet_share = water.wet;
  const Vec2 held = cell.gradient = held_slope(cell);
  scheme::Matrix by_area, by_conveyance;
  double area = 0, conveyance = 0;
  for (Side& side : cell.sides) {
    const double over_sill = scheme::positive(cell.pool.level - side.sill);
    const double climb =
        std::clamp(dot(held, side.shape->offset), -0.5 * over_sill, 0.5 * over_sill);
    side.still = over_sill > 0 || (cell.sheet > 0 && side.sill < HUGE_VAL)
                     ? side.table.shown(cell.pool.level + climb, cell.h, cell.sheet)
                     : FaceWater{};
    const double weight = side.shape->weight * side.still.depth;
    by_area.add(weight, side.shape->normal);
    by_conveyance.add(weight * side.still.flow.speed, side.shape->normal);
    area += weight;
    conveyance += weight * side.still.flow.speed;
  }
  // A straight bank leaves a cell's sides at least half of its mean depth in every direction. Where
  // they have less, the water within is slower than that which passes them.
  const auto fit = [&](const scheme::Matrix& sums, double least) {
    return scheme::floored_inverse(*cell.per_whole * sums, least) * *cell.per_whole;
  };
  cell.fit_by_area = fit(by_area, 0.5 * cell.h);
  cell.unit_speed = conveyance / (area + scheme::tiny);
  cell.fit_by_conveyance =
      conveyance > 0 ? fit(by_conveyance, 0.5 * cell.h * cell.unit_speed) : scheme::Matrix{};
  const scheme::Matrix seen = cell.fit_by_area * by_area;
  cell.half_blind = conveyance > 0 && cell.sheet == 0 && seen.x.x + seen.y.y < 2 - 1e-9;
  if (cell.half_blind) cell.unseen = {Vec2{1, 0} - seen.x, Vec2{0, 1} - seen.y};
}

/// A gradient counts each neighbour by the square of the water that joins the two.
void join_neighbours(Cell& cell) {
  constexpr double least_spread = 0.05;
  const Side* widest = nullptr;
  double most = 0, coupling = 0;
  for (Side& side : cell.sides) {
    side.joined = side.other == nullptr ? 0 : std::max(side.still.depth, side.back->still.depth);
    coupling += side.shape->link * side.shape->per_gap * side.joined;
    if (side.joined > most) std::tie(most, widest) = std::pair{side.joined, &side};
  }
  // A cell that is being filled has more room than its present wet area.
  double room = cell.wet_share;
  if (room < 1 && widest != nullptr && widest->other->pool.level > cell.pool.level) {
    const double rise = widest->other->pool.level - cell.pool.level;
    if (rise > 0.1 * cell.pool_depth()) {
      room = std::max(
          room, (cell.table->pool.at_level(cell.pool.level + rise).depth - cell.pool.depth) / rise);
    }
  }
  cell.coupling = coupling / (2 * room + scheme::tiny);
  scheme::Matrix spread;
  const double per_most = 1 / (most + scheme::tiny);
  for (Side& side : cell.sides) {
    side.joined = cell.wet ? scheme::square(side.joined * per_most) : 0;
    spread.add(side.joined, side.shape->direction);
  }
  cell.fit_gradient = scheme::floored_inverse(spread, least_spread);
}

void find_sloping_water(Cell& cell, bool turns) {
  constexpr double round_off = 1e-12;  // of a level, m
  const Vec2 prior = cell.gradient;    // the held slope
  const Slope level = slope_of(
      cell,
      [&](const Side& side) {
        return (side.other->level - cell.level) + (side.other->head - cell.head);
      },
      prior);
  // A level that little water joins to this one can differ freely, and says little of the slope.
  // With rotation, any fitted slope would feed steady eddies, which nothing damps.
  double weakest = turns ? 0 : 1;
  for (const Side& side : cell.sides)
    weakest = std::min(weakest, side.other == nullptr ? 1 : side.joined);
  cell.gradient = prior + std::sqrt(weakest) * (level.gradient - prior);
  cell.surface = level.factor == 1 ? level.gradient
                                   : scheme::friction_held(level.limited(), level.gradient,
                                                           -norm(cell.drive) * cell.drive);
  const Vec2 deepening = cell.sheet == 0 ? Vec2{} : slope_of(cell, [&](const Side& side) {
                                                      return side.other->h - cell.h;
                                                    }).limited();
  for (Side& side : cell.sides) {
    side.sloping = {};
    if (side.shape->wall) continue;
    // In a prism whose surface falls evenly, the section at either end is the mean of those that
    // the pool has over that fall. This holds however thin the water.
    const double climb = 2 * dot(cell.surface, side.shape->offset);
    Curve::Cursor& area = side.table.area();
    double& depth = side.sloping.depth;
    if (cell.sheet < 1) depth = area.mean(cell.pool.level, cell.pool.level + climb);
    if (cell.sheet > 0) {  // a sheet passes with its own depth, if its pool reaches over the sill
      const double reach = area.at_level(cell.pool.level + scheme::positive(climb)).depth;
      depth += cell.sheet * (std::min(reach, cell.h + dot(deepening, side.shape->offset)) - depth);
    }
    if (depth < round_off) depth = 0;
  }
}

/// A dry cell comes to life when water may pass to it.
void list_live(Patch& patch, bool turns) {
  for (Cell* cell : patch.live) cell->live = false;
  patch.live.clear();
  patch.live_faces.clear();
  const auto include = [&](Cell& cell) {
    if (cell.ring == 2 || std::exchange(cell.live, true)) return;
    patch.live.push_back(&cell);
    join_neighbours(cell);
    if (cell.wet) find_sloping_water(cell, turns);
  };
  for (Cell* cell : patch.wet) include(*cell);
  for (const Marked& marked : patch.boundaries) include(*marked.cell);
  for (Cell* cell : patch.wet) {
    for (Side& side : cell->sides) {
      if (side.face == nullptr || side.sloping.depth == 0) continue;
      if (!side.other->wet) include(*side.other);
      if (side.face->side == &side || side.back->sloping.depth == 0)
        patch.live_faces.push_back(side.face);
    }
  }
}

}  // namespace

[[gnu::flatten]] void survey(const Model& model, Patch& patch, bool first) {
  bool changed = !std::exchange(patch.surveyed, true);
  const bool pressed = model.state.head != off;
  patch.wet.clear();
  for (std::size_t c = 0; c < patch.cells.size(); ++c) {
    Patch::Sounding& sounding = patch.soundings[c];
    const double h = *sounding.depth;
    if (first) sounding.before = h;
    const bool moved = std::exchange(sounding.surveyed, h) != h;
    if (h <= model.dry && !moved && !pressed) continue;
    Cell& cell = patch.cells[c];
    changed = read_cell(model, cell, h) || moved || changed;
    if (h > model.dry) patch.wet.push_back(&cell);
    if (h <= model.dry && cell.wet) dry_out(cell);
  }
  if (changed) {
    for (std::size_t k = 0; k < patch.wet.size(); ++k) {
      // The tables are scattered, and out of cache since the last step.
      const Cell& ahead = *patch.wet[std::min(k + 2, patch.wet.size() - 1)];
      ahead.storage.prefetch();
      for (const Side& side : ahead.sides) side.table.prefetch();
      find_still_water(*patch.wet[k]);
    }
    list_live(patch, model.state.coriolis != off);
  }
  if (first) return;
  for (Cell* cell : patch.wet) {
    const double gained = cell->h - patch.soundings[cell - patch.cells.data()].before;
    cell->swell =
        gained * cell->pool_depth() / std::max(cell->wet_share * cell->pool_depth(), cell->h);
  }
}

}  // namespace kinlay::solver::subgrid
