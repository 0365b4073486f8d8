// What the kernels need to know of a problem: its constants, and where each quantity is kept.
//
// Storage is in planes: one number for each cell of a row, contiguous, so that a SIMD vector holds
// neighbouring columns. The structs below give plane numbers; `off` marks an unused feature.
#pragma once

#include <array>
#include <vector>

#include "kinlay/scheme/density.hpp"
#include "kinlay/solver/problem.hpp"

namespace kinlay::solver {

inline constexpr int off = -1;

/// Water no deeper than this, in metres, is a film, whose speed says nothing of a flood.
inline constexpr double film_depth = 1e-4;

/// Which sweep serves the mesh. A channel carries v only if something drives it.
enum class Shape { channel, channel_with_v, grid, triangles, polygons };

/// The depth that marks a position beyond a wall or beyond an open boundary.
inline constexpr double beyond_wall = -1;
inline constexpr double beyond_open = -2;

/// A tile's planes. Layer k of the velocity starts at velocity + k components, and layer k of
/// tracer t is at tracers + t layers + k.
struct StatePlanes {
  // The first `shared` planes go to the neighbouring tiles after each step.
  static constexpr int depth = 0;
  static constexpr int velocity = 1;
  int tracers = off;
  int drift = off;           ///< the share of a layer that the flow can carry off in a second
  int weight = off;          ///< g (rho - rho0) / rho0 of each layer
  int internal_speed = off;  ///< of the fastest internal wave
  int shared = 0;

  int ground = off;    ///< the bed plus the head of air pressure, at the middle of the step
  int bed = off;       ///< the same plane as ground, unless the bed moves or the air presses
  int bed_rate = off;  ///< m/s
  int head = off;      ///< air pressure in metres of water
  int remembered = 0;  ///< the planes up to here are kept to look inside a step
  int max_depth = off, max_level = off, max_speed_squared = off, arrival = off;
  int residual = off, error_term = off;

  int area = off;     ///< of the tile's own cells; 0 at every other position
  int reach = off;    ///< half the perimeter over the area. Channel: 1 / dx, then dx / 2
  int central = off;  ///< channel: half the cell's length over the distance between its neighbours
  int stencil = off;  ///< mesh, for each side: the gradient's weights (2) and the offset (2)
  int hot = 0;        ///< every step reads the planes up to here
  int ruggedness = off;  ///< how far the bed round a cell is from a plane, m
  int friction = off, second_friction = off;
  int coriolis = off;
  int wind = off;  ///< stress over density, for each component
  int rain = off, evaporation = off, infiltration = off;
  int outside = off;  ///< the initial level, depth and mean velocity, for open boundaries

  int links = off;        ///< for each side: its length over the area and the centres' distance
  int wall_link = off;    ///< the same summed over walls, times n n: xx, xy, yy
  int size = off;         ///< a cell's length scale
  int smagorinsky = off;  ///< the viscosity of each layer
  int diffused = off;     ///< the implicit values of the velocity and the tracers
  int count = 0;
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
  int tracer_room = 0;  ///< how far a tracer may move without leaving its neighbours' range
  int spare = 0;        ///< the cell's water over the most that can leave it
  int speed_limit = 0;  ///< the square of the most that a sheet can gain; 0 for no limit
  int force = 0;        ///< the baroclinic acceleration of each layer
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

/// The fixed division of the depth, in fractions of it. Interface k lies above layer k.
struct Layers {
  using Array = std::array<double, max_layers>;
  int count = 1;
  Array fraction{}, inverse_fraction{};
  Array middle{};              ///< of each layer
  Array top{};                 ///< of each layer
  Array gap{}, inverse_gap{};  ///< between the middles on either side of each interface
  Array central{};             ///< half a layer over the distance between its neighbours' middles
  double profile_lead = 0;     ///< see scheme::WallLaw
  double laminar_lead = 0;     ///< (U - u_bed) nu / (stress h) in uniform laminar flow

