#include "kinlay/io/file_kind.hpp"

#include "kinlay/error.hpp"
#include "kinlay/io/file/text.hpp"
#include "kinlay/io/mesh/mesh_formats.hpp"
#include "kinlay/io/netcdf/netcdf_reader.hpp"
#include "kinlay/io/raster/raster.hpp"
#include "kinlay/io/vector/shapes.hpp"

namespace kinlay::io {

FileKind file_kind(const std::filesystem::path& file) {
  const std::string extension = lower(file.extension().string());
  if (std::error_code ignored; exists(file / "hdr.adf", ignored))
    return FileKind::raster;  // Arc/Info
  const std::string bytes = read_signature(file), text = decode(bytes);
  if (is_netcdf(bytes)) return has_ugrid(NetcdfReader(file)) ? FileKind::mesh : FileKind::gridded;
  if (is_selafin(bytes) || is_gmsh(text) || is_sms(text)) return FileKind::mesh;
  if (is_ascii_grid(text)) return FileKind::raster;
  if (is_adcirc(text) && !is_one_of(extension, {".csv", ".tsv"})) return FileKind::mesh;
  // A damaged mesh should be refused as a mesh, and not be read as a table.
  if (is_one_of(extension, {".msh", ".2dm", ".14", ".gr3", ".slf"})) return FileKind::mesh;
  if (is_one_of(extension, {".xls", ".xlsx", ".ods"})) {
    throw InputError(file.string() + " is a workbook. Save the sheet as CSV");
  }
  if (is_vector_file(file)) return FileKind::shapes;
  // Virtual rasters, and the text grids of Surfer and GRASS.
  const bool text_raster = text.starts_with("<VRTDataset") || text.starts_with("DSAA") ||
                           text.starts_with("north:") || extension == ".dem";
  return is_binary(text) || text_raster ? FileKind::raster : FileKind::table;
}

}  // namespace kinlay::io
