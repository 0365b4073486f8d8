// Reads words, numbers and binary values from the front of a file held in memory.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>

namespace kinlay::io {

/// Each `what` says what is expected next, for the message if something else is there.
class Scanner {
 public:
  Scanner(std::string_view content, std::string name)
      : all_(content), rest_(content), name_(std::move(name)) {}

  bool binary = false;    ///< messages give the byte rather than the line
  bool swapped = false;   ///< binary values are in the other byte order
  bool by_lines = false;  ///< words are not looked for beyond the end of the line

  std::string_view rest() const { return rest_; }
  /// Whether only white space is left: in the file, or with `by_lines` on the line.
  bool at_end();
  std::string_view word();  ///< empty at the end
  std::string_view peek_word();
  std::string_view line();  ///< the rest of this line; moves to the next
  /// Moves to the next word, over blank lines. False at the end of the file.
  bool find_line();
  double number(std::string_view what);
  std::int64_t integer(std::string_view what);

  /// Checks a count from a header against what the rest of the file could hold.
  std::size_t count(std::int64_t claimed, std::size_t least_bytes_each,
                    std::string_view what) const;

  std::string_view bytes(std::size_t size, std::string_view what);

  template <class T>
  T value(std::string_view what) {
    return from_bytes<T>(bytes(sizeof(T), what).data());
  }

  template <class T>
  T from_bytes(const char* data) const {
    std::array<char, sizeof(T)> raw;
    std::memcpy(raw.data(), data, sizeof(T));
    if (swapped) std::reverse(raw.begin(), raw.end());
    return std::bit_cast<T>(raw);
  }

  /// Throws InputError, naming the file and the place.
  [[noreturn]] void fail(std::string_view problem) const;
  [[noreturn]] void expected(std::string_view what, std::string_view found) const;

 private:
  std::string_view all_, rest_;
  std::string name_;
};

}  // namespace kinlay::io
