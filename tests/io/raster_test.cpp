#include "kinlay/io/raster/raster.hpp"

#include <numbers>

#include "kinlay/io/vector/shapes.hpp"
#include "support.hpp"

namespace kinlay::io {
namespace {

/// With the value x + 10 y at each centre.
Raster tilted(mesh::Point origin, double size, int n) {
  Raster raster = blank_raster(origin, {size, size}, n, n, "");
  for (mesh::Index cell = 0; cell < n * n; ++cell) {
    raster.values[cell] = centre_of(raster.grid, cell).x + 10 * centre_of(raster.grid, cell).y;
  }
  return raster;
}

TEST(Raster, AnAsciiGridKeepsItsRegistrationDigitsAndHoles) {
  std::vector<std::string> forms = as_saved(read_bytes(sample("slope.asc")));
  forms.push_back(replaced(forms[0], ".", ","));
  forms.push_back(
      replaced(replaced(forms[0], "center 1005", "corner 1000"), "center 2005", "corner 2000"));
  for (const std::string& bytes : forms) {
    const Raster raster = read_raster(saved("slope.txt", bytes));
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
  EXPECT_TRUE(near(resample(tilted({}, 1, 12), 3).values, tilted({}, 3, 4).values));
  const Raster inner = tilted({2, 2}, 0.4, 9);
  EXPECT_TRUE(near(resample(tilted({}, 1, 12), inner.grid).values, inner.values));
  Raster holed = tilted({}, 1, 4);
  for (const int cell : {0, 1, 4, 2}) holed.values[cell] = NAN;
  EXPECT_TRUE(near(resample(holed, 2).values, {NAN, (8.5 + 17.5 + 18.5) / 3, 31, 33}));
  EXPECT_REFUSED(resample(holed, 1e-5), "the limit is");
}

TEST(Raster, AGeoTiffComesBackAsItWasWritten) {
  const Raster raster = read_raster(sample("slope.asc"));
  write_geotiff(scratch("a.tif"), raster.grid, raster.values, find_crs("EPSG:32756").wkt, "bed",
                "m");
  const Raster back = read_raster(scratch("a.tif"), "Bed");
  EXPECT_TRUE(near(back.values, raster.values, 0));
  EXPECT_EQ((Numbers{back.grid.origin.x, back.grid.origin.y, back.grid.dy}),
            (Numbers{1000, 2000, 10}));
  EXPECT_EQ(back.crs.epsg, 32756);
  EXPECT_EQ(back.units, "m");
  EXPECT_REFUSED(read_raster(scratch("a.tif"), "2"), "no band");
  EXPECT_THROW(write_geotiff(scratch("absent/a.tif"), raster.grid, raster.values, ""), RunError);

  // The same pixels, a quarter turn round: rows run east, and columns north.
  const Raster turned = read_raster(saved("a.vrt", R"(<VRTDataset rasterXSize="3" rasterYSize="2">
    <GeoTransform>0, 0, 1, 0, 1, 0</GeoTransform><VRTRasterBand dataType="Float64" band="1"><SimpleSource>
    <SourceFilename relativeToVRT="1">a.tif</SourceFilename></SimpleSource></VRTRasterBand></VRTDataset>)"));
  EXPECT_TRUE(near(turned.values, {4.000000001, 1, 5, 2, NAN, 3}));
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
  Raster raster = tilted({10, 45}, 0.001, 40);
  raster.crs = find_crs("EPSG:4326");
  for (const double size : {0.0, 300.0}) {
    const Raster warped = warp(raster, find_crs("EPSG:32632"), size);
    const mesh::Index cell = mesh::cell_at(warped.grid, mesh::bounds(warped.grid).middle());
    mesh::Point place[] = {centre_of(warped.grid, cell)};
    project(place, warped.crs, raster.crs);
    EXPECT_NEAR(warped.values[cell], place[0].x + 10 * place[0].y, 1e-6);
    EXPECT_NEAR(warped.grid.dx, size > 0 ? size : std::sqrt(78.8 * 111.1), 0.2);
  }
}

TEST(Shapes, VectorFilesKeepTheirHoles) {
  const Shapes shapes = read_shapes(saved("a.geojson", R"({"type": "MultiPolygon", "coordinates": [
    [[[0,0],[900,0],[900,900],[0,900],[0,0]], [[4,4],[6,4],[6,6],[4,6],[4,4]]], [[[-5,0],[-1,0],[-1,5],[-5,0]]]]})"));
  EXPECT_EQ(shapes.regions.size(), 2u);
  EXPECT_TRUE(mesh::any_holds(shapes.regions, {2, 2}));
  EXPECT_FALSE(mesh::any_holds(shapes.regions, {5, 5}));
  EXPECT_FALSE(shapes.degrees);
  EXPECT_REFUSED(read_shapes(saved("b.geojson", R"({"type": "Point", "coordinates": [1, 2]})")),
                 "no polygons");
}

}  // namespace
}  // namespace kinlay::io
