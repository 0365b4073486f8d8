// Tables of numbers against time, as CSV.
#pragma once

#include <span>
#include <string>
#include <string_view>

namespace kinlay::io {

/// A cell that stays text: quoted if need be, and never a spreadsheet's formula.
std::string csv_text(std::string_view text);

/// One line each, with `time` as the first column. Numbers read back to the same bits.
std::string csv_header(std::span<const std::string> headings);
std::string csv_row(double time, std::span<const double> values);

}  // namespace kinlay::io
