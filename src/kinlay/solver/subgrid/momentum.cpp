// Half a step of the velocity across each face:
//
//   m du/dt = (what the cells on either side have gained) - g d(level)/dn + wind / h
//             - g |w| w_n - contraction,        w = u / (the section's speed on a slope of 1)
#include "kinlay/scheme/film.hpp"
#include "kinlay/solver/subgrid/barrier.hpp"

namespace kinlay::solver::subgrid {
namespace {

class Kick {
 public:
  Kick(const Sweep& sweep, bool first)
      : model_(sweep.model),
        planes_(model_.state),
        half_dt_(sweep.dt / 2),
        per_coupling_(model_.gravity * sweep.dt * sweep.dt),
        first_(first) {}

  /// Whatever has changed the cell's velocity since its faces last set it, and half a step's turn.
  void read_gain(Cell& cell) const {
    cell.u = cell.gain = cell.turn = {};
    if (!cell.wet) return;
    cell.u = read_velocity(model_, cell, planes_.subgrid.seen);
    cell.gain = read_velocity(model_, cell, StatePlanes::velocity) - cell.u;
    if (planes_.coriolis == off) return;
    // Rotation does no work if the faces give their flow, and take its turn, by the same offsets.
    Vec2 flow{};
    double depth = 0;
    for (int k = 0; k < std::ssize(cell.sides); ++k) {
      const Side& side = cell.sides[k];
      flow += (side.shape->link * side.still.depth * cell[planes_.subgrid.outflow + k]) *
              side.shape->offset;
      depth += 0.5 * side.shape->weight * side.still.depth;
    }
    const Vec2 u = (1 / std::max(depth, cell.h)) * flow + cell.gain;
    const double angle = half_dt_ * cell[planes_.coriolis];
    cell.turn = (std::cos(angle) - 1) * u + std::sin(angle) * to_the_right(u);
  }

  /// From left to right.
  double velocity(Face& face) const {
    Cell &left = *face.left, &right = *face.right;
    Side& side = *face.side;
    face.kept = 1;
    // Each cell counts by the water that it has over the face's sill.
    const auto volume = [](const Cell& cell, const Side& own) {
      return cell.wet ? cell.area * std::clamp(own.still.depth, 1e-9 * cell.h, cell.h) : 0;
    };
    const double share = volume(left, side) / (volume(left, side) + volume(right, *side.back));
    const auto between = [&](const Vec2& a, const Vec2& b) {
      return to_frame(side.shape->normal, b + share * (a - b));
    };

    // A face that opens takes up the velocity of the water beside it.
    double old = left[face.plane];
    if (old == 0) old = between(left.u, right.u).x;
    const double coupling = per_coupling_ * std::max(left.coupling, right.coupling);
    const double inertia = scheme::sliver_inertia(coupling);
    double rise = rise_across(face, coupling / inertia);
    if (face.skew != 0) rise -= face.skew * between(left.gradient, right.gradient).y;
    double push = inertia * old + between(left.gain, right.gain).x -
                  half_dt_ * model_.gravity * rise * side.shape->per_gap;
    if (planes_.coriolis != off) {
      push += side.shape->per_gap *
              (dot(left.turn, side.shape->offset) - dot(right.turn, side.back->shape->offset));
    }

    double linear = inertia;
    if (planes_.wind != off) {
      const Vec2 wind = between(read_velocity(model_, left, planes_.wind),
                                read_velocity(model_, right, planes_.wind));
      const FaceWater& water = side.sloping.depth > side.back->sloping.depth
                                   ? left.passing(side)
                                   : right.passing(*side.back);
      const double h = std::max(water.depth / water.wet, film_depth);
      const double cf = model_.terrain->resists()
                            ? model_.gravity * h / (scheme::square(water.flow.speed) + scheme::tiny)
                            : 0;
      push += half_dt_ * wind.x / h;
      linear += half_dt_ * scheme::film_drag(norm(wind), h, cf, model_.gravity) / h;
    }

    const double sign = push > 0 ? 1 : -1;
    const Cell& donor = push > 0 ? left : right;
    Side& outlet = push > 0 ? side : *side.back;
    if (outlet.sloping.depth == 0 || push == 0) return 0;
    const FaceWater& water = donor.passing(outlet);
    const double unit = water.flow.speed, guess = scheme::positive(sign * old);
    const double contraction = contraction_at(donor, outlet, unit, guess);
    const double drag =
        model_.terrain->resists() ? half_dt_ * model_.gravity / (unit * unit + scheme::tiny) : 0;
    double speed =
        scheme::resisted_speed(sign * push, linear, drag, unit * between(left.drive, right.drive).y,
                               0.5 * half_dt_ * contraction * side.shape->per_gap, guess);
    if (contraction > 0) {
      const double drawdown =
          contraction * speed * speed * water.wet / (2 * model_.gravity * water.depth);
      if (drawdown > scheme::critical_drawdown)
        speed *= std::sqrt(scheme::critical_drawdown / drawdown);
      face.kept = 1 - std::min(drawdown, scheme::critical_drawdown);
    }
    if (const double fall = -sign * rise; fall * donor.wet_share > donor.h && speed > guess)
      speed = std::clamp(bernoulli_speed(donor, outlet, fall), guess, speed);
    return sign * speed;
  }

