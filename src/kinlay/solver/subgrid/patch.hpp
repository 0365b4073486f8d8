// A tile as the sub-grid scheme sees it: lists of cells, sides and faces, with their tables and the
// water that was last surveyed on them. Only the planes hold state; all of this follows from them.
#pragma once

#include <deque>

#include "kinlay/scheme/subgrid_flow.hpp"
#include "kinlay/scheme/time_step.hpp"
#include "kinlay/solver/forcing/barrier_flux.hpp"
#include "kinlay/solver/parallel/domain.hpp"
#include "kinlay/solver/parallel/sweep.hpp"
#include "kinlay/solver/terrain/tables.hpp"

namespace kinlay::solver::subgrid {

struct Cell;
struct Face;

/// What is the same for the like sides of all the cells of a grid.
struct Outline {
  Vec2 normal{};     ///< outward; a wall's is that of the true outline
  Vec2 offset{};     ///< from the centre to its middle
  Vec2 direction{};  ///< to the other cell's centre
  double per_distance = 0;
  double per_gap = 0;  ///< the same along the normal
  double link = 0;     ///< its length over the cell's area
  double weight = 0;   ///< link times its distance from the centre
  bool wall = false, open = false;
};

struct Side {
  const Outline* shape = nullptr;
  Cell* other = nullptr;  ///< null on the outline, and beyond the inner ghost layer's reach
  Side* back = nullptr;   ///< the same face, as the other cell has it
  Face* face = nullptr;   ///< if it is between two cells, one of which is the tile's own
  FaceReader table;
  double sill = 0;  ///< out of all reach while a structure closes the side
  double ground_sill = 0;
  const Vec2* thalweg = nullptr;

  FaceWater still;    ///< under the cell's level, with no slope but that which friction holds
  FaceWater sloping;  ///< under its sloping surface. See Cell::passing() for all but the depth
  double joined = 0;  ///< its weight in a gradient

  double u = 0;     ///< outward
  Vec2 carried{};   ///< the velocity of the water that leaves
  double loss = 0;  ///< the depth that leaves the cell through it in this step
};

struct Cell {
  double* planes = nullptr;
  int pitch = 0;
  int ring = 0;  ///< 0 for the tile's own, then the ghost layers
  std::span<Side> sides;
  bool open = false;  ///< whether it has a side on an open boundary
  bool wet = false;
  bool live = false;  ///< wet, or open to water or to a boundary
  double area = 0, lowest = 0;
  double closed = 0;  ///< see StatePlanes::closed
  Vec2 slope{};       ///< of the ground
  double steepness = 0;
  const CellTable* table = nullptr;
  Curve::Cursor storage;
  const scheme::Matrix* per_whole = nullptr;  ///< the inverse of sum(weight n n)

  double h = 0, level = 0, head = 0, sheet = 0;
  Vec2 drive{};
  Pool pool;
  double wet_share = 0;
  double swell = 0;     ///< the rise of its level in this step
  double coupling = 0;  ///< over g dt^2; see scheme::sliver_inertia()
  Vec2 gradient{};      ///< of the level and the air's head, for skew faces
  Vec2 surface{};       ///< the same, limited
  scheme::Matrix fit_by_area, fit_by_conveyance, fit_gradient;
  /// Where a stream is narrower than the cell, its sides may see only one direction.
  bool half_blind = false;
  scheme::Matrix unseen;  ///< the part of a vector that they miss
  double unit_speed = 0;  ///< their mean, on a friction slope of 1

  Vec2 u{}, gain{};     ///< its velocity, and what its faces are yet to take up
  Vec2 turn{};          ///< what rotation adds in half a step
  double scale = 1;     ///< on its outflow
  double throttle = 1;  ///< on it too, so that it is not emptied
  double wanted = 0;    ///< m3 that would leave it in this step, were there enough
  double courant = 0;   ///< the share of its water that does

  double& operator[](int plane) const { return planes[static_cast<std::ptrdiff_t>(plane) * pitch]; }
  double pool_depth() const { return pool.level - lowest; }

  /// The water that leaves by a side, whose depth is not 0. Few sides are asked.
  const FaceWater& passing(Side& side) const {
    if (side.sloping.wet == 0) side.sloping = side.table.with_depth(side.sloping.depth, sheet);
    return side.sloping;
  }

  /// The vector whose components along the normals are nearest the sides' velocities, by area.
  Vec2 velocity() const {
    Vec2 sum{};
    for (const Side& side : sides)
      sum += (side.shape->weight * side.still.depth * side.u) * side.shape->normal;
    return fit_by_area * sum + drift();
  }

  /// What those miss of the velocity: the stream's way from where it enters to where it leaves.
  Vec2 drift() const {
    if (!half_blind) return {};
    Vec2 way{}, middle{};
    double net = 0, gross = scheme::tiny;
    for (const Side& side : sides) {
      const double flow = side.shape->link * side.still.depth * side.u;
      const Vec2 place = std::min(2 * (1 - side.still.wet), 1.0) * *side.thalweg;
      way += flow * place;
      middle += std::abs(flow) * place;
      net += flow;
      gross += std::abs(flow);
    }
    return unseen * ((1 / h) * (way - (net / gross) * middle));
  }
};

/// Every tile that has a face agrees on which cell is its left.
struct Face {
  Cell *left, *right;
  Side* side;                            ///< the left cell's
  int plane;                             ///< of its velocity, in that cell
  double skew;                           ///< from centre to centre, along the face
  double kept = 1;                       ///< the share of the area that the drawdown leaves
  const BarrierFlux* barrier = nullptr;  ///< if it carries a structure
  double barrier_sign = 1;               ///< -1 if the structure's left is the face's right
};

/// An own cell's side on an open boundary or in a section.
struct Marked {
  const MarkedFace* face;
  Cell* cell;
  Side* side;
  CellRef state;
  /// Of a face that a level holds, in this step: what its velocity has gained, and what it would
  /// gain from each further metre of level inside.
  double gained = 0, response = 0;
};

/// The true normal of each wall; see true_normals().
using WallNormals = std::map<mesh::Face, mesh::Point>;

struct Patch {
  Patch(const Domain& domain, const Tile& tile, const WallNormals& walls);
  Patch(const Patch&) = delete;

