// Every form of a field gives the values that it describes.
#include <cmath>
#include <numbers>

#include "cases.hpp"

namespace kinlay {

TEST_F(Input, FormulasFollowOrdinaryMathematics) {
  EXPECT_EQ(bed(channel, "x < 2 && x > 1 ? -x^2 : 2^3^2"), (Values{512, -2.25, 512, 512}));
  EXPECT_EQ(bed(channel, "pi")[0], std::numbers::pi);
  EXPECT_EQ(bed(channel, "(x - 6354265)/10")[1], (1.5 - 6354265) / 10);
  EXPECT_EQ(bed(channel, "mod(-x, 2) + floor(x) + hypot(3, 4) + log(exp(1))")[2], 1.5 + 2 + 5 + 1);
  EXPECT_EQ(bed(channel, "g")[0], 9.81);
  EXPECT_EQ(bed(grid, "x + y*t", 2), (Values{15, 25, 35, 35, 45, 55}));
}

TEST_F(Input, AFormulaVariesOnlyWithWhatItUses) {
  const auto varies = [&](const std::string& formula) {
    const auto field = read(channel, {"forcing.pressure=" + formula}).problem.forcing.pressure;
    return std::pair(field.varies_in_space, field.varies_in_time);
  };
  EXPECT_EQ(varies("2*pi"), std::pair(false, false));
  EXPECT_EQ(varies("bed"), std::pair(true, false));
  EXPECT_EQ(varies("sin(t)"), std::pair(false, true));
  EXPECT_EQ(varies("t > 5 ? x : 0"), std::pair(true, true));
}

TEST_F(Input, ALayeredFormulaMayDivideByTheDepthOfADryCell) {
  const auto u = read(channel, {"initial.depth=x < 2 ? 2 : 0", "initial.u=3/depth"}).problem.u;
  EXPECT_EQ(u.at({.depth = 2}, 0), 1.5);
  EXPECT_EQ(u.at({.depth = 0}, 0), 0);
}

TEST_F(Input, ArraysFollowCellsRowsAndLayers) {
  EXPECT_EQ(bed(grid, "[1, 2, 3, 4, 5, 6.5]"), bed(grid, "[[1, 2, 3], [4, 5, 6.5]]"));
  const Case found = read(channel, {"mesh.layers=2", "initial.u=[[1, 2, 3, 4], [5, 6, 7, 8]]",
                                    "initial.v=[1, 2, 3, 4]"});
  EXPECT_EQ(at_centres(found, found.problem.u, 0, 1), (Values{5, 6, 7, 8}));
  EXPECT_EQ(at_centres(found, found.problem.v, 0, 1), (Values{1, 2, 3, 4}));
}

TEST_F(Input, SuppliedValuesAreTakenByNameAndChecked) {
  CaseSource source{
      .text = channel,
      .overrides = {"initial.depth={ supplied = 'h' }", "bed.elevation.supplied=z"},
      .functions = {{"z", solver::Field::from([](auto site, double) { return -site.x; })}},
      .arrays = {{"h", {1, 2, 3, 4}}}};
  const Case found = read_case(source);
  EXPECT_EQ(at_centres(found, found.problem.depth), (Values{1, 2, 3, 4}));
  EXPECT_EQ(at_centres(found, found.problem.bed), (Values{-0.5, -1.5, -2.5, -3.5}));
  source.arrays["h"][2] = 5;
  EXPECT_NE(read_case(source).identity, found.identity);
  source.arrays["h"][2] = -1;
  EXPECT_THROW(read_case(source), InputError);
  source.arrays["h"] = {1, 2, 3};
  EXPECT_THROW(read_case(source), InputError);
}

TEST_F(Input, SeriesAreJoinedByLinesOrHeld) {
  EXPECT_EQ(inflow("{ series = [[0, 1], [100, 5]] }").at({}, 25), 2);
  const auto held = inflow("{ series = [[0, 1], [40, 3], [100, 5]], interpolation = 'previous' }");
  EXPECT_EQ((Values{held.at({}, 39), held.at({}, 40), held.at({}, 99)}), (Values{1, 3, 3}));
  save("q.csv", "0,1\n100,5\n");
  EXPECT_EQ(inflow("{ file = 'q.csv', scale = 2, offset = 1 }").at({}, 25), 5);
}

TEST_F(Input, UnitsAreConvertedOnce) {
  save("q.csv", "time (min),stage (ft),flow (ft3/s)\n0,1,100\n2,1,300\n");
  EXPECT_NEAR(inflow("{ file = 'q.csv', column = 'flow' }").at({}, 60), 200 * std::pow(0.3048, 3),
              1e-12);
  EXPECT_NEAR(inflow("{ file = 'q.csv', column = 3, units = 'L/s' }").at({}, 60), 0.2, 1e-15);
  const auto rain =
      read(channel, {"forcing.rain={ base = 36, units = 'mm/h' }"}).problem.forcing.rain;
  EXPECT_NEAR(rain.at({}, 0), 1e-5, 1e-20);
}

TEST_F(Input, DatesCountFromTheStartInItsZone) {
  save("q.csv", "time,q\n2024-03-01 11:00,0\n2024-03-01 13:00,7200\n");
  const Texts start{"time.start=2024-03-01T04:00:00-08:00"};
  EXPECT_NEAR(inflow("{ file = 'q.csv', time_zone = 'UTC' }", start).at({}, 10), 3610, 1e-9);
  EXPECT_NEAR(
      inflow("{ file = 'q.csv', time_zone = '+01:00' }", {"time.start=2024-03-01T11:00:00Z"})
          .at({}, 0),
      3600, 1e-9);
  const std::string pressure = "forcing.pressure.file=q.csv";
  refuses(channel, {pressure}, {"holds dates", "start = 2024-03-01 11:00:00Z"});
  refuses(channel, {pressure, start[0]}, {"no time zone"});
  refuses(channel, {pressure, "time.start=2024-03-02"}, {"does not cover", "2024-03-01 13:00:00"});
}

TEST_F(Input, ProfilesRunAlongXOrTheVertical) {
  save("bed.csv", "x,z\n0,0\n4,8\n");
  EXPECT_EQ(bed(channel, "{ file = 'bed.csv' }"), (Values{1, 3, 5, 7}));
  EXPECT_EQ(bed(channel, "{ points = [[0, 0], [2, 4]], fill = -1 }"), (Values{1, 3, -1, -1}));
  save("cast.csv", "z,temperature\n0.5,10\n1.5,20\n");
  const auto cast = read(channel, {"tracer.temp.initial.file=cast.csv"}).problem.tracers[0].initial;
  EXPECT_EQ((Values{cast.at({.z = 0}, 0), cast.at({.z = 1}, 0)}), (Values{10, 15}));
}

TEST_F(Input, CloudsAndRastersAreTakenAtCentres) {
  const Values plane = bed(grid, "x + 2*y");
  save("cloud.xyz", "0 0 0\n30 0 30\n0 20 40\n30 20 70\n");
  expect_near(bed(grid, "{ file = 'cloud.xyz' }"), plane);
  save("dem.asc", "ncols 2\nnrows 2\nxllcenter 0\nyllcenter 0\ncellsize 30\n60 90\n0 30\n");
  expect_near(bed(grid, "{ file = 'dem.asc' }"), plane);
  refuses(grid, {"bed.elevation.file=dem.asc", "mesh.x=[0, 90]"},
          {"dem.asc", "does not cover", "x = 75"});
}

TEST_F(Input, ZonesApplyInOrder) {
  save("houses/a.csv", "0,0\n10,0\n10,20\n0,20\n");
  save("houses/b.csv", "20,10\n30,10\n30,20\n20,20\n");
  EXPECT_EQ(
      bed(grid,
          "{ base = 1, zones = [{ polygon = [[0, 0], [20, 0], [20, 10], [0, 10]], value = 'x' },"
          "{ polygon = 'houses/*.csv', add = 100 }] }"),
      (Values{105, 15, 1, 101, 1, 101}));
}

TEST_F(Input, AZoneHidesWhatLiesBeneathIt) {
  EXPECT_EQ(bed(channel,
                "{ base = 'sqrt(x - 2.5)', zones = [{ polygon = [[0, -1], [2, -1], [2, 1], [0, "
                "1]], value = 7 }] }"),
            (Values{7, 7, 0, 1}));
}

TEST_F(Input, NamedTidesHaveTheirPublishedPeriods) {
  const std::pair<std::string, double> hours[] = {
      {"M2", 12.4206012}, {"s2", 12},         {"N2", 12.6583482}, {"K2", 11.9672348},
      {"K1", 23.9344696}, {"O1", 25.8193417}, {"P1", 24.0658902}, {"Q1", 26.8683567},
      {"M4", 6.2103006},  {"MF", 327.85897}};
  for (const auto& [name, period] : hours) {
    const auto tide =
        inflow("{ mean = 1, tide = [{ name = '" + name + "', amplitude = 2, phase = 90 }] }",
               {"time.end=2e6"});
    EXPECT_NEAR(tide.at({}, period * 900), 3, 1e-9) << name;
    EXPECT_NEAR(tide.at({}, period * 3600), 1, 1e-5) << name;
  }
}

TEST_F(Input, WindBecomesAStress) {
  const auto stress = [&](const std::string& wind) {
    const auto forcing = read(channel, {"forcing.wind=" + wind}).problem.forcing;
    return Values{forcing.wind_stress_x.at({}, 0), forcing.wind_stress_y.at({}, 0)};
  };
  expect_near(stress("{ x = 6, y = -8 }"), {1.225 * 1.45e-3 * 60, -1.225 * 1.45e-3 * 80});
  expect_near(stress("{ x = 30, y = 40, drag = 'garratt', air_density = 1 }"), {5.25, 7});
  expect_near(stress("{ x = 3, y = 4, drag = 2e-3, air_density = 1 }"), {0.03, 0.04});
}

TEST_F(Input, AValueThatGoesBadBetweenItsTrialsFailsTheRun) {
  const auto field = inflow("'sqrt(abs(t - 12.3456) - 1e-6)'", {"time.end=100"});
  EXPECT_THROW(field.at({}, 12.3456), RunError);
}

TEST_F(Input, AFieldKeepsItsLastValueAfterTheEnd) {
  EXPECT_EQ(inflow("'sqrt(200 - t)'", {"time.end=100"}).at({}, 201), 10);
}

}  // namespace kinlay
