// Point and area inflows and withdrawals, applied after the sweep.
#pragma once

#include "kinlay/solver/forcing/time_mean.hpp"
#include "kinlay/solver/parallel/domain.hpp"

namespace kinlay::solver {

class Sources {
 public:
  Sources(const Problem& problem, Domain& domain);

  /// Takes the sources' means over a step, and returns the rate that they demand.
  double prepare(Interval step);
  bool touch(int index) const { return !cells_[index].empty(); }
  /// Water arrives with no momentum, and leaves with all it has, in every layer alike.
  void apply(int index, double dt, double datum) const;

 private:
  struct Supply {
    double area = 0, inverse_length = 0;
    double speed = 0;  ///< m/s
    std::vector<double> tracers;
  };

  const Problem& problem_;
  Domain& domain_;
  std::vector<Supply> supplies_;
  std::vector<std::vector<std::pair<int, int>>> cells_;  ///< for each tile: (source, position)
};

}  // namespace kinlay::solver
