#include "kinlay/io/vector/shapes.hpp"

#include <fmt/core.h>

#include "kinlay/error.hpp"
#include "kinlay/io/file/text.hpp"
#include "kinlay/io/geo/gdal.hpp"
#include "kinlay/io/table/points.hpp"
#include "kinlay/mesh/plane.hpp"

namespace kinlay::io {
namespace {

using Outline = std::vector<mesh::Point>;

Outline outline_of(OGRGeometryH ring) {
  Outline points(KINLAY_GDAL(OGR_G_GetPointCount)(ring));
  for (int k = 0; k < std::ssize(points); ++k) {
    points[k] = {KINLAY_GDAL(OGR_G_GetX)(ring, k), KINLAY_GDAL(OGR_G_GetY)(ring, k)};
  }
  return points;
}

/// Polygons, and closed lines as CAD programs draw them, at any depth in collections.
void add_regions(OGRGeometryH geometry, std::vector<mesh::Region>& regions) {
  const auto type = KINLAY_GDAL(OGR_GT_Flatten)(KINLAY_GDAL(OGR_G_GetGeometryType)(geometry));
  std::vector<Outline> rings;
  if (type == wkbLineString) {
    Outline line = outline_of(geometry);
    if (line.size() > 3 && line.front() == line.back()) rings.push_back(std::move(line));
  }
  for (int k = 0; k < KINLAY_GDAL(OGR_G_GetGeometryCount)(geometry); ++k) {
    OGRGeometryH part = KINLAY_GDAL(OGR_G_GetGeometryRef)(geometry, k);
    type == wkbPolygon ? rings.push_back(outline_of(part)) : add_regions(part, regions);
  }
  if (!rings.empty()) regions.emplace_back(std::move(rings));
}

Shapes read_vector_file(const std::filesystem::path& file) {
  const gdal::Quiet quiet;
  const gdal::Handle dataset = gdal::open(gdal::source_name(file), GDAL_OF_VECTOR);
  if (!dataset) {
    throw InputError(fmt::format("{} is no file of polygons that can be read ({})", file.string(),
                                 gdal::last_error()));
  }
  Shapes shapes;
  for (int k = 0; k < KINLAY_GDAL(GDALDatasetGetLayerCount)(dataset.get()); ++k) {
    OGRLayerH layer = KINLAY_GDAL(GDALDatasetGetLayer)(dataset.get(), k);
    const std::size_t before = shapes.regions.size();
    while (const gdal::Handle feature{KINLAY_GDAL(OGR_L_GetNextFeature)(layer),
                                      KINLAY_GDAL(OGR_F_Destroy)}) {
      OGRGeometryH geometry = KINLAY_GDAL(OGR_F_GetGeometryRef)(feature.get());
      if (!geometry) continue;
      const gdal::Handle straight(KINLAY_GDAL(OGR_G_GetLinearGeometry)(geometry, 0, nullptr),
                                  KINLAY_GDAL(OGR_G_DestroyGeometry));
      if (straight) add_regions(straight.get(), shapes.regions);
    }
    if (shapes.regions.size() == before) continue;
    if (before > 0) {
      throw InputError(file.string() +
                       " has polygons in several layers. Export the layer that you mean");
    }
    shapes.crs = gdal::crs_of(KINLAY_GDAL(OGR_L_GetSpatialRef)(layer));
  }
  if (shapes.regions.empty())
    throw InputError(file.string() + " holds no polygons or closed lines");
  const mesh::Box box = mesh::bounds(shapes.regions);
  // GeoJSON is in degrees by definition, yet people write metres in it.
  if (shapes.crs.degrees && std::max(box.high.y, -box.low.y) > 90) shapes.crs = {};
  shapes.degrees = shapes.crs ? shapes.crs.degrees : looks_like_degrees(box);
  return shapes;
}

/// The column that tells polygons apart. One that changes on every row only numbers the corners.
std::optional<std::size_t> polygon_column(const Table& table) {
  for (const char* name : {"polygon", "polygon id", "shape id", "fid", "id", "name"}) {
    const auto column = table.find({name});
    if (column && table.rows() > 1 && table.cell(0, *column) == table.cell(1, *column))
      return column;
  }
  return {};
}

/// Whether three rows start here before any further blank.
bool three_rows_follow(const Table& table, std::size_t row) {
  return row + 2 < table.rows() && !table.follows_blank(row + 1) && !table.follows_blank(row + 2);
}

}  // namespace

bool is_vector_file(const std::filesystem::path& file) {
  return is_one_of(lower(file.extension().string()), {".shp", ".gpkg", ".geojson", ".json", ".kml",
                                                      ".kmz", ".gml", ".dxf", ".fgb", ".mif"});
}

Shapes read_shapes(const Table& table) {
  const Outline points = read_points(table);
  const auto group = polygon_column(table);
  Shapes shapes;
  shapes.degrees = in_degrees(table, mesh::bounds(points));
  Outline ring;
  for (std::size_t row = 0; row < points.size(); ++row) {
    ring.push_back(points[row]);
    const std::size_t next = row + 1;
    const bool ends =
        next == points.size() ||
        (group ? table.cell(row, *group) != table.cell(next, *group)
               : ring.size() >= 3 && three_rows_follow(table, next) &&
                     (table.follows_blank(next) || (ring.size() > 3 && ring.back() == ring[0])));
    if (!ends) continue;
    if (ring.size() < 3)
      table.fail(row, "a polygon ends here with fewer than three corners. Add one");
    shapes.regions.emplace_back(std::vector<Outline>{std::move(ring)});
    ring.clear();
  }
  return shapes;
}

Shapes read_shapes(const std::filesystem::path& file) {
  const bool table = !is_vector_file(file) && !is_binary(decode(read_signature(file)));
  return table ? read_shapes(read_table(file)) : read_vector_file(file);
}

}  // namespace kinlay::io
