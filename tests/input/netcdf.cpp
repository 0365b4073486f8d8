// Fields from NetCDF: gridded forcing, and a frame of earlier results.
#include <netcdf.h>

#include "cases.hpp"

namespace kinlay {
namespace {

struct NetcdfVariable {
  std::string name;
  Texts dimensions;
  Values values;
  std::string units;
};

/// A variable named after its one dimension comes first, and gives that dimension's length.
void write_netcdf(const std::filesystem::path& file, const std::vector<NetcdfVariable>& variables) {
  int id = 0;
  ASSERT_EQ(nc_create(file.c_str(), NC_NETCDF4, &id), NC_NOERR);
  for (const auto& [name, dimensions, values, units] : variables) {
    std::vector<int> shape(dimensions.size());
    for (std::size_t i = 0; i < shape.size(); ++i) {
      if (dimensions[i] == name) nc_def_dim(id, name.c_str(), values.size(), &shape[i]);
      nc_inq_dimid(id, dimensions[i].c_str(), &shape[i]);
    }
    int variable = 0;
    nc_def_var(id, name.c_str(), NC_DOUBLE, static_cast<int>(shape.size()), shape.data(),
               &variable);
    nc_put_att_text(id, variable, "units", units.size(), units.data());
    ASSERT_EQ(nc_put_var_double(id, variable, values.data()), NC_NOERR);
  }
  nc_close(id);
}

}  // namespace

TEST_F(Input, GriddedForcingIsInterpolatedAndMustCoverTheRun) {
  write_netcdf(folder / "met.nc",
               {{"time", {"time"}, {0, 2}, "minutes since 2024-01-01 00:00"},
                {"y", {"y"}, {0, 20}, "m"},
                {"x", {"x"}, {0, 30}, "m"},
                {"msl", {"time", "y", "x"}, {0, 3, 0, 3, 12, 15, 12, 15}, "hPa"}});
  const std::string met =
      grid + "start = 2024-01-01T00:00:10Z\n[forcing]\npressure = { file = 'met.nc' }\n";
  const Case found = read(met);
  expect_near(at_centres(found, found.problem.forcing.pressure, 20), {350, 450, 550, 350, 450, 550},
              1e-9);
  refuses(met, {"time.end=111"}, {"forcing.pressure", "does not cover the run"});
  refuses(met, {"mesh.x=[0, 90]"}, {"forcing.pressure", "does not cover that place"});
}

TEST_F(Input, ARunStartsFromAFrameOfAnEarlierOne) {
  write_netcdf(folder / "results.nc",
               {{"time", {"time"}, {0, 60}},
                {"layer", {"layer"}, {0.125, 0.625}},
                {"x", {"x"}, {1, 3}},
                {"y", {"x"}, {0, 0}},
                {"layer_fraction", {"layer"}, {0.25, 0.75}},
                {"depth", {"time", "x"}, {1, 1, 0.1, 0}},
                {"level", {"time", "x"}, {1, 1, 0.1, 0}},
                {"u_layer", {"time", "layer", "x"}, {0, 0, 0, 0, 1, 0, 5, 0}},
                {"salt", {"time", "layer", "x"}, {9, 9, 9, 9, 30, 0, 10, 0}}});
  const std::string again =
      "[mesh]\nx = [0, 4]\ncells = 2\nlayers = [0.25, 0.75]\n"
      "[initial]\nfrom = '.'\n[tracer]\nsalt = 1\ndye = 2\n[time]\nend = 1\n";
  const Case last = read(again);
  EXPECT_EQ(at_centres(last, last.problem.depth), (Values{0.1, 0}));
  EXPECT_EQ(at_centres(last, last.problem.u, 0, 1), (Values{5, 0}));
  EXPECT_EQ(at_centres(last, last.problem.tracers[0].initial), (Values{30, 0}));
  EXPECT_EQ(at_centres(last, last.problem.tracers[1].initial), (Values{2, 2}));

  const Case changed = read(again, {"mesh.layers=2", "bed.elevation=-1"});
  EXPECT_EQ(at_centres(changed, changed.problem.depth), (Values{1.1, 0}));
  EXPECT_EQ(at_centres(changed, changed.problem.u), (Values{3, 0}));
  const Case first = read(again, {"initial.from={ results = 'results.nc', time = 0 }"});
  EXPECT_EQ(at_centres(first, first.problem.depth), (Values{1, 1}));
  refuses(again, {"initial.from={ results = '.', time = 50 }"}, {"no frame at 50", "at 60 s"});
  refuses(again, {"mesh.x=[0, 5]"}, {"another mesh"});
  refuses(again, {"mesh.cells=3"}, {"another mesh"});
}

}  // namespace kinlay
