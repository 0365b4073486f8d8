#include "kinlay/report/track.hpp"

#include <algorithm>
#include <cmath>

namespace kinlay::report {
namespace {

constexpr std::size_t most_frames = 121;
constexpr int heading_steps = 90;

/// The value below which lies a fraction of some values, which it reorders.
double quantile(Values& values, double fraction) {
  const auto place = values.begin() + std::llround(fraction * double(values.size() - 1));
  std::nth_element(values.begin(), place, values.end());
  return *place;
}

}  // namespace

Json Track::pack(std::span<const std::size_t> frames) const {
  Json field{{"name", name}, {"label", label}, {"units", units}, {"palette", palette}};
  Values lows, medians, highs;
  for (const std::size_t frame : frames) {
    Values shown = values(frame);
    field["frames"].push_back(report::pack(shown, steps));
    if (heading) field["heading"].push_back(report::pack(heading(frame), heading_steps));
    std::erase_if(shown, [](double value) { return !std::isfinite(value); });
    if (shown.empty()) continue;
    lows.push_back(quantile(shown, outliers));
    medians.push_back(quantile(shown, 0.5));
    highs.push_back(quantile(shown, 1 - outliers));
  }
  if (lows.empty()) lows = medians = highs = {0};
  field["low"] = from_zero ? 0 : quantile(lows, 0);
  field["median"] = quantile(medians, 0.5);
  field["high"] = quantile(highs, 1);
  return field;
}

std::vector<std::size_t> affordable_frames(std::span<const Track> tracks, std::size_t count,
                                           std::size_t bytes) {
  std::size_t largest = 1;
  for (const std::size_t frame : spread(count, 5)) {
    std::size_t size = 0;
    for (const Track& track : tracks) size += track.pack({&frame, 1}).dump().size();
    largest = std::max(largest, size);
  }
  return spread(count, std::min(most_frames, bytes / largest));
}

}  // namespace kinlay::report
