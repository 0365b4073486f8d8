// What a file says about its values. Every format's reader puts it in these terms.
#pragma once

#include <limits>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "kinlay/io/file/text.hpp"

namespace kinlay::io {

struct Meaning {
  std::string name;   ///< of the variable, band, column or attribute
  std::string units;  ///< empty if none are stated
  std::string standard_name;
  std::optional<bool> down;  ///< whether heights are positive downward, if that is stated
  bool accumulated = false;  ///< stated to be amounts over periods, not rates
  bool converted = false;    ///< the reader has already taken the values out of `units`
  double resolution = 0;     ///< of values that are packed as whole numbers
  std::string long_name;
  std::string doubt;  ///< something that the file states, which may bear on them and is not applied

  /// From CF's attribute `positive`, or else from the standard name.
  void take_sign(std::string_view positive);
  /// Whether only the name says that the values are measured downward.
  bool named_as_depth() const;
};

/// How a file's numbers stand for values.
struct Packing {
  double scale = 1;
  double offset = 0;
  std::vector<double> missing;  ///< stored numbers that stand for no data
  double least = -std::numeric_limits<double>::infinity();  ///< of valid stored numbers
  double most = std::numeric_limits<double>::infinity();
  bool single = false;  ///< stored as floats, so a code need only agree as a float
  bool whole = false;   ///< stored as whole numbers

  /// NaN where there is no data.
  double operator()(double stored) const;
  double resolution() const;
};

/// What the case says of codes for no data that the file does not declare.
struct Gaps {
  std::optional<double> code;
  bool guess = true;  ///< whether -9999 and its like are gaps where they lie far below all else
};

/// A usual code for no data that lies far from all the other values: below them, or else above.
std::optional<double> stray_code(std::span<const double> values);

/// Turns codes into NaN. Gives one of those that were guessed, if any were.
std::optional<double> blank_codes(std::span<double> values, const Gaps& gaps);

/// The same, with a note about the data `name` for each guess, and for a stray code that was kept.
void blank_codes(std::span<double> values, const Gaps& gaps, const std::string& name, Notes& notes);

/// How values blend between the places at which they are given.
struct Blend {
  double period = 0;     ///< of angles, which go the short way round
  bool nearest = false;  ///< classes do not blend

  /// The value itself or, for an angle, the same angle within half a period of `other`.
  double near(double value, double other) const;
};

}  // namespace kinlay::io