 private:
  /// Of the level, from left to right.
  double rise_across(const Face& face, double coupling) const {
    const Cell &left = *face.left, &right = *face.right;
    double rise = right.level - left.level;
    // Water at a brink does not feel how far it will fall. It feels its own depth and the fall of
    // its own ground to the face, which goes on for up to twice as far beyond.
    const Cell& upper = rise < 0 ? left : right;
    const Side& brink = rise < 0 ? *face.side : *face.side->back;
    if (upper.wet) {
      const double most = 3 * (scheme::positive(upper.level - brink.sill) +
                               scheme::positive(-dot(upper.slope, brink.shape->offset)));
      rise = std::clamp(rise, -most, most);
    }
    rise += right.head - left.head;
    if (first_) return rise;
    // The viscous stress is the depth at the face times that share of the swell, so that a bore
    // keeps its momentum. It takes no more than the coupling leaves stable.
    const double strain = std::max(std::abs(left.swell), std::abs(right.swell)) /
                          std::max(left.pool_depth(), right.pool_depth());
    const double wanted =
        scheme::bore_damping(strain) + (model_.structured() ? 0 : scheme::skew_damping(coupling));
    const double damping =
        std::min(wanted, scheme::stable_coupling / (coupling + scheme::tiny) - 1);
    const double on_left = face.side->still.depth, on_right = face.side->back->still.depth;
    return rise + 2 * damping * (on_right * right.swell - on_left * left.swell) /
                      (on_left + on_right + scheme::tiny);
  }

  /// The most that water can have from its fall, and from the speed of the cells that feed it.
  /// Otherwise the last drops on a hilltop would reach any speed.
  double bernoulli_speed(const Cell& donor, const Side& outlet, double fall) const {
    double fed = 0;
    for (int k = 0; k < std::ssize(donor.sides); ++k) {
      const Cell* feeder = donor.sides[k].other;
      const double inflow = -donor[planes_.subgrid.outflow + k];
      if (inflow <= 0) continue;
      fed = std::max(fed, inflow * inflow);
      if (feeder != nullptr)
        fed = std::max(fed, squared_norm(read_velocity(model_, *feeder, planes_.subgrid.seen)));
    }
    const double along = to_frame(outlet.shape->normal, donor.u).y;
    return std::sqrt(scheme::positive(fed - along * along) +
                     2 * model_.gravity * (fall + 2 * donor.h / donor.wet_share));
  }

