// Text as people save it. Every reader in this folder throws InputError, naming the file.
#pragma once

#include <clocale>
#include <cstdint>
#include <filesystem>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "kinlay/io/file/limits.hpp"

namespace kinlay::io {

/// What a reader assumed, converted or left out, for the user.
using Notes = std::vector<std::string>;

void add_once(Notes& notes, std::string note);

/// While one lives, libraries in this thread read numbers and months as C does, whatever locale the
/// program that embeds Kinlay has chosen.
class PlainLocale {
 public:
  PlainLocale();
  ~PlainLocale() { uselocale(earlier_); }
  PlainLocale(const PlainLocale&) = delete;
  PlainLocale& operator=(const PlainLocale&) = delete;

 private:
  locale_t earlier_;
};

/// The size of a file. Throws if it is missing, unreadable or a folder.
std::int64_t readable_size(const std::filesystem::path& file);

/// A whole file, unchanged.
std::string read_bytes(const std::filesystem::path& file, std::int64_t limit = limits::file_bytes);

/// Up to `count` bytes from the start of a file.
std::string read_head(const std::filesystem::path& file, std::size_t count);

/// Enough of the start of a file to tell its format.
inline std::string read_signature(const std::filesystem::path& file) {
  return read_head(file, 1 << 14);
}

/// Valid UTF-8 with no byte-order mark and "\n" line ends, from UTF-8, UTF-16 or UTF-32 (marked or
/// not) or else Windows-1252, with any line end.
std::string decode(std::string bytes);

/// Whether `decode` can do without guessing at Windows-1252.
bool is_unicode(std::string_view bytes);

/// Replaces the no-break spaces of text copied from a web page, except those between thousands.
std::string with_plain_spaces(std::string text);

/// Whether decoded text holds many control characters, as binary files do.
bool is_binary(std::string_view text);

/// decode(read_bytes(file, limit)). Throws for a file that is not text.
std::string read_text(const std::filesystem::path& file, std::int64_t limit = limits::file_bytes);

std::string_view trim(std::string_view text);  ///< of white space, no-break spaces too
std::string lower(std::string_view text);      ///< ASCII letters only
std::vector<std::string_view> split_words(std::string_view text);
std::string join(const std::vector<std::string>& parts, std::string_view separator = ", ");

/// Lower case, with only the letters and digits: what names are compared by.
std::string name_key(std::string_view name);

/// The lower-case words of a name such as "PeakFlow_m3/s", cut at punctuation other than / and ^.
std::vector<std::string> words_of(std::string_view name);

bool is_one_of(std::string_view text, std::initializer_list<std::string_view> options);
inline bool contains(std::string_view text, std::string_view part) {
  return text.find(part) != std::string_view::npos;
}
inline bool is_digit(char c) { return c >= '0' && c <= '9'; }
inline bool is_letter(char c) { return (c | 0x20) >= 'a' && (c | 0x20) <= 'z'; }
inline bool is_blank(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }

/// In quotes for a message: shortened, with control characters replaced.
std::string excerpt(std::string_view text);

/// The finite number that is the whole of `text`. Takes a leading + and Fortran's 1D3.
std::optional<double> to_number(std::string_view text);

}  // namespace kinlay::io
