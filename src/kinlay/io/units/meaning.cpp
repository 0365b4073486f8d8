#include "kinlay/io/units/meaning.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace kinlay::io {
namespace {

constexpr double largest_value = 1e30;  // beyond it lie the fill values of floats

bool same_as_floats(double a, double b) {
  return std::abs(a) < largest_value && std::abs(b) < largest_value && float(a) == float(b);
}

bool is_usual_code(double value) {
  constexpr double codes[] = {-999,    -999.9, -999.99,  -9999,       -9999.9,   -9999.99, -99999,
                              -999999, -32768, -32767,   9999,        99999,     32767,    65535,
                              999999,  9999.9, -9999999, -2147483647, 2147483647};
  return std::abs(value) >= 999 &&
         (std::abs(value) >= largest_value ||
          std::ranges::any_of(codes, [&](double code) { return same_as_floats(value, code); }));
}

/// The range beyond which a usual code is no value. A tidal flow may well be -999.
std::pair<double, double> credible_range(std::span<const double> values) {
  double lowest = 0, highest = 0;
  for (const double value : values) {
    if ((value < lowest || value > highest) && !is_usual_code(value))
      (value < 0 ? lowest : highest) = value;
  }
  return {2 * lowest, highest > 0 ? 10 * highest : HUGE_VAL};
}

}  // namespace

void Meaning::take_sign(std::string_view positive) {
  const std::string direction = lower(positive);
  if (direction.starts_with("up") || direction.starts_with("down")) {
    down = direction.starts_with("down");
  } else if (standard_name.starts_with("sea_floor_depth")) {
    down = true;
  } else if (!direction.empty()) {
    doubt = "positive = " + excerpt(positive);
  }
}

bool Meaning::named_as_depth() const {
  return std::ranges::any_of(words_of(name + " " + standard_name + " " + long_name),
                             [](const std::string& word) {
                               return is_one_of(word, {"depth", "depths", "sounding", "soundings",
                                                       "below", "tiefe", "profondeur", "diepte"});
                             });
}

double Packing::operator()(double stored) const {
  if (!(std::abs(stored) < largest_value) || stored < least || stored > most) return NAN;
  for (const double code : missing) {
    if (stored == code || (single && same_as_floats(stored, code))) return NAN;
  }
  if (scale == 1 && offset == 0) return stored;
  const double value = scale * stored + offset;
  // The two terms cancel at a packed zero, and leave their rounding.
  return std::abs(value) < 0.01 * resolution() ? 0 : value;
}

double Packing::resolution() const { return whole && offset != 0 ? std::abs(scale) : 0; }

std::optional<double> stray_code(std::span<const double> values) {
  const auto [low, high] = credible_range(values);
  std::optional<double> found;
  for (const double value : values) {
    if ((value < low || value > high) && is_usual_code(value))
      found = std::min(value, found.value_or(value));
  }
  return found;
}

std::optional<double> blank_codes(std::span<double> values, const Gaps& gaps) {
  if (gaps.code) {
    std::ranges::replace_if(
        values, [&](double v) { return v == *gaps.code || same_as_floats(v, *gaps.code); }, NAN);
  }
  if (!gaps.guess) return {};
  const double low = credible_range(values).first;
  std::optional<double> guessed;
  for (double& value : values) {
    if (value < low && is_usual_code(value)) guessed = std::exchange(value, NAN);
  }
  return guessed;
}

void blank_codes(std::span<double> values, const Gaps& gaps, const std::string& name,
                 Notes& notes) {
  if (const auto code = blank_codes(values, gaps)) {
    add_once(notes, fmt::format("{0} holds {1:.7g}, which it does not declare as nodata, and which "
                                "is taken as such; nodata = {1:.7g} confirms it, and nodata = "
                                "false takes it as a value",
                                name, *code));
  }
  if (const auto code = gaps.guess ? stray_code(values) : std::nullopt) {
    add_once(notes, fmt::format("{0} holds {1:.10g}, far above its other values; if that stands "
                                "for no data add nodata = {1:.10g}, and otherwise nodata = false",
                                name, *code));
  }
}

double Blend::near(double value, double other) const {
  const bool wraps = period > 0 && std::abs(value - other) > period / 2;
  return wraps ? value - period * std::round((value - other) / period) : value;
}

}  // namespace kinlay::io
