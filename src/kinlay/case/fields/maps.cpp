// Fields from maps: rasters, point clouds, meshes and gridded NetCDF. One that does not change in
// time is taken at the centres of the cells once, and the file is let go.
#include <cmath>
#include <fstream>

#include "kinlay/case/document/digest.hpp"
#include "kinlay/case/document/document.hpp"
#include "kinlay/case/document/wording.hpp"
#include "kinlay/case/fields/geometry.hpp"
#include "kinlay/case/fields/tables.hpp"
#include "kinlay/io/geo/scatter.hpp"
#include "kinlay/io/netcdf/gridded.hpp"
#include "kinlay/io/raster/raster.hpp"
#include "kinlay/io/table/points.hpp"
#include "kinlay/io/units/units.hpp"

namespace kinlay::input {
namespace {

/// The key that names the file or, for a variable of the run's own mesh, the variable.
Node& name_in(Node& spec) {
  return spec.find("file") ? *spec.find("file") : *spec.find("variable");
}

/// The centres of the cells, in the system `to` unless that is empty.
std::vector<mesh::Point> centres_in(const Context& context, const io::Crs& to) {
  std::vector<mesh::Point> points(context.mesh->cells());
  for (mesh::Index cell = 0; cell < context.mesh->cells(); ++cell) {
    points[cell] = context.mesh->centre(cell);
  }
  if (to) io::project(points, context.crs, to);
  return points;
}

template <class Map>
std::vector<double> sample_map(const Context& context, const Map& map, const io::Crs& crs) {
  const auto points = centres_in(context, crs);
  std::vector<double> values(points.size());
  for (mesh::Index cell = 0; cell < context.mesh->cells(); ++cell) {
    if (context.mesh->inside(cell)) values[cell] = map.at(points[cell]);
  }
  return values;
}

std::vector<double> sample_cloud(Context& context, Node& spec, io::PointCloud cloud,
                                 const io::Crs& stated) {
  const io::Crs from =
      foreign_crs(context, name_in(spec),
                  {stated, cloud.degrees, mesh::bounds(cloud.points), cloud.says_degrees});
  if (from) io::project(cloud.points, from, context.crs);
  return sample_map(context, io::Scatter(std::move(cloud.points), std::move(cloud.values)), {});
}

Field map_field(const Context& context, Node& spec, std::vector<double> values) {
  name_in(spec).digest = Digest().add(values).text();
  return cell_field(std::move(values), context.mesh->cells());
}

std::string map_name(const std::filesystem::path& file, const mesh::Box& box) {
  return fmt::format("{}, which spans {},", file.filename().string(), extent_text(box));
}

const io::MeshVariable& chosen_variable(Node& spec, const io::MeshFile& file, const Use& use) {
  if (const Node* name = spec.find("variable")) {
    return *name->blame([&] { return &file.variable(name->text()); });
  }
  if (use.is_bed && file.bed) return *file.bed;
  if (file.variables.size() == 1) return file.variables.front();
  std::vector<std::string> names;
  for (const auto& variable : file.variables) names.push_back(toml_string(variable.name));
  if (names.empty()) spec.fail("{} holds no values; name a file that does", file.name);
  spec.fail("variable is missing; add the one to read, {}", listed(names));
}

/// The values of another mesh, as a cloud of its nodes or of its cells.
io::PointCloud as_cloud(const io::MeshFile& file, const io::MeshVariable& variable) {
  const mesh::Polygons& polygons = file.polygons;
  io::PointCloud cloud{.degrees = file.degrees};
  const auto other = variable.location == io::Location::cell
                         ? std::optional(io::make_mesh(polygons, file.name))
                         : std::nullopt;
  for (mesh::Index i = 0; i < std::ssize(variable.values); ++i) {
    if (std::isnan(variable.values[i])) continue;
    cloud.points.push_back(other ? other->centre(i) : polygons.nodes[i]);
    cloud.values.push_back(variable.values[i]);
  }
  return cloud;
}

/// Whether a file holds the run's own cells, to the precision of a file of floats.
bool same_cells(const mesh::Mesh& mesh, const mesh::Polygons& other) {
  const mesh::Polygons* own = mesh.polygons();
  if (!own || own->first != other.first) return false;
  const auto near = [](mesh::Point a, mesh::Point b) {
    return std::hypot(a.x - b.x, a.y - b.y) <= 2e-7 * std::hypot(a.x, a.y);
  };
  return std::ranges::equal(own->nodes, other.nodes, near);
}

std::string file_digest(const std::filesystem::path& file) {
  Digest digest;
  std::ifstream stream(file, std::ios::binary);
  std::vector<char> block(1 << 20);
  while (stream.read(block.data(), std::ssize(block)).gcount() > 0) {
    digest.add(std::span(block).first(stream.gcount()));
  }
  return digest.text();
}

}  // namespace

Field cloud_field(Context& context, Node& spec, const io::Table& table, const Use& use) {
  io::PointCloud cloud = read_values(spec, use, [&](const io::ValueOptions& options) {
    return io::read_point_cloud(table, options);
  });
  for (const std::string& note : cloud.notes) context.note(spec, note);
  const std::filesystem::path file = name_in(spec).text();
  const std::string name = map_name(file, mesh::bounds(cloud.points));
  auto values = sample_cloud(context, spec, std::move(cloud), io::crs_beside(file));
  return filled(map_field(context, spec, std::move(values)), spec, name);
}

Field raster_field(Context& context, Node& spec, const std::filesystem::path& file, Trial& trial) {
  const io::Raster raster = io::read_raster(file, column_name(spec, "variable"));
  const mesh::Box box = mesh::bounds(raster.grid);
  const io::Crs crs = foreign_crs(context, name_in(spec), {raster.crs, raster.degrees, box});
  const Field field = map_field(context, spec, sample_map(context, raster, crs));
  return filled(in_si_units(field, spec, raster.units, trial.use), spec, map_name(file, box));
}

Field mesh_field(Context& context, Node& spec, const std::filesystem::path& file, Trial& trial) {
  io::MeshOptions options;
  if (Node* time = spec.find("time")) options.time = read_duration(*time, {});
  const bool own = file == context.mesh_path;
  std::optional<io::MeshFile> other;
  if (!own || options.time) other = io::read_mesh(file, options);
  const io::MeshFile& source = other ? *other : context.mesh_file;
  const io::MeshVariable& variable = chosen_variable(spec, source, trial.use);
  auto values = own || same_cells(*context.mesh, source.polygons)
                    ? io::cell_values(other ? other->polygons : *context.mesh->polygons(), variable)
                    : sample_cloud(context, spec, as_cloud(source, variable), source.crs);
  const Field field = map_field(context, spec, std::move(values));
  const bool known = spec.find("units") || io::convertible(variable.units, trial.use.units);
  return filled(in_si_units(field, spec, known ? variable.units : "", trial.use), spec,
                file.filename().string());
}

Field gridded_field(Context& context, Node& spec, const std::filesystem::path& file, Trial& trial) {
  const io::Gridded grid(file, spec.optional_text("variable"));
  const io::Crs crs = foreign_crs(context, name_in(spec),
                                  {grid.crs(), grid.degrees(), grid.extent(), grid.says_degrees()});
  std::vector<double> times = grid.times();
  Field field;
  if (times.size() < 2) {
    std::vector<double> values(context.mesh->cells());
    grid.sample(centres_in(context, crs), times.empty() ? 0 : times.front(), values);
    field = map_field(context, spec, std::move(values));
  } else {
    const double shift = align_times(context, spec, times, grid.dated(), trial);
    name_in(spec).digest = file_digest(file);
    const auto projected = std::make_shared<std::vector<mesh::Point>>();
    if (crs) *projected = centres_in(context, crs);
    field = {[grid, shift, projected](Sites sites, double time, std::span<double> values) {
               std::vector<mesh::Point> points;
               points.reserve(sites.size());
               for (const solver::Site& site : sites) {
                 points.push_back(projected->empty() ? mesh::Point{site.x, site.y}
                                                     : (*projected)[site.cell]);
               }
               grid.sample(points, time + shift, values);
             },
             true, true, std::make_shared<const std::vector<double>>(std::move(times))};
  }
  return filled(in_si_units(field, spec, grid.units(), trial.use), spec,
                map_name(file, grid.extent()));
}

}  // namespace kinlay::input
