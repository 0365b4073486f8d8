// What the tables of a case mean: defaults, shorthands, meshes and boundaries.
#include <cmath>

#include "cases.hpp"

namespace kinlay {

using solver::Turbulence;

TEST_F(Input, WhatIsNotAskedForIsOff) {
  const Case found = read(channel, {"initial.u=0", "forcing.rain=0"});
  const solver::Problem& problem = found.problem;
  EXPECT_FALSE(problem.bed || problem.u || problem.v || problem.level || problem.forcing.rain ||
               problem.forcing.wind_stress_x || problem.physics.coriolis);
  EXPECT_TRUE(problem.boundaries.empty());
  EXPECT_EQ(problem.numerics.order, 2);
  EXPECT_EQ(found.title, "case");
}

TEST_F(Input, LayersOverARoughBedGetAClosure) {
  const auto closure = [&](Texts overrides) {
    overrides.insert(overrides.begin(),
                     {"mesh.layers=5", "bed.friction={ law = 'manning', n = 0.03 }"});
    return read(channel, overrides).problem.physics.turbulence;
  };
  EXPECT_EQ(closure({}), Turbulence::parabolic);
  EXPECT_EQ(closure({"physics.viscosity.horizontal=1"}), Turbulence::parabolic);
  EXPECT_EQ(closure({"tracer.salt.density_coefficient=0.78"}), Turbulence::mixing_length);
  EXPECT_EQ(closure({"physics.viscosity.vertical=1e-3"}), Turbulence::constant);
  EXPECT_EQ(closure({"mesh.layers=1"}), Turbulence::constant);
  EXPECT_EQ(closure({"bed.friction=no_slip"}), Turbulence::constant);
}

TEST_F(Input, RowsAreSpacedByARoundValue) {
  const auto spacing = [&](const Texts& overrides) {
    return read(channel, overrides).output.gauge_interval;
  };
  EXPECT_EQ(spacing({}), 0.2);
  EXPECT_EQ(spacing({"time.end=17 h"}), 100);
  EXPECT_EQ(spacing({"output.interval=7"}), 7);
  EXPECT_EQ(spacing({"output.interval=7", "gauges.a=1"}), 0.2);
  EXPECT_EQ(spacing({"output.interval=0.07", "gauges.a=[1]"}), 0.07);
}

TEST_F(Input, ShorthandsMeanTheirLongForms) {
  EXPECT_EQ(
      read(channel, {"bed.friction=no_slip", "boundary.right=open", "tracer.dye=[1, 2, 3, 4]"})
          .identity,
      read(channel, {"bed.friction.law=no_slip", "boundary.right.type=open",
                     "tracer.dye.initial=[1.0, 2, 3, 4]"})
          .identity);
  EXPECT_NEAR(read(channel, {"physics.latitude=30"}).problem.physics.coriolis.at({}, 0),
              7.292115e-5, 1e-18);
  EXPECT_TRUE(read(channel, {"mesh.periodic=x"}).problem.mesh.channel()->periodic);
}

TEST_F(Input, ACaseMayBeSavedByAnyEditor) {
  std::string windows = "\xEF\xBB\xBF", wide = "\xFF\xFE";
  for (const char c : channel) {
    windows += c == '\n' ? "\r\n" : std::string{c};
    wide += std::string{c, '\0'};
  }
  EXPECT_EQ(read(windows).as_run, read(channel).as_run);
  EXPECT_EQ(read(wide).as_run, read(channel).as_run);
}

const std::string on_file = "[mesh]\nfile = 'mesh.txt'\n[initial]\nlevel = 0\n[time]\nend = 1\n";

TEST_F(Input, ARasterGivesTheGridAndTheBed) {
  save("mesh.txt",
       "ncols 4\nnrows 2\nxllcorner 1000\nyllcorner 0\ncellsize 10\nNODATA_value -9\n"
       "5 6 7 -9\n1 2 3 4\n");
  const Case whole = read(on_file);
  EXPECT_EQ(whole.problem.mesh.cells_inside(), 7);
  EXPECT_NE(whole.notes.at(0).find("1 cell without data"), std::string::npos);
  const Case part = read(on_file, {"mesh.x=[1010, 1030]", "bed.elevation=bed - 1"});
  EXPECT_EQ(at_centres(part, part.problem.bed), (Values{1, 2, 5, 6}));
  const Case coarse = read(on_file, {"mesh.cell_size=20"});
  expect_near(at_centres(coarse, coarse.problem.bed), {3.5, 14.0 / 3});
  const Case clipped = read(on_file, {"mesh.clip=[[1000, 0], [1020, 0], [1020, 20], [1000, 20]]"});
  EXPECT_EQ(clipped.problem.mesh.cells_inside(), 4);
}

TEST_F(Input, DegreesAreProjectedOrRefused) {
  save("mesh.txt",
       "MESH2D\nND 1 153 -33 -3\nND 2 153.01 -33 -6\nND 3 153 -32.99 -9\nE3T 1 1 2 3 1\n");
  refuses(on_file, {}, {"case.toml:2: mesh.file", "degrees", "EPSG:32756"});
  refuses(on_file, {"mesh.crs=EPSG:4326"}, {"not in metres"});
  const Case found = read(on_file, {"mesh.crs=EPSG:32756"});
  EXPECT_EQ(found.epsg, 32756);
  EXPECT_NEAR(found.problem.mesh.polygons()->nodes[0].x, 500'000, 1e-6);  // the central meridian
  EXPECT_EQ(at_centres(found, found.problem.bed), Values{-6});
  EXPECT_NEAR(read(on_file, {"mesh.source_crs=metres"}).problem.mesh.area(0), 5e-5, 1e-12);
}

TEST_F(Input, ADrawnBoundaryTakesItsFacesFromANamedOne) {
  const Case found = read(grid, {"boundary.south=open",
                                 "boundary.pipe={ type = 'discharge', value = 1, "
                                 "line = [[10, 0], [20, 0]] }",
                                 "boundary.west={ type = 'open', where = 'y > 10' }"});
  const auto& boundaries = found.problem.boundaries;
  EXPECT_EQ(boundaries.at(0).faces, (std::vector<mesh::Face>{{0, 2}, {2, 2}}));
  EXPECT_EQ(boundaries.at(1).faces, (std::vector<mesh::Face>{{1, 2}}));
  EXPECT_EQ(boundaries.at(2).faces, (std::vector<mesh::Face>{{3, 0}}));
}

TEST_F(Input, ASeriesNeedOnlyLastUntilItsBoundaryOpens) {
  const std::string wave =
      "boundary.left={ type = 'level', value = { series = [[0, 2], [20, 3]] } }";
  refuses(channel, {wave}, {"does not cover", "0 to 20 s", "0 to 100 s"});
  EXPECT_EQ(read(channel, {wave, "boundary.left.until=20"}).problem.boundaries[0].until, 20);
}

TEST_F(Input, ARatingFileIsConvertedAndRaisedToTheDatum) {
  save("rating.csv", "stage (cm),flow (L/s)\n0,0\n50,2000\n");
  const auto rating =
      read(
          grid,
          {"boundary.east={ type = 'rating_curve', value = { file = 'rating.csv', offset = 10 } }"})
          .problem.boundaries[0]
          .rating;
  expect_near({rating.at(1)[0], rating.at(1)[1]}, {10.5, 2});
}

TEST_F(Input, PlacesFindTheirCells) {
  const Case found =
      read(grid, {"gauges.g=[25, 15]", "sections.s=[[10, 0], [10, 20]]", "tracer.a=0", "tracer.b=0",
                  "source.p={ at = [5, 5], radius = 11, discharge = 2, tracers = { b = 3 } }",
                  "particles={ at = [[1, 2], [3, 4]], s = [0.1, 0.9], release = '1 min' }"});
  EXPECT_EQ(found.gauges.at(0).cell, 5);
  EXPECT_EQ(found.problem.sections.at(0).faces, (std::vector<mesh::Face>{{0, 1}, {3, 1}}));
  const solver::Source& source = found.problem.sources.at(0);
  EXPECT_EQ(source.cells, (std::vector<mesh::Index>{0, 1, 3}));
  EXPECT_FALSE(source.tracers.at(0));
  EXPECT_EQ(source.tracers.at(1).at({}, 0), 3);
  EXPECT_EQ(found.problem.particles.at(1).s, 0.9);
  EXPECT_EQ(found.problem.particles.at(1).release, 60);
}

}  // namespace kinlay
