// What the passes of the predictor hand on to each other.
#pragma once

#include "kinlay/solver/kernels/concepts.hpp"

namespace kinlay::solver {
namespace {

/// What a row's predictor needs to know of the step.
struct PredictorStep {
  double dt;
  bool keeps_eddies;
  bool rugged;
};

/// A pack of columns: their depth-mean state, and how the predictor changes it.
template <CellPack Cells>
struct Prediction {
  using Velocity = typename Cells::Velocity;
  using Slope = typename Cells::template Gradient<Pack>;
  using Shear = typename Cells::template Gradient<Velocity>;

  int lane;
  bool resisted;  ///< whether `resistance` is not 0 everywhere
  bool at_shore, at_bore;

  Pack h, per_depth, level, ruggedness;
  Velocity mean;
  Pack speed_squared;  ///< of that
  BedStress<Pack> law;
  Pack whole_resistance;  ///< see mean_resistance()
  Pack resistance;        ///< the same, but 0 where it is negligible

  Pack eddy_share;
  Pack smooth;  ///< see smooth_share()
  Pack spared;  ///< the share of the slopes that the non-hydrostatic pressure frees from limits
  Pack of_limited, of_central;  ///< how much of each makes a velocity's gradient
  Shear gradient;               ///< of the mean

  Slope depth_slope, level_slope;
  Slope held_back;  ///< at a shore: what it adds to the slope of the depth that can flow
  Shear at_bores;   ///< at a bore: what it adds to the limited gradient of every layer

  Pack rise;          ///< of the surface, in half a step
  Velocity gain;      ///< what half a step adds to the mean velocity
  Pack layer_change;  ///< at least half the square of the change to any layer's velocity at a face
};

}  // namespace
}  // namespace kinlay::solver
