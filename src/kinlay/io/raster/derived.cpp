// Rasters that are made of others as they are read: in another CRS, or from tiles.
#include <fmt/core.h>

#include "kinlay/error.hpp"
#include "kinlay/io/file/limits.hpp"
#include "kinlay/io/raster/raster.hpp"
#include "kinlay/io/units/units.hpp"
#include "kinlay/mesh/plane.hpp"

namespace kinlay::io {
namespace {

using mesh::Index;
using mesh::Point;

mesh::Box projected_bounds(const mesh::Box& box, const Crs& from, const Crs& to) {
  std::vector<Point> points;
  constexpr int steps = 32;
  for (int j = 0; j <= steps; ++j) {
    for (int i = 0; i <= steps; ++i) {
      points.push_back(box.low + Point{box.width() * i / steps, box.height() * j / steps});
    }
  }
  project(points, from, to);
  return mesh::bounds(points);
}

/// The side of a square as large as the image of the cell at a place.
double projected_cell_size(const RasterSource& source, Point place, const Crs& to) {
  Point p[] = {place, place + Point{source.grid.dx, 0}, place + Point{0, source.grid.dy}};
  project(p, source.placement.crs, to);
  return std::sqrt(std::abs(cross(p[1] - p[0], p[2] - p[0])));
}

/// Gives a tile that states no CRS or units those of the others, and refuses one that is at odds.
void reconcile(RasterSource& whole, const RasterSource& first, const RasterSource& tile) {
  const Crs& crs = tile.placement.crs;
  if (!whole.placement.crs && crs) whole.placement = tile.placement;
  const bool other_sign = tile.meaning.down.value_or(false) != first.meaning.down.value_or(false);
  if (other_sign || (crs && !same_crs(crs, whole.placement.crs))) {
    throw InputError(fmt::format("{} has another {} than the tiles before it. Convert it to theirs",
                                 tile.name, other_sign ? "sign of heights" : "coordinate system"));
  }
  if (whole.meaning.units.empty()) whole.meaning.units = tile.meaning.units;
  if (tile.meaning.units.empty() != first.meaning.units.empty()) {
    add_once(*whole.notes, fmt::format("only some tiles state units, and all are taken to be in {}",
                                       excerpt(whole.meaning.units)));
  }
}

}  // namespace

RasterSource warp(const RasterSource& source, const Crs& to, std::optional<mesh::Box> wanted) {
  const Crs& from = source.placement.crs;
  mesh::Box box = mesh::bounds(source.grid);
  Point place = box.middle();
  const bool vast =
      double(source.grid.nx) * source.grid.ny > limits::cells || (from.degrees && box.width() > 90);
  box = wanted && vast ? *wanted : projected_bounds(box, from, to);
  if (wanted && vast) project({&(place = box.middle()), 1}, to, from);
  const double size = projected_cell_size(source, place, to);
  RasterSource result = source;
  result.grid = checked_grid(box.low, {size, size}, std::ceil(box.width() / size),
                             std::ceil(box.height() / size), source.name);
  result.placement = {to, to.degrees, mesh::bounds(result.grid)};
  result.fill = [source, to](Raster& part) {
    std::vector<Point> centres = part.centres();
    project(centres, to, source.placement.crs);
    part.values = sample(source, centres);
  };
  return result;
}

RasterSource mosaic(std::vector<RasterSource> tiles, Blend blend) {
  const RasterSource& first = tiles.front();
  if (tiles.size() == 1) return first;
  RasterSource whole{.name = fmt::format("{} and {} more", first.name, tiles.size() - 1),
                     .format = first.format,
                     .placement = first.placement,
                     .meaning = first.meaning};
  mesh::Box box;
  Point size{first.grid.dx, first.grid.dy};
  for (const RasterSource& tile : tiles) {
    reconcile(whole, first, tile);
    box.add(mesh::bounds(tile.grid));
    size = {std::min(size.x, tile.grid.dx), std::min(size.y, tile.grid.dy)};
  }
  const auto count = [](double cells) { return std::max(1.0, std::round(cells)); };
  whole.grid = checked_grid(box.low, size, count(box.width() / size.x),
                            count(box.height() / size.y), whole.name);
  whole.placement.box = box;
  whole.fill = [tiles = std::make_shared<const std::vector<RasterSource>>(std::move(tiles)), blend,
                units = units_in(whole.meaning.units), notes = whole.notes](Raster& part) {
    const Window& window = part.window;
    for (const RasterSource& tile : *tiles) {
      Window shared = RasterSource{.grid = part.grid}.around(mesh::bounds(tile.grid));
      const Index east = std::min(shared.west + shared.nx, window.west + window.nx);
      const Index north = std::min(shared.south + shared.ny, window.south + window.ny);
      shared.west = std::max(shared.west, window.west);
      shared.south = std::max(shared.south, window.south);
      shared.nx = east - shared.west;
      shared.ny = north - shared.south;
      if (shared.nx <= 0 || shared.ny <= 0) continue;
      const auto values = sample(tile, Raster{part.grid, shared}.centres(), blend);
      const Conversion convert = conversion(units_in(tile.meaning.units), units);
      for (Index k = 0; k < std::ssize(values); ++k) {
        const Index i = shared.west + k % shared.nx, j = shared.south + k / shared.nx;
        if (std::isnan(values[k])) continue;
        part.values[i - window.west + window.nx * (j - window.south)] = convert(values[k]);
      }
      for (const std::string& note : *tile.notes) add_once(*notes, note);
    }
  };
  return whole;
}

}  // namespace kinlay::io
