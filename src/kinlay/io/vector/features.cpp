#include "kinlay/io/vector/features.hpp"

#include <fmt/core.h>

#include "kinlay/error.hpp"
#include "kinlay/io/file/text.hpp"
#include "kinlay/io/geo/gdal.hpp"
#include "kinlay/mesh/plane.hpp"

namespace kinlay::io {
namespace {

Feature::Line vertices_of(OGRGeometryH geometry, const std::string& name) {
  Feature::Line points(KINLAY_GDAL(OGR_G_GetPointCount)(geometry));
  for (int k = 0; k < std::ssize(points); ++k) {
    points[k] = {KINLAY_GDAL(OGR_G_GetX)(geometry, k), KINLAY_GDAL(OGR_G_GetY)(geometry, k)};
    if (!(std::abs(points[k].x) + std::abs(points[k].y) < mesh::farthest))
      throw InputError(name + " has a point whose x or y is no place. Repair the geometry");
  }
  return points;
}

/// Adds the parts that are wanted, at any depth in collections.
void add_parts(OGRGeometryH geometry, Geometry wanted, Feature& feature) {
  const auto type = KINLAY_GDAL(OGR_GT_Flatten)(KINLAY_GDAL(OGR_G_GetGeometryType)(geometry));
  const auto wants = [&](Geometry kind) { return wanted == kind || wanted == Geometry::any; };
  const std::string& name = feature.layer->name;
  std::vector<Feature::Line> rings;
  if (type == wkbPoint || type == wkbLineString) {
    const Feature::Line line = vertices_of(geometry, name);
    // CAD programs draw a polygon as a closed line.
    if (wanted == Geometry::polygons && line.size() > 3 && line.front() == line.back())
      feature.polygons.push_back({line});
    if (line.empty() || !wants(type == wkbPoint ? Geometry::points : Geometry::lines)) return;
    type == wkbPoint ? feature.points.push_back(line[0]) : feature.lines.push_back(line);
    std::vector<double> heights;
    for (int k = 0; k < std::ssize(line) && KINLAY_GDAL(OGR_G_Is3D)(geometry); ++k)
      heights.push_back(KINLAY_GDAL(OGR_G_GetZ)(geometry, k));
    const auto at = type == wkbPoint && !feature.lines.empty()
                        ? feature.heights.begin() +
                              std::min(std::ssize(feature.points) - 1, std::ssize(feature.heights))
                        : feature.heights.end();
    feature.heights.insert(at, heights.begin(), heights.end());
  }
  for (int k = 0; k < KINLAY_GDAL(OGR_G_GetGeometryCount)(geometry); ++k) {
    OGRGeometryH part = KINLAY_GDAL(OGR_G_GetGeometryRef)(geometry, k);
    type == wkbPolygon ? rings.push_back(vertices_of(part, name))
                       : add_parts(part, wanted, feature);
  }
  if (!rings.empty() && wants(Geometry::polygons)) feature.polygons.push_back(std::move(rings));
}

std::vector<Attribute> attributes_of(OGRFeatureH feature) {
  std::vector<Attribute> attributes(KINLAY_GDAL(OGR_F_GetFieldCount)(feature));
  for (int k = 0; k < std::ssize(attributes); ++k) {
    if (!KINLAY_GDAL(OGR_F_IsFieldSetAndNotNull)(feature, k)) continue;
    auto& [text, number] = attributes[k];
    text = trim(decode(KINLAY_GDAL(OGR_F_GetFieldAsString)(feature, k)));
    number = to_number(text).value_or(NAN);
    if (KINLAY_GDAL(OGR_Fld_GetType)(KINLAY_GDAL(OGR_F_GetFieldDefnRef)(feature, k)) != OFTReal)
      continue;
    number = KINLAY_GDAL(OGR_F_GetFieldAsDouble)(feature, k);
    text = fmt::format("{}", number);  // and not padded with zeros to the field's width
  }
  return attributes;
}

/// The next feature of a layer that has some of the geometry, counting those that have none.
std::optional<Feature> next_feature(OGRLayerH layer, const std::shared_ptr<Layer>& about,
                                    Geometry wanted, std::size_t& skipped) {
  while (const gdal::Handle found{KINLAY_GDAL(OGR_L_GetNextFeature)(layer),
                                  KINLAY_GDAL(OGR_F_Destroy)}) {
    OGRGeometryH geometry = KINLAY_GDAL(OGR_F_GetGeometryRef)(found.get());
    const gdal::Handle straight(
        geometry ? KINLAY_GDAL(OGR_G_GetLinearGeometry)(geometry, 0, nullptr) : nullptr,
        KINLAY_GDAL(OGR_G_DestroyGeometry));
    Feature feature{about};
    if (straight) add_parts(straight.get(), wanted, feature);
    if (feature.points.empty() && feature.lines.empty() && feature.polygons.empty()) {
      ++skipped;
      continue;
    }
    feature.attributes = attributes_of(found.get());
    return feature;
  }
  return {};
}

mesh::Box bounds_of(const std::vector<Feature>& features) {
  mesh::Box box;
  const auto add = [&](const Feature::Line& line) {
    for (const mesh::Point point : line) box.add(point);
  };
  for (const Feature& feature : features) {
    add(feature.points);
    std::ranges::for_each(feature.lines, add);
    for (const auto& rings : feature.polygons) std::ranges::for_each(rings, add);
  }
  return box;
}

/// A table whose geometry is text in one column, as QGIS and PostGIS export it.
bool holds_wkt(std::string_view head) {
  const std::string text = lower(head);
  const std::size_t rows = std::min(text.find('\n'), text.size());
  const auto in_rows = [&](const char* kind) { return text.find(kind, rows) != text.npos; };
  return contains(text.substr(0, rows), "wkt") && !is_binary(text) &&
         (in_rows("polygon") || in_rows("linestring") || in_rows("point"));
}

void read_layer(const std::filesystem::path& file, const FeatureOptions& options,
                Features& result) {
  const bool wkt = !is_directory(file) && holds_wkt(read_signature(file));
  const gdal::Handle dataset = gdal::open_vectors(file, wkt ? "CSV:" : "");
  Layer& about = *result.layer;
  about.name = file.string();
  const auto next = [&](OGRLayerH layer) {
    return next_feature(layer, result.layer, options.geometry, result.left_out);
  };
  OGRLayerH layer = gdal::choose_layer(dataset.get(), file, options.layer, plural(options.geometry),
                                       [&](OGRLayerH each) { return next(each).has_value(); });
  if (!options.layer.empty()) about.name += ", layer " + excerpt(options.layer);
  result.left_out = 0;
  KINLAY_GDAL(CPLErrorReset)();
  while (auto feature = next(layer)) result.items.push_back(std::move(*feature));
  if (KINLAY_GDAL(CPLGetLastErrorType)() >= CE_Failure) {
    throw InputError(fmt::format("{} is damaged or cut short ({}). Copy or export it again",
                                 about.name, gdal::last_error()));
  }
  if (result.items.empty())
    throw InputError(fmt::format("{} holds no {}", about.name, plural(options.geometry)));
  OGRFeatureDefnH fields = KINLAY_GDAL(OGR_L_GetLayerDefn)(layer);
  for (int k = 0; k < KINLAY_GDAL(OGR_FD_GetFieldCount)(fields); ++k) {
    const char* name = KINLAY_GDAL(OGR_Fld_GetNameRef)(KINLAY_GDAL(OGR_FD_GetFieldDefn)(fields, k));
    about.fields.push_back(column_from(decode(name)));
  }
  for (Feature& feature : result.items) feature.attributes.resize(about.fields.size());
  about.placement.crs = gdal::crs_of(KINLAY_GDAL(OGR_L_GetSpatialRef)(layer));
}

}  // namespace

const char* plural(Geometry geometry) {
  constexpr const char* names[] = {"points", "lines", "polygons or closed lines", "features"};
  return names[static_cast<int>(geometry)];
}

std::optional<std::size_t> Layer::find(std::string_view field) const {
  for (const auto part : {&Column::heading, &Column::name}) {
    for (std::size_t k = 0; k < fields.size(); ++k) {
      if (lower(fields[k].*part) == lower(field)) return k;
    }
  }
  return {};
}

std::size_t Layer::field(std::string_view field) const {
  if (const auto found = find(field)) return *found;
  std::vector<std::string> known;
  for (const Column& column : fields) known.push_back(excerpt(column.heading));
  throw InputError(fmt::format("{} has no attribute {}. It has {}", name, excerpt(field),
                               known.empty() ? "none" : join(known)));
}

bool is_vector_file(const std::filesystem::path& file) {
  if (is_one_of(lower(file.extension().string()),
                {".shp", ".gpkg", ".geojson", ".json", ".kml", ".kmz", ".gml", ".dxf", ".fgb",
                 ".mif", ".gdb", ".gpx", ".sqlite"}))
    return true;
  if (is_directory(file) || is_workbook(file)) return false;
  const std::string head = read_signature(file);
  const bool zipped = head.starts_with("PK") &&
                      (contains(head, ".shp") || contains(head, ".dbf") || contains(head, ".cpg"));
  return zipped || contains(head, "<OGRVRTDataSource") || lower(head).starts_with("!table") ||
         holds_wkt(head);
}

std::vector<std::string> layer_names(const std::filesystem::path& file, bool with_geometry) {
  std::vector<std::string> names;
  gdal::sealed(file, [&] {
    const gdal::Handle dataset = gdal::open(gdal::source_name(file), GDAL_OF_VECTOR);
    for (int k = 0; dataset && k < KINLAY_GDAL(GDALDatasetGetLayerCount)(dataset.get()); ++k) {
      OGRLayerH layer = KINLAY_GDAL(GDALDatasetGetLayer)(dataset.get(), k);
      if ((KINLAY_GDAL(OGR_L_GetGeomType)(layer) != wkbNone) == with_geometry)
        names.push_back(decode(KINLAY_GDAL(OGR_L_GetName)(layer)));
    }
  });
  return names;
}

Features read_features(const std::filesystem::path& file, const FeatureOptions& options) {
  if (!is_vector_file(file) && (is_workbook(file) || !is_binary(decode(read_signature(file))))) {
    Features result = read_features(read_table(file, options.layer), options);
    result.layer->placement.crs = crs_beside(file);
    return result;
  }
  Features result;
  gdal::sealed(file, [&] { read_layer(file, options, result); });
  Placement& placement = result.layer->placement;
  const mesh::Box box = placement.box = bounds_of(result.items);
  // GeoJSON is in degrees by definition, yet people write metres in it.
  if (placement.crs.degrees && std::max(box.high.y, -box.low.y) > 90) placement.crs = {};
  if (lower(placement.crs.name).starts_with("undefined")) placement.crs = {};  // in a GeoPackage
  placement.degrees = placement.crs ? placement.crs.degrees : looks_like_degrees(box);
  return result;
}

}  // namespace kinlay::io
