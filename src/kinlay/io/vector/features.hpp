// Points, lines and polygons with their attributes, from a table or any vector format of GDAL's.
#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "kinlay/io/geo/crs.hpp"
#include "kinlay/io/table/points.hpp"
#include "kinlay/mesh/select.hpp"

namespace kinlay::io {

/// What is wanted of a file. A closed line is a polygon too.
enum class Geometry { points, lines, polygons, any };

/// "points", "lines" and so on.
const char* plural(Geometry geometry);

/// What the features of one layer have in common.
struct Layer {
  std::string name;  ///< for messages
  std::vector<Column> fields;
  Placement placement;

  std::optional<std::size_t> find(std::string_view field) const;  ///< in any case
  /// The same. Throws InputError, listing the fields.
  std::size_t field(std::string_view field) const;
};

struct Attribute {
  std::string text;
  double number = NAN;
};

struct Feature {
  using Line = std::vector<mesh::Point>;

  std::shared_ptr<const Layer> layer;
  std::vector<Attribute> attributes;  ///< one for each field
  std::vector<mesh::Point> points;
  std::vector<Line> lines;
  std::vector<std::vector<Line>> polygons;  ///< the rings of each
  std::vector<double> heights;  ///< of the points, then along the lines; empty if it has none

  const Attribute& operator[](std::string_view field) const {
    return attributes[layer->field(field)];
  }
};

struct FeatureOptions {
  Geometry geometry = Geometry::polygons;
  std::string layer;  ///< or sheet; needed only if several hold that geometry
  std::string name;   ///< a table's column that tells its lines or polygons apart
  PointColumns columns;
};

struct Features {
  std::shared_ptr<Layer> layer = std::make_shared<Layer>();
  std::vector<Feature> items;  ///< at least one, each with some of the geometry that was wanted
  std::size_t left_out = 0;    ///< features that have none of it
  Notes notes;
};

/// Whether a file is in a vector format, by its name or its start.
bool is_vector_file(const std::filesystem::path& file);

/// The names of a vector file's layers that have geometry, or of those that have none.
std::vector<std::string> layer_names(const std::filesystem::path& file, bool with_geometry = true);

Features read_features(const std::filesystem::path& file, const FeatureOptions& options = {});

/// In a table each row is a point. A line or a polygon ends where a column such as id or name
/// changes, at a blank row, or where a polygon returns to its first corner.
Features read_features(const Table& table, const FeatureOptions& options = {});

}  // namespace kinlay::io