  std::vector<Cell> cells;  ///< in the order of their rings
  std::size_t own = 0;
  /// For each cell, apart, so that a search for water need not touch the dry ones.
  struct Sounding {
    const double* depth;
    double surveyed = 0;
    double before = 0;  ///< at the start of the step
  };
  std::vector<Sounding> soundings;
  std::deque<Outline> outlines;
  std::deque<scheme::Matrix> inverses;
  std::vector<Side> sides;
  std::vector<Face> faces;
  std::vector<Marked> boundaries, sections;
  std::vector<Marked> barriers;  ///< the sides on the left of structures

  /// The cells, with the inner ghost layer's, and the faces that the water bears on.
  std::vector<Cell*> wet, live;
  std::vector<Face*> live_faces;
  std::vector<double> scratch;
  bool surveyed = false;
};

/// A velocity in two planes, or in one in a channel.
template <class Planes>
Vec2 read_velocity(const Model& model, const Planes& cell, int plane) {
  return {cell[plane], model.components == 2 ? cell[plane + 1] : 0};
}

template <class Planes>
void write_velocity(const Model& model, const Planes& cell, int plane, const Vec2& u) {
  cell[plane] = u.x;
  if (model.components == 2) cell[plane + 1] = u.y;
}

/// The least-squares gradient of a value, from difference(side) to each cell that water joins it
/// to, and the factor that keeps it on every side within the least of the rise and the fall to
/// them.
struct Slope {
  Vec2 gradient{};
  double factor = 0;

  Vec2 limited() const { return factor * gradient; }
};

/// `prior` is taken in a direction where there is no such cell.
template <class Difference>
Slope slope_of(const Cell& cell, Difference difference, const Vec2& prior = {}) {
  Vec2 sum{};
  double rise = 0, fall = 0, steepest = 0;
  for (const Side& side : cell.sides) {
    if (side.joined == 0) continue;
    const double to = difference(side);
    sum += (side.joined * (to * side.shape->per_distance - dot(prior, side.shape->direction))) *
           side.shape->direction;
    rise = std::max(rise, to);
    fall = std::max(fall, -to);
  }
  const Vec2 gradient = prior + cell.fit_gradient * sum;
  const double room = std::min(rise, fall);
  if (room == 0) return {gradient, 0};
  for (const Side& side : cell.sides)
    steepest = std::max(steepest, std::abs(dot(gradient, side.shape->offset)));
  return {gradient, steepest > room ? room / steepest : 1};
}

/// Reads the water from the planes, and finds what each side shows of it. `first`: in the step.
void survey(const Model& model, Patch& patch, bool first);

/// Half a step of the faces' momentum. The second half also gives the cells their velocity.
void accelerate(const Sweep& sweep, Tile& tile, Patch& patch, bool first);

/// A whole step of water and momentum from cell to cell, with the rain.
void transport(const Sweep& sweep, Tile& tile, Patch& patch);

/// Fills the sides on open boundaries, after those between cells, and books what crosses them.
void cross_boundaries(const Sweep& sweep, Tile& tile, Patch& patch);

/// After the sides' losses are known, and before the planes of depth change.
void carry_tracers(const Sweep& sweep, Tile& tile, Patch& patch);

/// Sets the planes that follow from a cell's depth, whose pool is given, and its share of sheet.
template <class Planes>
void settle(const Model& model, const Planes& cell, const CellTable& table, const Pool& pool) {
  const StatePlanes& planes = model.state;
  if (pool.depth <= model.dry) cell[planes.subgrid.sheet] = 0;
  const Pool water = table.blended(pool, cell[planes.subgrid.sheet]);
  cell[planes.floor] = water.level - pool.depth;
  cell[planes.subgrid.wet] = water.wet;
  if (planes.head != off) cell[planes.ground] = cell[planes.floor] + cell[planes.head];
}

/// The Courant rates of a whole cell that holds this one's water.
struct Rates {
  double carrying, waves;
};

template <class Planes>
Rates rates_of(const Model& model, const Planes& cell, const Vec2& u) {
  const StatePlanes& planes = model.state;
  const double speed =
      model.wave_share *
      scheme::particle_speed(cell[StatePlanes::depth] / cell[planes.subgrid.wet], model.gravity);
  if (model.shape != Shape::grid)
    return {cell[planes.inverse_length] * norm(u), cell[planes.inverse_length] * speed};
  const double per_area = 1 / (model.dx * model.dy);
  return {per_area * (std::abs(u.x) * model.dy + std::abs(u.y) * model.dx),
          per_area * (model.dx + model.dy) * speed};
}

}  // namespace kinlay::solver::subgrid
