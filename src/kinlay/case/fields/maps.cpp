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

namespace kinlay::input {
namespace {

/// The key that names the file or else, for the run's own mesh or a zone, the values.
Node& name_in(Node& spec) {
  return *spec.find(spec.peek("file") ? "file" : spec.peek("variable") ? "variable" : "attribute");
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

std::string map_name(const Origin& origin, std::optional<mesh::Box> span) {
  return span ? fmt::format("{}, which spans {},", origin.name, extent_text(*span)) : origin.name;
}

/// Turns codes into values, if the field has classes.
void classify(Context& context, Node& spec, std::vector<double>& values, Origin& origin,
              const Use& use) {
  const auto classes = Classes::read(context, spec, use);
  if (!classes) return;
  classes->apply(values);
  origin.name += " by class";
  origin.meaning = classes->meaning();
}

/// So that what a map holds outside the domain is never refused.
void clear_outside(const Context& context, std::vector<double>& values, double value) {
  for (mesh::Index cell = 0; cell < context.mesh->cells(); ++cell) {
    if (!context.mesh->inside(cell)) values[cell] = value;
  }
}

Field sampled_field(Context& context, Node& spec, std::vector<double> values, Origin origin,
                    const mesh::Box& span, Trial& trial) {
  if (spec.peek("classes")) clear_outside(context, values, NAN);
  classify(context, spec, values, origin, trial.use);
  return map_field(context, spec, std::move(values), origin, span, trial);
}

void note_no_data(Context& context, Node& spec, const std::string& name) {
  if (spec.peek("fill")) context.note(spec, name + " has no data in the domain, which is all fill");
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
  io::PointCloud cloud;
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

Field map_field(Context& context, Node& spec, std::vector<double> values, const Origin& origin,
                std::optional<mesh::Box> span, Trial& trial) {
  name_in(spec).digest = Digest().add(values).text();
  bool any = false;
  for (mesh::Index cell = 0; cell < context.mesh->cells() && !any; ++cell)
    any = context.mesh->inside(cell) && !std::isnan(values[cell]);
  if (!any) note_no_data(context, spec, map_name(origin, span));
  const Field field = cell_field(std::move(values), context.mesh->cells());
  return filled(interpreted(context, spec, field, origin, trial), spec, map_name(origin, span));
}

std::vector<double> sample_cloud(const Context& context, io::PointCloud cloud, io::Blend blend) {
  const io::Scatter surface(std::move(cloud.points), std::move(cloud.values), {blend.period});
  std::vector<double> values(context.mesh->cells());
  for (mesh::Index cell = 0; cell < context.mesh->cells(); ++cell) {
    if (context.mesh->inside(cell)) values[cell] = surface.at(context.mesh->centre(cell));
  }
  return values;
}

Field cloud_field(Context& context, Node& spec, const io::Table& first, const Files& files,
                  Trial& trial) {
  const io::PointColumns columns{column_name(spec, "x_column"), column_name(spec, "y_column")};
  io::PointCloud all;
  Origin origin{short_name(first.name())};
  for (const auto& file : files) {
    const io::Table table = &file == files.data() ? first : io::read_table(file, sheet_name(spec));
    io::PointCloud cloud = read_values(spec, trial.use, [&](const io::ValueOptions& options) {
      return io::read_point_cloud(table, options, columns);
    });
    context.note_all(spec, cloud.notes);
    cloud.placement.crs = io::crs_beside(file);
    origin.crs = bring_into_run(context, name_in(spec), cloud.placement, cloud.points);
    origin.meaning = cloud.meaning;
    all.points.insert(all.points.end(), cloud.points.begin(), cloud.points.end());
    all.values.insert(all.values.end(), cloud.values.begin(), cloud.values.end());
  }
  classify(context, spec, all.values, origin, trial.use);
  const mesh::Box span = mesh::bounds(all.points);
  auto values = sample_cloud(context, std::move(all), blend_of(spec, origin.meaning, trial.use));
  return map_field(context, spec, std::move(values), origin, span, trial);
}

io::RasterSource open_tiles(Node& spec, const Files& tiles, io::Blend blend) {
  const Node* part = spec.one_of({"variable", "layer"});
  const io::RasterOptions options{part ? column_name(spec, part->name) : "", gaps_of(spec), blend};
  std::vector<io::RasterSource> sources;
  for (const auto& tile : tiles) sources.push_back(io::open_raster(tile, options));
  return io::mosaic(std::move(sources), blend);
}

Field raster_field(Context& context, Node& spec, const Files& tiles, Trial& trial) {
  io::RasterSource raster = open_tiles(spec, tiles, blend_of(spec, {}, trial.use));
  io::Placement& placement = raster.placement;
  const io::Crs crs = foreign_crs(context, name_in(spec), placement);
  placement.degrees = crs.degrees;
  auto values =
      io::sample(raster, centres_in(context, crs), blend_of(spec, raster.meaning, trial.use));
  clear_outside(context, values, 0);
  context.note_all(spec, *raster.notes);
  return sampled_field(context, spec, std::move(values),
                       {short_name(raster.name), raster.meaning, placement.crs}, placement.box,
                       trial);
}

Field mesh_field(Context& context, Node& spec, const std::filesystem::path& file, Trial& trial) {
  io::MeshOptions options;
  if (Node* time = spec.find("time")) options.time = read_duration(*time, {});
  const bool own = file == context.mesh_path;
  std::optional<io::MeshFile> other;
  if (!own || options.time) other = io::read_mesh(file, options);
  const io::MeshFile& source = other ? *other : context.mesh_file;
  io::MeshVariable variable = chosen_variable(spec, source, trial.use);
  screen_codes(context, spec, variable.values, source.name);
  Origin origin{file.filename(), variable.meaning(), source.placement.crs, true};
  classify(context, spec, variable.values, origin, trial.use);
  const io::Blend blend = blend_of(spec, origin.meaning, trial.use);
  if (own || same_cells(*context.mesh, source.polygons)) {
    const mesh::Polygons& polygons = other ? other->polygons : *context.mesh->polygons();
    return map_field(context, spec, io::cell_values(polygons, variable, blend), origin, {}, trial);
  }
  io::PointCloud cloud = as_cloud(source, variable);
  io::Placement placement = source.placement;
  origin.crs = bring_into_run(context, name_in(spec), placement, cloud.points);
  return map_field(context, spec, sample_cloud(context, std::move(cloud), blend), origin, {},
                   trial);
}

void screen_codes(Context& context, Node& spec, std::vector<double>& values,
                  const std::string& name) {
  const io::Gaps gaps = gaps_of(spec);
  io::blank_codes(values, {gaps.code, false});
  if (const auto code = gaps.guess ? io::stray_code(values) : std::nullopt) {
    context.note(spec,
                 fmt::format("{0} holds {1:.7g}, far from its other values; if that stands for "
                             "no data add nodata = {1:.7g}, and otherwise nodata = false",
                             name, *code));
  }
}

Field gridded_field(Context& context, Node& spec, const std::filesystem::path& file, Trial& trial) {
  io::Gridded grid(file, spec.optional_text("variable"), gaps_of(spec));
  io::Placement placement = grid.placement();
  const io::Crs crs = foreign_crs(context, name_in(spec), placement);
  const Origin origin{file.filename(), grid.meaning(), placement.crs};
  std::vector<double> times = grid.times(), values(context.mesh->cells());
  const auto centres = std::make_shared<std::vector<mesh::Point>>(centres_in(context, crs));
  for (const mesh::Face face : crs ? std::vector<mesh::Face>{} : trial.use.faces)
    centres->push_back(context.mesh->middle(face));
  grid.focus(*centres, crs.degrees, blend_of(spec, grid.meaning(), trial.use));
  centres->resize(values.size());
  grid.sample(*centres, times.empty() ? 0 : times.front(), values);
  context.note_all(spec, grid.notes());
  if (times.size() < 2)
    return sampled_field(context, spec, std::move(values), origin, placement.box, trial);

  const std::string name = map_name(origin, placement.box);
  if (std::ranges::all_of(values, [](double value) { return std::isnan(value); }))
    note_no_data(context, spec, name);
  const double shift = align_times(context, spec, times, grid.dated(), trial);
  name_in(spec).digest = file_digest(file);
  const auto projected = crs ? centres : nullptr;
  const Field field{
      [grid, shift, projected](Sites sites, double time, std::span<double> found) {
        std::vector<mesh::Point> points;
        points.reserve(sites.size());
        for (const solver::Site& site : sites) {
          points.push_back(projected ? (*projected)[site.cell] : mesh::Point{site.x, site.y});
        }
        grid.sample(points, time + shift, found);
      },
      true, true, std::make_shared<const std::vector<double>>(std::move(times))};
  return filled(interpreted(context, spec, field, origin, trial), spec, name);
}

}  // namespace kinlay::input
