#include "kinlay/io/netcdf/gridded.hpp"

#include <fmt/core.h>

#include <array>

#include "kinlay/io/file/text.hpp"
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
    if (is_one_of(lower(hint), {"x", "lon", "longitude", "easting", "degrees_east", "degree_east",
                                "grid_longitude", "rlon", "projection_x_coordinate"}))
      return 'x';
    if (is_one_of(lower(hint), {"y", "lat", "latitude", "northing", "degrees_north", "degree_north",
                                "grid_latitude", "rlat", "projection_y_coordinate"}))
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
    std::vector<double> values;  ///< of the window
  };

  Data(const std::filesystem::path& path, const Gaps& gaps) : file(path), name(path), gaps(gaps) {}

  NetcdfReader file;
  std::string name;
  Gaps gaps;
  const NetcdfReader::Variable* variable = nullptr;
  GridAxes axes;
  Meaning meaning;
  Placement placement;
  Notes notes;
  bool degrees = false, dated = false;
  Lattice lattice;
  bool x_falls = false, y_falls = false;
  std::vector<double> times;
  Window window;
  Blend blend;
  std::array<Frame, 2> frames;  ///< an even one and an odd one

  const NetcdfReader::Variable& coordinate(std::size_t axis) const {
    return *file.coordinate(variable->dimensions[axis]);
  }

  std::vector<double> rising_axis(std::size_t axis, bool& falls) const {
    std::vector<double> values = file.positions(coordinate(axis), placement.crs);
    // A region across a seam runs from 359 to 0, or from 179 to -180.
    const bool longitudes = placement.degrees && axis == axes.x && values.size() > 2;
    for (std::size_t k = 1; longitudes && k < values.size(); ++k)
      values[k] = Blend{360}.near(values[k], values[k - 1]);
    falls = values.size() > 1 && values[1] < values[0];
    if (falls) std::ranges::reverse(values);
    if (values.size() < 2 || !rises(values)) {
      file.fail(fmt::format("{} must have two or more values, rising or falling",
                            excerpt(coordinate(axis).name)));
    }
    return values;
  }

  /// Whether the last meridian is followed by the first, as the next of the grid.
  bool circles_globe() const {
    const double seam = lattice.x.front() + 360 - lattice.x.back();
    return degrees && seam > 0 && seam < 1.5 * (lattice.x[1] - lattice.x[0]);
  }

  std::optional<std::array<Bracket, 2>> locate(mesh::Point point) const {
    const std::vector<double>& x = lattice.x;
    if (degrees) point.x = longitude_near(point.x, placement.box.middle().x);
    const bool in_seam = (point.x < x.front() || point.x > x.back()) && circles_globe();
    if (!placement.box.holds({in_seam ? x.front() : point.x, point.y})) return {};
    const Bracket row = Bracket::on(lattice.y, point.y);
    if (!in_seam) return {{Bracket::on(x, point.x), row}};
    const double beyond = point.x + (point.x < x.front() ? 360 : 0) - x.back();
    const double index = double(x.size() - 1) + beyond / (x.front() + 360 - x.back());
    return {{Bracket::around(index, x.size()), row}};
  }

  std::vector<double> read(std::size_t index, const Window& part) {
    std::vector<std::size_t> start(variable->shape.size()), count(start.size(), 1);
    const std::size_t nx = count[*axes.x] = part.nx, ny = count[*axes.y] = part.ny;
    start[*axes.x] = x_falls ? lattice.x.size() - part.west - nx : part.west;
    start[*axes.y] = y_falls ? lattice.y.size() - part.south - ny : part.south;
    if (axes.time) start[*axes.time] = index;
    const std::vector<double> raw = file.read_block(*variable, start, count);
    std::vector<double> values(raw.size());
    for (std::size_t cell = 0; cell < raw.size(); ++cell) {
      const std::size_t i = x_falls ? nx - 1 - cell % nx : cell % nx;
      const std::size_t j = y_falls ? ny - 1 - cell / nx : cell / nx;
      values[cell] = raw[axes.x > axes.y ? i + nx * j : j + ny * i];
    }
    blank_codes(values, gaps, name, notes);
    return values;
  }

  const std::vector<double>& frame(std::size_t index) {
    Frame& slot = frames[index % 2];
    if (slot.index != index) slot = {index, read(index, window)};
    return slot.values;
  }
};

