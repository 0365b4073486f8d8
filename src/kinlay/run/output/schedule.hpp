// The times at which something is due.
#pragma once

#include <cstdint>
#include <vector>

namespace kinlay::output {

/// t = 0, each multiple of an interval, any extra times, and the end.
class Schedule {
 public:
  /// An interval of 0 has no multiples.
  Schedule(double interval, double end);
  /// Goes on from what saved() gave, towards another end.
  Schedule(const std::vector<double>& saved, double end);

  double interval() const { return interval_; }
  std::int64_t count() const { return count_; }  ///< the calls of pass()
  double next() const { return next_; }          ///< infinite once the end is passed
  /// Whether `time` has come to next(), round-off aside.
  bool reached(double time) const { return next_ <= time + slack(); }

  /// Moves on to the first time after `time`.
  void pass(double time);
  /// Makes the end one of the times of any later schedule that goes on from this one.
  void keep_end() { extra_.push_back(end_); }
  std::vector<double> saved() const;

 private:
  /// Times closer than this are one.
  double slack() const;
  double first_after(double time) const;

  double interval_;
  double end_;
  double last_ = -1;
  double next_ = 0;
  std::int64_t count_ = 0;
  std::vector<double> extra_;
};

}  // namespace kinlay::output
