// A case: its description in TOML, and what that description means.
#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "kinlay/solver/problem.hpp"

namespace kinlay {

/// A case before it is read.
struct CaseSource {
  std::filesystem::path file;          ///< the case file; if empty, `text` is the case
  std::string text;                    ///< TOML
  std::filesystem::path folder;        ///< what paths in `text` are relative to
  std::vector<std::string> overrides;  ///< each as "time.end=60"
  /// Values that the case takes by name, as { supplied = "name" }, wherever it accepts a field.
  std::map<std::string, solver::Field> functions;
  std::map<std::string, std::vector<double>> arrays;  ///< a value a cell, or (layers, cells)
};

struct Gauge {
  std::string name;
  mesh::Point at;
  mesh::Index cell = 0;
};

struct OutputSettings {
  std::optional<double> interval;  ///< without it, only the first and last frames
  double gauge_interval = 0;       ///< the rows of gauges.csv and budget.csv
  std::optional<double> checkpoint_interval;
  bool checkpoint = true;  ///< false writes none, not even at the end
  /// The variables of results.nc that vary in time: all if unset. An empty list writes no such
  /// file.
  std::optional<std::vector<std::string>> variables;
  bool single_precision = false;
  bool geotiff = false;  ///< the maps of maxima, for a grid
  bool vtk = false;
};

struct Case {
  solver::Problem problem;
  std::string name;  ///< the case file's stem
  std::string title;
  double end = 0;
  std::optional<std::int64_t> start;  ///< the date of t = 0, in seconds since 1970, UTC
  std::string crs_wkt;                ///< empty if unknown
  int epsg = 0;
  OutputSettings output;
  std::vector<Gauge> gauges;
  std::map<std::string, std::string> tracer_units;
  std::string as_run;              ///< TOML that runs from any folder, with the defaults filled in
  std::vector<std::string> notes;  ///< for the user: cells without data, gaps in series and so on
  /// What a resumed run must share with its checkpoint: each key that bears on the solution, with
  /// its value as text or, for files and arrays, a digest of the content.
  std::map<std::string, std::string> identity;
};

/// Reads and checks everything that the case names. Throws InputError.
Case read_case(const CaseSource& source);

/// What would run and how large it is, in a few lines.
std::string describe(const Case& description);

}  // namespace kinlay
