#include "kinlay/io/geo/scatter.hpp"

#include <array>
#include <optional>

#include "kinlay/error.hpp"
#include "kinlay/io/geo/bilinear.hpp"
#include "kinlay/io/geo/gdal.hpp"
#include "kinlay/mesh/box_tree.hpp"
#include "kinlay/mesh/plane.hpp"

namespace kinlay::io {
namespace {

using mesh::Index;
using mesh::Point;
using Triangle = std::array<Index, 3>;

/// Sorts the points into rows, and gives points that coincide the mean of their values.
void sort_and_merge(std::vector<Point>& points, std::vector<double>& values) {
  std::vector<std::array<double, 3>> rows(points.size());
  for (std::size_t k = 0; k < rows.size(); ++k) rows[k] = {points[k].y, points[k].x, values[k]};
  std::ranges::sort(rows);
  points.clear();
  values.clear();
  for (int count = 0; const auto& [y, x, value] : rows) {
    if (!points.empty() && points.back() == Point{x, y}) {
      values.back() += (value - values.back()) / ++count;
    } else {
      points.push_back({x, y});
      values.push_back(value);
      count = 1;
    }
  }
}

/// The axes of sorted points that make a full lattice.
std::optional<Lattice> lattice_of(const std::vector<Point>& points) {
  Lattice lattice;
  for (std::size_t k = 0; k < points.size() && points[k].y == points[0].y; ++k)
    lattice.x.push_back(points[k].x);
  const std::size_t nx = lattice.x.size();
  if (nx < 2 || points.size() == nx || points.size() % nx != 0) return {};
  for (std::size_t k = 0; k < points.size(); ++k) {
    if (k % nx == 0) lattice.y.push_back(points[k].y);
    if (points[k] != Point{lattice.x[k % nx], lattice.y.back()}) return {};
  }
  return lattice;
}

bool on_one_line(const std::vector<Point>& points) {
  if (points.size() < 3) return true;
  const auto from_first = [&](Point p) { return norm(p - points[0]); };
  const Point along = std::ranges::max(points, {}, from_first) - points[0];
  return std::ranges::all_of(points, [&](Point p) {
    return std::abs(cross(along, p - points[0])) <= 1e-9 * dot(along, along);
  });
}

std::vector<Triangle> delaunay(const std::vector<Point>& points) {
  if (on_one_line(points)) {
    throw InputError("the points lie on one line, so they give no surface. Give them as a profile");
  }
  // Qhull squares the coordinates, so they are taken from the middle of the cloud.
  const Point middle = mesh::bounds(points).middle();
  std::vector<double> x, y;
  for (const Point point : points) {
    x.push_back(point.x - middle.x);
    y.push_back(point.y - middle.y);
  }
  const gdal::Quiet quiet;
  const std::unique_ptr<GDALTriangulation, void (*)(GDALTriangulation*)> result(
      KINLAY_GDAL(GDALTriangulationCreateDelaunay)(int(points.size()), x.data(), y.data()),
      KINLAY_GDAL(GDALTriangulationFree));
  if (!result) throw InputError("the points could not be triangulated: " + gdal::last_error());
  std::vector<Triangle> triangles;
  for (const GDALTriFacet& facet : std::span(result->pasFacets, result->nFacets)) {
    triangles.push_back({facet.anVertexIdx[0], facet.anVertexIdx[1], facet.anVertexIdx[2]});
  }
  return triangles;
}

/// A value, and how far from the place asked for it was taken.
struct Estimate {
  double distance;
  double value = NAN;
};

}  // namespace

struct Scatter::Data {
  std::vector<Point> points;
  std::vector<double> values;
  Blend blend;
  std::optional<Lattice> lattice;
  std::vector<Triangle> triangles;
  std::optional<mesh::BoxTree> tree;
  double spacing = 0;

  std::array<Point, 3> corners(Index k) const {
    return {points[triangles[k][0]], points[triangles[k][1]], points[triangles[k][2]]};
  }

  /// Improves `best` with the value at the nearest point of a triangle.
  void consider(Index k, Point point, Estimate& best) const {
    const auto p = corners(k);
    const auto value = [&](int corner) {
      return blend.near(values[triangles[k][corner % 3]], values[triangles[k][0]]);
    };
    const double area = cross(p[1] - p[0], p[2] - p[0]);
    const double u = cross(point - p[0], p[2] - p[0]) / area,
                 v = cross(p[1] - p[0], point - p[0]) / area;
    if (u > 0 && v > 0 && u + v < 1) {
      best = {0, value(0) + u * (value(1) - value(0)) + v * (value(2) - value(0))};
    }
    for (int side = 0; side < 3 && best.distance > 0; ++side) {
      const Point a = p[side], b = p[(side + 1) % 3];
      if (const double distance = distance_to_segment(a, b, point); distance < best.distance) {
        best = {distance, std::lerp(value(side), value(side + 1),
                                    std::clamp(fraction_along(a, b, point), 0.0, 1.0))};
      }
    }
  }
};

Scatter::Scatter(std::vector<Point> points, std::vector<double> values, Blend blend) {
  sort_and_merge(points, values);
  const auto data = std::make_shared<Data>(Data{std::move(points), std::move(values), blend});
  data_ = data;
  if ((data->lattice = lattice_of(data->points))) {
    data->points = std::vector<Point>();
    return;
  }
  data->triangles = delaunay(data->points);
  const auto count = Index(data->triangles.size());
  data->tree.emplace(count, [&](Index k) { return mesh::bounds(data->corners(k)); });
  double area = 0;
  for (Index k = 0; k < count; ++k) area += std::abs(mesh::moments(data->corners(k)).area);
  data->spacing = std::sqrt(area / double(data->points.size()));
}

double Scatter::at(Point point) const {
  if (data_->lattice) return data_->lattice->at(data_->values, point, data_->blend);
  Estimate best{data_->spacing};
  for (const double reach : {0.0, data_->spacing}) {
    if (best.distance == 0) break;
    data_->tree->search(mesh::Box{point, point}.grown(reach), [&](Index k) {
      if (best.distance > 0) data_->consider(k, point, best);
    });
  }
  return best.value;
}

}  // namespace kinlay::io
