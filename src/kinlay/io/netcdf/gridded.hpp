// A NetCDF variable on (time, y, x), such as wind, pressure or a moving bed.
#pragma once

#include <filesystem>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "kinlay/io/geo/crs.hpp"

namespace kinlay::io {

/// Keeps the file open and two frames in memory. Copies share them; use it from one thread.
class Gridded {
 public:
  /// `variable` may be empty if the file has only one on a grid. Its axes are vectors, evenly
  /// spaced or not, in any order and direction; it need not have a time axis.
  Gridded(const std::filesystem::path& file, const std::string& variable);

  const std::string& variable() const;
  const std::string& units() const;
  const Crs& crs() const;
  bool degrees() const;
  bool says_degrees() const;  ///< by the names or units of its axes
  /// Half a spacing beyond the outermost points.
  mesh::Box extent() const;
  /// Increasing seconds; since 1970 UTC if dated(). Empty if the variable has no time axis.
  const std::vector<double>& times() const;
  bool dated() const;

  /// Bilinear in space and linear in time, constant beyond the period. Longitudes may differ from
  /// the file's by 360. NaN outside the extent and where data are missing.
  void sample(std::span<const mesh::Point> points, double time, std::span<double> values) const;

 private:
  struct Data;
  std::shared_ptr<Data> data_;
};

/// The variables of a NetCDF file that Gridded can read.
std::vector<std::string> gridded_variables(const std::filesystem::path& file);

}  // namespace kinlay::io
