// Reading windows of rasters, and sampling and resampling them.
#include "kinlay/io/raster/raster.hpp"

#include <fmt/core.h>

#include <map>

#include "kinlay/error.hpp"
#include "kinlay/io/file/limits.hpp"
#include "kinlay/io/file/memory.hpp"
#include "kinlay/mesh/plane.hpp"

namespace kinlay::io {
namespace {

using mesh::Index;
using mesh::Point;

constexpr double strip_cells = 4e6;  // read at a time

struct Weight {
  Index index;
  double weight;
};

/// What each of `count` new cells takes from `old_count` cells along one axis. `start` and `size`
/// are in old cells.
std::vector<std::vector<Weight>> axis_weights(double start, double size, Index count,
                                              Index old_count) {
  std::vector<std::vector<Weight>> weights(count);
  for (Index k = 0; k < count; ++k) {
    const double low = start + k * size, high = low + size, middle = low + size / 2;
    if (middle < -1e-7 || middle > old_count + 1e-7) continue;
    if (size < 1) {
      const Bracket between = Bracket::at(middle - 0.5, old_count);
      weights[k].push_back({Index(between.low), 1 - between.weight});
      if (between.weight > 0) weights[k].push_back({Index(between.low) + 1, between.weight});
      continue;
    }
    for (auto old = Index(std::max(low, 0.0)); old < old_count && old < high; ++old) {
      const double overlap = std::min(high, old + 1.0) - std::max<double>(low, old);
      if (overlap > 1e-7) weights[k].push_back({old, overlap / size});
    }
  }
  return weights;
}

double weighted_mean(const Raster& raster, std::span<const Weight> columns,
                     std::span<const Weight> rows) {
  const Window& part = raster.window;
  double first = NAN, sum = 0, total = 0;  // differences from `first` keep flat ground exactly flat
  for (const Weight& row : rows) {
    for (const Weight& column : columns) {
      const double value =
          raster.values[column.index - part.west + part.nx * (row.index - part.south)];
      if (std::isnan(value)) continue;
      if (std::isnan(first)) first = value;
      sum += row.weight * column.weight * (value - first);
      total += row.weight * column.weight;
    }
  }
  return total > 0.5 - 1e-6 ? first + sum / total : NAN;
}

bool circles_globe(const RasterSource& source) {
  return source.placement.degrees && std::abs(source.grid.nx * source.grid.dx - 360) < 1e-3;
}

}  // namespace

mesh::Grid checked_grid(Point origin, Point size, double nx, double ny, const std::string& what) {
  if (!(size.x > 0 && size.y > 0) || !(norm(origin) + size.x * nx + size.y * ny < mesh::farthest)) {
    throw InputError(what + " needs cells of positive size and a finite extent");
  }
  if (!(std::max(nx, ny) <= limits::cells)) {
    throw InputError(fmt::format("{} has {} by {} cells, and the limit is {} along a side", what,
                                 nx, ny, limits::cells));
  }
  return {origin, size.x, size.y, Index(nx), Index(ny)};
}

Raster Raster::blank(const mesh::Grid& grid, const Window& window, const std::string& what) {
  if (window.size() > limits::cells) {
    throw InputError(
        fmt::format("{} has {} by {} cells ({}), and the limit is {} cells. Take a part with "
                    "mesh.x and mesh.y, "
                    "or larger cells with mesh.cell_size",
                    what, window.nx, window.ny, format_bytes(8 * window.size()), limits::cells));
  }
  require_memory(8 * window.size(), what);
  return {grid, window, std::vector<double>(std::size_t(window.size()), NAN)};
}

std::vector<Point> Raster::centres() const {
  require_memory(24 * window.size(), "resampling the raster");
  std::vector<Point> points;
  points.reserve(values.size());
  for (Index j = window.south; j < window.south + window.ny; ++j) {
    for (Index i = window.west; i < window.west + window.nx; ++i)
      points.push_back(centre_of(grid, i, j));
  }
  return points;
}

double Raster::at(Point point, Blend blend, bool circles_globe) const {
  if (!mesh::covers(grid, point)) return NAN;
  const double column = (point.x - grid.origin.x) / grid.dx - 0.5;
  return window.at(values,
                   circles_globe ? Bracket::around(column, grid.nx) : Bracket::at(column, grid.nx),
                   Bracket::at((point.y - grid.origin.y) / grid.dy - 0.5, grid.ny), blend);
}

mesh::Grid Raster::domain() const {
  mesh::Grid result{{grid.origin.x + window.west * grid.dx, grid.origin.y + window.south * grid.dy},
                    grid.dx,
                    grid.dy,
                    window.nx,
                    window.ny};
  if (std::ranges::any_of(values, [](double value) { return std::isnan(value); })) {
    result.inside.reserve(values.size());
    for (const double value : values) result.inside.push_back(!std::isnan(value));
  }
  return result;
}

Raster RasterSource::read(const Window& window) const {
  Raster part = Raster::blank(grid, window, name);
  if (!part.values.empty()) fill(part);
  return part;
}

Window RasterSource::around(const mesh::Box& box) const {
  const auto span = [](double from, double to, Index count) {
    const auto first = Index(std::clamp<double>(std::floor(from) - 1, 0, count));
    return std::pair{first, Index(std::clamp<double>(std::floor(to) + 2, first, count)) - first};
  };
  const Point low = box.low - grid.origin, high = box.high - grid.origin;
  const auto [west, nx] = span(low.x / grid.dx, high.x / grid.dx, grid.nx);
  const auto [south, ny] = span(low.y / grid.dy, high.y / grid.dy, grid.ny);
  const bool on_seam = circles_globe(*this) && (west == 0 || west + nx == grid.nx);
  return on_seam ? Window{0, south, grid.nx, ny} : Window{west, south, nx, ny};
}

RasterSource source_of(Raster raster) {
  RasterSource source{.name = "the raster", .grid = raster.grid};
  source.placement.box = mesh::bounds(raster.grid);
  source.fill = [whole = std::make_shared<const Raster>(std::move(raster))](Raster& part) {
    const Window& window = part.window;
    for (std::ptrdiff_t j = 0; j < window.ny; ++j) {
      std::copy_n(whole->values.begin() + window.west + (window.south + j) * whole->grid.nx,
                  window.nx, part.values.begin() + j * window.nx);
    }
  };
  return source;
}

std::vector<double> sample(const RasterSource& source, std::span<const Point> points, Blend blend) {
  const mesh::Grid& grid = source.grid;
  const double middle = mesh::bounds(grid).middle().x;
  const auto placed = [&](std::size_t k) {
    return Point{source.placement.degrees ? longitude_near(points[k].x, middle) : points[k].x,
                 points[k].y};
  };
  std::vector<double> values(points.size(), NAN);
  std::vector<Index> covered;
  mesh::Box all;
  for (Index k = 0; k < std::ssize(points); ++k) {
    if (!mesh::covers(grid, placed(k))) continue;
    covered.push_back(k);
    all.add(placed(k));
  }
  if (covered.empty()) return values;
  const double height = grid.dy * std::ceil(strip_cells / std::max(source.around(all).nx, 1));
  std::map<double, std::vector<Index>> strips;
  for (const Index k : covered) strips[std::floor((points[k].y - all.low.y) / height)].push_back(k);
  for (const auto& [number, members] : strips) {
    mesh::Box box;
    for (const Index k : members) box.add(placed(k));
    const Raster strip = source.read(source.around(box));
    for (const Index k : members) values[k] = strip.at(placed(k), blend, circles_globe(source));
  }
  return values;
}

Raster resample(const RasterSource& source, const mesh::Grid& grid) {
  const mesh::Grid& old = source.grid;
  Raster result = Raster::blank(grid, {0, 0, grid.nx, grid.ny}, "the resampled raster");
  if (grid.dx < old.dx && grid.dy < old.dy) {
    result.values = sample(source, result.centres());
    return result;
  }
  const auto columns =
      axis_weights((grid.origin.x - old.origin.x) / old.dx, grid.dx / old.dx, grid.nx, old.nx);
  const auto rows =
      axis_weights((grid.origin.y - old.origin.y) / old.dy, grid.dy / old.dy, grid.ny, old.ny);
  const mesh::Box box = mesh::bounds(grid);
  const double old_rows = strip_cells / std::max(source.around(box).nx, 1);
  const auto stride = Index(std::clamp<double>(old_rows * old.dy / grid.dy, 1, grid.ny));
  for (Index first = 0; first < grid.ny; first += stride) {
    const Index end = std::min(first + stride, grid.ny);
    const Raster strip = source.read(source.around(
        {{box.low.x, box.low.y + first * grid.dy}, {box.high.x, box.low.y + end * grid.dy}}));
    for (Index cell = first * grid.nx; cell < end * grid.nx; ++cell)
      result.values[cell] = weighted_mean(strip, columns[cell % grid.nx], rows[cell / grid.nx]);
  }
  return result;
}

mesh::Grid square_cells(const mesh::Grid& grid, double size) {
  const mesh::Box box = mesh::bounds(grid);
  const auto count = [&](double length) { return std::max(1.0, std::round(length / size)); };
  return checked_grid(box.low, {size, size}, count(box.width()), count(box.height()),
                      "the resampled raster");
}

}  // namespace kinlay::io
