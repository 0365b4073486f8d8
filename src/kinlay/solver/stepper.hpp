// Runs the kernels over this rank's tiles, on threads, with the exchanges between them.
#pragma once

#include "kinlay/solver/boundaries.hpp"
#include "kinlay/solver/kernels.hpp"
#include "kinlay/solver/sources.hpp"

namespace kinlay::solver {

class Stepper {
 public:
  Stepper(Domain& domain, const Boundaries& boundaries, const Sources& sources,
          const Kernels& kernels, int threads);

  /// What the kernels need to know of the whole domain.
  struct Conditions {
    double dt = 0, time = 0, datum = 0, max_energy = 0, max_speed = 0;
  };

  void step(const Conditions& conditions);
  /// After the state was set from outside.
  void measure(const Conditions& conditions);

  /// Copies some planes from every tile to its neighbours' rings, outside a step.
  void exchange(PlaneRange planes);
  /// Brings a tile's rings up to date, for reading outside a step.
  void refresh(int index) const;
  /// For max_lanes columns of a refreshed tile, one of which is at this position.
  void motion(const Tile& tile, int position, Motion* layers) const;
  int threads() const { return threads_; }

 private:
  /// Calls work(sweep, tile, index) for the active tiles. Returns the largest of its results.
  template <class Work>
  double each_active(std::span<const int> indices, Work work);
  /// The same, and then exchanges planes. Tiles that other ranks wait for go first, so that their
  /// messages travel while the rest are worked on.
  template <class Work>
  double work_and_post(PlaneRange planes, Work work);
  /// The same for the state, including the tiles that sat this step out.
  template <class Work>
  void advance(Work work);
  void diffuse();

  Sweep sweep(int thread) const;
  PlaneRange shared() const { return {0, model_.state.shared}; }

  Domain& domain_;
  const Model& model_;
  const Boundaries& boundaries_;
  const Sources& sources_;
  const Kernels& kernels_;
  int threads_;
  Conditions conditions_;
  std::vector<Buffer> work_, edge_tracers_;
  std::vector<int> order_;                   ///< of all tiles: those that post to other ranks first
  std::vector<int> active_;                  ///< in that order
  std::vector<std::array<bool, 2>> posted_;  ///< whether each set of mailboxes has the tile's state
};

}  // namespace kinlay::solver
