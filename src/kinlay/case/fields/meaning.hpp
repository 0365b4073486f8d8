// The one path from what a file says of its values, and what the case adds, to a key's own terms.
#pragma once

#include "kinlay/case/fields/fields.hpp"
#include "kinlay/io/raster/raster.hpp"
#include "kinlay/io/table/table.hpp"
#include "kinlay/io/units/units.hpp"

namespace kinlay::input {

/// Where values came from. The default is that of values in the case itself.
struct Origin {
  std::string name;  ///< of the file
  io::Meaning meaning;
  io::Crs crs;
  bool lenient = false;  ///< whether units that do not fit are noted, and not refused
};

/// From the values as they were read to the units and the sign of the trial's use, after spec's
/// `units` and `positive`. Notes what is doubtful, and records the origin in the trial.
io::Conversion conversion_of(Context& context, Node& spec, const Origin& origin, Trial& trial);

/// The field, so converted.
Field interpreted(Context& context, Node& spec, Field field, const Origin& origin, Trial& trial);

/// How values blend before they are converted.
io::Blend blend_of(Node& spec, const io::Meaning& meaning, const Use& use);

/// spec's `nodata`.
io::Gaps gaps_of(Node& spec);

/// Applies that to a mesh's values, in which a stray code is only noted.
void screen_codes(Context& context, Node& spec, std::vector<double>& values,
                  const std::string& name);

/// One or more rasters as one, by spec's `variable` or `layer`, and `nodata`.
io::RasterSource open_tiles(Node& spec, const Files& tiles, io::Blend blend = {});

/// spec's `classes`: a value for each code or name.
class Classes {
 public:
  /// Empty if `spec` has no such key.
  static std::optional<Classes> read(Context& context, Node& spec, const Use& use);

  /// NaN for no class. One that the table lacks is refused, unless `spec` has a `fill`.
  double operator()(const std::string& name) const;
  void apply(std::vector<double>& codes) const;
  /// What the table says of its values.
  const io::Meaning& meaning() const { return meaning_; }

 private:
  Classes(Context& context, Node& node) : context_(&context), node_(&node) {}
  void add(const std::string& name, double value);
  void read_file(const Use& use);

  Context* context_;
  Node* node_;
  std::map<std::string, double> values_;
  io::Meaning meaning_;
};

/// A field from a value for each cell, NaN where there is none: interpreted, and filled.
/// `span` is what the data cover, if they are a map.
Field map_field(Context& context, Node& spec, std::vector<double> values, const Origin& origin,
                std::optional<mesh::Box> span, Trial& trial);

/// Scattered values in the run's CRS, at the centres of the cells.
std::vector<double> sample_cloud(const Context& context, io::PointCloud cloud, io::Blend blend);

/// The units in the name of an attribute, with a note on what else in it might change them.
std::string units_of_heading(Context& context, const Node& spec, const io::Column& column,
                             const std::string& to);

}  // namespace kinlay::input
