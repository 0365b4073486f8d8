// Turns the signals that ask a process to end into a clean stop.
#pragma once

#include <csignal>
#include <utility>
#include <vector>

#include "kinlay/run/simulation.hpp"

namespace kinlay::cli {

/// Handles signals while it lives. There can be one at a time.
class StopOnSignals {
 public:
  explicit StopOnSignals(Simulation& simulation);
  StopOnSignals(const StopOnSignals&) = delete;
  StopOnSignals& operator=(const StopOnSignals&) = delete;
  ~StopOnSignals();

  /// The last signal that came, or 0.
  int received() const;

 private:
  void handle(int signal, void (*handler)(int));

  std::vector<std::pair<int, struct sigaction>> earlier_;
};

}  // namespace kinlay::cli
