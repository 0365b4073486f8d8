// The fluxes through the faces of the outline, from a ghost state beyond each.
#pragma once

#include "kinlay/solver/parallel/sweep.hpp"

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

/// Turns the water at a face into its fluxes, and enters them in the tile's accounts. The flux of
/// normal momentum is net of the water's own hydrostatic thrust.
void close_edge(const Sweep& sweep, Tile& tile, const MarkedFace& face, Edge& edge);

}  // namespace kinlay::solver