  /// Down to a layer's middle, from that of the layer above or from the surface.
  double descent(int k) const { return k + 1 == count ? 0.5 * fraction[k] : gap[k]; }

  /// The depth mean of a value for each layer.
  double mean(const double* values) const {
    double sum = 0;
    for (int k = 0; k < count; ++k) sum += fraction[k] * values[k];
    return sum;
  }
};

/// Positions in a tile's running totals. Each entry is a volume, an energy and the tracers' masses.
struct Accounts {
  static constexpr int volume = 0, energy = 1, tracers = 2;
  int width = 0;  ///< of an entry, whose last number is a shortfall
  int rain = off, evaporation = off, infiltration = off, wind = off, ground = off, buoyancy = off;
  int decay = off, deposition = off, edits = off;
  std::vector<int> boundaries, sources;  ///< off for a wall
  int computed = 0;                      ///< one number: the cells that were stepped
  int sections = 0;                      ///< one volume each
  int count = 0;

  struct Account {
    std::string name;
    int place;
    bool can_fall_short;
  };
  std::vector<Account> list;

  int shortfall() const { return width - 1; }
};

struct Model {
  explicit Model(const Problem& problem);

  Shape shape = Shape::channel;
  int components = 1;     ///< of the velocity
  int sides = 2;          ///< the most that a cell has
  double dx = 1, dy = 1;  ///< of a grid
  Layers layers;

  int order = 2;
  double cfl = 0;
  double theta = 1;
  double dry = 0;              ///< water no deeper than this lies still
  double wave_share = 1;       ///< the time step allows for waves at this share of sqrt(2 g h)
  double kinematic_speed = 1;  ///< of a wave that friction governs, over that of the water
  double arrival_depth = 0;
  bool cell_audit = false;
  bool skips_still_water = false;

  double gravity = 0, density = 0;
  double viscosity = 0, horizontal_viscosity = 0, smagorinsky = 0;
  Turbulence turbulence = Turbulence::constant;
  scheme::FrictionLaw friction = scheme::FrictionLaw::none;
  bool friction_slips = false;
  bool mixes = false;  ///< whether there is any vertical viscosity, friction or wind
  std::optional<Seawater> seawater;

  /// The problem's tracers, then k and epsilon if the closure has them.
  std::vector<Tracer> tracers;
  int tracer_count = 0;
  int user_tracers = 0;
  bool leaves_residue = false;  ///< whether evaporation concentrates some tracer

  StatePlanes state;
  WorkPlanes work;
  FluxPlanes flux;
  Accounts accounts;

  /// g (rho - rho0) / rho0 of water in which tracer t has the value `value(t)`.
  template <class Value>
  auto weight(Value value) const {
    decltype(value(0)) excess = 0.0;
    if (seawater)
      excess = scheme::seawater_density(value(seawater->temperature), value(seawater->salinity)) -
               density;
    for (int t = 0; t < user_tracers; ++t) excess += tracers[t].density_coefficient * value(t);
    using namespace scheme;
    if (leaves_residue) excess = clamp(excess, -brine_excess * density, brine_excess * density);
    return (gravity / density) * excess;
  }

  /// The friction law of a cell or a pack at a positive depth: on the depth mean if it is
  /// turbulent, and otherwise on the bed's layer.
  template <class Cell, class T>
  scheme::BedStress<T> friction_law(const Cell& cell, const T& h, double bed_fraction) const {
    const auto coefficient = [&](int i) -> T { return cell[state.friction + i]; };
    if (scheme::entry(friction).turbulent)
      return {0.0, scheme::drag(friction, coefficient(0), h, gravity)};
    return scheme::slip_stress(friction, coefficient, h, bed_fraction, viscosity);
  }

  bool structured() const { return shape <= Shape::grid; }
  int velocity_plane(int layer) const { return state.velocity + layer * components; }
  int tracer_plane(int tracer, int layer) const {
    return state.tracers + tracer * layers.count + layer;
  }
};

}  // namespace kinlay::solver
