// One field of the report through time.
#pragma once

#include <functional>
#include <string>

#include "kinlay/report/pack.hpp"

namespace kinlay::report {

struct Track {
  using Reader = std::function<Values(std::size_t frame)>;

  std::string name;
  std::string label;
  std::string units;
  std::string palette;  ///< as in page/colour.js
  Reader values;        ///< NaN where it is dry
  Reader heading;       ///< optional: the direction of the flow, in radians
  int steps = 1023;     ///< of the rounding in each frame
  bool from_zero = false;
  double outliers = 0.002;  ///< the fraction of values at each end that the colour scale leaves out

  /// The frames packed, with the range of the colour scale and the median within it.
  Json pack(std::span<const std::size_t> frames) const;
};

/// Which of `count` frames to show so that the tracks take about `bytes`, or less.
std::vector<std::size_t> affordable_frames(std::span<const Track> tracks, std::size_t count,
                                           std::size_t bytes);

}  // namespace kinlay::report
