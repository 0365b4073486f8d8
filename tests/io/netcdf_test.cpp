#include "binary_samples.hpp"
#include "kinlay/io/mesh/mesh_file.hpp"
#include "kinlay/io/netcdf/gridded.hpp"
#include "support.hpp"

namespace kinlay::io {
namespace {

std::filesystem::path saved_netcdf(const std::map<std::string, int>& sizes,
                                   const std::vector<SampleVariable>& variables) {
  write_netcdf(scratch("sample.nc"), sizes, variables);
  return scratch("sample.nc");
}

TEST(Gridded, PackedTransposedAndFallingAxesAreUndone) {
  const auto path = saved_netcdf(
      {{"time", 3}, {"lon", 2}, {"lat", 3}, {"height", 1}},
      {{"time", {"time"}, {0, 1, 3}, {{"units", "hours since 1970-01-02"}}},
       {"lon", {"lon"}, {350, 352}, {{"units", "degrees_east"}}},
       {"lat", {"lat"}, {53, 51, 50}, {{"units", "degrees_north"}}},
       {"wind",
        {"time", "height", "lon", "lat"},
        {3, 1, 0, 13, 11, 10, 103, 101, 100, 113, 111, 110, 303, 301, 300, -1, 311, 310},
        {{"scale_factor", "2"}, {"add_offset", "1"}, {"_FillValue", "-1"}, {"units", "m s**-1"}}}});
  const Gridded wind(path, "");
  EXPECT_TRUE(wind.placement().degrees && wind.dated());
  EXPECT_EQ(wind.times(), (Numbers{86400, 90000, 97200}));
  EXPECT_EQ(wind.placement().box.high.y, 54);
  const mesh::Point points[] = {{-9, 50.5}, {352, 53}, {-12, 51}};
  Numbers values(3);
  wind.sample(points, 86400 + 1800, values);
  EXPECT_TRUE(near(values, {2 * 55.5 + 1, 2 * 63 + 1, NAN}));
  wind.sample(points, 86400 + 7200, values);
  EXPECT_TRUE(near(values, {2 * 205.5 + 1, NAN, NAN}));
  EXPECT_REFUSED(Gridded(path, "rain"), "one of: wind");
  EXPECT_REFUSED(read_mesh(path), "no two-dimensional UGRID mesh");
}

TEST(Ugrid, TransposedFacesFromOneWithADepthForABed) {
  const Numbers level{0, 0, 7, 8};
  const auto path = saved_netcdf({{"node", 5}, {"face", 2}, {"corner", 4}, {"time", 2}},
                                 {{"mesh",
                                   {},
                                   {0},
                                   {{"cf_role", "mesh_topology"},
                                    {"topology_dimension", "2"},
                                    {"node_coordinates", "x y"},
                                    {"face_node_connectivity", "faces"},
                                    {"face_dimension", "face"}}},
                                  {"x", {"node"}, {0, 2, 2, 0, 3}, {{"units", "km"}}},
                                  {"y", {"node"}, {0, 0, 1, 1, 0}, {{"units", "m"}}},
                                  {"faces",
                                   {"corner", "face"},
                                   {1, 2, 2, 5, 3, 3, 4, -999},
                                   {{"start_index", "1"}, {"_FillValue", "-999"}}},
                                  {"depth", {"node"}, {100, 200, 300, 400, 500}, {{"units", "cm"}}},
                                  {"time", {"time"}, {0, 2}, {{"units", "min"}}},
                                  {"elevation", {"time", "face"}, level}});
  const MeshFile file = read_mesh(path, {.frame = -1});
  EXPECT_EQ(file.polygons.corners, (std::vector<mesh::Index>{0, 1, 2, 3, 1, 4, 2}));
  EXPECT_EQ(file.polygons.nodes[4].x, 3000);
  EXPECT_TRUE(near(file.bed.value().values, {-1, -2, -3, -4, -5}));
  EXPECT_EQ(file.times, (Numbers{0, 120}));
  EXPECT_EQ(file.variable("elevation").values, (Numbers{7, 8}));
}

TEST(Netcdf, AClassicFileCutShortIsNotReadAsZeros) {
  const std::string whole = read_bytes(saved_netcdf({{"x", 100}}, {{"x", {"x"}, Numbers(100, 1)}}));
  EXPECT_REFUSED(gridded_variables(saved("cut.nc", whole.substr(0, whole.size() / 2))),
                 "cut short");
}

}  // namespace
}  // namespace kinlay::io
