// Sampling, resampling and warping rasters.
#include "kinlay/io/raster/raster.hpp"

#include <fmt/core.h>

#include "kinlay/error.hpp"
#include "kinlay/io/file/limits.hpp"
#include "kinlay/io/file/memory.hpp"
#include "kinlay/io/geo/bilinear.hpp"
#include "kinlay/mesh/plane.hpp"

namespace kinlay::io {
namespace {

using mesh::Index;
using mesh::Point;

/// With no data, and the description of `model`.
Raster blank_like(const Raster& model, Point origin, Point size, double nx, double ny) {
  Raster raster = blank_raster(origin, size, nx, ny, "the resampled raster");
  raster.format = model.format;
  raster.units = model.units;
  raster.crs = model.crs;
  raster.degrees = model.degrees;
  return raster;
}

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
  double first = NAN, sum = 0, total = 0;  // differences from `first` keep flat ground exactly flat
  for (const Weight& row : rows) {
    for (const Weight& column : columns) {
      const double value = raster.values[column.index + raster.grid.nx * row.index];
      if (std::isnan(value)) continue;
      if (std::isnan(first)) first = value;
      sum += row.weight * column.weight * (value - first);
      total += row.weight * column.weight;
    }
  }
  return total > 0.5 - 1e-6 ? first + sum / total : NAN;
}

mesh::Box projected_bounds(const Raster& raster, const Crs& to) {
  const mesh::Box box = mesh::bounds(raster.grid);
  std::vector<Point> points;
  constexpr int steps = 32;
  for (int j = 0; j <= steps; ++j) {
    for (int i = 0; i <= steps; ++i) {
      points.push_back(box.low + Point{box.width() * i / steps, box.height() * j / steps});
    }
  }
  project(points, raster.crs, to);
  return mesh::bounds(points);
}

/// The side of a square as large as the image of the middle cell.
double projected_cell_size(const Raster& raster, const Crs& to) {
  const Point middle = mesh::bounds(raster.grid).middle();
  Point p[] = {middle, middle + Point{raster.grid.dx, 0}, middle + Point{0, raster.grid.dy}};
  project(p, raster.crs, to);
  return std::sqrt(std::abs(cross(p[1] - p[0], p[2] - p[0])));
}

}  // namespace

Raster blank_raster(Point origin, Point size, double nx, double ny, const std::string& what) {
  if (!(size.x > 0 && size.y > 0) || !(norm(origin) + size.x * nx + size.y * ny < mesh::farthest)) {
    throw InputError(what + " needs cells of positive size and a finite extent");
  }
  if (!(nx * ny <= limits::cells)) {
    throw InputError(
        fmt::format("{} has {} by {} cells ({}), and the limit is {} cells. Crop it or make its "
                    "cells larger, as with gdal_translate",
                    what, nx, ny, format_bytes(8 * nx * ny), limits::cells));
  }
  require_memory(8 * nx * ny, what);
  return {{origin, size.x, size.y, Index(nx), Index(ny)},
          std::vector<double>(std::size_t(nx * ny), NAN)};
}

double Raster::at(Point point) const {
  if (mesh::cell_at(grid, point) == mesh::none) return NAN;
  return bilinear(values, grid.nx, Bracket::at((point.x - grid.origin.x) / grid.dx - 0.5, grid.nx),
                  Bracket::at((point.y - grid.origin.y) / grid.dy - 0.5, grid.ny));
}

mesh::Grid Raster::domain() const {
  mesh::Grid result = grid;
  if (std::ranges::any_of(values, [](double value) { return std::isnan(value); })) {
    result.inside.reserve(values.size());
    for (const double value : values) result.inside.push_back(!std::isnan(value));
  }
  return result;
}

Raster resample(const Raster& raster, const mesh::Grid& grid) {
  const mesh::Grid& old = raster.grid;
  Raster result = blank_like(raster, grid.origin, {grid.dx, grid.dy}, grid.nx, grid.ny);
  const auto columns =
      axis_weights((grid.origin.x - old.origin.x) / old.dx, grid.dx / old.dx, grid.nx, old.nx);
  const auto rows =
      axis_weights((grid.origin.y - old.origin.y) / old.dy, grid.dy / old.dy, grid.ny, old.ny);
  const bool finer = grid.dx < old.dx && grid.dy < old.dy;
  for (Index cell = 0; cell < grid.nx * grid.ny; ++cell) {
    result.values[cell] =
        finer ? raster.at(centre_of(grid, cell))
              : weighted_mean(raster, columns[cell % grid.nx], rows[cell / grid.nx]);
  }
  return result;
}

Raster resample(const Raster& raster, double cell_size) {
  const mesh::Box box = mesh::bounds(raster.grid);
  const auto count = [&](double length) { return std::max(1.0, std::round(length / cell_size)); };
  const mesh::Grid grid =
      blank_like(raster, box.low, {cell_size, cell_size}, count(box.width()), count(box.height()))
          .grid;
  return resample(raster, grid);
}

Raster warp(const Raster& raster, const Crs& to, double cell_size) {
  const mesh::Box box = projected_bounds(raster, to);
  const double native = projected_cell_size(raster, to);
  // Larger cells are means of whole numbers of samples, so that none of the ground is skipped.
  const double samples = cell_size > native ? std::ceil(cell_size / native) : 1;
  const double size = (cell_size > 0 ? cell_size : native) / samples;
  Raster result = blank_like(raster, box.low, {size, size}, std::ceil(box.width() / size),
                             std::ceil(box.height() / size));
  result.crs = to;
  result.degrees = to.degrees;
  require_memory(24.0 * double(result.values.size()), "warping the raster");
  std::vector<Point> centres(result.values.size());
  for (Index cell = 0; cell < std::ssize(centres); ++cell)
    centres[cell] = centre_of(result.grid, cell);
  project(centres, to, raster.crs);
  const double middle = mesh::bounds(raster.grid).middle().x;
  std::ranges::transform(centres, result.values.begin(), [&](Point point) {
    if (raster.degrees) point.x = longitude_near(point.x, middle);
    return raster.at(point);
  });
  return samples > 1 ? resample(result, cell_size) : result;
}

}  // namespace kinlay::io
