// Rasters: ESRI ASCII grids, NetCDF, and any format that GDAL reads. A file is opened as a source,
// from which only the windows that are needed are read.
#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "kinlay/io/geo/bilinear.hpp"
#include "kinlay/io/geo/crs.hpp"
#include "kinlay/mesh/mesh.hpp"

namespace kinlay::io {

/// The values in a window of a grid.
struct Raster {
  mesh::Grid grid;  ///< the whole, with `inside` empty
  Window window;
  std::vector<double> values;  ///< south row first; NaN where there is no data

  /// With no data. Throws InputError, naming `what`, past the limit on cells or on memory.
  static Raster blank(const mesh::Grid& grid, const Window& window, const std::string& what);

  /// The centres of the window's cells.
  std::vector<mesh::Point> centres() const;

  /// Bilinear between the centres of cells with data, and exact at them. NaN outside the grid and
  /// in a cell without data. The window must hold the cells round the point.
  double at(mesh::Point point, Blend blend = {}, bool circles_globe = false) const;

  /// The window as a grid of its own, with the cells that have no data outside the domain.
  mesh::Grid domain() const;
};

struct RasterSource {
  std::string name;
  std::string format;
  mesh::Grid grid;
  Placement placement;
  Meaning meaning;
  std::function<void(Raster& part)> fill;  ///< gives a blank part its values
  /// About what has been read so far.
  std::shared_ptr<Notes> notes = std::make_shared<Notes>();

  Raster read(const Window& window) const;
  Raster read() const { return read({0, 0, grid.nx, grid.ny}); }
  /// The cells that meet a box, and the next beyond them.
  Window around(const mesh::Box& box) const;
};

struct RasterOptions {
  /// A band's number or description, a variable of a NetCDF file, or a table of a GeoPackage.
  std::string variable;
  Gaps gaps;
  Blend blend;  ///< for turning a rotated raster upright
};

RasterSource open_raster(const std::filesystem::path& file, const RasterOptions& options = {});

/// Throws InputError, naming `what`, unless the cells have a size and the grid a finite extent.
mesh::Grid checked_grid(mesh::Point origin, mesh::Point cell_size, double nx, double ny,
                        const std::string& what);

/// A source of values that are all in memory.
RasterSource source_of(Raster raster);

/// Whether decoded text starts as an ESRI ASCII grid does.
bool is_ascii_grid(std::string_view text);

/// An ESRI ASCII grid, from decoded text; or only its grid, from the start of that.
Raster parse_ascii_grid(std::string_view text, const std::string& name);
mesh::Grid parse_ascii_header(std::string_view text, const std::string& name);

/// Raster::at for each point, reading a strip at a time. Longitudes may differ by 360.
std::vector<double> sample(const RasterSource& source, std::span<const mesh::Point> points,
                           Blend blend = {});

/// On another grid of the same CRS: the mean by area where cells grow, and bilinear where they
/// shrink. A cell has data if at least half of its area has.
Raster resample(const RasterSource& source, const mesh::Grid& grid);

/// Square cells from the south-west corner of a grid, over about the same extent.
mesh::Grid square_cells(const mesh::Grid& grid, double size);

/// On square cells of about the same size in another CRS; the source's must be known. The result
/// covers the whole source or, if that is too large to project, the box `wanted`.
RasterSource warp(const RasterSource& source, const Crs& to, std::optional<mesh::Box> wanted = {});

/// Tiles as one raster, with the finest of their cells. Where they overlap, the later has its way.
RasterSource mosaic(std::vector<RasterSource> tiles, Blend blend = {});

/// One band of doubles, ordered as the grid's cells. NaN and outside cells have no data.
/// Throws RunError.
void write_geotiff(const std::filesystem::path& file, const mesh::Grid& grid,
                   std::span<const double> values, const std::string& crs_wkt,
                   const std::string& description = {}, const std::string& units = {});

}  // namespace kinlay::io
