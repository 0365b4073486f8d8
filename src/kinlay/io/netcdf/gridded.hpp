// A NetCDF variable on (time, y, x), such as wind, pressure or a moving bed.
#pragma once

#include <filesystem>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "kinlay/io/geo/bilinear.hpp"
#include "kinlay/io/geo/crs.hpp"

namespace kinlay::io {

/// Keeps the file open and two frames in memory. Copies share them; use it from one thread.
class Gridded {
 public:
  /// `variable` may be empty if the file has only one on a grid. Its axes are vectors, evenly
  /// spaced or not, in any order and direction; it need not have a time axis.
  Gridded(const std::filesystem::path& file, const std::string& variable, const Gaps& gaps = {});

  const Meaning& meaning() const;
  /// Its box reaches half a spacing beyond the outermost points.
  const Placement& placement() const;
  const Lattice& lattice() const;
  /// About what has been read so far.
  const Notes& notes() const;
  /// Increasing seconds; since 1970 UTC if dated(). Empty if the variable has no time axis.
  const std::vector<double>& times() const;
  bool dated() const;

  /// Part of one frame, as the lattice: x fastest, both axes rising. NaN where data are missing.
  std::vector<double> read(std::size_t frame, const Window& window) const;

  /// Makes sample() read only what lies round these points. With `degrees`, longitudes may differ
  /// from the file's by 360, and a grid that circles the globe has no seam.
  void focus(std::span<const mesh::Point> points, bool degrees, Blend blend);

  /// Bilinear in space and linear in time, constant beyond the period. NaN outside the extent and
  /// where data are missing.
  void sample(std::span<const mesh::Point> points, double time, std::span<double> values) const;

 private:
  struct Data;
  std::shared_ptr<Data> data_;
};

/// The variables of a NetCDF file that Gridded can read.
std::vector<std::string> gridded_variables(const std::filesystem::path& file);

}  // namespace kinlay::io
