#include <fmt/core.h>

#include "kinlay/case/examples.hpp"
#include "kinlay/error.hpp"
#include "kinlay/io/file/output_file.hpp"
#include "kinlay/io/file/text.hpp"

namespace kinlay {

std::vector<std::string> copy_example(std::string_view name, const std::filesystem::path& folder) {
  const std::vector<ExampleFile> files = example_files(name);
  std::vector<std::string> names;
  for (const ExampleFile& file : files) {
    const std::filesystem::path path = folder / file.name;
    if (std::filesystem::exists(path) && io::read_bytes(path) != file.content) {
      throw InputError(fmt::format(
          "{} exists and differs from the example. Move it, or copy the example in another folder.",
          path.string()));
    }
    names.push_back(file.name);
  }
  for (const ExampleFile& file : files) io::write_atomically(folder / file.name, file.content);
  return names;
}

}  // namespace kinlay
