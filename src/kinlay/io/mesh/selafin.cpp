// TELEMAC's SELAFIN format: Fortran records, in either byte order and either precision.
#include <fmt/core.h>

#include "kinlay/error.hpp"
#include "kinlay/io/file/scanner.hpp"
#include "kinlay/io/file/text.hpp"
#include "kinlay/io/mesh/mesh_formats.hpp"

namespace kinlay::io {
namespace {

constexpr std::size_t selafin_title_bytes = 80;
constexpr std::size_t record_marks = 8;  ///< a record has its length before it and after it

class SelafinRecords {
 public:
  SelafinRecords(std::string_view bytes, const std::string& name) : in(bytes, name) {
    in.binary = true;
    in.swapped =
        bytes.size() >= 4 && in.from_bytes<std::uint32_t>(bytes.data()) != selafin_title_bytes;
  }

  Scanner in;
  std::size_t real_bytes = 4;

  std::string_view next(std::string_view what) {
    const auto length = in.value<std::uint32_t>(what);
    const std::string_view content = in.bytes(length, what);
    if (in.value<std::uint32_t>(what) != length) damaged(what);
    return content;
  }

  std::string_view next(std::string_view what, std::size_t length) {
    const std::string_view content = next(what);
    if (content.size() != length) damaged(what);
    return content;
  }

  std::vector<std::int32_t> integers(std::string_view what, std::size_t count) {
    const std::string_view content = next(what, 4 * count);
    std::vector<std::int32_t> values(count);
    for (std::size_t k = 0; k < count; ++k)
      values[k] = in.from_bytes<std::int32_t>(&content[4 * k]);
    return values;
  }

  std::vector<double> reals(std::string_view what, std::size_t count) {
    const std::string_view content = next(what, real_bytes * count);
    std::vector<double> values(count);
    for (std::size_t k = 0; k < count; ++k) {
      const char* at = &content[real_bytes * k];
      values[k] = real_bytes == 4 ? in.from_bytes<float>(at) : in.from_bytes<double>(at);
      if (std::isinf(values[k])) values[k] = NAN;
    }
    return values;
  }

