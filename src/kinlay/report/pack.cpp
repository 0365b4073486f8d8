#include "kinlay/report/pack.hpp"

#include <zlib.h>

#include <cmath>
#include <cstdint>
#include <new>

namespace kinlay::report {
namespace {

using Bytes = std::vector<unsigned char>;

std::pair<double, double> finite_range(std::span<const double> values) {
  double low = missing, high = missing;
  for (const double value : values) {
    if (!std::isfinite(value)) continue;
    low = std::fmin(low, value);
    high = std::fmax(high, value);
  }
  return std::isnan(low) ? std::pair{0.0, 0.0} : std::pair{low, high};
}

/// Each value's level, from 1, or 0 if it is missing, as the difference from the one before: its
/// sign folded into the lowest bit, then seven bits a byte, the eighth saying that more follow.
Bytes level_differences(std::span<const double> values, double low, double step) {
  Bytes bytes;
  std::int64_t previous = 0;
  for (const double value : values) {
    const std::int64_t level = std::isfinite(value) ? 1 + std::llround((value - low) / step) : 0;
    const std::int64_t change = level - previous;
    auto folded = static_cast<std::uint64_t>(change < 0 ? -2 * change - 1 : 2 * change);
    for (; folded > 127; folded >>= 7) bytes.push_back(128 | (folded & 127));
    bytes.push_back(folded);
    previous = level;
  }
  return bytes;
}

Bytes deflated(const Bytes& bytes) {
  uLongf size = compressBound(bytes.size());
  Bytes result(size);
  if (compress(result.data(), &size, bytes.data(), bytes.size()) != Z_OK) throw std::bad_alloc();
  result.resize(size);
  return result;
}

std::string base64(const Bytes& bytes) {
  constexpr std::string_view digits =
      "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::string text;
  for (std::size_t first = 0; first < bytes.size(); first += 3) {
    const std::size_t count = std::min<std::size_t>(3, bytes.size() - first);
    unsigned group = 0;
    for (std::size_t k = 0; k < count; ++k) group |= unsigned{bytes[first + k]} << (16 - 8 * k);
    for (std::size_t k = 0; k < 4; ++k) {
      text += k <= count ? digits[(group >> (18 - 6 * k)) & 63] : '=';
    }
  }
  return text;
}

Json pack_levels(std::span<const double> values, double low, double step) {
  return {{"count", values.size()},
          {"low", low},
          {"step", step},
          {"data", base64(deflated(level_differences(values, low, step)))}};
}

}  // namespace

Json pack(std::span<const double> values, int steps) {
  const auto [low, high] = finite_range(values);
  const double step = (high - low) / steps;
  return pack_levels(values, low, std::isnormal(step) ? step : 1.0);
}

Json pack_integers(std::span<const double> values) {
  return pack_levels(values, finite_range(values).first, 1);
}

std::vector<std::size_t> spread(std::size_t count, std::size_t most) {
  if (count == 0) return {};
  const std::size_t gaps = std::max<std::size_t>(most, 2) - 1;
  const std::size_t stride = std::max<std::size_t>(1, (count + gaps - 2) / gaps);
  std::vector<std::size_t> indices;
  for (std::size_t index = 0; index + 1 < count; index += stride) indices.push_back(index);
  indices.push_back(count - 1);
  return indices;
}

}  // namespace kinlay::report
