#include "kinlay/io/geo/crs.hpp"

#include <fmt/core.h>

#include <cmath>
#include <numbers>

#include "kinlay/error.hpp"
#include "kinlay/io/file/text.hpp"
#include "kinlay/io/geo/gdal.hpp"

namespace kinlay::io {
namespace {

gdal::Handle new_reference() {
  gdal::Handle reference(KINLAY_GDAL(OSRNewSpatialReference)(nullptr),
                         KINLAY_GDAL(OSRDestroySpatialReference));
  KINLAY_GDAL(OSRSetAxisMappingStrategy)(reference.get(), OAMS_TRADITIONAL_GIS_ORDER);
  return reference;
}

gdal::Handle reference_from(const std::string& definition) {
  gdal::Handle reference = new_reference();
  // GDAL would also take the definition for a file or an address to fetch.
  const std::string_view keyword =
      trim(std::string_view(definition).substr(0, definition.find('[')));
  const bool wkt = contains(definition, "[") && keyword.find_first_of(":/.") == keyword.npos;
  const bool proj =
      keyword.starts_with('+') && !contains(definition, "/vsi") && !contains(definition, "://");
  const bool plain = wkt || proj || definition.find_first_of("/.") == definition.npos;
  if (!plain ||
      KINLAY_GDAL(OSRSetFromUserInput)(reference.get(), definition.c_str()) != OGRERR_NONE) {
    throw InputError(fmt::format(
        "unknown coordinate system {}. Give a code such as \"EPSG:32756\", WKT or a PROJ string",
        excerpt(definition)));
  }
  return reference;
}

int epsg_code(OGRSpatialReferenceH reference) {
  const char* authority = KINLAY_GDAL(OSRGetAuthorityName)(reference, nullptr);
  const char* code = KINLAY_GDAL(OSRGetAuthorityCode)(reference, nullptr);
  return authority && code && lower(authority) == "epsg" ? std::atoi(code) : 0;
}

/// PROJ fetches the grids of datums if its environment allows that.
struct NoGridDownloads {
  int allowed = KINLAY_GDAL(OSRGetPROJEnableNetwork)();
  NoGridDownloads() {
    if (allowed) KINLAY_GDAL(OSRSetPROJEnableNetwork)(0);
  }
  ~NoGridDownloads() {
    if (allowed) KINLAY_GDAL(OSRSetPROJEnableNetwork)(1);
  }
};

}  // namespace

Crs gdal::crs_of(OGRSpatialReferenceH reference) {
  if (!reference) return {};
  if (epsg_code(reference) == 0) KINLAY_GDAL(OSRAutoIdentifyEPSG)(reference);
  char* text = nullptr;
  if (KINLAY_GDAL(OSRExportToWkt)(reference, &text) != OGRERR_NONE) {  // as for a rotated pole
    KINLAY_GDAL(VSIFree)(text);
    const char* newer[] = {"FORMAT=WKT2", nullptr};
    KINLAY_GDAL(OSRExportToWktEx)(reference, &text, newer);
  }
  const Handle wkt(text, KINLAY_GDAL(VSIFree));
  if (!text || !*text) return {};
  const char* given = KINLAY_GDAL(OSRGetName)(reference);
  const int epsg = epsg_code(reference);
  std::string name = given ? given : "unnamed";
  if (name == "unnamed" && epsg != 0) name = fmt::format("EPSG:{}", epsg);
  const bool degrees = KINLAY_GDAL(OSRIsGeographic)(reference) != 0;
  const bool vertical = KINLAY_GDAL(OSRIsVertical)(reference) != 0;
  return {text,
          name,
          epsg,
          degrees,
          degrees ? 1 : KINLAY_GDAL(OSRGetLinearUnits)(reference, nullptr),
          vertical ? KINLAY_GDAL(OSRGetTargetLinearUnits)(reference, "VERT_CS", nullptr) : 0,
          vertical && contains(lower(text), ",down")};
}

Crs find_crs(const std::string& definition) {
  const gdal::Quiet quiet;
  const bool bare_code = !definition.empty() && std::ranges::all_of(definition, is_digit);
  return gdal::crs_of(reference_from((bare_code ? "EPSG:" : "") + definition).get());
}

Crs crs_beside(const std::filesystem::path& file) {
  for (const char* extension : {".prj", ".PRJ"}) {
    const auto prj = std::filesystem::path(file).replace_extension(extension);
    if (std::error_code ignored; !is_regular_file(prj, ignored)) continue;
    std::string text(trim(read_text(prj, 1 << 20)));
    if (text.empty()) continue;
    try {
      if (contains(text, "CRS[")) return find_crs(text);  // WKT2, which is not ESRI's
    } catch (const InputError& error) {
      throw InputError(fmt::format("{}: {}", prj.string(), error.what()));
    }
    const bool heights_in_feet = contains(name_key(text), "zunitsfeet");
    std::vector<char*> lines{text.data()};
    for (char& c : text) {
      if (c != '\n') continue;
      c = '\0';
      lines.push_back(&c + 1);
    }
    lines.push_back(nullptr);
    const gdal::Quiet quiet;
    const gdal::Handle reference = new_reference();
    if (KINLAY_GDAL(OSRImportFromESRI)(reference.get(), lines.data()) != OGRERR_NONE) {
      throw InputError(prj.string() +
                       " holds no coordinate system that GDAL knows. Correct it or remove it");
    }
    Crs crs = gdal::crs_of(reference.get());
    if (heights_in_feet) crs.height_unit = 0.3048;
    return crs;
  }
  return {};
}

bool same_crs(const Crs& a, const Crs& b) {
  if (a.wkt == b.wkt || (a.epsg != 0 && a.epsg == b.epsg)) return true;
  if (!a || !b) return false;
  const gdal::Quiet quiet;
  return KINLAY_GDAL(OSRIsSame)(reference_from(a.wkt).get(), reference_from(b.wkt).get()) != 0;
}

void project(std::span<mesh::Point> points, const Crs& from, const Crs& to) {
  if (same_crs(from, to)) return;
  const gdal::Quiet quiet;
  const NoGridDownloads offline;
  const gdal::Handle transform(KINLAY_GDAL(OCTNewCoordinateTransformation)(
                                   reference_from(from.wkt).get(), reference_from(to.wkt).get()),
                               KINLAY_GDAL(OCTDestroyCoordinateTransformation));
  if (!transform) {
    throw InputError(fmt::format("no projection leads from {} to {}. Check both systems",
                                 excerpt(from.name), excerpt(to.name)));
  }
  for (mesh::Point& point : points) {
    const mesh::Point before = point;
    if (KINLAY_GDAL(OCTTransform)(transform.get(), 1, &point.x, &point.y, nullptr) &&
        std::isfinite(point.x + point.y)) {
      continue;
    }
    throw InputError(fmt::format("the point ({}, {}) of {} has no place in {}. Check both systems",
                                 before.x, before.y, excerpt(from.name), excerpt(to.name)));
  }
}

std::optional<Ground> ground_at(mesh::Point point, const Crs& crs) {
  constexpr double step = 10, radian = std::numbers::pi / 180, earth_radius = 6.371e6;
  mesh::Point corners[] = {point, {point.x + step, point.y}, {point.x, point.y + step}};
  try {
    project(corners, crs, find_crs("EPSG:4326"));
  } catch (const InputError&) {
    return {};
  }
  Ground ground{corners[0]};
  for (const mesh::Point to : {corners[1], corners[2]}) {
    const mesh::Point from = ground.degrees;
    const double east = (longitude_near(to.x, from.x) - from.x) * std::cos(from.y * radian);
    const double scale = step / (earth_radius * radian * std::hypot(east, to.y - from.y));
    if (std::abs(scale - 1) > std::abs(ground.scale - 1)) ground.scale = scale;
  }
  return ground;
}

bool looks_like_degrees(const mesh::Box& box) {
  const mesh::Box globe = mesh::Box{{-180, -90}, {360, 90}}.grown(1);
  if (!globe.holds(box.low) || !globe.holds(box.high) || box.width() > 362) return false;
  if (box.width() > 355 && box.height() > 120) return true;
  if (box.low.y == 0 || box.low.y == -box.high.y) return false;  // a flume's wall or its axis
  const double distance =
      std::hypot(std::clamp(0.0, box.low.x, box.high.x), std::clamp(0.0, box.low.y, box.high.y));
  return distance > std::max({3.0, box.width() / 2, box.height() / 2});
}

std::string utm_zone(mesh::Point degrees) {
  const int zone = int(std::fmod(degrees.x + 540, 360) / 6) + 1;
  return fmt::format("EPSG:{}", (degrees.y < 0 ? 32700 : 32600) + zone);
}

}  // namespace kinlay::io
