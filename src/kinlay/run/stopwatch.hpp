// Time on the clock.
#pragma once

#include <ctime>

namespace kinlay {

/// Safe in a signal handler.
inline double clock_seconds() {
  timespec now{};
  clock_gettime(CLOCK_MONOTONIC, &now);
  return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
}

class Stopwatch {
 public:
  double seconds() const { return clock_seconds() - start_; }
  /// Gives seconds(), and starts again.
  double lap() {
    const double passed = seconds();
    start_ += passed;
    return passed;
  }

 private:
  double start_ = clock_seconds();
};

}  // namespace kinlay
