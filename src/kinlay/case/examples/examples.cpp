#include "kinlay/case/examples.hpp"

#include "kinlay/case/document/document.hpp"
#include "kinlay/case/document/wording.hpp"
#include "kinlay/io/file/text.hpp"

namespace kinlay {
namespace {

std::vector<ExampleFile> embedded_files() {
  return {
#include "embedded_examples.inc"
  };
}

std::string example_of(const ExampleFile& file) { return file.name.substr(0, file.name.find('.')); }

bool is_case(const ExampleFile& file) { return file.name.ends_with(".toml"); }

}  // namespace

std::vector<Example> examples() {
  std::vector<Example> result;
  for (const ExampleFile& file : embedded_files()) {
    if (!is_case(file)) continue;
    const auto root = input::parse_document(file.content, file.name);
    result.push_back({example_of(file), root->optional_text("title")});
  }
  return result;
}

std::vector<ExampleFile> example_files(std::string_view name) {
  if (name.ends_with(".toml")) name.remove_suffix(5);
  std::vector<ExampleFile> files;
  std::vector<std::string> names;
  for (const ExampleFile& file : embedded_files()) {
    if (is_case(file)) names.push_back(example_of(file));
    if (example_of(file) == name) files.insert(is_case(file) ? files.begin() : files.end(), file);
  }
  if (files.empty()) {
    throw InputError(fmt::format("there is no example named {}; {}", io::excerpt(name),
                                 input::suggest(name, names)));
  }
  return files;
}

}  // namespace kinlay
