// Meshes of triangles (Sides = 3) or of any polygons (Sides = 0): neighbours are gathered by index.
// Among polygons, a cell with fewer sides than the most has idle ones that point at itself.
#pragma once

#include <array>

#include "kinlay/scheme/limiter.hpp"
#include "kinlay/solver/kernels/concepts.hpp"

namespace kinlay::solver {
namespace {

template <int Sides>
struct UnstructuredCells {
  static constexpr bool has_axes = false;  ///< so turning the mesh must only turn the answer
  static constexpr int axes = 2;
  static constexpr int components = 2;
  using Velocity = Vec<Pack, 2>;
  template <class T>
  using Gradient = Vec<T, 2>;
  template <class T>
  using Around = std::array<T, Sides == 0 ? mesh::max_sides : Sides>;

  Planes<int> state, work;
  Planes<int> stencil;  ///< see StatePlanes::stencil
  const Real* tile_state;
  const Real* fluxes;
  int flux_pitch;
  const std::uint16_t* neighbours;
  const std::uint16_t* outlets;
  int side_count;
  Pack per_area, half_perimeter_per_area;

  template <class Function>
  void each_side(Function f) const {
    if constexpr (Sides == 3) {
      f(0), f(1), f(2);
    } else {
      for (int side = 0; side < side_count; ++side) f(side);
    }
  }

  int sides() const { return Sides == 0 ? side_count : Sides; }

  /// A group of values at one face; see WorkPlanes.
  Planes<int> face(int side, int group) const {
    return work.from((group * sides() + side) * WorkPlanes::block);
  }

  /// Moves its own and its neighbours' plane 0 on by some planes.
  void climb(int planes) {
    state = state.from(planes);
    tile_state += static_cast<std::ptrdiff_t>(planes) * state.pitch;
  }

  Scattered beside(int side) const {
    return {tile_state, state.pitch, neighbours + side * state.pitch};
  }

  /// By least squares.
  template <class T>
  Gradient<T> central_gradient(const Around<T>& to) const {
    return sum([&](int side) {
      return Gradient<T>{stencil[4 * side] * to[side], stencil[4 * side + 1] * to[side]};
    });
  }

  /// Barth and Jespersen (1989): no face leaves the range of the neighbours.
  Gradient<Pack> limited_gradient(const Around<Pack>& to) const {
    const Gradient<Pack> gradient = central_gradient(to);
    Pack highest = 0.0, lowest = 0.0, rise = 0.0, fall = 0.0;
    each_side([&](int side) {
      highest = max(highest, to[side]);
      lowest = min(lowest, to[side]);
      rise = max(rise, increment(gradient, side));
      fall = min(fall, increment(gradient, side));
    });
    return min(fitting_factor(rise, range_share * highest),
               fitting_factor(-fall, -range_share * lowest)) *
           gradient;
  }

  /// The same in the direction of each face's increment, which no choice of axes can change. An
  /// excess counts against the largest increment, since a small one has no direction to speak of.
  Gradient<Velocity> limited_gradient(const Around<Velocity>& to) const {
    return blended_gradient(to, 1.0, 0.0);
  }

  Gradient<Velocity> blended_gradient(const Around<Velocity>& to, Pack of_limited,
                                      Pack of_central) const {
    const Gradient<Velocity> gradient = central_gradient(to);
    Pack largest = 0.0, excess = 0.0;
    each_side([&](int side) {
      const Velocity wanted = increment(gradient, side);
      Pack allowed = 0.0;
      each_side([&](int other) { allowed = max(allowed, dot(to[other], wanted)); });
      largest = max(largest, squared_norm(wanted));
      excess = max(excess, squared_norm(wanted) - range_share * allowed);
    });
    return (of_limited * (1.0 - excess / (largest + tiny)) + of_central) * gradient;
  }

  template <class T>
  T increment(const Gradient<T>& gradient, int side) const {
    return dot(stencil.template get<Velocity>(4 * side + 2), gradient);
  }

  Pack unless_idle(int side, Pack value) const {
    if (Sides == 3) return value;
    return where(squared_norm(stencil.template get<Velocity>(4 * side + 2)) > 0.0, value);
  }

  Pack distance(int /*side*/) const { return 1.0 / inverse_length(); }

  /// No increment is larger than this, nor is its square for a velocity.
  template <class T>
  Pack steepest(const Gradient<T>& gradient) const {
    Pack most = 0.0;
    each_side([&](int side) {
      if constexpr (is_vec<T>) most = max(most, squared_norm(increment(gradient, side)));
      if constexpr (!is_vec<T>) most = max(most, abs(increment(gradient, side)));
    });
    return most;
  }