  [[noreturn]] void damaged(std::string_view what) const {
    in.fail(fmt::format(
        "the record of {} has the wrong length. The file is damaged: copy it again, in binary mode",
        what));
  }
};

std::vector<MeshVariable> read_selafin_names(SelafinRecords& records) {
  const auto counts = records.integers("the number of variables", 2);
  std::vector<MeshVariable> variables(
      records.in.count(std::int64_t{counts[0]} + counts[1], 32, "variables"));
  for (MeshVariable& variable : variables) {
    const std::string_view both = records.next("a variable's name", 32);
    const auto field = [](std::string_view text) {
      return decode(std::string(trim(text.substr(0, text.find('\0')))));
    };
    variable.name = field(both.substr(0, 16));
    variable.units = lower(field(both.substr(16)));
  }
  return variables;
}

void read_selafin_geometry(SelafinRecords& records, MeshFile& file) {
  const auto parameters = records.integers("the integer parameters", 10);
  if (parameters[9] == 1) records.next("the date");
  const auto sizes = records.integers("the sizes of the mesh", 4);
  if (sizes[2] == 6 || (sizes[2] == 4 && parameters[6] > 1)) {
    throw InputError(
        fmt::format("{} is a three-dimensional result, of {} {} on {} planes. Give its 2D geometry "
                    "or results file: the layers are added to that",
                    file.name, sizes[0], sizes[2] == 6 ? "prisms" : "tetrahedra", parameters[6]));
  }
  if (sizes[2] != 3 && sizes[2] != 4)
    records.in.fail(
        fmt::format("its elements have {} nodes. Give triangles or quadrilaterals", sizes[2]));
  const std::size_t cells = records.in.count(sizes[0], 12, "elements"),
                    nodes = records.in.count(sizes[1], 12, "nodes");
  require_mesh_memory(nodes, cells, file.name);
  mesh::Polygons& polygons = file.polygons;
  const auto numbers = records.integers("the elements", cells * sizes[2]);
  polygons.corners.reserve(numbers.size());
  polygons.first.reserve(cells + 1);
  for (std::size_t k = 0; k < numbers.size(); ++k) {
    if (numbers[k] < 1 || numbers[k] > sizes[1]) {
      records.in.fail(fmt::format("element {} uses node {}, of {}. Export the mesh again",
                                  k / sizes[2] + 1, numbers[k], nodes));
    }
    polygons.corners.push_back(numbers[k] - 1);
    if ((k + 1) % sizes[2] == 0) close_cell(polygons);
  }
  records.next("the boundary numbers");
  // The title's tag is not reliable, so the precision is taken from the length of this record.
  if (SelafinRecords(records).next("x").size() == 8 * nodes) records.real_bytes = 8;
  const auto x = records.reals("x", nodes), y = records.reals("y", nodes);
  polygons.nodes.resize(nodes);
  for (std::size_t k = 0; k < nodes; ++k)
    polygons.nodes[k] = {x[k] + parameters[2], y[k] + parameters[3]};
  if (parameters[2] != 0 || parameters[3] != 0) {
    file.notes.push_back(fmt::format("its origin, ({}, {}), is added to the coordinates",
                                     parameters[2], parameters[3]));
  }
}

void read_selafin_frame(SelafinRecords& records, MeshFile& file, const MeshOptions& options) {
  const std::size_t nodes = file.polygons.nodes.size();
  const std::size_t values_bytes =
      file.variables.size() * (records.real_bytes * nodes + record_marks);
  const std::size_t frame_bytes = records.real_bytes + record_marks + values_bytes;
  const std::size_t frames = records.in.rest().size() / frame_bytes;
  if (frames > limits::frames)
    records.in.fail(fmt::format("{} frames, and the limit is {}", frames, limits::frames));
  if (records.in.rest().size() % frame_bytes > record_marks) {  // editors leave a stray byte
    if (frames == 0) records.in.fail("the first frame is cut short. Copy or export the file again");
    file.notes.emplace_back("its last frame is cut short, and is left out");
  }
  if (frames == 0) return file.variables.clear();
  for (SelafinRecords ahead = records; file.times.size() < frames;) {
    file.times.push_back(ahead.reals("a time", 1)[0]);
    ahead.in.bytes(values_bytes, "a frame");
  }
  records.in.bytes(choose_frame(file.times, options, file.name) * frame_bytes, "a frame");
  records.next("a time");
  for (MeshVariable& variable : file.variables)
    variable.values = records.reals(variable.name, nodes);
}

}  // namespace

bool is_selafin(std::string_view head) {
  using namespace std::string_view_literals;
  return head.size() >= selafin_title_bytes + record_marks &&
         is_one_of(head.substr(0, 4), {"\0\0\0P"sv, "P\0\0\0"sv}) &&
         head.substr(4 + selafin_title_bytes, 4) == head.substr(0, 4);
}

MeshFile parse_selafin(std::string_view bytes, const std::string& name,
                       const MeshOptions& options) {
  SelafinRecords records(bytes, name);
  records.next("the title", selafin_title_bytes);
  // Not in the braces: GCC 12 frees the earlier members twice if an initialiser throws.
  MeshFile file{name};
  file.variables = read_selafin_names(records);
  read_selafin_geometry(records, file);
  read_selafin_frame(records, file, options);
  file.format =
      fmt::format("SELAFIN ({} precision)", records.real_bytes == 4 ? "single" : "double");
  for (const MeshVariable& variable : file.variables) {
    if (!file.bed && is_one_of(lower(variable.name), {"bottom", "fond"})) file.bed = variable;
  }
  return file;
}

}  // namespace kinlay::io
