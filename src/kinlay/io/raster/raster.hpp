// Rasters: ESRI ASCII grids, and any format that GDAL reads.
#pragma once

#include <filesystem>
#include <functional>
#include <span>
#include <string>
#include <vector>

#include "kinlay/io/geo/crs.hpp"
#include "kinlay/mesh/mesh.hpp"

namespace kinlay::io {

struct Raster {
  mesh::Grid grid;             ///< with `inside` empty
  std::vector<double> values;  ///< as the grid's cells, south row first; NaN where there is no data
  std::string format;
  std::string units;  ///< of the values, if the file says
  Crs crs;
  bool degrees = false;  ///< by the CRS or, without one, by looks_like_degrees

  /// Bilinear between the centres of cells with data, and exact at them. NaN outside the raster
  /// and in a cell without data.
  double at(mesh::Point point) const;

  /// The grid, with the cells that have no data outside the domain.
  mesh::Grid domain() const;
};

/// `variable` is a band's number or description, or a variable of a NetCDF file.
/// `require_room` may refuse a large raster, by its count of cells, before it is read. It is called
/// only if a sample of the cells all have data.
Raster read_raster(const std::filesystem::path& file, const std::string& variable = {},
                   const std::function<void(double)>& require_room = {});

/// A raster with no data. Throws InputError, naming `what`, past the limit on cells or on memory.
Raster blank_raster(mesh::Point origin, mesh::Point cell_size, double nx, double ny,
                    const std::string& what);

/// Whether decoded text starts as an ESRI ASCII grid does.
bool is_ascii_grid(std::string_view text);

/// An ESRI ASCII grid, from decoded text.
Raster parse_ascii_grid(std::string_view text, const std::string& name);

/// On another grid of the same CRS: the mean by area where cells grow, and bilinear where they
/// shrink. A cell has data if at least half of its area has.
Raster resample(const Raster& raster, const mesh::Grid& grid);

/// The same, on square cells from the raster's south-west corner.
Raster resample(const Raster& raster, double cell_size);

/// On square cells in another CRS; raster.crs must be known. A size of 0 keeps the resolution.
Raster warp(const Raster& raster, const Crs& to, double cell_size = 0);

/// One band of doubles, ordered as the grid's cells. NaN and outside cells have no data.
/// Throws RunError.
void write_geotiff(const std::filesystem::path& file, const mesh::Grid& grid,
                   std::span<const double> values, const std::string& crs_wkt,
                   const std::string& description = {}, const std::string& units = {});

}  // namespace kinlay::io