  /// Continues a value linearly across the sides that are open, which widens the limiter's range,
  /// but only where no other face needs it widened.
  /// To do so for the velocity, from a triangle's two neighbours, would be unstable.
  template <class T>
  void extend(Around<T>& to, const Around<Mask>& open) const {
    if constexpr (!is_vec<T>) {
      const Gradient<T> gradient = central_gradient(to);
      Pack highest = 0.0, lowest = 0.0, rise = 0.0, fall = 0.0;
      each_side([&](int side) {
        const Pack inner = select(open[side], 0.0, increment(gradient, side));
        highest = max(highest, to[side]);
        lowest = min(lowest, to[side]);
        rise = max(rise, inner);
        fall = min(fall, inner);
      });
      const Mask in_range = (rise <= highest) & (fall >= lowest);
      each_side([&](int side) {
        const Pack beyond =
            clamp(2.0 * increment(gradient, side), lowest - highest, highest - lowest);
        to[side] = select(open[side] & in_range, beyond, to[side]);
      });
    }
  }

  /// Walls are already part of the weights and offsets.
  void mirror(Around<Velocity>&, const Around<Mask>&, const Velocity&) const {}

  /// Cuts the velocity towards each closed side to the speed that the others' inflow `feeds`.
  Velocity free_part(Velocity u, const Around<Mask>& closed, const Around<Pack>& feeds) const {
    const Pack fed = sum([&](int side) { return feeds[side]; });
    each_side([&](int side) {
      const Velocity offset = stencil.template get<Velocity>(4 * side + 2);
      const Velocity towards = (1.0 / (norm(offset) + tiny)) * offset;
      u += -where(closed[side], positive(dot(u, towards) - fed)) * towards;
    });
    return u;
  }

  // Only in a split step, or where density varies.
  Pack outward(const StatePlanes& planes, const Velocity& u, int side) const {
    return dot(state.template get<Velocity>(planes.split.sides + 3 * side), u);
  }
  Velocity along_normal(const StatePlanes& planes, Pack size, int side) const {
    return size * state.template get<Velocity>(planes.split.sides + 3 * side);
  }
  Pack opening(const StatePlanes& planes, int side) const {
    return state[planes.split.sides + 3 * side + 2];
  }
  Pack narrowness(const StatePlanes& planes) const { return state[planes.split.narrowness]; }

  Pack inverse_length() const { return half_perimeter_per_area; }
  Pack speed_measure(const Velocity& u) const { return squared_norm(u); }
  Pack courant_rate(Pack speed_measure) const { return inverse_length() * sqrt(speed_measure); }

  Pack outflow(int plane) const { return gathered<Pack>(plane); }
  Pack outflow(int plane, int side) const {
    return per_area * Scattered{fluxes, flux_pitch, outlets + side * state.pitch}[plane];
  }
  Velocity momentum_outflow(int plane) const { return gathered<Velocity>(plane); }

 private:
  /// A face lies about half way to a neighbour. Letting it go the whole way steepens slopes enough
  /// to feed eddies on an irregular mesh.
  static constexpr double range_share = 0.7;

  template <class Function>
  auto sum(Function f) const {
    auto result = f(0);
    each_side([&](int side) {
      if (side > 0) result += f(side);
    });
    return result;
  }

  template <class T>
  T gathered(int plane) const {
    return per_area * sum([&](int side) {
             const Scattered outlet{fluxes, flux_pitch, outlets + side * state.pitch};
             return outlet.get<T>(plane);
           });
  }
};

/// A tile's faces or, once shifted by at(), a pack of them. Fluxes are stored times the face's
/// length, once as each cell's outflow.
struct UnstructuredFaces {
  static constexpr bool has_eddies = true;
  static constexpr int components = 2;
  using Velocity = Vec<Pack, 2>;

  struct Flank {
    Scattered state, work;
    Scattered side;
    int group_size;

    Scattered face(int group) const { return side.from(group * group_size); }
  };
  Flank left, right;
  Planes<int> geometry, flux;
  int count;

  UnstructuredFaces at(int lane) const {
    const auto shift = [&](const Flank& flank) {
      return Flank{flank.state.shifted(lane), flank.work.shifted(lane), flank.side.shifted(lane),
                   flank.group_size};
    };
    return {shift(left), shift(right), geometry.shifted(lane), flux.shifted(lane), count};
  }

  Velocity to_face(const Velocity& u) const { return to_frame(geometry.get<Velocity>(0), u); }

