// Points carried by the flow, with Heun's method. Every rank holds them all; the rank that has a
// particle's cell supplies its velocity.
#pragma once

#include "kinlay/solver/solver.hpp"
#include "kinlay/solver/stepping/stepper.hpp"

namespace kinlay::solver {

class Particles {
 public:
  Particles(const Problem& problem, const Domain& domain, const Stepper& stepper);

  /// Before and after the water's step from `time`.
  void predict(double time, double dt);
  void correct(double time, double dt);

  std::vector<ParticleState> states() const;
  std::vector<double> save() const;
  void restore(std::span<const double> numbers);

 private:
  struct Position {
    mesh::Point at;
    double s = 0;
    mesh::Index cell = 0;
    bool inside = true;
  };

  /// (particles, 3): the rates of x, y and s.
  std::vector<double> velocities(const std::vector<Position>& positions) const;
  std::vector<Position> moved(const std::vector<double>& velocities, double time, double dt) const;
  Position move(Position from, mesh::Point to) const;

  const Problem& problem_;
  const Domain& domain_;
  const Stepper& stepper_;
  std::vector<Position> positions_, predicted_;
  std::vector<double> first_;
};

}  // namespace kinlay::solver
