#include "kinlay/io/file/memory.hpp"
#include "kinlay/io/units/date.hpp"
#include "kinlay/io/units/units.hpp"
#include "support.hpp"

namespace kinlay::io {
namespace {

constexpr double first_of_february = 1706745600;  // 2024, at 00:00 UTC

TEST(Text, EveryEncodingAndLineEndDecodesAlike) {
  for (const std::string& bytes : as_saved("d\xe9"
                                           "bit\n1\n")) {
    EXPECT_EQ(trim(decode(bytes)), "d\u00e9bit\n1") << testing::PrintToString(bytes);
  }
  EXPECT_EQ(decode("\x80 \x81"), "\u20ac \ufffd");
  EXPECT_EQ(decode("\xff\xfe" + widened("ab") + "c"), "ab");  // cut in the middle of a unit
  EXPECT_EQ(decode("m\u00b3 \xe9"), "m\u00b3 \u00e9");
  EXPECT_EQ(decode("\u6c34\u4f4d"), "\u6c34\u4f4d");
}

TEST(Text, FilesThatCannotBeReadSayWhy) {
  EXPECT_REFUSED(read_text(scratch("absent")), "no such file");
  EXPECT_REFUSED(read_text(scratch("")), "folder");
  EXPECT_REFUSED(read_text(saved("long", "12345"), 4), "the limit is 4 bytes");
  EXPECT_REFUSED(read_text(saved("binary", std::string(100, '\1'))), "not text");
  EXPECT_REFUSED(require_memory(2e15, "this"), "this needs about 2e+03 TB");
}

TEST(Text, OnlyWholeFiniteNumbersAreNumbers) {
  EXPECT_EQ(to_number("+1.5D2"), 150);
  for (const char* text : {"", "1.5x", "inf", "nan", "1e999", "+-1", "1 2", "0x10"})
    EXPECT_FALSE(to_number(text)) << text;
}

TEST(Dates, SpellingsOfOneInstant) {
  for (const char* text :
       {"2024-02-01T18:00:00Z", "2024-02-01 18:00", "2024/2/1 10:00 PST", "20240201T1800",
        "01.02.2024 19:00 CET", "1 Feb 2024 6:00 pm", "February 1, 2024 18:00:00.0",
        "01-Feb-2024 23:30+05:30", "2024-02-01 10:00 UTC-8", "2024-02-02T03:00+0900"}) {
    EXPECT_EQ(parse_date(text).value_or(Date{}).instant(), first_of_february + 18 * 3600) << text;
  }
  EXPECT_EQ(parse_date("02/01/2024", DateOrder::month_first)->clock, first_of_february);
  EXPECT_EQ(parse_date("1/2/24 00h", "%d/%m/%y %Hh")->clock, first_of_february);
  for (const char* text : {"01/02/2024", "2023-02-29", "1900-02-29", "2024-13-01",
                           "2024-02-01 25:00", "2024-02-01 06:00 XYZ", "1.5", "1 2 2024"}) {
    EXPECT_FALSE(parse_date(text)) << text;
  }
}

TEST(Dates, TheCalendarAgreesWithTheCLibrary) {
  for (double clock = -3e9; clock < 5e9; clock += 9999991)
    EXPECT_EQ(parse_date(format_date(clock))->clock, clock);
}

TEST(Dates, ANamedZoneSkipsAnHourAndRepeatsOne) {
  const TimeZone paris("Europe/Paris");
  const auto ahead = [&](const char* text) {
    Numbers hours = paris.instants(parse_date(text)->clock);
    for (double& value : hours) value = (parse_date(text)->clock - value) / 3600;
    return hours;
  };
  EXPECT_EQ(ahead("2024-03-31 01:59"), Numbers{1});
  EXPECT_EQ(ahead("2024-03-31 02:30"), Numbers{});
  EXPECT_EQ(ahead("2024-10-27 02:30"), (Numbers{2, 1}));
  EXPECT_EQ(ahead("2090-07-01 12:00"), Numbers{2});
  EXPECT_REFUSED(TimeZone("Europe/Atlantis"), "unknown time zone");
}

TEST(Dates, TimeAxesOfCf) {
  const TimeUnits axis = parse_time_units("hours since 2024-2-1 6:0:0 +06:00");
  EXPECT_EQ(axis.seconds, 3600);
  EXPECT_EQ(axis.origin, first_of_february);
  EXPECT_REFUSED(parse_time_units("days since the flood"), "no date");
}

TEST(Units, ConvertByTheirDefinitions) {
  for (const char* flow :
       {"ft3/s", "cfs", "ft^3/s", "ft\u00b3/s", "cubic feet per second", "FT3/S"}) {
    EXPECT_NEAR(conversion(flow, "m3/s")(1), std::pow(0.3048, 3), 1e-16) << flow;
  }
  EXPECT_NEAR(conversion("mm/h", "m/s")(3600), 1e-3, 1e-18);
  EXPECT_NEAR(conversion("kg m-2 s-1", "m/s")(1), 1e-3, 1e-18);
  EXPECT_NEAR(conversion("deg F", "degC")(212), 100, 1e-12);
  EXPECT_NEAR(conversion("mb", "Pa")(1013), 101300, 1e-9);
  EXPECT_NEAR(conversion("kt", "m/s")(3600), 1852, 1e-9);
  EXPECT_REFUSED(conversion("mm", "m/s"), "do not convert");
  EXPECT_REFUSED(conversion("s/m", "m/s"), "do not convert");
  EXPECT_REFUSED(conversion("buckets", "m3/s"), "unknown units");
}

}  // namespace
}  // namespace kinlay::io
