// The values at a cell's faces half a step ahead, cut back where they could drain the cell.
#pragma once

#include "kinlay/scheme/hydrostatic.hpp"
#include "kinlay/scheme/kinetic.hpp"
#include "kinlay/solver/kernels/surface_slopes.hpp"

namespace kinlay::solver {
namespace {

/// A face gives at most h (max(u, 0) + still_outflow a). With no reconstruction, the time step
/// leaves room for that; this class keeps as much of the reconstruction as also does.
template <bool Layered, class Cells>
class FaceValues {
  using Velocity = typename Cells::Velocity;

 public:
  FaceValues(const Model& model, const Cells& cells, const Prediction<Cells>& prediction, double dt)
      : model_(model), cells_(cells), p_(prediction), dt_(dt) {}

  /// Returns the share of the reconstruction that was kept.
  Pack place() const {
    if (model_.tracer_count > 0 || !plainly_safe()) return place_with_care();
    const Pack half_depth = p_.h + p_.rise;
    cells_.each_side([&](int side) {
      put(side, half_depth, half_depth + cells_.increment(p_.depth_slope, side), p_.level + p_.rise,
          cells_.increment(p_.level_slope, side),
          (p_.mean + p_.gain) + cells_.increment(p_.gradient, side));
    });
    return 1.0;
  }

 private:
  void put(int side, Pack centre_depth, Pack depth, Pack centre_level, Pack climb,
           const Velocity& mean) const {
    cells_.face(side, WorkPlanes::surface).set(0, Vec<Pack, 2>{depth, centre_level + climb});
    cells_.face(side, WorkPlanes::thrust)
        .set(0, surface_thrust(centre_depth, depth, climb, model_.gravity));
    if (model_.friction != FrictionLaw::none)
      cells_.face(side, WorkPlanes::thrust).set(1, p_.resistance * cells_.distance(side));
    cells_.face(side, WorkPlanes::mean).set(0, mean);
  }

  /// At least half the square of the change to the mean velocity at any face.
  Pack mean_change() const { return squared_norm(p_.gain) + cells_.steepest(p_.gradient); }

  /// A test without roots, which implies that place_with_care() would keep everything. The step
  /// obeys dt (drift + 0.7 a reach) <= 1, so with no face over 1.1 h deep, the share that leaves is
  /// at most 1.1 (0.64 + 0.36 dt drift + extra) (1 + extra / 2), where extra = 2 dt reach speeding.
  bool plainly_safe() const {
    const Pack deepening = abs(p_.rise) + cells_.steepest(p_.depth_slope);
    const Pack speeding2 =
        Layered ? 12.0 * mean_change() + 6.0 * p_.layer_change : 2.0 * mean_change();
    const Pack room = positive(0.18 - (0.25 * dt_) * p_.drift);
    return all((max(10.0 * deepening, p_.ruggedness) + model_.dry < p_.h) &
               (square((2 * dt_) * cells_.reach()) * speeding2 < square(room)));
  }

  Pack place_with_care() const {
    // A dry cell shows its faces no water.
    const Mask wet = p_.h > model_.dry;
    const Pack h = where(wet, p_.h);
    const Pack rise = where(wet, p_.rise);
    Pack deepening = 0.0, change = 0.0;
    typename Cells::template Around<Pack> to_depth, to_level;
    typename Cells::template Around<Velocity> to_mean;
    cells_.each_side([&](int side) {
      const Pack wanted = rise + cells_.increment(p_.depth_slope, side);
      to_depth[side] = where(wet, max(wanted, -h));
      to_level[side] =
          where(wet, cells_.increment(p_.level_slope, side) + (to_depth[side] - wanted));
      to_mean[side] = p_.gain + cells_.increment(p_.gradient, side);
      deepening = max(deepening, to_depth[side]);
      change = max(change, squared_norm(to_mean[side]));
    });
    const Pack speeding = Layered ? 2.0 * sqrt(change) + sqrt(2.0 * p_.layer_change) : sqrt(change);
    const Pack kept =
        min(affordable_share(h, h + deepening, speeding), sloping_share(p_.ruggedness, h));
    cells_.each_side([&](int side) {
      put(side, h + kept * rise, h + kept * to_depth[side], p_.level + kept * rise,
          kept * to_level[side], p_.mean + kept * to_mean[side]);
    });
    return kept;
  }

  /// The bound on the outflow is convex in the share, so it lies under the chord.
  Pack affordable_share(Pack h, Pack deepest, Pack speeding) const {
    const Pack per_speed = (2 * dt_) * cells_.reach();
    const Pack plain =
        dt_ * p_.drift + (still_outflow * per_speed) * sqrt(2 * model_.gravity * deepest);
    const Pack least = h * plain;
    // Water that leaves with another velocity changes that of the rest. The last factor keeps back
    // enough for that change to stay under a Courant number of 1.
    const Pack extra = per_speed * speeding;
    const Pack most = deepest * (plain + extra) * (1.0 + 0.5 * extra);
    if (model_.tracer_count > 0) cells_.work.set(model_.work.spare, max(h / max(most, tiny), 1.0));
    return fitting_factor(positive(most - least), positive(0.999 * h - least));
  }

  const Model& model_;
  const Cells& cells_;
  const Prediction<Cells>& p_;
  const double dt_;
};

}  // namespace
}  // namespace kinlay::solver
