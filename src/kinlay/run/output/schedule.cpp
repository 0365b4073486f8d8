#include "kinlay/run/output/schedule.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <limits>

namespace kinlay::output {
namespace {

/// To 15 digits, so that three times 0.1 is the 0.3 that a user looks for.
double decimal(double value) {
  std::array<char, 32> text{};
  const char* end =
      std::to_chars(text.begin(), text.end(), value, std::chars_format::general, 15).ptr;
  std::from_chars(text.data(), end, value);
  return value;
}

}  // namespace

Schedule::Schedule(double interval, double end) : interval_(interval), end_(end) {}

Schedule::Schedule(const std::vector<double>& saved, double end)
    : interval_(saved.at(0)),
      end_(end),
      last_(saved.at(1)),
      count_(static_cast<std::int64_t>(saved.at(2))),
      extra_(saved.begin() + 3, saved.end()) {
  next_ = first_after(last_);
}

std::vector<double> Schedule::saved() const {
  std::vector<double> values{interval_, last_, static_cast<double>(count_)};
  for (const double time : extra_) {
    if (time > last_) values.push_back(time);
  }
  return values;
}

double Schedule::slack() const { return interval_ < end_ ? 1e-7 * interval_ : 0; }

void Schedule::pass(double time) {
  last_ = time;
  next_ = first_after(time);
  ++count_;
}

double Schedule::first_after(double time) const {
  if (time < 0) return 0;
  if (time >= end_) return std::numeric_limits<double>::infinity();
  double first = end_;
  if (interval_ > 0) {
    const double multiple = decimal((std::floor((time + slack()) / interval_) + 1) * interval_);
    if (multiple < end_ - slack()) first = multiple;
  }
  for (const double extra : extra_) {
    if (extra > time + slack() && extra < first - slack()) first = extra;
  }
  return first;
}

}  // namespace kinlay::output
