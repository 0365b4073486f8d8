// The bundled cases: the folder examples/, embedded in the library when it is built.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace kinlay {

struct Example {
  std::string name;
  std::string title;
};

struct ExampleFile {
  std::string name;  ///< without a folder
  std::string_view content;
};

/// In order of name.
std::vector<Example> examples();

/// NAME.toml, then the files NAME.* that it reads. Throws InputError for an unknown name.
std::vector<ExampleFile> example_files(std::string_view name);

/// Writes those files into a folder, and gives their names. Throws InputError, and writes nothing,
/// if one exists with other content.
std::vector<std::string> copy_example(std::string_view name, const std::filesystem::path& folder);

}  // namespace kinlay
