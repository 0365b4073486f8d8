// Files for the readers' tests.
#pragma once

#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <fstream>

#include "../mesh/refusal.hpp"
#include "kinlay/io/file/text.hpp"

namespace kinlay::io {

using Numbers = std::vector<double>;

inline std::filesystem::path sample(const std::string& name) {
  return std::filesystem::path(KINLAY_SAMPLES) / name;
}

/// A path in a folder that lasts as long as the test program.
inline std::filesystem::path scratch(const std::string& name) {
  static const struct Folder {
    std::filesystem::path path = testing::TempDir() + "kinlay_io_" + std::to_string(getpid());
    Folder() { create_directories(path); }
    ~Folder() { remove_all(path); }
  } folder;
  return folder.path / name;
}

inline std::filesystem::path saved(const std::string& name, std::string_view bytes) {
  std::ofstream(scratch(name), std::ios::binary) << bytes;
  return scratch(name);
}

inline std::string replaced(std::string text, std::string_view from, std::string_view to) {
  for (auto at = text.find(from); at != text.npos; at = text.find(from, at + to.size()))
    text.replace(at, from.size(), to);
  return text;
}

/// Latin-1 text as UTF-16 or UTF-32, without a mark.
inline std::string widened(std::string_view text, bool big_endian = false, std::size_t unit = 2) {
  std::string wide(unit * text.size(), '\0');
  for (std::size_t k = 0; k < text.size(); ++k)
    wide[unit * k + (big_endian ? unit - 1 : 0)] = text[k];
  return wide;
}

/// The ways in which editors save one text.
inline std::vector<std::string> as_saved(const std::string& text) {
  const std::string windows = replaced(text, "\n", "\r\n");
  return {text,
          windows,
          replaced(text, "\n", "\r"),
          "\xef\xbb\xbf" + windows,
          "\xff\xfe" + widened(windows),
          "\xfe\xff" + widened(text, true),
          widened(text),
          widened(text, false, 4),
          text.substr(0, text.size() - 1),
          text + "\n \n"};
}

inline testing::AssertionResult near(const Numbers& found, const Numbers& expected,
                                     double tolerance = 1e-12) {
  const auto close = [=](double a, double b) {
    return std::isnan(b) ? std::isnan(a) : std::abs(a - b) <= tolerance;
  };
  if (std::ranges::equal(found, expected, close)) return testing::AssertionSuccess();
  return testing::AssertionFailure()
         << testing::PrintToString(found) << " is not " << testing::PrintToString(expected);
}

}  // namespace kinlay::io
