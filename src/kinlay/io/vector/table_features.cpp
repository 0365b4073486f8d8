// Features from a table of points: where one line or polygon ends and the next begins.
#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "kinlay/io/file/text.hpp"
#include "kinlay/io/vector/features.hpp"
#include "kinlay/mesh/plane.hpp"

namespace kinlay::io {
namespace {

/// The rows at which outlines start, and the count of rows.
using Cuts = std::set<std::size_t>;

/// Something in a table that may part its outlines.
struct Sign {
  Cuts cuts;
  std::string what;     ///< empty for one that parts only the rings of one name
  bool telling = true;  ///< whether it is worth a note when it is not heeded
};

class Outlines {
 public:
  Outlines(const Table& table, const PointCloud& cloud, bool polygons)
      : table_(table), cloud_(cloud), least_(polygons ? 3 : 2), polygons_(polygons) {}

  struct Found {
    Cuts features;
    Cuts rings;          ///< those, and where the further rings or parts of each start
    bool named = false;  ///< whether a column of names alone parted the features
  };

  Found find(const std::string& name, Notes& notes) const {
    const auto group = name.empty() ? naming_column() : table_.column(name);
    Cuts features = group ? changes(*group) : blanks_and_returns();
    require_enough(features);
    Cuts rings = features;
    bool named = group.has_value();
    for (const char* part :
         {"part", "part id", "vertex part", "ring", "ring id", "hole", "vertex part ring"}) {
      const auto column = table_.find({part});
      if (column && fits(joined(rings, changes(*column)))) rings = joined(rings, changes(*column));
    }
    for (const Sign& sign : other_signs(group)) {
      const Cuts finer = joined(rings, sign.cuts);
      if (finer == rings) continue;
      if (polygons_ && fits(finer) && crossings(finer) < crossings(rings)) {
        rings = finer;
        if (sign.what.empty()) continue;
        features = joined(features, sign.cuts);
        named = false;
      } else if (sign.telling) {
        notes.push_back(fmt::format(
            "{}: {} is not taken to part the outlines; if it does, number them in a column id",
            table_.name(), sign.what));
      }
    }
    return {features, rings, named};
  }

  Feature::Line between(std::size_t first, std::size_t end) const {
    return {cloud_.points.begin() + long(first), cloud_.points.begin() + long(end)};
  }

 private:
  static Cuts joined(Cuts a, const Cuts& b) {
    a.insert(b.begin(), b.end());
    return a;
  }

  /// An empty cell continues the one above it, and case does not count.
  Cuts changes(std::size_t column) const {
    Cuts cuts{0, table_.rows()};
    std::string last = lower(table_.cell(0, column));
    for (std::size_t row = 1; row < table_.rows(); ++row) {
      const std::string cell = lower(table_.cell(row, column));
      if (cell.empty()) continue;
      // A name that is given once for each outline may be the same for two.
      const bool given_once = row > 1 && table_.cell(row - 1, column).empty() &&
                              row + 1 < table_.rows() && table_.cell(row + 1, column).empty();
      if (cell != last || given_once) cuts.insert(row);
      last = cell;
    }
    return cuts;
  }

  /// Where a column that counts the corners starts again.
  Cuts restarts(std::size_t column) const {
    Cuts cuts{0, table_.rows()};
    for (std::size_t row = 1; row + 1 < table_.rows(); ++row) {
      if (table_.cell(row, column) == table_.cell(0, column) &&
          table_.cell(row + 1, column) == table_.cell(1, column))
        cuts.insert(row);
    }
    return cuts;
  }

  /// The column that tells outlines apart. One that changes at once only numbers the corners.
  std::optional<std::size_t> naming_column() const {
    for (const char* name : {"polygon", "polygon id", "shape id", "fid", "id", "name"}) {
      const auto column = table_.find({name});
      if (column && !changes(*column).contains(1)) return column;
    }
    for (const char* name :
         {"building", "building id", "house", "label", "zone", "object id", "feature", "feature id",
          "poly", "poly id", "shape", "line", "line id", "section", "boundary"}) {
      const auto column = table_.find({name});
      if (column && changes(*column).size() > 2 && fits(changes(*column))) return column;
    }
    return {};
  }

  Cuts blanks_and_returns() const {
    const std::size_t rows = table_.rows();
    Cuts cuts{0, rows};
    for (std::size_t first = 0, next = 1; next + least_ <= rows; ++next) {
      bool room = next - first >= least_;
      for (std::size_t k = 1; k < least_; ++k) room &= !table_.follows_blank(next + k);
      const bool returns =
          polygons_ && next - first > 3 && cloud_.points[next - 1] == cloud_.points[first];
      if (room && (table_.follows_blank(next) || returns)) cuts.insert(first = next);
    }
    return cuts;
  }

