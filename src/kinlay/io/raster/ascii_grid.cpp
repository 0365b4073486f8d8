// ESRI ASCII grids. They are read here because GDAL would round them to single precision.
#include <fmt/core.h>

#include <cmath>
#include <map>

#include "kinlay/io/file/scanner.hpp"
#include "kinlay/io/file/text.hpp"
#include "kinlay/io/raster/raster.hpp"

namespace kinlay::io {
namespace {

bool is_grid_key(std::string_view word) {
  return is_one_of(lower(word),
                   {"ncols", "nrows", "xllcorner", "yllcorner", "xllcenter", "yllcenter",
                    "xllcentre", "yllcentre", "cellsize", "dx", "dy", "nodata_value", "nodata"});
}

/// ArcGIS writes a decimal comma where the locale has one.
double grid_number(Scanner& in, std::string_view what) {
  const std::string_view word = in.word();
  if (const auto value = to_number(word)) return *value;
  if (is_one_of(lower(word), {"nan", "-nan", "null"})) return NAN;
  std::string with_point(word);
  std::ranges::replace(with_point, ',', '.');
  if (const auto value = to_number(with_point)) return *value;
  in.expected(what, word);
}

void skip_grid_comments(Scanner& in) {
  while (in.peek_word().starts_with('#')) in.line();
}

struct AsciiHeader {
  mesh::Grid grid;
  double nodata = 0;
};

/// With `whole`, the text must be long enough for the cells.
AsciiHeader read_ascii_header(Scanner& in, const std::string& name, bool whole) {
  skip_grid_comments(in);
  std::map<std::string, double> header;
  while (is_grid_key(in.peek_word())) {
    const std::string key = lower(in.word());
    header[key] = grid_number(in, "the value of " + key);
  }
  const auto entry = [&](std::initializer_list<const char*> keys) {
    for (const char* key : keys) {
      if (header.contains(key)) return header[key];
    }
    in.fail(fmt::format("the header has no {}. Add it", *keys.begin()));
  };
  const double nx = entry({"ncols"}), ny = entry({"nrows"});
  if (!(nx >= 1 && ny >= 1) || nx != std::floor(nx) || ny != std::floor(ny)) {
    in.fail("ncols and nrows must be whole numbers, at least 1");
  }
  if (whole) in.count(std::int64_t(std::min(nx * ny, 9e18)), 2, "cells");
  const mesh::Point size{entry({"cellsize", "dx"}), entry({"cellsize", "dy"})};
  const mesh::Point origin{entry({"xllcorner", "xllcenter", "xllcentre"}) -
                               (header.contains("xllcorner") ? 0 : size.x / 2),
                           entry({"yllcorner", "yllcenter", "yllcentre"}) -
                               (header.contains("yllcorner") ? 0 : size.y / 2)};
  header.try_emplace("nodata", -9999);
  return {checked_grid(origin, size, nx, ny, name), entry({"nodata_value", "nodata"})};
}

}  // namespace

bool is_ascii_grid(std::string_view text) {
  Scanner in(text, "");
  skip_grid_comments(in);
  return is_grid_key(in.word()) && !in.word().empty() && is_grid_key(in.word());
}

mesh::Grid parse_ascii_header(std::string_view text, const std::string& name) {
  Scanner in(text, name);
  return read_ascii_header(in, name, false).grid;
}

Raster parse_ascii_grid(std::string_view text, const std::string& name) {
  Scanner in(text, name);
  const auto [grid, nodata] = read_ascii_header(in, name, true);
  const mesh::Index nx = grid.nx, ny = grid.ny;
  // Writers print the code as a double, and the cells as floats.
  const Packing unpack{.missing = {nodata}, .single = true};
  Raster raster = Raster::blank(grid, {0, 0, nx, ny}, name);
  for (mesh::Index j = ny - 1; j >= 0; --j) {
    for (mesh::Index i = 0; i < nx; ++i)
      raster.values[i + nx * j] = unpack(grid_number(in, "a cell's value"));
  }
  if (!in.at_end()) {
    in.fail(fmt::format(
        "more values follow than ncols and nrows allow ({} by {}). Check the header", nx, ny));
  }
  return raster;
}

}  // namespace kinlay::io
