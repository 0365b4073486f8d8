// What `kinlay info` prints.
#pragma once

#include <filesystem>
#include <string>

namespace kinlay::io {

/// Any mesh, raster, table or polygon file, as lines for people. Ends with a line break.
std::string describe(const std::filesystem::path& file);

/// The same facts as one JSON object. Ends with a line break.
std::string describe_json(const std::filesystem::path& file);

}  // namespace kinlay::io
