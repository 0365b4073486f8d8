#include "kinlay/io/table/csv_writer.hpp"

#include <array>
#include <charconv>

namespace kinlay::io {
namespace {

void append_shortest(std::string& line, double value) {
  std::array<char, 32> digits{};
  line.append(digits.data(),
              std::to_chars(digits.begin(), digits.end(), value, std::chars_format::general).ptr);
}

}  // namespace

std::string csv_text(std::string_view text) {
  const bool formula = text.find_first_of("=+-@\t\r") == 0;
  // A semicolon or a tab parts cells in some locales, and could start a formula after it.
  const bool quoted = text.find_first_of(",;\t\"\r\n") != std::string_view::npos;
  std::string cell = formula ? "'" : "";
  for (const char letter : text) cell.append(letter == '"' ? 2 : 1, letter);
  return quoted ? '"' + cell + '"' : cell;
}

std::string csv_header(std::span<const std::string> headings) {
  std::string line = "time";
  for (const std::string& heading : headings) line += ',' + csv_text(heading);
  return line + '\n';
}

std::string csv_row(double time, std::span<const double> values) {
  std::string line;
  append_shortest(line, time);
  for (const double value : values) {
    line += ',';
    append_shortest(line, value);
  }
  return line + '\n';
}

}  // namespace kinlay::io
