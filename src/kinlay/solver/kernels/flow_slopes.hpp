// The gradient of the depth-mean velocity, and how far each layer's is limited.
#pragma once

#include "kinlay/scheme/non_hydrostatic.hpp"
#include "kinlay/scheme/slow_flow.hpp"
#include "kinlay/solver/kernels/neighbourhood.hpp"
#include "kinlay/solver/kernels/prediction.hpp"

namespace kinlay::solver {
namespace {

/// The share of the central gradient that a slope without limits has.
template <CellPack Cells>
inline constexpr double unlimited_slope = Cells::has_axes ? 1 : slope_on_meshes;

template <CellPack Cells>
Pack find_smooth_share(const Model& model, const Cells& cells, const PredictorStep& step,
                       const Prediction<Cells>& p) {
  if (!step.rugged) return 1.0;
  return smooth_share(cells.state[model.state.plain_ruggedness], p.ruggedness, p.per_depth,
                      p.speed_squared, model.gravity);
}

/// In an eddy the slopes' divergence is all error, and through the predicted surface it would act
/// at the speed of waves. So there the surface is not predicted, and the mean velocity is predicted
/// twice as far: a forward-backward step.
template <CellPack Cells, class Differences>
Pack find_eddy_share(const Model& model, const Cells& cells, const PredictorStep& step,
                     const Prediction<Cells>& p, Differences to_mean) {
  Pack free = free_share(p.per_depth, p.speed_squared, step.dt * p.resistance, model.gravity);
  if (!step.keeps_eddies || !any(free > 0.0)) return 0.0;
  if (step.rugged) free -= rippled_share(p.smooth);
  if (has_stratification(model))
    free -= stratified_share(cells.state[model.state.internal_speed], p.per_depth, model.gravity);
  return eddy_share(free, p.h, cells.central_gradient(to_mean()),
                    cells.state[model.state.rise_rate]);
}

/// How far the non-hydrostatic pressure spares the slopes from limits.
template <CellPack Cells>
Pack share_of_waves(const Model& model, const Cells& cells, const Neighbourhood<Cells>& neighbours,
                    Pack h) {
  const PressurePlanes& planes = model.state.pressure;
  Pack share = cells.state[planes.unlimited];
  if constexpr (Cells::axes == 2) {
    const int top = model.velocity_plane(model.layers.count - 1);
    const auto shear = cells.central_gradient(
        neighbours.of_velocity(top, cells.state.template get<typename Cells::Velocity>(top)));
    share = share * wave_like_share(cells.state[planes.agitation], h * (shear.x.y - shear.y.x));
  }
  return share;
}

template <bool Layered, CellPack Cells>
void find_flow_slopes(const Model& model, const Cells& cells, const PredictorStep& step,
                      Prediction<Cells>& p) {
  const Neighbourhood<Cells> neighbours(cells, model);
  typename Cells::template Around<typename Cells::Velocity> to;
  if (!Layered) to = neighbours.of_velocity(StatePlanes::velocity, p.mean);
  Pack central = 0.0, smooth = p.smooth = find_smooth_share(model, cells, step, p);
  if constexpr (Cells::axes == 2) {
    central = find_eddy_share(model, cells, step, p, [&] {
      return Layered ? neighbours.of_velocity(model.state.mean_velocity, p.mean) : to;
    });
    // An open side continues the flow outward, and needs the damping to stay stable.
    p.eddy_share = central = where(!is_open(neighbours.least), central);
    cells.work.set(model.work.eddy_share, central);
  }
  Pack limited = 1.0 - central;
  if (has_waves(model)) [[unlikely]] {
    const Pack spared = p.spared = share_of_waves(model, cells, neighbours, p.h);
    limited -= spared * limited;
    central += spared * (unlimited_slope<Cells> - central);
    smooth += spared * (1.0 - smooth);
  }
  p.of_limited = smooth * limited;
  if (Layered) p.of_central = smooth * central;
  if (!Layered) p.gradient = cells.blended_gradient(to, smooth * limited, smooth * central);
}

}  // namespace
}  // namespace kinlay::solver
