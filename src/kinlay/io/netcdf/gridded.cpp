#include "kinlay/io/netcdf/gridded.hpp"

#include <fmt/core.h>

#include <array>

#include "kinlay/io/file/text.hpp"
#include "kinlay/io/geo/bilinear.hpp"
#include "kinlay/io/netcdf/netcdf_reader.hpp"

namespace kinlay::io {
namespace {

/// Which of a variable's dimensions is which.
struct GridAxes {
  std::optional<std::size_t> x, y, time;
};

/// 'x', 'y', or 0 for a dimension that is neither.
char horizontal_axis(const NetcdfReader& file, int dimension) {
  const auto* coordinate = file.coordinate(dimension);
  if (!coordinate) return 0;
  for (const std::string& hint :
       {file.text(*coordinate, "axis"), file.text(*coordinate, "standard_name"),
        file.text(*coordinate, "units"), coordinate->name}) {
    if (is_one_of(lower(hint),
                  {"x", "lon", "longitude", "easting", "degrees_east", "projection_x_coordinate"}))
      return 'x';
    if (is_one_of(lower(hint),
                  {"y", "lat", "latitude", "northing", "degrees_north", "projection_y_coordinate"}))
      return 'y';
  }
  return 0;
}

/// Any other dimension must have one point, as the height of a 10 m wind has.
std::optional<GridAxes> grid_axes(const NetcdfReader& file,
                                  const NetcdfReader::Variable& variable) {
  GridAxes axes;
  for (std::size_t k = 0; k < variable.shape.size(); ++k) {
    const char axis = horizontal_axis(file, variable.dimensions[k]);
    if (axis == 'x' && !axes.x) {
      axes.x = k;
    } else if (axis == 'y' && !axes.y) {
      axes.y = k;
    } else if (file.is_time(variable.dimensions[k]) &&
               (!axes.time || variable.shape[*axes.time] == 1)) {
      axes.time = k;
    } else if (variable.shape[k] != 1) {
      return {};
    }
  }
  return variable.numeric && axes.x && axes.y ? std::optional(axes) : std::nullopt;
}

std::vector<std::string> names_on_grids(const NetcdfReader& file) {
  std::vector<std::string> names;
  for (const auto& variable : file.variables()) {
    if (grid_axes(file, variable)) names.push_back(variable.name);
  }
  return names;
}

const NetcdfReader::Variable& choose_on_grid(const NetcdfReader& file, const std::string& wanted) {
  const std::vector<std::string> names = names_on_grids(file);
  if (names.empty()) {
    file.fail(
        "no variable lies on a grid. It needs vectors of x and y (or longitude and latitude), "
        "and no other dimension but time; regrid a curvilinear one");
  }
  if (std::ranges::count(names, wanted) > 0) return *file.find(wanted);
  for (const std::string& name : names) {
    if (lower(name) == lower(wanted) || (wanted.empty() && names.size() == 1))
      return *file.find(name);
  }
  file.fail(fmt::format("{}. Set `variable` to one of: {}",
                        wanted.empty() ? "it has several variables"
                                       : "no variable on a grid is called " + excerpt(wanted),
                        join(names)));
}

bool rises(const std::vector<double>& values) {
  return std::ranges::adjacent_find(values, [](double a, double b) { return !(a < b); }) ==
         values.end();
}

}  // namespace

struct Gridded::Data {
  struct Frame {
    std::optional<std::size_t> index;
    std::vector<double> values;  ///< as the lattice: x fastest, both axes rising
  };

  explicit Data(const std::filesystem::path& path) : file(path) {}

  NetcdfReader file;
  const NetcdfReader::Variable* variable = nullptr;
  GridAxes axes;
  std::string units;
  Crs crs;
  bool degrees = false, dated = false;
  Lattice lattice;
  bool x_falls = false, y_falls = false;
  std::vector<double> times;
  std::array<Frame, 2> frames;  ///< an even one and an odd one

  const NetcdfReader::Variable& coordinate(std::size_t axis) const {
    return *file.coordinate(variable->dimensions[axis]);
  }

  std::vector<double> rising_axis(std::size_t axis, bool& falls) const {
    std::vector<double> values = file.positions(coordinate(axis), crs);
    falls = values.size() > 1 && values[1] < values[0];
    if (falls) std::ranges::reverse(values);
    if (values.size() < 2 || !rises(values)) {
      file.fail(fmt::format("{} must have two or more values, rising or falling",
                            excerpt(coordinate(axis).name)));
    }
    return values;
  }

  const std::vector<double>& frame(std::size_t index) {
    Frame& slot = frames[index % 2];
    if (slot.index == index) return slot.values;
    const auto raw = axes.time ? file.read(*variable, *axes.time, index) : file.read(*variable);
    const std::size_t nx = lattice.x.size(), ny = lattice.y.size();
    slot = {index, std::vector<double>(raw.size())};
    for (std::size_t cell = 0; cell < raw.size(); ++cell) {
      const std::size_t i = x_falls ? nx - 1 - cell % nx : cell % nx;
      const std::size_t j = y_falls ? ny - 1 - cell / nx : cell / nx;
      slot.values[cell] = raw[axes.x > axes.y ? i + nx * j : j + ny * i];
    }
    return slot.values;
  }
};

Gridded::Gridded(const std::filesystem::path& file, const std::string& variable)
    : data_(std::make_shared<Data>(file)) {
  Data& d = *data_;
  d.variable = &choose_on_grid(d.file, variable);
  d.axes = *grid_axes(d.file, *d.variable);
  d.units = d.file.text(*d.variable, "units");
  d.crs = d.file.crs(*d.variable);
  d.lattice = {d.rising_axis(*d.axes.x, d.x_falls), d.rising_axis(*d.axes.y, d.y_falls)};
  const auto& x = d.coordinate(*d.axes.x);
  d.degrees = d.crs ? d.crs.degrees
                    : d.file.in_degrees(x) ||
                          (d.file.text(x, "units").empty() && looks_like_degrees(extent()));
  if (!d.axes.time) return;
  d.times = d.file.times(d.variable->dimensions[*d.axes.time], d.dated);
  if (d.times.empty() || std::isnan(d.times[0]) || !rises(d.times))
    d.file.fail("its times must increase. Sort the frames");
}

const std::string& Gridded::variable() const { return data_->variable->name; }
const std::string& Gridded::units() const { return data_->units; }
const Crs& Gridded::crs() const { return data_->crs; }
bool Gridded::degrees() const { return data_->degrees; }
bool Gridded::says_degrees() const {
  return data_->file.in_degrees(data_->coordinate(*data_->axes.x));
}
mesh::Box Gridded::extent() const { return data_->lattice.extent(); }
const std::vector<double>& Gridded::times() const { return data_->times; }
bool Gridded::dated() const { return data_->dated; }

void Gridded::sample(std::span<const mesh::Point> points, double time,
                     std::span<double> values) const {
  const Bracket when = Bracket::on(data_->times, time);
  const auto& before = data_->frame(when.low);
  const auto& after = when.weight > 0 ? data_->frame(when.low + 1) : before;
  const double middle = extent().middle().x;
  for (std::size_t k = 0; k < points.size(); ++k) {
    const mesh::Point point{degrees() ? longitude_near(points[k].x, middle) : points[k].x,
                            points[k].y};
    values[k] = data_->lattice.at(before, point);
    if (when.weight > 0) values[k] += when.weight * (data_->lattice.at(after, point) - values[k]);
  }
}

std::vector<std::string> gridded_variables(const std::filesystem::path& file) {
  return names_on_grids(NetcdfReader(file));
}

}  // namespace kinlay::io
