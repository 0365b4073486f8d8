// The layouts of results.nc and particles.nc.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "kinlay/io/netcdf/netcdf_writer.hpp"
#include "kinlay/run/output/destination.hpp"
#include "kinlay/run/output/variables.hpp"

namespace kinlay::output {

class ResultsFile {
 public:
  explicit ResultsFile(const Destination& to);

  bool has_variables() const { return !variables_.empty(); }
  /// `inside` is set for a time within the last step. Brings the maps up to date too.
  void write_frame(std::int64_t frame, double time, std::optional<double> inside);
  void write_maps();

 private:
  void define(const Case& description);

  solver::Solver& solver_;
  std::vector<VariableInfo> variables_;
  int layers_;
  std::optional<io::NetcdfWriter> file_;
};

/// For rank 0 alone.
class ParticlesFile {
 public:
  explicit ParticlesFile(const Destination& to);

  /// `places` has the shape (3, particles): x, y, z.
  void write(std::int64_t row, double time, std::span<const double> places);

 private:
  std::optional<io::NetcdfWriter> file_;
};

}  // namespace kinlay::output
