#include <fmt/core.h>

#include "kinlay/error.hpp"
#include "kinlay/io/file/output_file.hpp"
#include "kinlay/io/geo/gdal.hpp"
#include "kinlay/io/raster/raster.hpp"

namespace kinlay::io {

using mesh::Index;

void write_geotiff(const std::filesystem::path& file, const mesh::Grid& grid,
                   std::span<const double> values, const std::string& crs_wkt,
                   const std::string& description, const std::string& units) {
  const gdal::Quiet quiet;
  gdal::register_drivers();
  const auto check = [&](bool done) {
    if (!done)
      throw RunError(fmt::format("cannot write {}: {}", file.string(), gdal::last_error()));
  };
  remove_file(file.string() + ".aux.xml");  // GDAL may write one, and would follow a link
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
