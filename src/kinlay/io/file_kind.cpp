#include "kinlay/io/file_kind.hpp"

#include "kinlay/error.hpp"
#include "kinlay/io/file/text.hpp"
#include "kinlay/io/geo/gdal.hpp"
#include "kinlay/io/mesh/mesh_formats.hpp"
#include "kinlay/io/netcdf/netcdf_reader.hpp"
#include "kinlay/io/raster/raster.hpp"
#include "kinlay/io/vector/features.hpp"

namespace kinlay::io {

namespace {

FileKind kind_in_geopackage(const std::filesystem::path& file, const std::string& layer) {
  const auto has = [&](bool with_geometry) {
    return std::ranges::any_of(layer_names(file, with_geometry), [&](const std::string& name) {
      return lower(name) == lower(layer);
    });
  };
  if (!layer.empty())
    return has(true) ? FileKind::shapes : has(false) ? FileKind::table : FileKind::raster;
  bool raster = false;
  gdal::sealed(file,
               [&] { raster = gdal::open(gdal::source_name(file), GDAL_OF_RASTER) != nullptr; });
  return raster ? FileKind::raster : FileKind::shapes;
}

}  // namespace

FileKind file_kind(const std::filesystem::path& file, const std::string& layer) {
  const std::string extension = lower(file.extension().string());
  if (extension == ".gpkg") return kind_in_geopackage(file, layer);
  if (extension == ".gdb") return FileKind::shapes;
  if (std::error_code ignored; exists(file / "hdr.adf", ignored))
    return FileKind::raster;  // Arc/Info
  const std::string bytes = read_signature(file), text = decode(bytes);
  if (is_netcdf(bytes)) return has_ugrid(NetcdfReader(file)) ? FileKind::mesh : FileKind::gridded;
  if (is_selafin(bytes) || is_gmsh(text) || is_sms(text)) return FileKind::mesh;
  if (is_ascii_grid(text)) return FileKind::raster;
  if (is_adcirc(text) && !is_one_of(extension, {".csv", ".tsv"})) return FileKind::mesh;
  // A damaged mesh should be refused as a mesh, and not be read as a table.
  if (is_one_of(extension, {".msh", ".2dm", ".14", ".gr3", ".slf"})) return FileKind::mesh;
  if (is_workbook(file)) return FileKind::table;
  if (is_vector_file(file)) return FileKind::shapes;
  // Virtual rasters, and the text grids of Surfer and GRASS.
  const bool text_raster = contains(text.substr(0, 1024), "<VRTDataset") ||
                           text.starts_with("<GDAL_WM") || text.starts_with("DSAA") ||
                           text.starts_with("north:") || extension == ".dem";
  return is_binary(text) || text_raster ? FileKind::raster : FileKind::table;
}

}  // namespace kinlay::io
