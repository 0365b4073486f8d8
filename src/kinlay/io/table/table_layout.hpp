// How a table is laid out: its delimiter, where its rows start, and what its columns are called.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "kinlay/io/table/cells.hpp"
#include "kinlay/io/table/table.hpp"

namespace kinlay::io {

struct TableLayout {
  Delimiter delimiter;
  std::size_t first_line = 0;   ///< of the rows; 0 if there are none
  std::size_t width = 0;        ///< the cells in a full row
  std::vector<TextLine> above;  ///< all that is not blank before the first row
};

/// Judged from the first thousand lines that are not comments.
TableLayout find_layout(std::string_view text);

struct TableHeader {
  std::vector<Column> columns;  ///< empty if there is no header
  std::string_view line;
  std::vector<std::string> preamble;
};

TableHeader find_header(const TableLayout& layout);

/// What the preamble gives for one of the keys, as in `# "unit"="meters"` or `Time zone: UTC`.
std::string preamble_value(const std::vector<std::string>& preamble,
                           std::initializer_list<std::string_view> keys);

}  // namespace kinlay::io
