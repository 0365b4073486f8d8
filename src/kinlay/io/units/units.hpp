// Conversion between units, by UDUNITS-2. Its database is read only when a conversion needs it.
#pragma once

#include <string>
#include <string_view>

namespace kinlay::io {

struct Conversion {
  double scale = 1;
  double offset = 0;
  double operator()(double value) const { return scale * value + offset; }
};

/// Takes UDUNITS' spellings and users' (cfs, ft³/s, cubic feet per second, deg C, mb). If either
/// is empty, nothing is converted. Throws InputError for units that are unknown or unlike.
Conversion conversion(std::string_view from, std::string_view to);

/// Whether conversion(from, to) would succeed.
bool convertible(std::string_view from, std::string_view to);

/// Whether the text spells a unit at all.
bool is_unit(std::string_view text);

/// Units without the datum that may follow them, as in "ft NAVD88". Other text is left as it is.
std::string units_in(std::string_view text);

}  // namespace kinlay::io