  /// Water speeds up towards a face only if that is narrower than the cell, and slower elsewhere.
  static double contraction_at(const Cell& donor, const Side& outlet, double unit, double speed) {
    const double narrowing = outlet.still.depth / donor.h;
    if (narrowing >= 1) return 0;
    const double approach =
        std::max(dot(donor.u, outlet.shape->normal), unit * dot(donor.drive, outlet.shape->normal));
    return scheme::contraction_share(speed > 0 ? std::max(narrowing, approach / speed) : narrowing);
  }

  const Model& model_;
  const StatePlanes& planes_;
  double half_dt_, per_coupling_;
  bool first_;
};

/// The step is shorter where a bore needs room for its damping, and where a whole stream runs
/// through a cell quickly, as at the corner of a ditch. The plane holds the rate of that stream.
void ask_for_rate(const Model& model, const Cell& cell, const Vec2& u) {
  constexpr double most_flushing = 4;
  const auto [carrying, waves] = rates_of(model, cell, u);
  const double damping =
      scheme::bore_damping(cell.wet_share * std::abs(cell.swell) / cell.pool_depth());
  const double friction = model.gravity * squared_norm(cell.drive) / (norm(u) + scheme::tiny);
  double& rate = cell[model.state.subgrid.rate];
  rate = std::clamp(rate * scheme::flood_wave_factor(model.kinematic_speed, friction, waves),
                    carrying + waves * std::sqrt((1 + damping) / (1 + scheme::least_damping)),
                    most_flushing * (carrying + waves));
}

}  // namespace

[[gnu::flatten]] void accelerate(const Sweep& sweep, Tile& tile, Patch& patch, bool first) {
  const Model& model = sweep.model;
  const StatePlanes& planes = model.state;
  const Kick kick(sweep, first);
  for (Cell* cell : patch.live) {
    kick.read_gain(*cell);
    for (Side& side : cell->sides) side.u = 0;
  }
  for (Face* face : patch.live_faces) {
    const bool closed = face->barrier != nullptr && face->barrier->ordinary == 0;
    face->side->u = closed ? 0 : kick.velocity(*face);
    if (face->barrier != nullptr)
      face->side->u = velocity_over_barrier(model, *face, face->side->u);
    face->side->back->u = -face->side->u;
  }
  for (const Marked& marked : patch.boundaries) {
    const double old = (*marked.cell)[planes.subgrid.outflow + marked.face->side];
    // The boundary sets this velocity; only at the start is it yet to be asked.
    marked.side->u = old == 0 && first && norm(marked.cell->u) == 0
                         ? dot(marked.cell->gain, marked.side->shape->normal)
                         : old;
    if (!first) marked.side->u += scheme::least_damping * marked.response * marked.cell->swell;
  }
  for (Cell* cell : patch.live) {
    if (cell->ring > 0) continue;
    for (int k = 0; k < std::ssize(cell->sides); ++k)
      (*cell)[planes.subgrid.outflow + k] = cell->sides[k].u;
  }
  if (first) return;
  // A boundary's velocity is that of the middle of the step, and its cell's is that of the end.
  for (const Marked& marked : patch.boundaries)
    marked.side->u += 0.5 * (marked.gained + marked.response * marked.cell->swell);
  for (Cell* cell : patch.live) {
    if (cell->ring > 0) continue;
    const Vec2 u = cell->velocity();
    write_velocity(model, *cell, StatePlanes::velocity, u);
    write_velocity(model, *cell, planes.subgrid.seen, u);
    double stir = 0;
    for (const Side& side : cell->sides)
      stir += side.shape->weight * side.still.depth *
              scheme::square(side.u - dot(u, side.shape->normal));
    (*cell)[planes.subgrid.stir] = 0.5 * stir;
    if (cell->wet) ask_for_rate(model, *cell, u);
    if (planes.wind == off) continue;
    tile.entered[model.accounts.wind + Accounts::energy] +=
        sweep.dt * cell->area * cell->wet_share * dot(read_velocity(model, *cell, planes.wind), u);
  }
}

}  // namespace kinlay::solver::subgrid