  std::vector<Sign> other_signs(std::optional<std::size_t> group) const {
    const std::size_t rows = table_.rows();
    std::vector<Sign> signs;
    for (std::size_t k = 0; k < table_.columns().size(); ++k) {
      if (k == group || k == cloud_.columns[0] || k == cloud_.columns[1]) continue;
      const Cuts cuts = changes(k);
      const bool counts = cuts.size() == rows + 1;
      const bool height = is_one_of(name_key(table_.columns()[k].name), {"z", "elevation"});
      const Cuts found = counts ? restarts(k) : cuts;
      signs.push_back({found, table_.label(k),
                       table_.numeric(k) ? fits(found) && !height : !group || fits(found)});
    }
    Cuts comments{0, rows};
    for (std::size_t row = 1; row < rows; ++row) {
      if (table_.follows_comment(row)) comments.insert(row);
    }
    signs.push_back({comments, "a comment between the rows", fits(comments)});
    if (group) signs.push_back({blanks_and_returns(), "", false});
    return signs;
  }

  bool fits(const Cuts& cuts) const {
    return std::ranges::adjacent_find(cuts, [&](auto a, auto b) { return b - a < least_; }) ==
           cuts.end();
  }

  void require_enough(const Cuts& cuts) const {
    const auto found =
        std::ranges::adjacent_find(cuts, [&](auto a, auto b) { return b - a < least_; });
    if (found == cuts.end()) return;
    table_.fail(*std::next(found) - 1,
                polygons_ ? "a polygon ends here with fewer than three corners. Add one"
                          : "a line ends here with one point. Add another");
  }

  int crossings(const Cuts& cuts) const {
    int count = 0;
    for (auto at = cuts.begin(); std::next(at) != cuts.end(); ++at)
      count += mesh::self_crossing(between(*at, *std::next(at))).has_value();
    return count;
  }

  const Table& table_;
  const PointCloud& cloud_;
  std::size_t least_;
  bool polygons_;
};

/// A hole that is drawn as a polygon of its own is no hole.
void note_nested(Features& features) {
  const auto& items = features.items;
  for (std::size_t k = 1; k < items.size(); ++k) {
    const auto inside = [&](mesh::Point p) {
      return mesh::encloses(items[k - 1].polygons[0][0], p);
    };
    if (!std::ranges::all_of(items[k].polygons[0][0], inside)) continue;
    return features.notes.push_back(fmt::format(
        "{}: polygon {} lies within the one before it; if it is a hole, give both one id and "
        "number them in a column ring",
        features.layer->name, k + 1));
  }
}

}  // namespace

Features read_features(const Table& table, const FeatureOptions& options) {
  const PointCloud cloud = read_points(table, options.columns);
  Features result{std::make_shared<Layer>(Layer{table.name(), table.columns(), cloud.placement}),
                  {},
                  0,
                  cloud.notes};
  for (std::size_t k = 0; k < table.columns().size() && !table.has_header(); ++k)
    result.layer->fields[k].heading = std::to_string(k + 1);
  const auto add = [&](std::size_t first, std::size_t end) -> Feature& {
    Feature& feature = result.items.emplace_back(Feature{result.layer});
    for (std::size_t k = 0; k < table.columns().size(); ++k) {
      std::size_t row = first;
      while (row + 1 < end && table.cell(row, k).empty()) ++row;
      feature.attributes.push_back(
          {std::string(table.cell(row, k)), table.number(row, k).value_or(NAN)});
    }
    return feature;
  };
  if (options.geometry == Geometry::points || options.geometry == Geometry::any) {
    for (std::size_t row = 0; row < table.rows(); ++row)
      add(row, row + 1).points = {cloud.points[row]};
    return result;
  }
  const bool polygons = options.geometry == Geometry::polygons;
  const Outlines outlines(table, cloud, polygons);
  const auto [starts, rings, named] = outlines.find(options.name, result.notes);
  for (auto start = starts.begin(); std::next(start) != starts.end(); ++start) {
    const std::size_t end = *std::next(start);
    std::vector<Feature::Line> parts;
    for (auto ring = rings.find(*start); *ring < end; ++ring)
      parts.push_back(outlines.between(*ring, *std::next(ring)));
    Feature& feature = add(*start, end);
    polygons ? feature.polygons.push_back(std::move(parts)) : feature.lines.swap(parts);
  }
  if (polygons && !named) note_nested(result);
  return result;
}

}  // namespace kinlay::io
