// Reading NetCDF files by the CF conventions.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "kinlay/io/geo/crs.hpp"
#include "kinlay/io/units/date.hpp"
#include "kinlay/io/units/meaning.hpp"

namespace kinlay::io {

bool is_netcdf(std::string_view head);

class NetcdfReader {
 public:
  struct Variable {
    int id = 0;
    std::string name;
    bool numeric = false;
    std::vector<int> dimensions;
    std::vector<std::size_t> shape;
    int type = 0;  ///< the library's
  };

  explicit NetcdfReader(const std::filesystem::path& file);
  ~NetcdfReader();
  NetcdfReader(const NetcdfReader&) = delete;
  NetcdfReader& operator=(const NetcdfReader&) = delete;

  const std::vector<Variable>& variables() const { return variables_; }
  const Variable* find(std::string_view name) const;
  std::string dimension_name(int dimension) const;
  /// The vector that gives the positions along a dimension, or null.
  const Variable* coordinate(int dimension) const;

  std::string text(const Variable& variable, const char* attribute) const;  ///< empty if absent
  std::optional<double> number(const Variable& variable, const char* attribute) const;
  std::vector<double> numbers(const Variable& variable, const char* attribute) const;
  Meaning meaning(const Variable& variable) const;

  /// Unpacked, with NaN where missing.
  std::vector<double> read(const Variable& variable) const;
  /// The same, at one index of one of its dimensions.
  std::vector<double> read(const Variable& variable, std::size_t axis, std::size_t index) const;
  /// The same, for `count` indices from `start` in each dimension.
  std::vector<double> read_block(const Variable& variable, const std::vector<std::size_t>& start,
                                 const std::vector<std::size_t>& count) const;

  bool is_time(int dimension) const;
  /// The seconds along a dimension; since 1970 if `dated` comes back true.
  std::vector<double> times(int dimension, bool& dated) const;
  bool in_degrees(const Variable& coordinate) const;
  /// A horizontal coordinate: in the units of `crs`, in degrees, or else in metres.
  std::vector<double> positions(const Variable& coordinate, const Crs& crs) const;
  /// Of a variable whose x is the coordinate `x`: from its grid mapping, or else from any in the
  /// file. The box is left empty.
  Placement placement(const Variable& variable, const Variable& x) const;

  /// Throws InputError, naming the file.
  [[noreturn]] void fail(std::string_view problem) const;

 private:
  void check(int status) const;
  void list_variables(std::int64_t file_size);
  Packing packing(const Variable& variable) const;
  /// The instant from which a forecast's steps count, if the file gives one.
  std::optional<double> reference_time() const;
  TimeUnits time_units(const Variable& axis) const;

  std::string name_;
  int id_ = -1;
  std::vector<Variable> variables_;
};

}  // namespace kinlay::io