  void put(int plane, Pack value) const {
    const Pack across = geometry[2] * value;
    flux.set(plane, across);
    flux.shifted(geometry.pitch).set(plane, -across);
  }

  void put_momentum(int plane, const Velocity& shared, Pack thrust_left, Pack thrust_right) const {
    const Velocity normal = geometry[2] * geometry.get<Velocity>(0);
    const Velocity out = from_frame(normal, Velocity{shared.x + thrust_left, shared.y});
    flux.set(plane, out);
    flux.shifted(geometry.pitch).set(plane, (thrust_left - thrust_right) * normal - out);
  }
};

struct UnstructuredOutlet {
  Real* flux;
  int pitch;
  double length;

  double get(int plane) const { return flux[plane * pitch] / length; }
  void put(int plane, double outflow) const {
    flux[plane * pitch] = static_cast<Real>(length * outflow);
  }

  void put_momentum(int plane, const Vec<double, 2>& outflow) const {
    put(plane, outflow.x);
    put(plane + 1, outflow.y);
  }
};

/// A whole tile, as a single row. The work space holds the work planes and then the fluxes.
template <int Sides>
class UnstructuredRow {
 public:
  using Cells = UnstructuredCells<Sides>;

  UnstructuredRow(const Sweep& sweep, const Tile& tile, int /*row*/)
      : own_end(tile.own_end),
        ghost_end(tile.ghost_end),
        rugged(tile.rugged),
        on_outline(!tile.marked.empty()),
        model_(sweep.model),
        tile_(tile),
        state_{state_of(sweep, tile), tile.pitch},
        stencil_{single ? single_geometry_of(tile) : state_.address(model_.state.stencil),
                 tile.pitch},
        geometry_{single ? stencil_.address(4 * model_.sides)
                         : reinterpret_cast<Real*>(tile.faces.geometry.get()),
                  tile.faces.pitch},
        work_{work_of(sweep), tile.pitch},
        flux_{work_.address(model_.work.count), 2 * tile.faces.pitch + max_lanes} {}

  Planes<int> state(int lane) const { return state_.shifted(lane); }

  Cells at(int lane) const {
    const Planes<int> state = state_.shifted(lane);
    return {state,
            work_.shifted(lane),
            stencil_.shifted(lane),
            state_.at,
            flux_.at,
            flux_.pitch,
            tile_.neighbours.data() + lane,
            tile_.outlets.data() + lane,
            model_.sides,
            1.0 / max(state[model_.state.area], tiny),
            state[model_.state.inverse_length]};
  }

  /// The planes are long enough for the processor to fetch ahead by itself.
  void prefetch(int /*lane*/) const {}

  UnstructuredFaces faces() const {
    const FaceList& list = tile_.faces;
    const auto flank = [&](int offset) {
      return UnstructuredFaces::Flank{{state_.at, state_.pitch, list.cells.data() + offset},
                                      {work_.at, work_.pitch, list.cells.data() + offset},
                                      {work_.at, work_.pitch, list.blocks.data() + offset},
                                      model_.sides * WorkPlanes::block};
    };
    return {flank(0), flank(list.pitch), geometry_, flux_, list.count};
  }

  void clear_idle_outlet() const {
    flux_.shifted(2 * tile_.faces.pitch).clear(0, model_.flux.count);
  }

  UnstructuredOutlet outlet(const MarkedFace& face) const {
    return {flux_.at + tile_.outlets[face.side * state_.pitch + face.lane], flux_.pitch,
            face.length};
  }

  /// That of a ghost cell, which is always on the right.
  UnstructuredOutlet far_outlet(const MarkedFace& face) const {
    return {outlet(face).flux + tile_.faces.pitch, flux_.pitch, face.length};
  }

  static constexpr int index = 0;
  int own_end, ghost_end;
  bool rugged;
  bool on_outline;  ///< false if no cell of the tile has a wall or an open side

 private:
  static Real* single_geometry_of(const Tile& tile) {
    return reinterpret_cast<Real*>(tile.single_geometry.get());
  }

  const Model& model_;
  const Tile& tile_;
  Planes<int> state_, stencil_, geometry_, work_, flux_;
};

template <int Sides>
struct Unstructured {
  using Row = UnstructuredRow<Sides>;
  static constexpr int ghost_rows = 0;

  template <class Reconstruct, class Cross, class Finish>
  static void sweep(const Sweep& sweep, const Tile& tile, Reconstruct reconstruct, Cross cross,
                    Finish finish) {
    const Row row(sweep, tile, 0);
    reconstruct(row);
    cross(row.faces());
    row.clear_idle_outlet();
    finish(row);
  }
};

}  // namespace
}  // namespace kinlay::solver
