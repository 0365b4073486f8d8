// The limited slopes of depth and level, and their special treatment at a shore.
#pragma once

#include "kinlay/solver/kernels/neighbourhood.hpp"

namespace kinlay::solver {
namespace {

template <class Cells>
struct SurfaceSlopes {
  using Slope = typename Cells::template Gradient<Pack>;
  using Around = typename Cells::template Around<Pack>;

  Slope depth, level;
  Slope passable;  ///< that of the depth through which water can flow, for the predictor

  /// mean_velocity() is called only near a shore.
  template <class MeanVelocity>
  SurfaceSlopes(const Model& model, const Cells& cells, const Neighbourhood<Cells>& neighbours,
                Pack h, Pack surface, MeanVelocity mean_velocity) {
    const Around to_depth = neighbours.of_surface(
        neighbours.template around<Pack>([&](int side) { return neighbours.depths[side] - h; }));
    Around to_level = neighbours.of_surface(neighbours.template around<Pack>([&](int side) {
      return (neighbours.depths[side] + cells.beside(side)[model.state.ground]) - surface;
    }));
    passable = depth = cells.limited_gradient(to_depth);
    if (!any(2.0 * neighbours.least < h)) [[likely]] {
      level = cells.limited_gradient(to_level);
      return;
    }

    // A shore is a side whose neighbour is less than half as deep. What is done there for moving
    // water is weighted by the square of a Froude number, so still water stays still and stable.
    const Slope bed = cells.central_gradient(to_level) - cells.central_gradient(to_depth);
    const auto u = mean_velocity();
    const Pack moving = fitting_factor(model.gravity * h, squared_norm(u));
    Mask ashore = Pack(1) < 0.0;
    const Around blocked = neighbours.template around<Pack>([&](int side) {
      const Pack other = neighbours.depths[side];
      const Mask shore = (other >= 0.0) & (2.0 * other < h);
      const Pack clearance = other - to_level[side];  // of this surface over the other's bed
      ashore = ashore | shore;
      // To still water a bank is a wall, whose height says nothing of the surface.
      to_level[side] = select(shore & (clearance < 0.0), moving * to_level[side], to_level[side]);
      // The predictor must see what the bank holds back, or it would amplify seiches.
      const Pack at_face = h + cells.increment(depth, side);
      return where(shore, -2.0 * positive(at_face - positive(clearance) - 2.0 * other));
    });
    passable += cells.central_gradient(blocked);

    // Under a level surface a thin cell is a shelf, whose step would slow a wave that runs up.
    // Water that climbs is laid on the bed's own slope instead.
    level = cells.limited_gradient(to_level);
    const Pack climb = dot(u, bed);
    const Pack climbing = fitting_factor(model.gravity * h * squared_norm(bed), square(climb));
    level += where(ashore & (climb > 0.0), climbing) * (bed + depth - level);
  }
};

}  // namespace
}  // namespace kinlay::solver
