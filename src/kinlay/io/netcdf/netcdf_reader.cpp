#include "kinlay/io/netcdf/netcdf_reader.hpp"

#include <fmt/core.h>
#include <netcdf.h>

#include "kinlay/error.hpp"
#include "kinlay/io/file/memory.hpp"
#include "kinlay/io/file/text.hpp"
#include "kinlay/io/units/units.hpp"

namespace kinlay::io {
namespace {

double element_count(const std::vector<std::size_t>& shape) {
  double count = 1;
  for (const std::size_t length : shape) count *= double(length);
  return count;
}

}  // namespace

bool is_netcdf(std::string_view head) {
  return is_one_of(head.substr(0, 4), {"CDF\1", "CDF\2", "CDF\5", "\x89HDF"});
}

NetcdfReader::NetcdfReader(const std::filesystem::path& file) : name_(file.string()) {
  const std::int64_t size = readable_size(file);
  check(nc_open(canonical(file).c_str(), NC_NOWRITE, &id_));
  try {
    list_variables(size);
  } catch (...) {
    nc_close(id_);
    throw;
  }
}

NetcdfReader::~NetcdfReader() { nc_close(id_); }

void NetcdfReader::list_variables(std::int64_t file_size) {
  int count = 0, format = 0;
  check(nc_inq_nvars(id_, &count));
  double bytes = 0;
  for (int id = 0; id < count; ++id) {
    char name[NC_MAX_NAME + 1] = {};
    nc_type type = 0;
    int rank = 0;
    check(nc_inq_var(id_, id, name, &type, &rank, nullptr, nullptr));
    Variable variable{id, name, type != NC_CHAR && type < NC_STRING, std::vector<int>(rank)};
    check(nc_inq_vardimid(id_, id, variable.dimensions.data()));
    for (const int dimension : variable.dimensions) {
      check(nc_inq_dimlen(id_, dimension, &variable.shape.emplace_back()));
    }
    std::size_t size = 0;
    check(nc_inq_type(id_, type, nullptr, &size));
    bytes += double(size) * element_count(variable.shape);
    variables_.push_back(std::move(variable));
  }
  // The library reads zeros, and reports nothing, beyond the end of a classic file.
  check(nc_inq_format(id_, &format));
  if (format != NC_FORMAT_NETCDF4 && format != NC_FORMAT_NETCDF4_CLASSIC &&
      bytes > double(file_size)) {
    fail(fmt::format(
        "it has {}, but its variables need {}. It is cut short: copy or export it again",
        format_bytes(double(file_size)), format_bytes(bytes)));
  }
}

const NetcdfReader::Variable* NetcdfReader::find(std::string_view name) const {
  const auto found = std::ranges::find(variables_, name, &Variable::name);
  return found == variables_.end() ? nullptr : &*found;
}

std::string NetcdfReader::dimension_name(int dimension) const {
  char name[NC_MAX_NAME + 1] = {};
  check(nc_inq_dimname(id_, dimension, name));
  return name;
}

const NetcdfReader::Variable* NetcdfReader::coordinate(int dimension) const {
  const auto lies_along = [&](const Variable& v) {
    return v.numeric && v.dimensions == std::vector{dimension};
  };
  if (const Variable* named = find(dimension_name(dimension)); named && lies_along(*named))
    return named;
  if (std::ranges::count_if(variables_, lies_along) != 1) return nullptr;
  return &*std::ranges::find_if(variables_, lies_along);
}

std::string NetcdfReader::text(const Variable& variable, const char* attribute) const {
  nc_type type = 0;
  std::size_t length = 0;
  if (nc_inq_att(id_, variable.id, attribute, &type, &length) != NC_NOERR) return {};
  std::string value;
  if (type == NC_CHAR) {
    value.resize(length);
    check(nc_get_att_text(id_, variable.id, attribute, value.data()));
  } else if (type == NC_STRING && length == 1) {
    char* string = nullptr;
    check(nc_get_att_string(id_, variable.id, attribute, &string));
    if (string) value = string;
    nc_free_string(1, &string);
  }
  return decode(std::string(trim(value.c_str())));
}

std::optional<double> NetcdfReader::number(const Variable& variable, const char* attribute) const {
  std::size_t length = 0;
  if (nc_inq_attlen(id_, variable.id, attribute, &length) != NC_NOERR || length == 0) return {};
  std::vector<double> values(length);
  if (nc_get_att_double(id_, variable.id, attribute, values.data()) == NC_NOERR) return values[0];
  return to_number(text(variable, attribute));
}

std::vector<double> NetcdfReader::read_block(const Variable& variable,
                                             const std::vector<std::size_t>& start,
                                             const std::vector<std::size_t>& count) const {
  require_memory(8 * element_count(count), fmt::format("reading {} from {}", variable.name, name_));
  std::vector<double> values(std::size_t(element_count(count)));
  if (values.empty()) return values;
  check(nc_get_vara_double(id_, variable.id, start.data(), count.data(), values.data()));
  const double fill = number(variable, "_FillValue").value_or(NC_FILL_INT);
  const double missing = number(variable, "missing_value").value_or(NAN);
  const double scale = number(variable, "scale_factor").value_or(1);
  const double offset = number(variable, "add_offset").value_or(0);
  for (double& value : values) {
    // The library's default fill for reals is 9.97e36.
    const bool absent = value == fill || value == missing || !(std::abs(value) < 1e30);
    value = absent ? NAN : scale * value + offset;
  }
  return values;
}

std::vector<double> NetcdfReader::read(const Variable& variable) const {
  return read_block(variable, std::vector<std::size_t>(variable.shape.size()), variable.shape);
}

std::vector<double> NetcdfReader::read(const Variable& variable, std::size_t axis,
                                       std::size_t index) const {
  std::vector<std::size_t> start(variable.shape.size()), count = variable.shape;
  start[axis] = index;
  count[axis] = 1;
  return read_block(variable, start, count);
}

bool NetcdfReader::is_time(int dimension) const {
  const std::string name = lower(dimension_name(dimension));
  const Variable* axis = coordinate(dimension);
  return name == "t" || contains(name, "time") ||
         (axis && contains(lower(text(*axis, "units")), " since "));
}

std::vector<double> NetcdfReader::times(int dimension, bool& dated) const {
  const Variable* axis = coordinate(dimension);
  if (!axis)
    fail(fmt::format("no variable gives the times along {}. Add one",
                     excerpt(dimension_name(dimension))));
  if (axis->shape[0] > limits::frames)
    fail(fmt::format("{} frames, and the limit is {}", axis->shape[0], limits::frames));
  const std::string calendar = lower(text(*axis, "calendar"));
  if (!is_one_of(calendar, {"", "standard", "gregorian", "proleptic_gregorian"})) {
    fail(fmt::format("its calendar is {}. Convert the times to the standard one",
                     excerpt(calendar)));
  }
  TimeUnits units;
  try {
    units = parse_time_units(text(*axis, "units"));
  } catch (const InputError& error) {
    fail(error.what());
  }
  dated = units.origin.has_value();
  std::vector<double> seconds = read(*axis);
  for (double& time : seconds) time = units.origin.value_or(0) + units.seconds * time;
  return seconds;
}

bool NetcdfReader::in_degrees(const Variable& coordinate) const {
  const std::string units = lower(text(coordinate, "units"));
  return units.starts_with("degree") || text(coordinate, "standard_name") == "longitude" ||
         (units.empty() && is_one_of(lower(coordinate.name), {"lon", "longitude"}));
}

std::vector<double> NetcdfReader::positions(const Variable& coordinate, const Crs& crs) const {
  std::vector<double> values = read(coordinate);
  const std::string units = text(coordinate, "units");
  if (!in_degrees(coordinate) && crs.unit == 1 && convertible(units, "m")) {
    std::ranges::transform(values, values.begin(), conversion(units, "m"));
  }
  return values;
}

Crs NetcdfReader::crs(const Variable& variable) const {
  const auto definition = [&](const Variable& mapping) -> std::string {
    for (const char* key : {"crs_wkt", "spatial_ref", "wkt"}) {
      if (std::string wkt = text(mapping, key); contains(wkt, "[")) return wkt;
    }
    if (const double code = number(mapping, "epsg").value_or(0); code > 0)
      return fmt::format("EPSG:{}", code);
    const std::string code = text(mapping, "EPSG_code");
    return code.starts_with("EPSG:") && code != "EPSG:0" ? code : "";
  };
  const Variable* mapping = find(text(variable, "grid_mapping"));
  std::string found = mapping ? definition(*mapping) : "";
  for (std::size_t k = 0; k < variables_.size() && found.empty(); ++k)
    found = definition(variables_[k]);
  try {
    return found.empty() ? Crs{} : find_crs(found);
  } catch (const InputError& error) {
    fail(error.what());
  }
}

void NetcdfReader::check(int status) const {
  if (status != NC_NOERR) fail(fmt::format("{}. Copy or export it again", nc_strerror(status)));
}

void NetcdfReader::fail(std::string_view problem) const {
  throw InputError(fmt::format("{}: {}", name_, problem));
}

}  // namespace kinlay::io
