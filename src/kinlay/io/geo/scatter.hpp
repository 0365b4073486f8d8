// Interpolation between scattered points.
#pragma once

#include <memory>
#include <vector>

#include "kinlay/io/units/meaning.hpp"
#include "kinlay/mesh/box.hpp"

namespace kinlay::io {

/// Interpolates scattered values: linearly on their Delaunay triangles, or bilinearly if the points
/// make a full rectangular lattice. Cheap to copy.
class Scatter {
 public:
  /// Throws InputError, which names no file, if the points lie on one line.
  Scatter(std::vector<mesh::Point> points, std::vector<double> values, Blend blend = {});

  /// NaN outside the cloud, by more than the mean spacing of its points.
  double at(mesh::Point point) const;

 private:
  struct Data;
  std::shared_ptr<const Data> data_;
};

}  // namespace kinlay::io
