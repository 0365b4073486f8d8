// Warns of a run that has gone wrong: a speed that nothing explains, or a step that collapses.
#pragma once

#include "kinlay/solver/records/ledger.hpp"

namespace kinlay::solver {

/// It changes nothing in the solution. Each warning is given once.
class Watch {
 public:
  using Warn = std::function<void(const std::string&)>;

  /// The arguments outlive it.
  Watch(const Problem& problem, const Domain& domain, const Ledger& ledger, const Warn& warn);

  /// After the state was set from outside: its speeds are given ones.
  void accept_state();
  /// After a step.
  void check_speed(double time);
  void check_step(double time);

 private:
  /// The speed and the depth that the domain has seen at most.
  std::array<double, 2> records() const;
  double speed_of_inflows() const;

  const Problem& problem_;
  const Domain& domain_;
  const Ledger& ledger_;
  const Warn& warn_;
  double mean_inverse_length_ = 0;
  double given_speed_ = 0;
  double next_speed_ = 0;  ///< the record at which the domain is next searched
  bool warned_of_speed_ = false, warned_of_step_ = false;
};

}  // namespace kinlay::solver
