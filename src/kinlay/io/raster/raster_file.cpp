// Opening a raster file as a source.
#include <fmt/core.h>

#include <array>

#include "kinlay/error.hpp"
#include "kinlay/io/file/text.hpp"
#include "kinlay/io/geo/gdal.hpp"
#include "kinlay/io/netcdf/gridded.hpp"
#include "kinlay/io/netcdf/netcdf_reader.hpp"
#include "kinlay/io/raster/raster.hpp"
#include "kinlay/mesh/plane.hpp"

namespace kinlay::io {
namespace {

using mesh::Index;
using mesh::Point;

/// GDAL's geotransform: a pixel's corner is at origin + column * across + row * down.
struct Geotransform {
  Point origin, across, down;
};

/// One band of a file, open. It lives only within gdal::sealed.
struct Band {
  gdal::Handle dataset;
  GDALRasterBandH handle = nullptr;

  std::string item(const char* key) const {
    const char* text = KINLAY_GDAL(GDALGetMetadataItem)(handle, key, nullptr);
    return text ? decode(text) : "";
  }
};

/// The variable of a container such as a GeoPackage, or else the file itself.
gdal::Handle open_dataset(const std::filesystem::path& file, std::string& variable) {
  gdal::Handle dataset = gdal::open(gdal::source_name(file), GDAL_OF_RASTER);
  if (!dataset) {
    throw InputError(fmt::format("{} is no mesh, raster or table that can be read ({})",
                                 file.string(), gdal::last_error()));
  }
  if (KINLAY_GDAL(GDALGetRasterCount)(dataset.get()) > 0) {
    const char* table = KINLAY_GDAL(GDALGetMetadataItem)(dataset.get(), "IDENTIFIER", nullptr);
    if (table && lower(table) == lower(variable)) variable.clear();
    return dataset;
  }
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

Band open_band(const std::filesystem::path& file, std::string variable) {
  Band band{open_dataset(file, variable)};
  const int count = KINLAY_GDAL(GDALGetRasterCount)(band.dataset.get());
  for (int k = 1; k <= count; ++k) {
    band.handle = KINLAY_GDAL(GDALGetRasterBand)(band.dataset.get(), k);
    if (variable.empty() &&
        KINLAY_GDAL(GDALGetRasterColorInterpretation)(band.handle) == GCI_RedBand) {
      throw InputError(file.string() +
                       " is a colour picture, not a grid of values. Export the data instead");
    }
    if (is_one_of(lower(variable), {"", std::to_string(k), lower(band.item("NETCDF_VARNAME")),
                                    lower(KINLAY_GDAL(GDALGetDescription)(band.handle))})) {
      return band;
    }
  }
  throw InputError(fmt::format("{} has no band {}. Give a number from 1 to {}", file.string(),
                               excerpt(variable), count));
}

/// Not counting one that is only a mask.
int bands_of_values(GDALDatasetH dataset) {
  const int count = KINLAY_GDAL(GDALGetRasterCount)(dataset);
  GDALRasterBandH last = KINLAY_GDAL(GDALGetRasterBand)(dataset, count);
  return count - (KINLAY_GDAL(GDALGetRasterColorInterpretation)(last) == GCI_AlphaBand);
}

Packing packing_of(const Band& band) {
  Packing packing{KINLAY_GDAL(GDALGetRasterScale)(band.handle, nullptr),
                  KINLAY_GDAL(GDALGetRasterOffset)(band.handle, nullptr)};
  const GDALDataType type = KINLAY_GDAL(GDALGetRasterDataType)(band.handle);
  packing.whole = type != GDT_Float32 && type != GDT_Float64;
  packing.single = type == GDT_Float32;
  int declared = 0;
  const double nodata = KINLAY_GDAL(GDALGetRasterNoDataValue)(band.handle, &declared);
  const std::string_view driver =
      KINLAY_GDAL(GDALGetDriverShortName)(KINLAY_GDAL(GDALGetDatasetDriver)(band.dataset.get()));
  if (declared || driver == "AAIGrid") packing.missing = {declared ? nodata : -9999};
  return packing;
}

Meaning meaning_of(const Band& band) {
  Meaning meaning{decode(KINLAY_GDAL(GDALGetDescription)(band.handle)),
                  decode(KINLAY_GDAL(GDALGetRasterUnitType)(band.handle)),
                  band.item("standard_name")};
  for (const char* key : {"units", "unit", "GRIB_UNIT"}) {
    if (meaning.units.empty()) meaning.units = band.item(key);
  }
  std::erase_if(meaning.units, [](char c) { return c == '[' || c == ']'; });
  if (is_one_of(lower(meaning.units), {"-", "unknown", "unspecified"})) meaning.units.clear();
  for (const char* key : {"units", "unit"}) {  // which may as well be those of x and y
    const char* units = KINLAY_GDAL(GDALGetMetadataItem)(band.dataset.get(), key, nullptr);
    if (units && meaning.units.empty() &&
        !is_one_of(lower(units), {"m", "metre", "metres", "meter", "meters"}))
      meaning.doubt = fmt::format("{} = {} of the whole file", key, excerpt(decode(units)));
  }
  meaning.long_name = band.item("long_name");
  meaning.take_sign(band.item("positive"));
  meaning.resolution = packing_of(band).resolution();
  return meaning;
}

/// Fills a window of the band's own pixels, whose rows count from the file's first.
void read_pixels(const Band& band, const Window& window, std::span<double> values,
                 const std::string& name) {
  std::vector<std::uint8_t> valid(values.size());
  const auto read = [&](GDALRasterBandH from, void* to, GDALDataType type) {
    KINLAY_GDAL(CPLErrorReset)();
    if (KINLAY_GDAL(GDALRasterIO)(from, GF_Read, window.west, window.south, window.nx, window.ny,
                                  to, window.nx, window.ny, type, 0, 0) == CE_None &&
        KINLAY_GDAL(CPLGetLastErrorType)() < CE_Failure)
      return;
    const std::string reason = gdal::last_error();
    if (KINLAY_GDAL(CPLGetLastErrorNo)() == CPLE_OutOfMemory || contains(lower(reason), "allocate"))
      throw InputError(
          fmt::format("there is not enough memory to read {}. Take a smaller part", name));
    throw InputError(fmt::format(
        "{} is damaged or cut short, or names a source that is no local file ({}). Copy or export "
        "it again",
        name, reason));
  };
  read(band.handle, values.data(), GDT_Float64);
  read(KINLAY_GDAL(GDALGetMaskBand)(band.handle), valid.data(), GDT_Byte);
  const Packing unpack = packing_of(band);
  for (std::size_t k = 0; k < valid.size(); ++k) values[k] = valid[k] ? unpack(values[k]) : NAN;
}

/// Turns a source of unit pixels, in the file's order, to run east and north.
RasterSource place_upright(const RasterSource& pixels, const Geotransform& at, Blend blend) {
  const Index nx = pixels.grid.nx, ny = pixels.grid.ny;
  const mesh::Box box =
      mesh::bounds(std::array{at.origin, at.origin + nx * at.across, at.origin + ny * at.down,
                              at.origin + nx * at.across + ny * at.down});
  const double area = cross(at.across, at.down);
  if (!std::isnormal(area))
    throw InputError(pixels.name + " has cells of no size. Correct its georeferencing");
  RasterSource upright = pixels;
  if (at.across.y == 0 && at.down.x == 0) {
    upright.grid =
        checked_grid(box.low, {std::abs(at.across.x), std::abs(at.down.y)}, nx, ny, pixels.name);
    upright.fill = [fill = pixels.fill, at, nx, ny](Raster& part) {
      const Window wanted = part.window;
      if (at.across.x < 0) part.window.west = nx - wanted.west - wanted.nx;
      if (at.down.y < 0) part.window.south = ny - wanted.south - wanted.ny;
      fill(part);
      part.window = wanted;
      const auto row = [&](Index j) { return part.values.begin() + std::ptrdiff_t{j} * wanted.nx; };
      for (Index j = 0; at.down.y < 0 && j < wanted.ny / 2; ++j)
        std::swap_ranges(row(j), row(j + 1), row(wanted.ny - 1 - j));
      for (Index j = 0; at.across.x < 0 && j < wanted.ny; ++j) std::reverse(row(j), row(j + 1));
    };
    return upright;
  }
  const double size = std::sqrt(std::abs(area));
  upright.grid = checked_grid(box.low, {size, size}, std::ceil(box.width() / size),
                              std::ceil(box.height() / size), pixels.name);
  upright.fill = [pixels, at, area, blend](Raster& part) {
    std::vector<Point> places = part.centres();
    for (Point& place : places) {
      const Point from = place - at.origin;
      place = {cross(from, at.down) / area, cross(at.across, from) / area};
    }
    part.values = sample(pixels, places, blend);
  };
  return upright;
}

RasterSource open_with_gdal(const std::filesystem::path& file, const RasterOptions& options) {
  RasterSource pixels{.name = file.string()};
  std::array<double, 6> t{};
  gdal::sealed(file, [&] {
    const Band band = open_band(file, options.variable);
    GDALDatasetH dataset = band.dataset.get();
    if (KINLAY_GDAL(GDALGetGeoTransform)(dataset, t.data()) != CE_None) {
      throw InputError(pixels.name +
                       " does not say where it lies or how large its cells are. Georeference "
                       "it, for example with gdal_translate -a_ullr");
    }
    pixels.grid = {{},
                   1,
                   1,
                   KINLAY_GDAL(GDALGetRasterXSize)(dataset),
                   KINLAY_GDAL(GDALGetRasterYSize)(dataset)};
    pixels.format = KINLAY_GDAL(GDALGetDriverLongName)(KINLAY_GDAL(GDALGetDatasetDriver)(dataset));
    pixels.placement.crs = gdal::crs_of(KINLAY_GDAL(GDALGetSpatialRef)(dataset));
    pixels.meaning = meaning_of(band);
    if (const int count = bands_of_values(dataset); count > 1 && options.variable.empty()) {
      pixels.notes->push_back(fmt::format(
          "{} has {} bands, and only the first is used; choose one with `variable`, or convert "
          "frames in time to NetCDF",
          pixels.name, count));
    }
  });
  // Each read opens the file again, so that thousands of tiles hold no descriptors or caches.
  pixels.fill = [file, options, notes = pixels.notes](Raster& part) {
    gdal::sealed(file, [&] {
      read_pixels(open_band(file, options.variable), part.window, part.values, file.string());
    });
    blank_codes(part.values, options.gaps, file.string(), *notes);
  };
  return place_upright(pixels, {{t[0], t[3]}, {t[1], t[4]}, {t[2], t[5]}}, options.blend);
}

/// Text has no windows to seek, so it is read whole, once a part of it is needed.
RasterSource open_ascii_grid(const std::filesystem::path& file, std::string_view head,
                             const Gaps& gaps) {
  RasterSource source{file.string(), "ESRI ASCII grid", parse_ascii_header(head, file.string())};
  source.placement.crs = crs_beside(file);
  source.fill = [file, gaps, notes = source.notes,
                 whole = std::make_shared<RasterSource>()](Raster& part) {
    if (!whole->fill) {
      Raster raster = parse_ascii_grid(read_text(file), file.string());
      blank_codes(raster.values, gaps, file.string(), *notes);
      *whole = source_of(std::move(raster));
    }
    whole->fill(part);
  };
  return source;
}

/// The spacing of an axis, which must be even to the precision of floats.
double even_spacing(const std::vector<double>& axis, const std::string& name) {
  const double spacing = (axis.back() - axis.front()) / double(axis.size() - 1);
  for (std::size_t k = 0; k < axis.size(); ++k) {
    const double miss = std::abs(axis[k] - axis.front() - double(k) * spacing);
    if (miss <= 0.02 * spacing + 2e-7 * std::abs(axis[k])) continue;
    throw InputError(name +
                     " has unevenly spaced axes, so it is no grid of cells. Give x, y and cells "
                     "in [mesh], and the file as bed.elevation = { file = ... }");
  }
  return spacing;
}

RasterSource open_gridded(const std::filesystem::path& file, const RasterOptions& options) {
  const Gridded field(file, options.variable == "1" ? "" : options.variable, options.gaps);
  const auto& [x, y] = field.lattice();
  const Point size{even_spacing(x, file), even_spacing(y, file)};
  const auto nx = double(x.size()), ny = double(y.size());
  const Point origin{x.front() - size.x / 2, y.back() + size.y / 2 - ny * size.y};
  RasterSource source{file.string(), "NetCDF", checked_grid(origin, size, nx, ny, file),
                      field.placement(), field.meaning()};
  if (field.times().size() > 1) {
    source.notes->push_back(fmt::format(
        "{} has {} frames, and only the first is used; as a field, it would vary in time",
        source.name, field.times().size()));
  }
  source.fill = [field, notes = source.notes](Raster& part) {
    part.values = field.read(0, part.window);
    for (const std::string& note : field.notes()) add_once(*notes, note);
  };
  return source;
}

}  // namespace

RasterSource open_raster(const std::filesystem::path& file, const RasterOptions& options) {
  const std::string bytes = is_directory(file) ? "" : read_signature(file), head = decode(bytes);
  const bool band_number = options.variable != "1" && to_number(options.variable);
  if (is_netcdf(bytes) && !band_number && !gridded_variables(file).empty())
    return open_gridded(file, options);
  RasterSource source = is_ascii_grid(head) ? open_ascii_grid(file, head, options.gaps)
                                            : open_with_gdal(file, options);
  Placement& placement = source.placement;
  placement.box = mesh::bounds(source.grid);
  placement.degrees = placement.crs ? placement.crs.degrees
                                    : source.grid.dx <= 2.5 && looks_like_degrees(placement.box);
  return source;
}

}  // namespace kinlay::io
