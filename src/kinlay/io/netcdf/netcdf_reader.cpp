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

/// What the library leaves where nothing was written. Bytes have no such value, and that of reals
/// is beyond all data.
std::optional<double> default_fill(nc_type type) {
  constexpr std::pair<nc_type, double> fills[] = {{NC_SHORT, NC_FILL_SHORT},
                                                  {NC_USHORT, NC_FILL_USHORT},
                                                  {NC_UINT, NC_FILL_UINT},
                                                  {NC_INT64, double(NC_FILL_INT64)},
                                                  {NC_UINT64, double(NC_FILL_UINT64)}};
  const auto found = std::ranges::find(fills, type, &std::pair<nc_type, double>::first);
  if (found != std::end(fills)) return found->second;
  return type == NC_BYTE || type == NC_UBYTE ? std::nullopt : std::optional<double>(NC_FILL_INT);
}

/// A classic file has only signed types, and marks with _Unsigned those that are not meant so.
/// Gives what to add to such a variable's negative numbers, or else 0.
double unsigned_span(const NetcdfReader& file, const NetcdfReader::Variable& variable) {
  if (lower(file.text(variable, "_Unsigned")) != "true") return 0;
  const int type = variable.type;
  return type == NC_BYTE ? 0x1p8 : type == NC_SHORT ? 0x1p16 : type == NC_INT ? 0x1p32 : 0;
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
    variable.type = type;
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

std::vector<double> NetcdfReader::numbers(const Variable& variable, const char* attribute) const {
  std::size_t length = 0;
  if (nc_inq_attlen(id_, variable.id, attribute, &length) != NC_NOERR || length == 0) return {};
  std::vector<double> values(length);
  if (nc_get_att_double(id_, variable.id, attribute, values.data()) == NC_NOERR) return values;
  values.clear();
  std::string written = text(variable, attribute);
  std::ranges::replace(written, ',', ' ');
  for (const std::string_view word : split_words(written)) {
    if (const auto value = to_number(word)) values.push_back(*value);
  }
  return values;
}

std::optional<double> NetcdfReader::number(const Variable& variable, const char* attribute) const {
  const std::vector<double> values = numbers(variable, attribute);
  return values.empty() ? std::nullopt : std::optional(values[0]);
}

// By the NetCDF User's Guide, "Attribute Conventions", and CF 2.5.1 and 8.1.
Packing NetcdfReader::packing(const Variable& variable) const {
  Packing packing{number(variable, "scale_factor").value_or(1),
                  number(variable, "add_offset").value_or(0), numbers(variable, "missing_value")};
  packing.single = variable.type == NC_FLOAT;
  packing.whole = variable.type != NC_FLOAT && variable.type != NC_DOUBLE;
  const auto declared = number(variable, "_FillValue");
  if (const auto fill = declared ? declared : default_fill(variable.type))
    packing.missing.push_back(*fill);
  const double span = unsigned_span(*this, variable);
  for (double& code : packing.missing) code += code < 0 ? span : 0;

  const auto limit = [&](const char* attribute, std::size_t index, bool upper) {
    const std::vector<double> values = numbers(variable, attribute);
    if (index >= values.size()) return;
    double bound = values[index];
    nc_type type = 0;
    nc_inq_atttype(id_, variable.id, attribute, &type);
    if (packing.whole && (type == NC_FLOAT || type == NC_DOUBLE)) {  // in unpacked values
      bound = std::round((bound - packing.offset) / packing.scale);
      upper ^= packing.scale < 0;
    } else if (bound < 0) {
      bound += span;
    }
    if (packing.single && std::abs(bound) < 1e30) bound = float(bound);
    (upper ? packing.most : packing.least) = bound;
  };
  limit("valid_min", 0, false);
  limit("valid_max", 0, true);
  limit("valid_range", 0, false);
  limit("valid_range", 1, true);
  return packing;
}

Meaning NetcdfReader::meaning(const Variable& variable) const {
  Meaning meaning{variable.name, "", text(variable, "standard_name")};
  for (const char* key : {"units", "Units", "UNITS", "unit"}) {
    if (meaning.units.empty()) meaning.units = text(variable, key);
  }
  meaning.long_name = text(variable, "long_name");
  meaning.take_sign(text(variable, "positive"));
  meaning.accumulated = text(variable, "GRIB_stepType") == "accum" ||
                        contains(text(variable, "cell_methods"), ": sum") ||
                        meaning.standard_name.ends_with("_amount") ||
                        is_one_of(lower(variable.name), {"tp", "cp", "lsp", "e", "pev", "apcp"});
  meaning.resolution = packing(variable).resolution();
  return meaning;
}

std::vector<double> NetcdfReader::read_block(const Variable& variable,
                                             const std::vector<std::size_t>& start,
                                             const std::vector<std::size_t>& count) const {
  require_memory(8 * element_count(count), fmt::format("reading {} from {}", variable.name, name_));
  std::vector<double> values(std::size_t(element_count(count)));
  if (values.empty()) return values;
  check(nc_get_vara_double(id_, variable.id, start.data(), count.data(), values.data()));
  const Packing unpack = packing(variable);
  const double span = unsigned_span(*this, variable);
  for (double& value : values) value = unpack(value < 0 ? value + span : value);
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
         (axis &&
          (contains(lower(text(*axis, "units")), " since ") || lower(text(*axis, "axis")) == "t" ||
           is_one_of(text(*axis, "standard_name"), {"time", "forecast_period"})));
}

TimeUnits NetcdfReader::time_units(const Variable& axis) const {
  const std::string calendar = lower(text(axis, "calendar")), units = text(axis, "units");
  if (!is_one_of(calendar, {"", "standard", "gregorian", "proleptic_gregorian"})) {
    fail(fmt::format("its calendar is {}. Convert the times to the standard one",
                     excerpt(calendar)));
  }
  try {
    return parse_time_units(
        units, calendar == "proleptic_gregorian" ? Calendar::gregorian : Calendar::mixed);
  } catch (const InputError& error) {
    fail(error.what());
  }
}

std::optional<double> NetcdfReader::reference_time() const {
  for (const Variable& variable : variables_) {
    if (!variable.numeric || element_count(variable.shape) != 1 ||
        text(variable, "standard_name") != "forecast_reference_time")
      continue;
    const TimeUnits units = time_units(variable);
    if (units.origin) return *units.origin + units.seconds * read(variable)[0];
  }
  return {};
}

std::vector<double> NetcdfReader::times(int dimension, bool& dated) const {
  const Variable* axis = coordinate(dimension);
  if (!axis)
    fail(fmt::format("no variable gives the times along {}. Add one",
                     excerpt(dimension_name(dimension))));
  if (axis->shape[0] > limits::frames)
    fail(fmt::format("{} frames, and the limit is {}", axis->shape[0], limits::frames));
  TimeUnits units = time_units(*axis);
  if (!units.origin) units.origin = reference_time();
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
  if (units.empty() || in_degrees(coordinate) || crs.degrees) return values;
  if (!convertible(units, "m")) {
    if (crs) return values;
    fail(fmt::format("{} is in {}, which is no length or angle. Correct its units",
                     excerpt(coordinate.name), excerpt(units)));
  }
  const double scale = conversion(units, "m").scale / crs.unit;
  // Writers call the US survey foot a foot.
  if (std::abs(scale - 1) < 1e-5) return values;
  for (double& value : values) value *= scale;
  return values;
}

void NetcdfReader::check(int status) const {
  if (status != NC_NOERR) fail(fmt::format("{}. Copy or export it again", nc_strerror(status)));
}

void NetcdfReader::fail(std::string_view problem) const {
  throw InputError(fmt::format("{}: {}", name_, problem));
}

}  // namespace kinlay::io
