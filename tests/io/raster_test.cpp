#include "kinlay/io/raster/raster.hpp"

#include <numbers>

#include "kinlay/io/vector/features.hpp"
#include "support.hpp"

namespace kinlay::io {
namespace {

/// With the value x + 10 y at each centre.
Raster tilted(mesh::Point origin, double size, int n) {
  Raster raster = Raster::blank({origin, size, size, n, n}, {0, 0, n, n}, "");
  for (mesh::Index cell = 0; cell < n * n; ++cell) {
    raster.values[cell] = centre_of(raster.grid, cell).x + 10 * centre_of(raster.grid, cell).y;
  }
  return raster;
}

Raster coarsened(const Raster& raster, double size) {
  return resample(source_of(raster), square_cells(raster.grid, size));
}

TEST(Raster, AnAsciiGridKeepsItsRegistrationDigitsAndHoles) {
  std::vector<std::string> forms = as_saved(read_bytes(sample("slope.asc")));
  forms.push_back(replaced(forms[0], ".", ","));
  forms.push_back(
      replaced(replaced(forms[0], "center 1005", "corner 1000"), "center 2005", "corner 2000"));
  for (const std::string& bytes : forms) {
    const Raster raster = open_raster(saved("slope.txt", bytes)).read();
    EXPECT_TRUE(near(raster.values, {1, 2, 3, 4.000000001, 5, NAN}, 0));
    EXPECT_EQ(raster.domain().inside, (std::vector<std::uint8_t>{1, 1, 1, 1, 1, 0}));
    EXPECT_TRUE(near({raster.at({1015, 2005}), raster.at({1020, 2005}), raster.at({1000, 2000}),
                      raster.at({1025, 2015}), raster.at({999, 2005})},
                     {2, 2.5, 1, NAN, NAN}));
  }
  EXPECT_REFUSED(parse_ascii_grid(replaced(forms[0], "nrows 2", "nrows 1"), ""),
                 "more values follow");
  EXPECT_REFUSED(parse_ascii_grid(replaced(forms[0], "nrows 2", "nrows 50000000"), ""),
                 "claims 150000000 cells");
  EXPECT_REFUSED(parse_ascii_grid(replaced(forms[0], "cellsize 10", ""), ""), "no cellsize");
}

TEST(Raster, ResamplingKeepsAPlane) {
  EXPECT_TRUE(near(coarsened(tilted({}, 1, 12), 3).values, tilted({}, 3, 4).values));
  const Raster inner = tilted({2, 2}, 0.4, 9);
  EXPECT_TRUE(near(resample(source_of(tilted({}, 1, 12)), inner.grid).values, inner.values));
  Raster holed = tilted({}, 1, 4);
  for (const int cell : {0, 1, 4, 2}) holed.values[cell] = NAN;
  EXPECT_TRUE(near(coarsened(holed, 2).values, {NAN, (8.5 + 17.5 + 18.5) / 3, 31, 33}));
  EXPECT_REFUSED(coarsened(holed, 1e-5), "the limit is");
}

TEST(Raster, AGeoTiffComesBackAsItWasWritten) {
  const Raster raster = open_raster(sample("slope.asc")).read();
  write_geotiff(scratch("a.tif"), raster.grid, raster.values, find_crs("EPSG:32756").wkt, "bed",
                "m");
  const RasterSource back = open_raster(scratch("a.tif"), {"Bed"});
  EXPECT_TRUE(near(back.read().values, raster.values, 0));
  EXPECT_EQ((Numbers{back.grid.origin.x, back.grid.origin.y, back.grid.dy}),
            (Numbers{1000, 2000, 10}));
  EXPECT_EQ(back.placement.crs.epsg, 32756);
  EXPECT_EQ(back.meaning.units, "m");
  EXPECT_REFUSED(open_raster(scratch("a.tif"), {"2"}), "no band");
  EXPECT_THROW(write_geotiff(scratch("absent/a.tif"), raster.grid, raster.values, ""), RunError);

  // The same pixels, a quarter turn round: rows run east, and columns north.
  const RasterSource turned =
      open_raster(saved("a.vrt", R"(<VRTDataset rasterXSize="3" rasterYSize="2">
    <GeoTransform>0, 0, 1, 0, 1, 0</GeoTransform><VRTRasterBand dataType="Float64" band="1"><SimpleSource>
    <SourceFilename relativeToVRT="1">a.tif</SourceFilename></SimpleSource></VRTRasterBand></VRTDataset>)"));
  EXPECT_TRUE(near(turned.read().values, {4.000000001, 1, 5, 2, NAN, 3}));
}

TEST(Crs, ProjectionFollowsTheSphericalMercatorFormula) {
  mesh::Point point[] = {{10, 45}};
  project(point, find_crs("EPSG:4326"), find_crs("EPSG:3857"));
  constexpr double radius = 6378137, pi = std::numbers::pi;
  EXPECT_TRUE(near({point[0].x, point[0].y},
                   {radius * pi / 18, radius * std::log(std::tan(3 * pi / 8))}, 1e-6));
  EXPECT_NEAR(find_crs("EPSG:2227").unit, 1200.0 / 3937, 1e-12);
  EXPECT_EQ(utm_zone({151.7, -32.9}), "EPSG:32756");
  EXPECT_REFUSED(find_crs("Mercator-ish"), "unknown coordinate system");
}

TEST(Crs, DegreesAreToldFromFlumes) {
  EXPECT_TRUE(looks_like_degrees({{-72.9, 40.4}, {-72, 41}}));
  EXPECT_TRUE(looks_like_degrees({{-12, 43}, {8.6, 62}}));
  EXPECT_TRUE(looks_like_degrees({{0, -80}, {360, 90}}));
  EXPECT_FALSE(looks_like_degrees({{0, 0}, {5.5, 3.4}}));
  EXPECT_FALSE(looks_like_degrees({{20, -0.5}, {25, 0.5}}));
  EXPECT_FALSE(looks_like_degrees({{382250, 6354265}, {382571, 6354681}}));
}

TEST(Raster, WarpingPutsEachValueWhereItsPlaceIs) {
  RasterSource raster = source_of(tilted({10, 45}, 0.001, 40));
  raster.placement.crs = find_crs("EPSG:4326");
  const RasterSource warped = warp(raster, find_crs("EPSG:32632"));
  const Raster middle = warped.read({warped.grid.nx / 2, warped.grid.ny / 2, 1, 1});
  auto place = middle.centres();
  project(place, warped.placement.crs, raster.placement.crs);
  EXPECT_NEAR(middle.values[0], place[0].x + 10 * place[0].y, 1e-6);
  EXPECT_NEAR(warped.grid.dx, std::sqrt(78.8 * 111.1), 0.2);
}

/// A plane of 100,000 by 100,000 cells, which could not be held.
TEST(Raster, OnlyWhatIsNeededIsReadAndAStripAtATime) {
  double most = 0;
  RasterSource vast{.grid = {{}, 1, 1, 100'000, 100'000}};
  vast.fill = [&](Raster& part) {
    most = std::max(most, part.window.size());
    std::ranges::transform(part.centres(), part.values.begin(),
                           [](auto p) { return p.x + 10 * p.y; });
  };
  const mesh::Point near_points[] = {{70000.2, 500}, {70003, 502.7}, {-5, 0}};
  EXPECT_TRUE(near(sample(vast, near_points), {75000.2, 75030, NAN}, 1e-9));
  EXPECT_TRUE(near(resample(vast, {{100, 200}, 4, 4, 2, 1}).values, {2122, 2126}));
  const mesh::Point corners[] = {{1, 1}, {99'999, 99'999}};
  EXPECT_TRUE(near(sample(vast, corners), {11, 11 * 99'999}, 1e-9));
  EXPECT_LT(most, 100);
}

TEST(Raster, TilesJoinAndTheGlobeHasNoSeam) {
  RasterSource feet = source_of(tilted({2, 0}, 1, 2)), metres = source_of(tilted({}, 1, 2));
  metres.meaning.units = "m";
  feet.meaning.units = "ft";
  const mesh::Point seam[] = {{2, 0.5}};
  EXPECT_TRUE(near(sample(mosaic({metres, feet}), seam), {(6.5 + 7.5 * 0.3048) / 2}));

  RasterSource globe = source_of({{{0, -90}, 90, 180, 4, 1}, {0, 0, 4, 1}, {1, 2, 3, 5}});
  globe.placement.degrees = true;
  const mesh::Point places[] = {{0, 0}, {-22.5, 0}, {-135, 0}};
  EXPECT_TRUE(near(sample(globe, places), {3, 4, 3}));
}

TEST(Shapes, VectorFilesKeepTheirHoles) {
  const Features shapes =
      read_features(saved("a.geojson", R"({"type": "MultiPolygon", "coordinates": [
    [[[0,0],[900,0],[900,900],[0,900],[0,0]], [[4,4],[6,4],[6,6],[4,6],[4,4]]], [[[-5,0],[-1,0],[-1,5],[-5,0]]]]})"));
  ASSERT_EQ(shapes.items[0].polygons.size(), 2u);
  const mesh::Region holed(shapes.items[0].polygons[0]);
  EXPECT_TRUE(holed.holds({2, 2}));
  EXPECT_FALSE(holed.holds({5, 5}));
  EXPECT_FALSE(shapes.layer->placement.degrees);
  EXPECT_REFUSED(read_features(saved("b.geojson", R"({"type": "Point", "coordinates": [1, 2]})")),
                 "no polygons");
}

}  // namespace
}  // namespace kinlay::io
