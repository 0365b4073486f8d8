// Storage is in planes: one number for each cell of a row, contiguous, so that a SIMD vector holds
// neighbouring columns. The structs below give plane numbers; `off` marks an unused feature.
#pragma once

#include "kinlay/solver/model/wave_planes.hpp"
#include "kinlay/solver/terrain/planes.hpp"

namespace kinlay::solver {

inline constexpr int off = -1;

struct PlaneRange {
  int first = 0, count = 0;
};

/// Values on faces that last from stage to stage. Each cell keeps those of its own sides, so a
/// kernel reads them with no gather, on any kind of mesh.
struct FaceField {
  int first = off;
  int sides = 0;

  explicit operator bool() const { return first != off; }
  int plane(int side, int layer = 0) const { return first + layer * sides + side; }
};

/// The vectors of LinearSolver, each as wide as the widest unknown.
struct SolverPlanes {
  int residual = off, preconditioned = off, direction = off, product = off;
  int inverse_diagonal = off;  ///< one plane, for Jacobi's preconditioner
};

/// What the layers of a split step keep.
struct SplitPlanes {
  int earlier_force = off;  ///< the baroclinic acceleration of the depth mean in the last step
  int surface_rate = off;   ///< of the depth in that step, m/s
  int sides = off;          ///< mesh, for each side: the normal (2), and the length over the area
  int narrowness = off;     ///< mesh: the inverse of the cell's least width
  // With tracers; see kernels/split/tracers.hpp.
  int share = off, spare = off, unsent = off;
};

/// The work of a calm step; see kernels/calm.hpp.
struct CalmPlanes {
  int force = off, advection = off;  ///< accelerations, which are exchanged along with the next
  int freedom = off;                 ///< the share of an acceleration that friction lets act
  /// The baroclinic part of the force as the east and the north face feel it. That of the last step
  /// follows.
  int baroclinic = off;
  int supply = off;    ///< of rain and sources, m/s
  int velocity = off;  ///< at the end of the step
  FaceField stiffness, last_outflow;
  FaceField
      excess;  ///< of the last outflow over that of the two cells' mean; it lasts between steps
  int drive = off, rate = off, rise = off, midway_rise = off;
  int head = off;       ///< p, in two planes that take turns
  int integrals = off;  ///< of p over time, and of that
};

/// What the depth mean of a split step keeps.
struct SubstepPlanes {
  int force = off;   ///< the acceleration that the layers give it
  int lag = off;     ///< see scheme::WaveDamping
  int midway = off;  ///< the depth and the velocity, for scheme::StepErrors::waves
  CalmPlanes calm;
};

/// A tile's planes. Layer k of the velocity starts at velocity + k components, and layer k of
/// tracer t is at tracers + t layers + k.
struct StatePlanes {
  // The first `shared` planes go to the neighbouring tiles after each step.
  static constexpr int depth = 0;
  static constexpr int velocity = 1;
  int tracers = off;
  int courant_rate = off;    ///< the Courant number a second of the fastest layer's flow
  int mean_velocity = off;   ///< of several layers, where eddies are kept
  int buoyancy = off;        ///< -g (rho - rho0) / rho0 of each layer
  int internal_speed = off;  ///< of the fastest internal wave
  int rise_rate = off;       ///< of the surface in the last step, by the flow and the rain
  int shared = 0;

  int ground = off;       ///< the bed plus the head of air pressure, at the middle of the step
  int bed = off;          ///< the same plane as ground, unless the bed moves or the air presses
  int floor = off;        ///< the surface less the depth: the bed's plane, but for sub-grid terrain
  int bed_rate = off;     ///< m/s
  int head = off;         ///< air pressure in metres of water
  int cut = off;          ///< in a split step: how the bed cuts the layers; see Cut
  int infiltrated = off;  ///< the depth that a soil has taken
  int remembered = 0;     ///< the planes up to here are kept to look inside a step
  int max_depth = off, max_level = off, max_speed_squared = off, arrival = off;
  int residual = off, error_term = off;

  int area = off;            ///< of the tile's own cells; 0 at every other position
  int inverse_length = off;  ///< half the perimeter over the area. Channel: 1 / dx, then dx / 2
  int central = off;  ///< channel: half the cell's length over the distance between its neighbours
  int stencil = off;  ///< mesh, for each side: the gradient's weights (2) and the offset (2)
  int ruggedness = off;  ///< how far the bed round a cell is from a plane, m
  int plain_ruggedness =
      off;  ///< on a mesh, before it takes in the neighbours'; else the same plane
  int friction = off, second_friction = off;
  int hot = 0;  ///< every step reads the planes up to here, which include rain, wind and rotation
  PlaneRange roughness;        ///< see roughness_at()
  int initial_gradient = off;  ///< sigma layers: see scheme::Station
  int coriolis = off;
  int wind = off;  ///< stress over density, for each component
  int rain = off, evaporation = off, infiltration = off;
  int heat = off, soil = off;  ///< the first of the planes of HeatModel and of SoilModel
  int outside = off;           ///< the initial level, depth and mean velocity, for open boundaries

  int closed = off;  ///< the sum of 2^-side over the sides that a structure closes

  FaceField discharge;    ///< each layer's outflow in a split step, as a depth
  FaceField links;        ///< a side's length over the area and the centres' distance
  int wall_link = off;    ///< the same summed over walls, times n n: xx, xy, yy
  int size = off;         ///< a cell's length scale
  int smagorinsky = off;  ///< the viscosity of each layer
  int diffused = off;     ///< the implicit values of the velocity and the tracers
  FaceField conductance;  ///< of the system that is being solved, as are the next
  int diagonal = off, wall_drag = off;
  SolverPlanes solver;
  SplitPlanes split;
  SubstepPlanes substeps;
  SubgridPlanes subgrid;
  PressurePlanes pressure;
  int averages = off;  ///< see AveragePlanes
  int count = 0;

  bool has_surface_water() const {
    return rain != off || evaporation != off || infiltration != off || soil != off;
  }
  /// Whether the sweep fills WorkPlanes::force.
  bool has_pressure_force() const { return buoyancy != off || substeps.lag != off; }
};

/// The planes of a thread's work space. Values at faces are half a step ahead. They come in groups
/// of `block` planes a side, so that one offset finds a side's values in any group.
struct WorkPlanes {
  static constexpr int block = 2;
  // Groups, in order.
  static constexpr int surface = 0;  ///< depth and level
  static constexpr int thrust = 1;   ///< of the surface's slope up to the face; then the resistance
  static constexpr int mean = 2;     ///< the depth-mean velocity
  static constexpr int velocity = 3;  ///< one group a layer, if there are several
  int tracer_increments = 0;          ///< one group for each layer of each tracer

  // Then planes of values at the centre.
  int half_velocity = 0, half_tracers = 0;
  int tracer_room = 0;   ///< how far a tracer may move without leaving its neighbours' range
  int spare = 0;         ///< the cell's water over the most that can leave it
  int speed_limit = 0;   ///< the square of the most that a sheet can gain; 0 for no limit
  int eddy_share = off;  ///< see scheme::eddy_share(); only in two dimensions
  int force = 0;         ///< the baroclinic acceleration of each layer, or that of the lag
  int count = 0;
};

/// The planes of a set of faces.
struct FluxPlanes {
  static constexpr int mass(int layer) { return 4 * layer; }
  /// Three planes, arranged as the sweep sees fit.
  static constexpr int momentum(int layer) { return 4 * layer + 1; }
  int tracers = 0;
  int energy = 0;
  int count = 0;
};

}  // namespace kinlay::solver
