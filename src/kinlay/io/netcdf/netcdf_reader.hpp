// Reading NetCDF files by the CF conventions.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "kinlay/io/geo/crs.hpp"
#include "kinlay/io/units/date.hpp"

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

  /// Unpacked, with NaN where missing.
  std::vector<double> read(const Variable& variable) const;
  /// The same, at one index of one of its dimensions.
  std::vector<double> read(const Variable& variable, std::size_t axis, std::size_t index) const;

  bool is_time(int dimension) const;
  /// The seconds along a dimension; since 1970 if `dated` comes back true.
  std::vector<double> times(int dimension, bool& dated) const;
  bool in_degrees(const Variable& coordinate) const;
  /// A horizontal coordinate: in the units of `crs`, in degrees, or else in metres.
  std::vector<double> positions(const Variable& coordinate, const Crs& crs) const;
  /// From the variable's grid mapping, or else from any in the file.
  Crs crs(const Variable& variable) const;

  /// Throws InputError, naming the file.
  [[noreturn]] void fail(std::string_view problem) const;

 private:
  void check(int status) const;
  void list_variables(std::int64_t file_size);
  std::vector<double> read_block(const Variable& variable, const std::vector<std::size_t>& start,
                                 const std::vector<std::size_t>& count) const;

  std::string name_;
  int id_ = -1;
  std::vector<Variable> variables_;
};

}  // namespace kinlay::io
