// The limited slopes of depth and level.
#pragma once

#include "kinlay/scheme/friction_limit.hpp"
#include "kinlay/scheme/shore.hpp"
#include "kinlay/solver/kernels/neighbourhood.hpp"
#include "kinlay/solver/kernels/prediction.hpp"

namespace kinlay::solver {
namespace {

/// An eddy has no damping to spare, so its level takes the same share of its slope as its velocity
/// does: the work of the pressure is then what the flux of mass pays for. What it adds to the
/// limited slope goes to the depth's too, or a flat bed would seem to slope.
template <CellPack Cells, class Differences, class Slope>
Slope slope_of_level(const Cells& cells, const Differences& to_level, const Prediction<Cells>& p,
                     Slope& depth_slope) {
  const Slope limited = cells.limited_gradient(to_level);
  if (Cells::axes == 1) return limited;
  const Slope added = p.eddy_share * (p.smooth * cells.central_gradient(to_level) - limited);
  depth_slope += added;
  return limited + added;
}

/// How far the surface bends from cell to cell along the axes; 0 on a mesh, which has none.
template <CellPack Cells, class Differences>
Pack bend_of(const Differences& to_level) {
  if constexpr (!Cells::has_axes) return 0.0;
  const Pack along_x = abs(to_level[0] + to_level[1]);
  if constexpr (Cells::has_axes && Cells::axes == 2)
    return max(along_x, abs(to_level[2] + to_level[3]));
  return along_x;
}

/// Fills those of a Prediction.
template <CellPack Cells>
class SurfaceSlopes {
  using Slope = typename Cells::template Gradient<Pack>;
  template <class T>
  using Around = typename Cells::template Around<T>;

 public:
  SurfaceSlopes(const Model& model, const Cells& cells, const Neighbourhood<Cells>& neighbours,
                Prediction<Cells>& column)
      : model_(model), cells_(cells), neighbours_(neighbours), p_(column) {
    const Around<Pack> to_depth = neighbours.of_depth(p_.h);
    to_level = neighbours.of_surface(neighbours.template around<Pack>([&](int side) {
      return rise_to(model, cells.state, p_.level, cells.beside(side), neighbours.depths[side]);
    }));
    depth_ = cells.limited_gradient(to_depth);
    p_.at_shore = any(neighbours.least < shore_depth * p_.h);
    if (p_.at_shore) [[unlikely]] {
      find_level_at_shores(to_depth);
    } else {
      level_ = level_slope();
      if (p_.resisted) hold_by_friction(bed_differences(to_depth));
    }
    p_.depth_slope = depth_;
    p_.level_slope = level_;
  }

  Around<Pack> to_level;

 private:
  Slope level_slope() { return slope_of_level(cells_, to_level, p_, depth_); }

  Around<Pack> bed_differences(const Around<Pack>& to_depth) const {
    return neighbours_.template around<Pack>(
        [&](int side) { return to_level[side] - to_depth[side]; });
  }

  void hold_by_friction(const Around<Pack>& to_bed) {
    const auto held = (-p_.resistance / (model_.gravity * p_.h + tiny)) * p_.mean;
    const Slope whole = cells_.central_gradient(to_bed) + depth_;
    level_ = select(p_.resistance > 0.0, friction_held(level_, whole, resize<Cells::axes>(held)),
                    level_);
  }

  Mask is_shore(int side) const {
    const Pack other = neighbours_.depths[side];
    return is_inside(other) & (other < shore_depth * p_.h);
  }

  /// A surface that slopes where no water can pass would drive its cell ever faster. Limits axis by
  /// axis see to that. On a mesh it slopes only as far as two sides are open, and a bank's height
  /// counts only as far as all the others are.
  struct Passage {
    Pack through = 1.0, unconfined = 1.0;
  };

  Passage find_passage() const {
    if constexpr (Cells::has_axes) {
      return {};
    } else {
      Passage second{0.0, 1.0};
      Pack best = 0.0, worst = 1.0;
      cells_.each_side([&](int side) {
        const Pack clearance = neighbours_.depths[side] - to_level[side];
        const Pack share = select(is_shore(side), passing_share(clearance, p_.h),
                                  where(!neighbours_.wall(side), Pack(1)));
        const Pack way = cells_.unless_idle(side, share);
        second = {max(second.through, min(best, way)), min(second.unconfined, max(worst, share))};
        best = max(best, way);
        worst = min(worst, share);
      });
      return second;
    }
  }

  void find_level_at_shores(const Around<Pack>& to_depth) {
    Around<Pack> to_bed = bed_differences(to_depth);
    const Slope bed = cells_.central_gradient(to_bed);
    const Passage passage = find_passage();
    const Pack weight =
        passage.unconfined * bank_weight(p_.h, p_.speed_squared, p_.ruggedness, model_.gravity);
    Mask ashore = Pack(1) < 0.0;
    Around<Mask> blocked;
    Around<Pack> hidden;
    cells_.each_side([&](int side) {
      const Pack other = neighbours_.depths[side];
      const Pack clearance = other - to_level[side];  // of this surface over the other's bed
      const Mask shore = is_shore(side);
      const Mask bank = shore & (clearance < 0.0);
      ashore = ashore | shore;
      blocked[side] = Cells::has_axes ? bank | neighbours_.wall(side) : bank;
      const Pack at_face = p_.h + cells_.increment(depth_, side);
      hidden[side] = where(shore, -2.0 * held_back_depth(at_face, clearance, other));
      to_bed[side] = select(bank, 0.0, to_bed[side]);
      to_level[side] = select(shore, shore_weight(weight, clearance, p_.h), 1.0) * to_level[side];
    });
    p_.held_back = cells_.central_gradient(hidden);
    level_ = level_slope();
    if (p_.resisted) {
      // Water that runs along a slanted bank or wall has the same slope as the rest of its river.
      cells_.extend(to_bed, blocked);
      hold_by_friction(to_bed);
    }
    level_ = passage.through * level_;
    const Slope laid =
        where(ashore, climbing_share(p_.h, p_.mean, bed, model_.gravity)) * (bed + depth_ - level_);
    level_ +=
        affordable_climb(cells_.steepest(laid), p_.h, p_.speed_squared, model_.gravity) * laid;
  }

  const Model& model_;
  const Cells& cells_;
  const Neighbourhood<Cells>& neighbours_;
  Prediction<Cells>& p_;
  Slope depth_, level_;
};

}  // namespace
}  // namespace kinlay::solver
