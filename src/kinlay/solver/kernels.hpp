// The work done on one tile, compiled for each shape of mesh and each instruction set.
#pragma once

#include <string>

#include "kinlay/solver/model.hpp"
#include "kinlay/solver/tile.hpp"

namespace kinlay::solver {

/// The water at one face of the outline, and what crosses it. Velocities and momentum are along
/// the true outward normal and the tangent to its left. Arrays have a value for each layer.
struct Edge {
  double depth = 0, level = 0;
  double *normal = nullptr, *tangent = nullptr;  ///< in: velocities; out: fluxes of momentum
  double* mass = nullptr;                        ///< out
  double* tracers = nullptr;                     ///< (tracers, layers). In: values; out: fluxes
  double energy = 0;                             ///< out: the flux of energy
  double resistance = 0;                         ///< see scheme::wave_share()
};

class Boundaries;

/// What a sweep needs beside the tile.
struct Sweep {
  const Model& model;
  const Boundaries& boundaries;
  double* work;          ///< the thread's own
  double* edge_tracers;  ///< likewise, for Edge::tracers
  double dt = 0;
  double time = 0;                       ///< at the end of the step
  double datum = 0;                      ///< the lowest bed
  double max_energy = 0, max_speed = 0;  ///< over the domain before the step, for the audit
};

/// Turns the water at a face into its fluxes, and enters them in the tile's accounts. The flux of
/// normal momentum is net of the water's own hydrostatic thrust.
void close_edge(const Sweep& sweep, Tile& tile, const MarkedFace& face, Edge& edge);

/// The motion of one layer of max_lanes columns.
struct Motion {
  using Lanes = double[max_lanes];
  Lanes w;
  Lanes rise;  ///< ds/dt at the layer's top, s being the height over the depth
  Lanes u_x, v_x, u_y, v_y;
};

struct Kernels {
  /// Advances the own cells, and measures them too if asked.
  void (*step)(const Sweep&, Tile&, bool measure);
  /// Updates the measures, the maxima and the planes that derive from the state.
  void (*measure)(const Sweep&, Tile&);
  /// Horizontal diffusion, in three parts. The first returns the largest diffusion number, the
  /// second the largest relative change of an iteration.
  double (*begin_diffusion)(const Sweep&, Tile&);
  double (*iterate_diffusion)(const Sweep&, Tile&);
  void (*end_diffusion)(const Sweep&, Tile&);
  /// Fills a Motion for each layer, from a lane that is a multiple of max_lanes.
  void (*motion)(const Sweep&, const Tile&, int row, int lane, Motion*);
};

enum class InstructionSet { avx512, avx2, portable };

/// Defined by each compilation of kernels/sweep.cpp.
template <InstructionSet, Shape>
const Kernels& kernels_for();

/// Throws InputError for an instruction set that this build or this machine lacks.
std::string chosen_instruction_set(const std::string& wanted);
const Kernels& find_kernels(Shape shape, const std::string& wanted);

}  // namespace kinlay::solver
