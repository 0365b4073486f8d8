#include "kinlay/io/geo/scatter.hpp"
#include "kinlay/io/table/points.hpp"
#include "kinlay/io/table/series.hpp"
#include "kinlay/io/units/date.hpp"
#include "kinlay/io/vector/features.hpp"
#include "support.hpp"

namespace kinlay::io {
namespace {

Series flow(const std::string& bytes, const TimeOptions& times = {}) {
  return read_series(Table(decode(bytes), "flow.csv"), {.to = "m3/s"}, times);
}

double utc(const char* text) { return parse_date(text)->instant(); }

TEST(Table, EveryFormGivesTheCleanResult) {
  std::vector<std::string> forms = as_saved("time,discharge\n0,1234.5\n1800,-2.25\n");
  forms.insert(forms.end(),
               {"0,1234.5\n1800,-2.25",
                "  0   1234.5 # first\n\n1800\t-2.25\n",
                "0 1234,5\n1800 -2,25\n",
                "0,\t1234.5\n1800,\t-2.25\n",
                "0\t\t1234.5\n1800\t-2.25\n",
                "TIME ; Discharge ;\n0;1.234,5;\n1800;\u22122,25;\n;;\n",
                "sep=;\ntime;q\n0;1\u00a0234,5\n1800;-2,25\n",
                "\"time\",\"flow\"\n\"0\",\"1,234.5\"\n\"1800\",\"-2.25\"\n",
                ("Weir 12\nExported 2024\nStation,9414290\nRows,2\n\n"
                 "level,flow,time\n1,1234.5,0\n2,-2.25,1800\n"),
                "Survey of 3 May\ntime\tlevel\tflow\n0\t\t1234.5\n1800\t2\t-2.25\n",
                "time,flow,remark\n0,1234.5,\"read by eye,\n\"\"roughly\"\"\"\n1800,-2.25,\n",
                "time,flow\n0,1234.5\ntime,flow\n1800,-2.25\n",
                "time,flow\n1800,-2.25\n0,1234.5\n",
                "time,flow\n00:00,1234.5\n00:30,-2.25\n",
                ("Time (h),D\xe9"
                 "bit (m\xb3/s)\n0,1234.5\n0.5,-2.25\n"),
                "time\uff08h\uff09,flow\n\uff10,1234.5\n0.5,-2.25\n",
                "time,flow\nmin,l/s\n0,1234500\n30,-2250\n",
                "time_min,flow_l_s\n0,1234500\n30,-2250\n",
                "# time [h] flow [m3/s]\n0 1234.5\n0.5 -2.25\n",
                "time(h)     river flow(l/s)\n0\t1234500\n0.5\t-2250\n",
                "time\u00a0(h)\u00a0flow\n0\u00a01234.5\n0.5\u00a0-2.25\n",
                "# caf\xe9\ntime,flow (m\u00b3/s)\n0,1234.5\n1800,-2.25\n",
                "hrs,l/s\n0,1234500\n0.5,-2250\n",
                "min,flow_ML_d\n0,106660.8\n30,-194.4\n",
                "# units: l/s\ntime,flow\n0,1234500\n1800,-2250\n"});
  for (const std::string& form : forms) {
    SCOPED_TRACE(form);
    const Series series = flow(form);
    EXPECT_TRUE(near(series.positions, {0, 1800}));
    EXPECT_TRUE(near(series.values, {1234.5, -2.25}));
  }
}

TEST(Table, EveryFormOfDateGivesTheSameInstants) {
  for (const char* form : {"time,flow\n2024-02-01T06:00Z,1\n2024-02-13T06:00Z,2",
                           "2024-02-01 06:00 1\n2024-02-13 06:00 2",
                           "date time flow\n2024-01-31 22:00 PST 1\n2024-02-12 22:00 PST 2",
                           "date,flow\n01/02/2024 06:00,1\n13/02/2024 06:00,2",
                           "date,flow\n2/1/2024 6:00 AM,1\n2/13/2024 6:00 AM,2",
                           "Date,Time (UTC+1),flow\n2024/02/01,07:00,1\n2024/02/13,07:00,2",
                           "Year,Month,Day,Hour,flow\n2024,2,1,6,1\n2024,2,13,6,2",
                           "year,month,day,time,flow\n2024,2,1,06:00,1\n2024,2,13,06:00,2",
                           "date,flow\n202402010600,1\n202402130600,2",
                           "time (days since 2024-02-01),flow\n0.25,1\n12.25,2"}) {
    SCOPED_TRACE(form);
    const Series series = flow(form);
    EXPECT_TRUE(series.dated);
    EXPECT_EQ(series.positions, (Numbers{utc("2024-02-01 06:00"), utc("2024-02-13 06:00")}));
    EXPECT_EQ(series.values, (Numbers{1, 2}));
  }
}

TEST(Table, WhatIsAmbiguousOrWrongIsRefusedWithItsCause) {
  const std::pair<const char*, const char*> cases[] = {
      {"", "flow.csv is empty"},
      {"time,flow\n", "no rows"},
      {"date,flow\n01/02/2024,1\n02/02/2024,2",
       "line 2: \"01/02/2024\" is ambiguous: the day and the month"},
      {"date,flow\n13/02/24,1\n14/02/24,2", "two digits"},
      {"date,flow\n13/02/2024,1\n02/14/2024,2",
       "line 3: \"02/14/2024\" has its day and month in another order"},
      {"time,flow\n45323.25,1\n45323.5,2", "serial dates"},
      {"time,flow\n2024-02-01 06:00Z,1\n2024-02-01 07:00,2", "no time zone, but others have"},
      {"time,flow\n2024-10-27 02:30,1\n2024-10-27 02:00,2\n2024-10-27 03:00,2",
       "if the clocks went back"},
      {"time,flow\n0,\"1,234\"\n1,2", "thousands or decimals"},
      {"time;flow\n0;1.234\n1;2,5", "thousands or decimals"},
      {"time,flow\n0,1,5\n1,2,5", "3 cells, where the header has 2"},
      {"0 1 2\n1 2\n2 3 4\n", "Write NaN"},
      {"0 1\n1,2\n2,3\n3,4\n", "line 1: these numbers are laid out unlike"},
      {"about 0,1\n1,2\n2,3", "line 1: \"about 0\""},
      {"time,flow\n0,1\n1,2\nTotal,3", "line 4: \"Total\""},
      {"time,flow\n0,1\n2,2\n1,3", "line 4: the time goes back"},
      {"time,flow\n0,1\n,2\n2,3", "holds no time"},
      {"time,north,south\n0,1.5 m3/s,2", "several columns"},
      {"time,flow\n0,1\n1,2 m3/s", "line 3: \"2 m3/s\" in column \"flow\" has units"},
      {"time,north,south\n0,1,2", "several columns"},
      {"time,flow,level\n0,,2\n1,,3", "every value is missing"},
      {"time,flow (ft)\n0,1", "do not convert"},
      {"time,flow (vats/s)\n0,1", "unknown units"}};
  for (const auto& test : cases) EXPECT_REFUSED(flow(test.first), test.second);
}

TEST(Table, OptionsSettleWhatIsAmbiguous) {
  const char* text = "date,flow\n01/02/2024,1\n02/02/2024,2";
  EXPECT_EQ(flow(text, {.date_format = "mdy"}).positions[0], utc("2024-01-02"));
  EXPECT_FALSE(flow(text, {.date_format = "dmy"}).zoned);
  EXPECT_EQ(flow(text, {.time_zone = "-08:00", .date_format = "%d/%m/%Y"}).positions[0],
            utc("2024-02-01 08:00"));
  const Table table("time,North,South\n0,1,2", "");
  EXPECT_EQ(read_series(table, {.column = "SOUTH", .units = "km", .to = "m"}).values,
            Numbers{2000});
  EXPECT_EQ(read_series(table, {.column = "2"}).values, Numbers{1});
  EXPECT_REFUSED(table.column("east"), "\"North\", \"South\"");
}

TEST(Table, GapsAreReportedAndNeverZero) {
  for (const std::string gap : {"", "NaN", "n/a", "#N/A", "-", "-9999"}) {
    const Series series = flow("time,flow\n0,10\n1," + gap + "\n2,20\n");
    EXPECT_EQ(series.at(1), 15) << gap;
    EXPECT_TRUE(contains(join(series.notes), "1 of 3 values missing, the first on line 3")) << gap;
  }
  EXPECT_EQ(flow("0,-1200\n1,-999\n2,800").at(1), -999);
  const Series skips = flow("2024-02-01,1\n2024-02-02,1\n2024-02-03,1\n2024-02-09,1\n2024-02-10,1");
  EXPECT_TRUE(contains(join(skips.notes), "518400 s, before line 4"));
}

TEST(Table, TwoRowsAtOneTimeMakeAStep) {
  const Series series = flow("0,1\n5,1\n5,3\n9,5");
  EXPECT_EQ((Numbers{series.at(-1), series.at(4.9), series.at(5), series.at(7), series.at(10)}),
            (Numbers{1, 1, 3, 4, 5}));
}

TEST(Table, AgenciesStateTheirUnitsAndZones) {
  const Table usgs = read_table(sample("gauge.rdb"));
  const Series discharge = read_series(usgs, {.to = "m3/s"});
  EXPECT_EQ(discharge.positions, (Numbers{utc("2019-11-03 08:30"), utc("2019-11-03 09:30")}));
  EXPECT_TRUE(near(discharge.values, {28.316846592, 84.950539776}));
  EXPECT_TRUE(near(read_series(usgs, {.column = "gage height", .to = "m"}).values, {3.048, 6.096}));

  const std::string noaa =
      "Date Time, Water Level, Sigma, F, Quality \n2019-10-01 00:00,10,0.04,0,v\n";
  EXPECT_TRUE(
      near(read_series(Table("# \"unit\"=\"feet\"\n" + noaa, ""), {.to = "m"}).values, {3.048}));
  EXPECT_TRUE(
      contains(join(read_series(Table(noaa, ""), {.to = "m"}).notes), "no units are stated"));

  const Series paris = read_series(read_table(sample("inflow.csv")), {.to = "m3/s"});
  EXPECT_EQ(paris.positions,
            (Numbers{utc("2024-10-27 00:30"), utc("2024-10-27 01:30"), utc("2024-10-27 02:30")}));
  EXPECT_EQ(paris.values, (Numbers{1234.5, 7.25, -3}));
}

TEST(Table, UsgsUnitsSurviveCopyingAndTheLossOfComments) {
  const std::string text = read_text(sample("gauge.rdb"));
  for (const std::string& form :
       {replaced(text, " ", "\u00a0"), text.substr(text.find("agency"))}) {
    EXPECT_TRUE(near(flow(form).values, {28.316846592, 84.950539776})) << form;
  }
}

TEST(Table, TheTwoPassesOfARepeatedHourMayAlternate) {
  const std::string rows =
      "datetime,tz_cd,flow\n2019-11-03 01:00,PDT,1\n2019-11-03 01:00,PST,3\n"
      "2019-11-03 01:30,PDT,2\n2019-11-03 01:30,PST,4\n2019-11-03 02:00,PST,5\n";
  const Series series = flow(rows);
  EXPECT_EQ(series.values, (Numbers{1, 2, 3, 4, 5}));
  EXPECT_EQ(series.at(utc("2019-11-03 08:45")), 2.5);
  EXPECT_TRUE(series.notes.empty());
  EXPECT_REFUSED(flow(rows + "2019-11-02 02:30,PDT,6\n"), "the time goes back");
}

TEST(Table, AChoiceAmongUnnamedColumnsIsNoted) {
  EXPECT_TRUE(contains(join(flow("0 1 5\n9 2 6").notes), "column 2: taken for the values"));
  EXPECT_TRUE(flow("0 1\n9 2").notes.empty());
}

TEST(Table, ARatingCurveIsReadInEitherOrderOfColumns) {
  const auto rating = [](const std::string& text) {
    return read_rating_curve(Table(text, ""), {.to = "m3/s"}, {.to = "m"});
  };
  for (const char* header : {"Q,level", "Q,H", "Flow,WSE", "Abfluss,Elevation", "Flow,Pegel",
                             "A (m3/s),B", "A,B (m)", "Q Total (m3/s),W.S. Elev (m)"}) {
    const Curve curve = rating(header + std::string("\n5,1\n9,2"));
    EXPECT_NEAR(curve.at(1.5), 7, 1e-12) << header;
    EXPECT_EQ(join(curve.notes), "") << header;
  }
  EXPECT_NEAR(rating("stage (cm),flow\n100,5\n200,9").at(1.5), 7, 1e-12);
  EXPECT_EQ(rating("Q (m3/s),Min Ch El (m),W.S. Elev (m)\n5,0,1\n9,0,2").at(1.5), 7);
  for (const char* text : {"1 5\n2 9", "A,B\n1,5\n2,9"}) {
    EXPECT_EQ(rating(text).at(1.5), 7);
    EXPECT_TRUE(contains(join(rating(text).notes), "is taken for the levels")) << text;
  }
}

TEST(Table, UnitsAreFoundAnywhereInAHeading) {
  constexpr double cfs = 0.3048 * 0.3048 * 0.3048;
  const std::pair<const char*, double> headings[] = {{"\"Discharge, cubic feet per second\"", cfs},
                                                     {"Flow-CFS", cfs},
                                                     {"FlowCFS", cfs},
                                                     {"Qcfs", cfs},
                                                     {"cfs_flow", cfs},
                                                     {"Flow (cfs) at weir", cfs},
                                                     {"Flow (in cfs)", cfs},
                                                     {"Flow kcfs", 1000 * cfs},
                                                     {"Q_ls", 1e-3},
                                                     {"Q (Mm3/day)", 1e6 / 86400},
                                                     {"Q (m3/15min)", 1 / 900.0},
                                                     {"Q 100 (l/s)", 1e-3},
                                                     {"Q in litres per second", 1e-3},
                                                     {"Q-m3-h", 1 / 3600.0},
                                                     {"Total inflow", 1},
                                                     {"Mill Creek flow", 1},
                                                     {"Q_2", 1}};
  for (const auto& [heading, value] : headings) {
    const Series series = flow(std::string("Time-min,") + heading + "\n0,1\n2,1");
    EXPECT_TRUE(near(series.values, {value, value})) << heading;
    EXPECT_EQ(series.positions.back(), 120) << heading;
    EXPECT_FALSE(contains(join(series.notes), "not understood")) << heading;
  }
  const Table dam("time,level_dam\n0,1", "");  // which UDUNITS would take for ten metres
  EXPECT_EQ(read_series(dam, {.to = "m"}).values, Numbers{1});
}

TEST(Table, WhatAHeadingLeavesInDoubtIsNoted) {
  const std::pair<const char*, const char*> headers[] = {
      {"time,Flow-AF", "\"af\" in the heading is not understood"},
      {"time,flow_1000_m3s", "\"1000\" in the heading is not understood"},
      {"time,flow (thousands of cfs)", "\"thousands\" in the heading is not understood"},
      {"time,Q (cfs*10)", "\"10\" in the heading is not understood"},
      {"time,Q (cfs \u00d7 100)", "\"100\" in the heading is not understood"},
      {"time,Q (k cfs)", "\"k\" in the heading is not understood"},
      {"time,Flow (provisional)", "\"provisional\" in the heading is not understood"},
      {"time_wk,flow", "\"wk\" in the heading is not understood"},
      {"Zeit,flow", "column \"Zeit\" is taken for the times"},
      {"Date Time,Prediction", "no units are stated"}};
  for (const auto& [header, note] : headers) {
    const char* rows = header[0] == 'D' ? "\n2024-02-01 00:00,1" : "\n0,1\n2,1";
    EXPECT_TRUE(contains(join(flow(header + std::string(rows)).notes), note)) << header;
  }
  EXPECT_TRUE(contains(join(read_points(Table("a,b,c\n1,2,3", "")).notes), "taken for x and y"));
  EXPECT_TRUE(contains(join(flow("0,1\n1,9999\n2,2").notes), "holds 9999, far above"));
}

TEST(Table, ALongTableStatesItsUnitsInAColumn) {
  const std::string head = "x,y,site_no,time,value,unit_of_measure\n,,1,2024-02-01T00:00Z,5,l/s\n";
  EXPECT_TRUE(near(flow(head + ",,1,2024-02-02T00:00Z,7,l/s").values, {0.005, 0.007}));
  EXPECT_REFUSED(flow(head + ",,1,2024-02-02T00:00Z,7,ft"), "differs from row to row");
  EXPECT_TRUE(contains(join(flow(head + ",,2,2024-02-02T00:00Z,7,l/s").notes), "one record"));
  EXPECT_FALSE(has_points(Table(head, "")));
}

TEST(Table, ARowAboveTheHeaderNamesTheColumns) {
  for (const std::string first : {"", "time"}) {
    const Table table(first + "\tleft\tright\nt (min)\th (cm)\th (cm)\n0\t1\t2\n1\t3\t4", "");
    const Series right = read_series(table, {.column = table.title(2), .to = "m"});
    EXPECT_EQ(table.title(2), "right");
    EXPECT_TRUE(near({right.at(0), right.at(60)}, {0.02, 0.04}));
    EXPECT_REFUSED(table.column("h (cm)"), "2 columns called");
  }
}

TEST(Table, ClocksWithoutColonsRunTo2400) {
  const Numbers expected{utc("2024-02-01 00:00"), utc("2024-02-01 06:30")};
  for (const char* form : {"Date,flow\n31Jan2024 2400,1\n01Feb2024 0630,2",
                           "Date,Time,flow\n31Jan2024,2400,1\n01Feb2024,630,2",
                           "31Jan2024 2400 1\n01Feb2024 0630 2"}) {
    EXPECT_EQ(flow(form).positions, expected) << form;
    EXPECT_EQ(flow(form).values, (Numbers{1, 2})) << form;
    EXPECT_EQ(flow(form, {.date_format = "%d%b%Y %H%M"}).positions, expected) << form;
  }
  EXPECT_EQ(flow("date,hour,flow\n2024-02-01,6,1\n2024-02-01,7,1").positions[1],
            utc("2024-02-01 07:00"));
  EXPECT_EQ(flow("2024-02-01 1200\n2024-02-02 1300").values, (Numbers{1200, 1300}));
}

TEST(Table, CountedTimesTakeTheirUnitsOriginAndZoneFromTheCase) {
  const char* serial = "date,flow\n45323.25,1\n45323.5,2";
  EXPECT_EQ(flow(serial, {.units = "days since 1899-12-30"}).positions[0], utc("2024-02-01 06:00"));
  EXPECT_EQ(flow(serial, {.units = "days since 1899-12-30", .time_zone = "+10:00"}).positions[0],
            utc("2024-01-31 20:00"));
  // 1 January of the Julian year 1 is 30 December of the Gregorian year 0.
  EXPECT_EQ(parse_time_units("hours since 1-1-1 00:00:0.0", Calendar::mixed).origin,
            midnight(0, 12, 30));
  EXPECT_EQ(parse_time_units("days since 1582-10-04", Calendar::mixed).origin,
            midnight(1582, 10, 14));
  EXPECT_EQ(parse_time_units("s since 1970-01-01 00:00:00 00:00").origin, 0);
  EXPECT_EQ(parse_time_units("s since 1970-01-01 06:00:00 6:00").origin, 0);
}

TEST(Points, CloudsAndPolygonsComeFromTables) {
  const Table table = read_table(sample("survey.txt"));
  const PointCloud cloud = read_point_cloud(table, {.to = "m"});
  EXPECT_TRUE(near(cloud.values, {0.3048, 0.6096, 0.9144, 1.524, 1.8288}));
  EXPECT_EQ(cloud.points[3].x, 6);
  EXPECT_FALSE(cloud.placement.degrees);
  EXPECT_TRUE(read_point_cloud(Table("Lat,Lon,z\n1,2,3", "")).placement.degrees);
  EXPECT_EQ(read_points(Table("Lat,Lon,z\n1,2,3", "")).points[0].x, 2);

  const auto polygons = [](const char* text) {
    return read_features(Table(text, "")).items.size();
  };
  EXPECT_EQ(read_features(table).items.size(), 2u);
  EXPECT_EQ(polygons("0,0\n1,0\n1,1\n\n5,5\n6,5\n6,6"), 2u);
  EXPECT_EQ(polygons("0,0\n1,0\n1,1\n0,0\n5,5\n6,5\n6,6"), 2u);
  EXPECT_EQ(polygons("id,x,y\n1,0,0\n\n2,1,0\n\n3,1,1\n\n4,0,1"), 1u);
  EXPECT_REFUSED(polygons("0,0\n1,0"), "fewer than three");
}

TEST(Points, ScatteredPointsReproduceAPlaneAndALatticeASaddle) {
  std::vector<mesh::Point> scattered, lattice;
  Numbers plane, saddle;
  for (int k = 0; k < 100; ++k) {
    const double x = 10 * std::fmod(k * 0.6180339887, 1), y = k / 10.0;
    scattered.push_back({500000 + x, 6000000 + y});
    plane.push_back(2 * x - 3 * y);
    lattice.push_back({std::floor(k / 10.0), std::pow(k % 10, 2)});
    saddle.push_back(lattice.back().x * lattice.back().y);
  }
  const Scatter triangles(scattered, plane), rectangles(lattice, saddle);
  for (double s = 1.5; s < 8; s += 0.37) {
    EXPECT_NEAR(triangles.at({500000 + s, 6000010 - s}), 5 * s - 30, 1e-8);
    EXPECT_NEAR(rectangles.at({s, 3 * s}), 3 * s * s, 1e-11);
  }
  EXPECT_EQ(triangles.at({499999.8, 5999999.8}), 0);
  EXPECT_TRUE(std::isnan(triangles.at({499997, 6000005})));
  EXPECT_TRUE(std::isnan(rectangles.at({9.6, 3})));
  EXPECT_REFUSED(Scatter({{0, 0}, {1, 1}, {2, 2}}, {1, 2, 3}), "one line");
}

}  // namespace
}  // namespace kinlay::io
