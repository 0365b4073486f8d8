// The lowest level of the table reader: lines into cells, and cells into numbers.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace kinlay::io {

using Cells = std::vector<std::string_view>;

struct Delimiter {
  char mark = ' ';    ///< a space stands for any white space
  bool runs = false;  ///< several in a row count as one, as when tabs align the columns
};

struct TextLine {
  std::string_view text;
  std::size_t number = 0;  ///< from 1
};

/// The lines of a table, of which one with a line break inside quotes spans several of the file.
class TableLines {
 public:
  explicit TableLines(std::string_view text) : rest_(text) {}
  std::optional<TextLine> next();

 private:
  std::string_view rest_;
  std::size_t number_ = 1;
};

/// Replaces the full-width digits, brackets and signs of East Asian keyboards with ASCII.
void narrow_numbers(std::string& text);

bool is_comment(std::string_view line);
/// Blank, only delimiters, or a rule such as "-----".
bool is_empty_row(std::string_view line);

/// Appends the cells of a line, trimmed and without their quotes, up to any trailing comment.
void split_cells(std::string_view line, Delimiter delimiter, Cells& cells);
Cells split_cells(std::string_view line, Delimiter delimiter);

/// Whether a line is two or more numbers and nothing else, with any delimiter.
bool holds_only_values(std::string_view line);

bool is_gap(std::string_view cell);
bool is_date(std::string_view cell);
/// A number in any style, a date or a time of day.
bool is_value(std::string_view cell);

/// Whether a table writes 1,234.5 or 1.234,5. Only the whole table can tell what 1,234 means.
class NumberStyle {
 public:
  NumberStyle() = default;
  NumberStyle(const Cells& cells, Delimiter delimiter);

  /// Empty for a cell that is no number or is ambiguous.
  std::optional<double> read(std::string_view cell) const;

 private:
  bool decimal_comma_ = false;  ///< some cell can be read only so
  bool decimal_point_ = false;
  bool thousands_point_ = false;
  bool semicolons_ = false;
};

/// Whether a cell is a number with a decimal point or with a decimal comma.
bool is_number_in_any_style(std::string_view cell);

}  // namespace kinlay::io
