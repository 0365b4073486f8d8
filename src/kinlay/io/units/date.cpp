#include "kinlay/io/units/date.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <ctime>

#include "kinlay/error.hpp"
#include "kinlay/io/file/text.hpp"
#include "kinlay/io/units/units.hpp"

namespace kinlay::io {
namespace {

/// Takes pieces from the front of a date.
struct DateText {
  std::string_view rest;

  template <class Test>
  std::string_view run(Test test) {
    const std::string_view taken(rest.begin(), std::find_if_not(rest.begin(), rest.end(), test));
    rest.remove_prefix(taken.size());
    return taken;
  }
  std::string_view digits() { return run(is_digit); }
  std::string_view token() {
    return !rest.empty() && is_letter(rest[0]) ? run(is_letter) : digits();
  }
  std::string_view any_of(std::string_view set) {
    return run([set](char c) { return set.find(c) != set.npos; });
  }
  bool take(char c) {
    if (!rest.starts_with(c)) return false;
    rest.remove_prefix(1);
    return true;
  }
};

/// Of one to `most` digits; otherwise -1.
int small_integer(std::string_view digits, std::size_t most) {
  if (digits.empty() || digits.size() > most || !is_digit(digits[0])) return -1;
  int value = 0;
  for (const char c : digits) value = 10 * value + (c - '0');
  return value;
}

/// From 1; -1 if the token is neither a small number nor a month's name or its start.
int month_of(std::string_view token) {
  if (token.size() < 3) return small_integer(token, 2);
  const std::string start = lower(token);
  int month = 0;
  for (const std::string_view name :
       {"january", "february", "march", "april", "may", "june", "july", "august", "september",
        "october", "november", "december"}) {
    ++month;
    if (name.starts_with(start)) return month;
  }
  return -1;
}

std::optional<Date> calendar_day(std::string_view year_text, std::string_view month_text,
                                 std::string_view day_text) {
  int year = small_integer(year_text, 4);
  const int month = month_of(month_text), day = small_integer(day_text, 2);
  if (year < 0 || year_text.size() % 2 == 1 || month < 1 || month > 12 || day < 1) return {};
  const bool short_year = year_text.size() == 2;
  if (short_year) year += year < 69 ? 2000 : 1900;
  const std::int64_t start = midnight(year, month, day);
  if (day > 28 && start >= midnight(year, month + 1, 1)) return {};
  return Date{double(start), {}, short_year};
}

std::optional<Date> take_day(DateText& text, DateOrder order) {
  const auto a = text.token();
  if (a.size() == 8 && text.rest.starts_with('T')) {
    return calendar_day(a.substr(0, 4), a.substr(4, 2), a.substr(6));
  }
  const auto separator = text.any_of("-/. ");
  const auto b = text.token();
  const auto second_separator = text.any_of("-/., ");
  const auto c = text.digits();
  if (a.empty() || b.empty()) return {};
  if (is_letter(a[0])) return calendar_day(c, a, b);
  const bool named_month = is_letter(b[0]);
  if (!named_month && (separator != second_separator || !is_one_of(separator, {"-", "/", "."}))) {
    return {};
  }
  if (a.size() == 4) return calendar_day(a, b, c);
  if (named_month || order == DateOrder::day_first) return calendar_day(c, b, a);
  if (order == DateOrder::month_first) return calendar_day(c, a, b);
  // Those who write dates with points put the day first.
  if (separator == "." || a == b || small_integer(a, 2) > 12) return calendar_day(c, b, a);
  return small_integer(b, 2) > 12 ? calendar_day(c, a, b) : std::nullopt;
}

/// `compact` allows 06, 0630 and 063015, as after ISO 8601's T.
std::optional<double> take_clock(DateText& text, bool compact) {
  std::string_view hours = text.digits(), minutes = "0", seconds = "0";
  if (text.take(':')) {
    minutes = text.digits();
    if (text.take(':')) seconds = text.digits();
  } else if (compact && hours.size() % 2 == 0 && hours.size() <= 6) {
    if (hours.size() == 6) seconds = hours.substr(4);
    if (hours.size() >= 4) minutes = hours.substr(2, 2);
    hours = hours.substr(0, 2);
  } else {
    return {};
  }
  int h = small_integer(hours, 6);
  const int m = small_integer(minutes, 2), s = small_integer(seconds, 2);
  if (h < 0 || m < 0 || m > 59 || s < 0 || s > 60) return {};
  const double fraction =
      text.take('.') ? to_number("0." + std::string(text.digits())).value_or(0) : 0;
  DateText ahead{trim(text.rest)};
  if (const std::string half = lower(ahead.run(is_letter)); half == "am" || half == "pm") {
    if (h > 12) return {};
    h = h % 12 + (half == "pm" ? 12 : 0);
    text = ahead;
  }
  return 3600.0 * h + 60 * m + s + fraction;
}

/// The date with the zone that `rest` names, which may be nothing.
std::optional<Date> with_zone(Date date, std::string_view rest) {
  if (trim(rest).empty()) return date;
  date.offset = parse_offset(rest);
  return date.offset ? std::optional(date) : std::nullopt;
}

/// The origin of a CF time axis, whose year may be short and whose zone may lack its sign.
std::optional<Date> parse_origin(std::string origin) {
  const std::size_t digits = DateText{origin}.digits().size();
  const std::size_t day_end = std::min(origin.find_first_of(" T"), origin.size());
  const bool year_last = day_end > 4 && origin[day_end - 5] == '-';
  if ((digits == 1 || digits == 3) && origin[digits] == '-' && !year_last)
    origin.insert(0, 4 - digits, '0');
  const std::size_t last = origin.rfind(' ');
  if (last != origin.npos && is_digit(origin[last + 1]) && contains(origin.substr(0, last), ":"))
    origin.insert(last + 1, origin.substr(last + 1).find(':') == 1 ? "+0" : "+");
  const auto date = parse_date(origin);
  return date ? date : parse_date(origin + ":00");
}

/// The seconds by which a day of the Julian calendar follows the Gregorian day of the same name.
double julian_lag(double clock) {
  int century = 0;
  while (clock >= double(midnight(100 * (century + 1), 3, 1))) ++century;
  const int days = century - century / 4 - 2;
  return 86400.0 * days;
}

}  // namespace

std::int64_t midnight(int year, int month, int day) {
  // Years that start in March put the leap day last; 400 more keep the divisions positive.
  const std::int64_t y = year + 400 - (month <= 2), m = (month + 9) % 12;
  const std::int64_t days = 365 * y + y / 4 - y / 100 + y / 400 + (153 * m + 2) / 5 + day - 1;
  constexpr std::int64_t days_to_1970 = 719468 + 146097;
  return 86400 * (days - days_to_1970);
}

std::optional<double> parse_clock(std::string_view text) {
  DateText clock{trim(text)};
  const auto seconds = take_clock(clock, false);
  return clock.rest.empty() ? seconds : std::nullopt;
}

std::optional<Date> parse_date(std::string_view whole, DateOrder order) {
  DateText text{trim(whole)};
  auto date = take_day(text, order);
  if (!date) return {};
  const bool iso = text.take('T') || text.take('t');
  const bool parted = !text.any_of(" ,_\t").empty();
  if (iso || (parted && !text.rest.empty() && is_digit(text.rest[0]))) {
    const bool military = DateText(text).digits().size() == 4;  // as HEC's 0630 and 2400
    const auto seconds = take_clock(text, iso || military);
    if (!seconds || *seconds > 86400) return {};
    date->clock += *seconds;
  } else if (text.rest.starts_with('-') || text.rest.starts_with('+')) {
    return {};  // a signed number after a day is a value, not a zone
  }
  return with_zone(*date, text.rest);
}

std::optional<Date> parse_date(std::string_view text, const std::string& format) {
  const PlainLocale english_months;
  std::string terminated(trim(text));
  std::tm parts{};
  parts.tm_mday = 1;
  parts.tm_year = 70;
  // strptime would skip a zone's name, so a last %Z is left for with_zone.
  const std::string known = format.substr(0, format.size() - (format.ends_with("%Z") ? 2 : 0));
  const char* rest = strptime(terminated.c_str(), known.c_str(), &parts);
  if (!rest) {  // strptime has no hour 24
    const std::size_t at = terminated.rfind(contains(terminated, "24:00") ? "24:00" : "2400");
    if (at == terminated.npos) return {};
    const auto before = terminated.substr(0, at) + "00" + terminated.substr(at + 2);
    auto date = contains(before, "24:00") || contains(before, "2400") ? std::nullopt
                                                                      : parse_date(before, format);
    if (!date || std::fmod(date->clock, 86400) != 0) return {};
    date->clock += 86400;
    return date;
  }
  const int year = parts.tm_year + 1900, month = parts.tm_mon + 1;
  const std::int64_t day = midnight(year, month, parts.tm_mday);
  if (day >= midnight(year, month + 1, 1)) return {};
  Date date{double(day + 3600 * parts.tm_hour + 60 * parts.tm_min + parts.tm_sec)};
  if (contains(format, "%z")) date.offset = int(parts.tm_gmtoff);
  return with_zone(date, rest);
}

std::string format_date(double clock) {
  const auto seconds = std::time_t(std::clamp(std::round(clock), -1e15, 1e15));
  std::tm t{};
  gmtime_r(&seconds, &t);
  return fmt::format("{:04}-{:02}-{:02} {:02}:{:02}:{:02}", t.tm_year + 1900, t.tm_mon + 1,
                     t.tm_mday, t.tm_hour, t.tm_min, t.tm_sec);
}

std::optional<int> parse_offset(std::string_view whole) {
  constexpr std::pair<std::string_view, double> hours_ahead[] = {
      {"z", 0},     {"ut", 0},    {"utc", 0},   {"gmt", 0},  {"hst", -10},  {"akst", -9},
      {"akdt", -8}, {"pst", -8},  {"pdt", -7},  {"mst", -7}, {"mdt", -6},   {"cst", -6},
      {"cdt", -5},  {"est", -5},  {"edt", -4},  {"ast", -4}, {"adt", -3},   {"wet", 0},
      {"west", 1},  {"bst", 1},   {"cet", 1},   {"cest", 2}, {"mez", 1},    {"mesz", 2},
      {"eet", 2},   {"eest", 3},  {"awst", 8},  {"jst", 9},  {"acst", 9.5}, {"acdt", 10.5},
      {"aest", 10}, {"aedt", 11}, {"nzst", 12}, {"nzdt", 13}};
  DateText text{trim(whole)};
  const std::string name = lower(text.run(is_letter));
  if (text.rest.empty()) {
    for (const auto& [zone, hours] : hours_ahead) {
      if (zone == name) return int(3600 * hours);
    }
  }
  if (!is_one_of(name, {"", "utc", "gmt"})) return {};
  text.any_of(" ");
  const int sign = text.take('-') ? -1 : text.take('+') ? 1 : 0;
  const auto clock = text.rest.size() == 1 && is_digit(text.rest[0])
                         ? 3600.0 * small_integer(text.digits(), 1)
                         : take_clock(text, true);
  if (!clock || !text.rest.empty() || *clock > 14 * 3600 || sign == 0) return {};
  return sign * int(*clock);
}

TimeUnits parse_time_units(std::string_view text, Calendar calendar) {
  const std::size_t since = lower(text).find(" since ");
  TimeUnits units{conversion(text.substr(0, since), "s").scale};
  if (since == text.npos) return units;
  const auto date = parse_origin(std::string(trim(text.substr(since + 7))));
  if (!date || date->short_year) {
    throw InputError(fmt::format("the times are in {}, which holds no date like 2024-02-01 00:00",
                                 excerpt(text)));
  }
  const bool julian = calendar == Calendar::mixed && date->clock < double(midnight(1582, 10, 15));
  units.origin = date->instant() + (julian ? julian_lag(date->clock) : 0);
  units.offset = date->offset;
  return units;
}

}  // namespace kinlay::io
