// Dates and time zones. An instant is a number of seconds since 1970-01-01 00:00 UTC.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace kinlay::io {

/// A date as it was written.
struct Date {
  double clock = 0;           ///< what the clock read, in seconds since it read 1970-01-01 00:00
  std::optional<int> offset;  ///< seconds ahead of UTC, if the text says
  bool short_year = false;    ///< written with two digits, and taken to lie in 1969 .. 2068

  /// The instant, taking a date with no zone for UTC.
  double instant() const { return clock - offset.value_or(0); }
};

/// Which comes first in 01/02/2024.
enum class DateOrder { unknown, day_first, month_first };

/// Reads 2024-02-01T06:00:00+01:00, 2024/02/01 6:00 PST, 1 Feb 2024 6:00 pm, 01.02.2024, 02/01/2024
/// and their like. Empty if `text` is no date, or if it needs an order and none is given.
std::optional<Date> parse_date(std::string_view text, DateOrder order = DateOrder::unknown);

/// Reads a date in a format of strptime, such as "%d/%m/%Y %H:%M".
std::optional<Date> parse_date(std::string_view text, const std::string& format);

/// The seconds in "6:30", "06:30:15.5", "6:30 pm" or "36:00".
std::optional<double> parse_clock(std::string_view text);

/// The clock reading at the start of a day of the Gregorian calendar.
std::int64_t midnight(int year, int month, int day);

/// As "2024-02-01 05:00:00".
std::string format_date(double clock);

/// Seconds ahead of UTC for "Z", "UTC", "+01:00", "UTC-8", "PST" and their like.
std::optional<int> parse_offset(std::string_view text);

class TimeZone {
 public:
  /// From what parse_offset reads, or a name such as "Europe/Paris". Throws InputError.
  explicit TimeZone(std::string_view name);

  /// The instants at which the zone's clocks read `clock`, earliest first: none in the hour that
  /// they skip in spring, two in the hour that they repeat in autumn.
  std::vector<double> instants(double clock) const;

 private:
  struct Rules;
  std::shared_ptr<const Rules> rules_;
};

/// A CF time axis: the instant (or the time, if there is no date) is origin + seconds * value.
struct TimeUnits {
  double seconds = 1;
  std::optional<double> origin;
  std::optional<int> offset;  ///< of the origin's zone, if it names one
};

/// CF's standard calendar is the mixed one: Julian before 15 October 1582.
enum class Calendar { gregorian, mixed };

/// From "hours since 2024-02-01 00:00" or "s". Throws InputError.
TimeUnits parse_time_units(std::string_view text, Calendar calendar = Calendar::gregorian);

}  // namespace kinlay::io
