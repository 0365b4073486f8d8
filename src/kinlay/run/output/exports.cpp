#include "kinlay/run/output/exports.hpp"

#include <cmath>

#include "kinlay/io/raster/raster.hpp"
#include "kinlay/run/output/folder.hpp"
#include "kinlay/run/output/variables.hpp"

namespace kinlay::output {

using solver::Quantity;

VtkSeries::VtkSeries(const Destination& to)
    : to_(to),
      arrays_{{"depth"}, {"level"}, {"velocity", 3}},
      layered_{{{Quantity::u_layer}, {Quantity::v_layer}, {Quantity::w_layer}}} {
  for (const VariableInfo& variable : variables_of(to.description)) {
    if (variable.variable.quantity <= Quantity::w_layer) continue;
    arrays_.push_back({variable.name == "velocity" ? "velocity (tracer)" : variable.name});
    layered_.push_back({variable.variable});
  }
  if (!to.writes) return;
  std::error_code error;
  std::filesystem::create_directory(to.folder / files::vtk_folder, error);
  if (error) io::cannot_write(to.folder / files::vtk_folder, error.value());
  footprints_.emplace(to.description.problem.mesh);
  list_.emplace(to.folder / files::vtk_list, to.resumed);
}

void VtkSeries::write_frame(std::int64_t frame, double time, std::optional<double> inside) {
  const std::vector<double>& fractions = to_.description.problem.fractions;
  const int layers = static_cast<int>(fractions.size());
  const std::filesystem::path path = to_.folder / files::vtk_frame(frame);
  const std::vector<double> bed = to_.solver.read({Quantity::bed}, inside);
  const std::vector<double> depth = to_.solver.read({Quantity::depth}, inside);
  const std::vector<double> level = to_.solver.read({Quantity::level}, inside);
  std::optional<io::VtuWriter> file;
  if (to_.writes) {
    file.emplace(path, *footprints_, fractions, arrays_, bed, depth);
    for (const std::vector<double>* plan : {&depth, &level}) {
      for (int layer = 0; layer < layers; ++layer) file->put_layer({plan, 1});
    }
  }
  for (const std::vector<solver::Variable>& array : layered_) {
    for (int layer = 0; layer < layers; ++layer) {
      std::vector<std::vector<double>> components;
      for (solver::Variable variable : array) {
        variable.layer = layer;
        components.push_back(to_.solver.read(variable, inside));
      }
      if (file) file->put_layer(components);
    }
  }
  if (!file) return;
  file->commit();
  list_->add(time, files::vtk_frame(frame));
  recent_.push_back(path);
}

void VtkSeries::make_durable() {
  for (const std::filesystem::path& file : recent_) {
    if (std::filesystem::exists(file)) io::make_durable(file);
  }
  recent_.clear();
}

void write_geotiffs(const Destination& to) {
  if (files::maps(to.description).empty()) return;
  const std::vector<VariableInfo> variables = variables_of(to.description);
  const std::vector<double> depths = to.solver.read({Quantity::max_depth});
  double deepest = 0;
  for (const double depth : depths) deepest = std::fmax(deepest, depth);
  const double film = std::min(film_depth(deepest), to.description.problem.numerics.arrival_depth);
  for (const std::string& name : files::maps(to.description)) {
    const VariableInfo& variable = find_variable(variables, name);
    std::vector<double> values = to.solver.read(variable.variable);
    if (!to.writes) continue;
    for (std::size_t cell = 0; cell < values.size(); ++cell) {
      if (!(depths[cell] > film)) values[cell] = std::nan("");
    }
    const std::filesystem::path file = to.folder / (name + ".tif");
    io::remove_file(io::partial(file));
    io::write_geotiff(io::partial(file), *to.description.problem.mesh.grid(), values,
                      to.description.crs_wkt, variable.long_name, variable.units);
    io::rename_file(io::partial(file), file);
  }
}

}  // namespace kinlay::output
