// Reading rasters and writing GeoTIFF, through GDAL.
#include <fmt/core.h>

#include <array>

#include "kinlay/error.hpp"
#include "kinlay/io/file/text.hpp"
#include "kinlay/io/geo/gdal.hpp"
#include "kinlay/io/raster/raster.hpp"
#include "kinlay/mesh/plane.hpp"

namespace kinlay::io {
namespace {

using mesh::Index;
using mesh::Point;

/// GDAL's geotransform: a pixel's corner is at origin + column * across + row * down.
struct Placement {
  Point origin, across, down;
};

/// The variable of a container such as NetCDF, or else the file itself.
gdal::Handle open_raster(const std::filesystem::path& file, std::string& variable) {
  gdal::Handle dataset = gdal::open(gdal::source_name(file), GDAL_OF_RASTER);
  if (!dataset) {
    throw InputError(fmt::format("{} is no mesh, raster or table that can be read ({})",
                                 file.string(), gdal::last_error()));
  }
  if (KINLAY_GDAL(GDALGetRasterCount)(dataset.get()) > 0) return dataset;
  std::vector<std::string> names;
  for (char** item = KINLAY_GDAL(GDALGetMetadata)(dataset.get(), "SUBDATASETS"); item && *item;
       ++item) {
    const std::string entry = *item;
    if (!contains(entry, "_NAME=")) continue;
    names.push_back(entry.substr(entry.find_last_of(":/") + 1));
    if (lower(names.back()) != lower(variable)) continue;
    variable.clear();
    if (auto part = gdal::open(entry.substr(entry.find('=') + 1), GDAL_OF_RASTER)) return part;
  }
  throw InputError(names.empty()
                       ? file.string() + " holds no raster"
                       : fmt::format("{} holds several rasters. Choose one with `variable`: {}",
                                     file.string(), join(names)));
}

GDALRasterBandH choose_band(GDALDatasetH dataset, const std::string& variable,
                            const std::string& name) {
  const int count = KINLAY_GDAL(GDALGetRasterCount)(dataset);
  for (int k = 1; k <= count; ++k) {
    GDALRasterBandH band = KINLAY_GDAL(GDALGetRasterBand)(dataset, k);
    if (variable.empty() && KINLAY_GDAL(GDALGetRasterColorInterpretation)(band) == GCI_RedBand) {
      throw InputError(name +
                       " is a colour picture, not a grid of values. Export the data instead");
    }
    const char* netcdf = KINLAY_GDAL(GDALGetMetadataItem)(band, "NETCDF_VARNAME", nullptr);
    if (is_one_of(lower(variable), {"", std::to_string(k), lower(netcdf ? netcdf : ""),
                                    lower(KINLAY_GDAL(GDALGetDescription)(band))})) {
      return band;
    }
  }
  throw InputError(
      fmt::format("{} has no band {}. Give a number from 1 to {}", name, excerpt(variable), count));
}

/// Fills a raster of the band's size, with the file's rows in the file's order.
void read_band(GDALRasterBandH band, Raster& raster, const std::string& name) {
  const Index nx = raster.grid.nx, ny = raster.grid.ny;
  std::vector<std::uint8_t> valid(raster.values.size());
  const auto read = [&](GDALRasterBandH from, void* to, GDALDataType type) {
    if (KINLAY_GDAL(GDALRasterIO)(from, GF_Read, 0, 0, nx, ny, to, nx, ny, type, 0, 0) == CE_None)
      return;
    throw InputError(fmt::format("{} is damaged or cut short ({}). Copy or export it again", name,
                                 gdal::last_error()));
  };
  read(band, raster.values.data(), GDT_Float64);
  read(KINLAY_GDAL(GDALGetMaskBand)(band), valid.data(), GDT_Byte);
  const double scale = KINLAY_GDAL(GDALGetRasterScale)(band, nullptr);
  const double offset = KINLAY_GDAL(GDALGetRasterOffset)(band, nullptr);
  for (std::size_t k = 0; k < valid.size(); ++k) {
    double& value = raster.values[k];
    value = valid[k] && std::abs(value) < 1e30 ? scale * value + offset : NAN;
  }
  raster.units = KINLAY_GDAL(GDALGetRasterUnitType)(band);
}

bool sample_has_data(GDALRasterBandH band, int nx, int ny) {
  constexpr int side = 10;
  std::array<std::uint8_t, std::size_t{side} * side> valid{};
  return KINLAY_GDAL(GDALRasterIO)(KINLAY_GDAL(GDALGetMaskBand)(band), GF_Read, 0, 0, nx, ny,
                                   valid.data(), side, side, GDT_Byte, 0, 0) == CE_None &&
         std::ranges::count(valid, 0) == 0;
}

/// Turns a raster of unit pixels, in the file's order, to run east and north.
Raster place_upright(Raster raster, const Placement& at, const std::string& name) {
  const Index nx = raster.grid.nx, ny = raster.grid.ny;
  const mesh::Box box =
      mesh::bounds(std::array{at.origin, at.origin + nx * at.across, at.origin + ny * at.down,
                              at.origin + nx * at.across + ny * at.down});
  const double area = cross(at.across, at.down);
  if (!std::isnormal(area))
    throw InputError(name + " has cells of no size. Correct its georeferencing");
  if (at.across.y == 0 && at.down.x == 0) {
    const auto row = [&](Index j) { return raster.values.begin() + std::ptrdiff_t{j} * nx; };
    for (Index j = 0; at.down.y < 0 && j < ny / 2; ++j)
      std::swap_ranges(row(j), row(j + 1), row(ny - 1 - j));
    for (Index j = 0; at.across.x < 0 && j < ny; ++j) std::reverse(row(j), row(j + 1));
    raster.grid = {box.low, std::abs(at.across.x), std::abs(at.down.y), nx, ny};
    return raster;
  }
  const double size = std::sqrt(std::abs(area));
  Raster upright = blank_raster(box.low, {size, size}, std::ceil(box.width() / size),
                                std::ceil(box.height() / size), name);
  upright.units = raster.units;
  for (Index cell = 0; cell < std::ssize(upright.values); ++cell) {
    const Point from = centre_of(upright.grid, cell) - at.origin;
    upright.values[cell] = raster.at({cross(from, at.down) / area, cross(at.across, from) / area});
  }
  return upright;
}

Raster read_with_gdal(const std::filesystem::path& file, std::string variable,
                      const std::function<void(double)>& require_room) {
  const std::string name = file.string();
  const gdal::Quiet quiet;
  const gdal::Handle dataset = open_raster(file, variable);
  GDALRasterBandH band = choose_band(dataset.get(), variable, name);
  std::array<double, 6> t{};
  if (KINLAY_GDAL(GDALGetGeoTransform)(dataset.get(), t.data()) != CE_None) {
    throw InputError(name +
                     " does not say where it lies or how large its cells are. Georeference "
                     "it, for example with gdal_translate -a_ullr");
  }
  const int nx = KINLAY_GDAL(GDALGetRasterXSize)(dataset.get());
  const int ny = KINLAY_GDAL(GDALGetRasterYSize)(dataset.get());
  const double cells = double(nx) * ny;
  if (require_room && cells > 1e6 && sample_has_data(band, nx, ny)) require_room(cells);
  Raster raster = blank_raster({}, {1, 1}, nx, ny, name);
  read_band(band, raster, name);
  raster = place_upright(std::move(raster), {{t[0], t[3]}, {t[1], t[4]}, {t[2], t[5]}}, name);
  raster.format =
      KINLAY_GDAL(GDALGetDriverLongName)(KINLAY_GDAL(GDALGetDatasetDriver)(dataset.get()));
  raster.crs = gdal::crs_of(KINLAY_GDAL(GDALGetSpatialRef)(dataset.get()));
  return raster;
}

}  // namespace

Raster read_raster(const std::filesystem::path& file, const std::string& variable,
                   const std::function<void(double)>& require_room) {
  Raster raster;
  if (!is_directory(file) && is_ascii_grid(decode(read_signature(file)))) {
    raster = parse_ascii_grid(read_text(file), file.string());
    raster.crs = crs_beside(file);
  } else {
    raster = read_with_gdal(file, variable, require_room);
  }
  raster.degrees = raster.crs
                       ? raster.crs.degrees
                       : raster.grid.dx <= 2.5 && looks_like_degrees(mesh::bounds(raster.grid));
  return raster;
}

void write_geotiff(const std::filesystem::path& file, const mesh::Grid& grid,
                   std::span<const double> values, const std::string& crs_wkt,
                   const std::string& description, const std::string& units) {
  const gdal::Quiet quiet;
  gdal::register_drivers();
  const auto check = [&](bool done) {
    if (!done)
      throw RunError(fmt::format("cannot write {}: {}", file.string(), gdal::last_error()));
  };
  const char* options[] = {"COMPRESS=DEFLATE", "PREDICTOR=3", "BIGTIFF=IF_SAFER", nullptr};
  gdal::Handle dataset = gdal::own_dataset(
      KINLAY_GDAL(GDALCreate)(KINLAY_GDAL(GDALGetDriverByName)("GTiff"), absolute(file).c_str(),
                              grid.nx, grid.ny, 1, GDT_Float64, options));
  check(dataset != nullptr);
  double transform[] = {grid.origin.x, grid.dx, 0, mesh::bounds(grid).high.y, 0, -grid.dy};
  KINLAY_GDAL(GDALSetGeoTransform)(dataset.get(), transform);
  if (!crs_wkt.empty()) KINLAY_GDAL(GDALSetProjection)(dataset.get(), crs_wkt.c_str());
  GDALRasterBandH band = KINLAY_GDAL(GDALGetRasterBand)(dataset.get(), 1);
  KINLAY_GDAL(GDALSetRasterNoDataValue)(band, NAN);
  KINLAY_GDAL(GDALSetDescription)(band, description.c_str());
  KINLAY_GDAL(GDALSetRasterUnitType)(band, units.c_str());
  std::vector<double> row(grid.nx);
  for (Index line = 0; line < grid.ny; ++line) {
    for (Index i = 0; i < grid.nx; ++i) {
      const Index cell = i + grid.nx * (grid.ny - 1 - line);
      row[i] = grid.inside.empty() || grid.inside[cell] ? values[cell] : NAN;
    }
    check(KINLAY_GDAL(GDALRasterIO)(band, GF_Write, 0, line, grid.nx, 1, row.data(), grid.nx, 1,
                                    GDT_Float64, 0, 0) == CE_None);
  }
  dataset.reset();  // a full disk shows only now
  check(KINLAY_GDAL(CPLGetLastErrorType)() < CE_Failure);
}

}  // namespace kinlay::io
