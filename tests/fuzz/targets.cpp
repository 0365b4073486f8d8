#include "targets.hpp"

#include <fuzzer/FuzzedDataProvider.h>
#include <unistd.h>

#include "../io/binary_samples.hpp"
#include "kinlay/error.hpp"
#include "kinlay/io/file/checkpoint_file.hpp"
#include "kinlay/io/mesh/mesh_formats.hpp"
#include "kinlay/io/netcdf/gridded.hpp"
#include "kinlay/io/raster/raster.hpp"
#include "kinlay/io/table/points.hpp"
#include "kinlay/io/table/series.hpp"
#include "kinlay/io/units/date.hpp"
#include "kinlay/io/units/units.hpp"
#include "kinlay/io/vector/features.hpp"

namespace kinlay::fuzz {
namespace {

std::filesystem::path scratch_file() {
  return std::filesystem::temp_directory_path() / ("kinlay_fuzz_" + std::to_string(getpid()));
}

void use(const io::MeshFile& file) {
  const mesh::Mesh mesh(file.polygons);
  mesh.boundaries();
  for (mesh::Index cell = 0; cell < mesh.cells(); ++cell) {
    require(mesh.area(cell) > 0);
    mesh.locate(mesh.centre(cell));
  }
  if (file.bed) io::cell_values(file.polygons, *file.bed);
  for (const io::MeshVariable& variable : file.variables) {
    require(std::ssize(io::cell_values(file.polygons, variable)) == mesh.cells());
  }
}

void use(const io::Curve& curve) {
  require(!curve.values.empty() && std::ranges::is_sorted(curve.positions));
  require(std::ranges::all_of(curve.values, [](double value) { return std::isfinite(value); }));
  curve.at(1);
}

void use(const io::Features& features) {
  require(!features.items.empty());
  for (const io::Feature& feature : features.items) {
    require(feature.attributes.size() == features.layer->fields.size());
    for (const auto& rings : feature.polygons) mesh::self_crossing(rings.at(0));
  }
}

/// A variable with the usual dimensions and attributes, or with others.
io::SampleVariable fuzzed(FuzzedDataProvider& input, const std::map<std::string, int>& sizes,
                          io::SampleVariable variable) {
  const auto rarely = [&] { return input.ConsumeIntegral<std::uint8_t>() > 224; };
  while (rarely() && variable.dimensions.size() < 4)
    variable.dimensions.push_back(input.PickValueInArray({"time", "x", "y", "corner"}));
  if (rarely()) std::ranges::reverse(variable.dimensions);
  if (rarely()) variable.dimensions.clear();
  while (rarely()) {
    const char* key = input.PickValueInArray(
        {"units", "standard_name", "positive", "start_index", "_FillValue", "scale_factor",
         "calendar", "axis", "node_coordinates", "face_dimension", "face_node_connectivity",
         "missing_value", "valid_range", "add_offset", "_Unsigned", "grid_mapping"});
    variable.attributes[key] = input.ConsumeRandomLengthString(40);
  }
  std::size_t count = 1;
  for (const std::string& dimension : variable.dimensions) count *= sizes.at(dimension);
  for (std::size_t k = 0; k < count; ++k) {
    variable.values.push_back(rarely()
                                  ? std::bit_cast<double>(input.ConsumeIntegral<std::uint64_t>())
                                  : double(k) + (input.ConsumeIntegral<std::uint8_t>() >> 3));
  }
  return variable;
}

}  // namespace

void adcirc(const std::string& bytes) {
  io::is_adcirc(bytes);
  use(io::parse_adcirc(io::decode(bytes), "fuzz"));
}

void ascii_grid(const std::string& bytes) {
  const io::Raster raster = io::parse_ascii_grid(io::decode(bytes), "fuzz");
  raster.at(mesh::bounds(raster.grid).high);
  io::resample(io::source_of(raster),
               io::square_cells(raster.grid, 1.5 * std::max(raster.grid.dx, raster.grid.dy)));
}

void checkpoint(const std::string& bytes) {
  const auto path = scratch_file();
  std::ofstream(path, std::ios::binary) << bytes;
  attempt([&] {
    io::CheckpointReader reader(path);
    for (const auto& block : reader.blocks()) {
      require(reader.text(block).size() / sizeof(double) == reader.numbers(block).size());
    }
  });
  remove(path);
}

void cli(const std::string& bytes) {
  io::MeshFile file = io::parse_selafin(io::selafin_basin<float>(true), "basin");
  io::parse_cli(io::decode(bytes), "fuzz", file);
  use(file);
}

void date(const std::string& bytes) {
  const std::string text = io::decode(bytes);
  for (const auto order :
       {io::DateOrder::unknown, io::DateOrder::day_first, io::DateOrder::month_first}) {
    if (const auto date = io::parse_date(text, order)) io::format_date(date->instant());
  }
  io::parse_date(text, "%d/%m/%Y %H:%M%z");
  io::parse_clock(text);
  io::parse_offset(text);
  io::convertible(text, "m/s");
  io::parse_date(text, "%d%b%Y %H%M");
  io::units_in(text);
  io::parse_time_units(text, io::Calendar::mixed);
}

/// The file is GDAL's to parse, so the input only fills a column of geometry and its attributes.
void features(const std::string& bytes) {
  if (bytes.find('<') != bytes.npos) return;  // XML could name other files
  const auto path = scratch_file().replace_extension(".csv");
  std::ofstream(path, std::ios::binary) << "WKT,name,n\n\"POINT (1 2)\",a,1\n" << bytes;
  for (const auto geometry : {io::Geometry::polygons, io::Geometry::any})
    attempt([&] { use(io::read_features(path, {geometry})); });
  remove(path);
}

void gmsh(const std::string& bytes) { use(io::parse_gmsh(bytes, "fuzz", {.frame = -1})); }

/// The container is the NetCDF library's to parse, so the input fills a well-formed one.
void netcdf(const std::string& bytes) {
  FuzzedDataProvider input(reinterpret_cast<const std::uint8_t*>(bytes.data()), bytes.size());
  std::map<std::string, int> sizes;
  for (const char* name : {"time", "x", "y", "corner"})
    sizes[name] = input.ConsumeIntegralInRange(1, 6);
  std::vector<io::SampleVariable> variables{
      {"mesh",
       {},
       {},
       {{"cf_role", "mesh_topology"},
        {"topology_dimension", "2"},
        {"node_coordinates", "x north"},
        {"face_node_connectivity", "faces"}}},
      {"time", {"time"}, {}, {{"units", "hours since 2024-02-01"}}},
      {"x", {"x"}},
      {"north", {"x"}},
      {"y", {"y"}},
      {"faces", {"y", "corner"}},
      {"depth", {"x"}},
      {"bed", {"time", "y"}},
      {"crs",
       {},
       {},
       {{"grid_mapping_name",
         input.PickValueInArray({"", "", "", "mercator", "rotated_latitude_longitude"})}}},
      {"wind", {"time", "y", "x"}, {}, {{"grid_mapping", "crs"}}}};
  for (io::SampleVariable& variable : variables) variable = fuzzed(input, sizes, variable);
  const auto path = scratch_file();
  io::write_netcdf(path, sizes, variables);
  attempt([&] { use(io::read_mesh(path)); });
  attempt([&] {
    io::Gridded wind(path, "wind");
    const mesh::Box box = wind.placement().box;
    const mesh::Point points[] = {box.low, box.middle(), box.high};
    wind.focus(std::span(points).first(bytes.size() % 4), bytes.size() % 3 == 0,
               {360.0 * double(bytes.size() % 2)});
    double values[3];
    wind.sample(points, wind.times().empty() ? 0 : wind.times().back() - 1, values);
  });
  attempt([&] {
    if (!io::gridded_variables(path).empty()) io::open_raster(path, {"wind"}).read();
  });
  remove(path);
}

void selafin(const std::string& bytes) {
  io::is_selafin(bytes);
  use(io::parse_selafin(bytes, "fuzz", {.frame = -1}));
}

void sms(const std::string& bytes) { use(io::parse_sms(io::decode(bytes), "fuzz")); }

void table(const std::string& bytes) {
  const io::Table table(io::decode(bytes), "fuzz");
  io::has_times(table);
  io::has_points(table);
  attempt([&] { use(io::read_series(table, {.to = "m3/s"})); });
  attempt([&] { use(io::read_curve(table)); });
  attempt([&] { io::read_point_cloud(table); });
  attempt([&] { use(io::read_rating_curve(table, {.to = "m3/s"}, {.to = "m"})); });
  attempt([&] {
    use(io::read_series(table, {.to = "m"}, {.units = "h since 2000-1-1", .time_zone = "UTC+1"}));
  });
  for (const auto geometry : {io::Geometry::points, io::Geometry::lines, io::Geometry::polygons})
    attempt([&] { use(io::read_features(table, {geometry})); });
}

}  // namespace kinlay::fuzz
