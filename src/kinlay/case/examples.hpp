// The bundled cases: the folder examples/, embedded in the library when it is built.
#pragma once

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

}  // namespace kinlay
