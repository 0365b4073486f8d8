// What the open boundaries impose during a step.
#pragma once

#include "kinlay/scheme/open_boundary.hpp"
#include "kinlay/solver/domain.hpp"

namespace kinlay::solver {

/// One boundary's values at each of its faces. Only this rank's faces are kept up to date.
struct Imposed {
  BoundaryType type = BoundaryType::wall;  ///< in this step
  std::vector<double> value;  ///< a level or, for a discharge or rating curve, an inflow in m2/s
  std::vector<double> depth;  ///< 0 if none is given
  std::vector<double> normal, tangent;       ///< (faces, layers): state's velocity, or a profile
  std::vector<std::vector<double>> tracers;  ///< (faces, layers) for each; empty if not given
};

class Boundaries {
 public:
  Boundaries(const Problem& problem, const Domain& domain);

  /// Evaluates the boundaries at the middle of a step. Returns the rate that they demand here.
  double prepare(double time);

  const Imposed& imposed(int boundary) const { return imposed_[boundary]; }

  /// The water on a face, given the water just inside it and the ground under the face.
  scheme::Stream stream(const MarkedFace& face, CellRef cell, scheme::Stream inside,
                        double ground) const;

 private:
  struct Local {
    MarkedFace face;
    CellRef cell;
    Site site;
    double reach;
  };

  void evaluate(int boundary, double time);
  void spread_discharge(int boundary, double time);
  scheme::Stream inside(const Local& local) const;
  double drag_at(CellRef cell, double h) const;

  const Problem& problem_;
  const Domain& domain_;
  const Model& model_;
  std::vector<Imposed> imposed_;
  std::vector<std::vector<Local>> local_;
  std::vector<std::vector<double>> lengths_;
};

}  // namespace kinlay::solver
