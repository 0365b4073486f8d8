#include "kinlay/case/fields/context.hpp"

#include <glob.h>

#include <algorithm>

#include "kinlay/case/document/limits.hpp"
#include "kinlay/case/document/wording.hpp"
#include "kinlay/io/file/text.hpp"
#include "kinlay/io/units/date.hpp"
#include "kinlay/io/units/units.hpp"

namespace kinlay::input {
namespace {

namespace fs = std::filesystem;

bool is_there(const fs::path& path) {
  std::error_code ignored;
  return fs::exists(path, ignored);
}

/// Whether a value was given by --set.
bool is_override(const Node& node) {
  const Node* written = &node;
  while (!written->origin) written = written->parent;
  return written->parent != nullptr;
}

std::optional<std::string> similar_file(const fs::path& missing) {
  std::vector<std::string> names;
  std::error_code ignored;
  for (const auto& entry : fs::directory_iterator(missing.parent_path(), ignored)) {
    names.push_back(entry.path().filename());
  }
  return nearest(missing.filename().string(), names);
}

}  // namespace

double Context::last_time(const Use& use) const {
  return use.time == Use::Time::varies ? std::min(end, use.until) : 0;
}

void Context::note(const Node& about, std::string_view text) {
  io::add_once(notes, fmt::format("{}: {}", about.key(), text));
}

void Context::note_all(const Node& about, const io::Notes& texts) {
  for (const std::string& text : texts) note(about, text);
}

fs::path Context::path(Node& node) const {
  std::string written = node.text();
  if (written.empty()) node.fail("is empty; give the name of a file");
  if (!is_there(folder / written)) std::ranges::replace(written, '\\', '/');
  const bool from_shell = is_override(node) && !is_there(folder / written) && is_there(written);
  const fs::path absolute = from_shell ? fs::absolute(written) : folder / written;
  std::error_code failed;
  const fs::path plain = fs::weakly_canonical(absolute.parent_path(), failed) / absolute.filename();
  return node.content = (failed ? absolute : plain).string();
}

fs::path Context::file(Node& node) const {
  const fs::path found = path(node);
  if (is_there(found)) return found;
  if (const auto similar = similar_file(found)) {
    node.fail("there is no file {}; did you mean {}?", found.string(), *similar);
  }
  node.fail("there is no file {}; paths are relative to the folder of the case", found.string());
}

std::vector<fs::path> Context::files(Node& node) const {
  std::vector<fs::path> found;
  if (node.is_array()) {
    if (node.size() == 0) node.fail("is empty; give the name of a file");
    for (Node* item : node.items()) std::ranges::copy(files(*item), std::back_inserter(found));
    return found;
  }
  if (node.text().find_first_of("*?") == std::string::npos) return {file(node)};
  std::string pattern;
  for (const char c : path(node).string()) {
    if (c == '[' || c == ']') pattern += '\\';  // only * and ? are wild
    pattern += c;
  }
  glob_t matches{};
  glob(pattern.c_str(), 0, nullptr, &matches);
  found.assign(matches.gl_pathv, matches.gl_pathv + matches.gl_pathc);
  globfree(&matches);
  if (found.empty()) {
    node.fail("no file matches {}; paths are relative to the folder of the case", node.content);
  }
  std::ranges::sort(found);  // and not by the locale
  return found;
}

double read_duration(Node& node, Range range) {
  if (!node.is_text()) return node.number(range);
  const std::string_view text = node.content;
  const std::size_t split = std::min(text.find_first_not_of("0123456789.+-eE "), text.size());
  const auto amount = io::to_number(io::trim(text.substr(0, split)));
  const std::string_view units = text.substr(split);
  if (!amount || units.empty() || !io::convertible(units, "s")) {
    node.fail(R"(expected a number of seconds, or text such as "10 min" or "17 h", not {})",
              node.kind_name());
  }
  node.value = io::conversion(units, "s")(*amount);
  node.reset(Node::Kind::number);
  return node.number(range);
}

double read_instant(const Context& context, Node& node, Range range) {
  const bool written = node.is_text() || node.kind == Node::Kind::date;
  auto date = written ? io::parse_date(node.content) : std::nullopt;
  if (!date) return read_duration(node, range);
  if (!context.start)
    node.fail("is a date, and the run has none; add the date of t = 0 as time.start");
  if (!date->offset) date->offset = context.start_offset;
  const double seconds = date->instant() - static_cast<double>(*context.start);
  if (date->short_year || !range.holds(seconds))
    node.fail("is not after time.start; give a later date, with a year of four digits");
  return seconds;
}

const std::string& read_name(const Node& node) {
  if (node.name.empty() || node.name.find('\0') != std::string::npos) {
    node.fail("is not a usable name; choose one made of visible characters");
  }
  if (node.name.size() > limits::name_bytes) {
    node.fail("this name is over the limit of {} bytes; shorten it", limits::name_bytes);
  }
  return node.name;
}

std::vector<Node*> named_tables(Node& root, std::string_view group) {
  Node* tables = root.find(group);
  if (!tables) return {};
  if (!tables->is_table()) tables->fail("expected named tables, such as [{}.NAME]", group);
  return tables->items();
}

}  // namespace kinlay::input