Gridded::Gridded(const std::filesystem::path& file, const std::string& variable, const Gaps& gaps)
    : data_(std::make_shared<Data>(file, gaps)) {
  Data& d = *data_;
  d.variable = &choose_on_grid(d.file, variable);
  d.axes = *grid_axes(d.file, *d.variable);
  d.meaning = d.file.meaning(*d.variable);
  const auto& x = d.coordinate(*d.axes.x);
  d.placement = d.file.placement(*d.variable, x);
  d.lattice.x = d.rising_axis(*d.axes.x, d.x_falls);
  d.lattice.y = d.rising_axis(*d.axes.y, d.y_falls);
  d.placement.box = d.lattice.extent();
  if (!d.placement.crs && d.file.text(x, "units").empty())
    d.placement.degrees |= looks_like_degrees(d.placement.box);
  d.degrees = d.placement.degrees;
  d.window = {0, 0, mesh::Index(d.lattice.x.size()), mesh::Index(d.lattice.y.size())};
  if (!d.axes.time) return;
  const int dimension = d.variable->dimensions[*d.axes.time];
  d.times = d.file.times(dimension, d.dated);
  if (d.times.empty() || std::isnan(d.times[0]) || !rises(d.times))
    d.file.fail("its times must increase. Sort the frames");
  const std::string units = lower(d.file.text(*d.file.coordinate(dimension), "units"));
  if (d.times.size() > 1 &&
      (units.empty() || units.starts_with("month") || units.starts_with("year"))) {
    d.notes.push_back(d.name + (units.empty()
                                    ? ": its times state no units, and are taken as seconds"
                                    : ": its months or years are taken as equally long, "
                                      "as CF defines them; give the times in days"));
  }
}

const Meaning& Gridded::meaning() const { return data_->meaning; }
const Placement& Gridded::placement() const { return data_->placement; }
const Lattice& Gridded::lattice() const { return data_->lattice; }
const Notes& Gridded::notes() const { return data_->notes; }
const std::vector<double>& Gridded::times() const { return data_->times; }
bool Gridded::dated() const { return data_->dated; }

std::vector<double> Gridded::read(std::size_t frame, const Window& window) const {
  return data_->read(frame, window);
}

void Gridded::focus(std::span<const mesh::Point> points, bool degrees, Blend blend) {
  Data& d = *data_;
  d.degrees = degrees;
  d.blend = blend;
  d.frames = {};
  const std::size_t nx = d.lattice.x.size(), ny = d.lattice.y.size();
  std::size_t west = nx, east = 0, south = ny, north = 0;
  for (const mesh::Point point : points) {
    const auto place = d.locate(point);
    if (!place) continue;
    const auto [x, y] = *place;
    west = std::min(west, x.low + 1 == nx && x.weight > 0 ? 0 : x.low);
    east = std::max(east, std::min(x.low + 2, nx));
    south = std::min(south, y.low);
    north = std::max(north, std::min(y.low + 2, ny));
  }
  d.window = east == 0 ? Window{}
                       : Window{mesh::Index(west), mesh::Index(south), mesh::Index(east - west),
                                mesh::Index(north - south)};
}

void Gridded::sample(std::span<const mesh::Point> points, double time,
                     std::span<double> values) const {
  Data& d = *data_;
  const Bracket when = Bracket::on(d.times, time);
  const auto& before = d.frame(when.low);
  const auto& after = when.weight > 0 ? d.frame(when.low + 1) : before;
  const auto spans = [](Bracket at, std::size_t first, std::size_t count, std::size_t all) {
    return count == all || (at.low >= first && at.low + (at.weight > 0) < first + count);
  };
  for (std::size_t k = 0; k < points.size(); ++k) {
    values[k] = NAN;
    const auto place = d.locate(points[k]);
    if (!place) continue;
    const auto [x, y] = *place;
    if (!spans(x, d.window.west, d.window.nx, d.lattice.x.size()) ||
        !spans(y, d.window.south, d.window.ny, d.lattice.y.size()))
      continue;
    values[k] = d.window.at(before, x, y, d.blend);
    if (when.weight == 0) continue;
    const double next = d.blend.near(d.window.at(after, x, y, d.blend), values[k]);
    values[k] += when.weight * (next - values[k]);
  }
}

std::vector<std::string> gridded_variables(const std::filesystem::path& file) {
  return names_on_grids(NetcdfReader(file));
}

}  // namespace kinlay::io
