// Telling a text's encoding, and converting it to UTF-8.
#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>

#include "kinlay/error.hpp"
#include "kinlay/io/file/text.hpp"

namespace kinlay::io {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view byte_order_mark = "\ufeff";

struct Encoding {
  const char* name;
  std::size_t unit;  ///< bytes
  std::string_view mark;
  std::size_t low_byte;  ///< the place in a unit of an ASCII character
};

constexpr Encoding wide_encodings[] = {{"UTF-32LE", 4, "\xff\xfe\0\0"sv, 0},
                                       {"UTF-32BE", 4, "\0\0\xfe\xff"sv, 3},
                                       {"UTF-16LE", 2, "\xff\xfe"sv, 0},
                                       {"UTF-16BE", 2, "\xfe\xff"sv, 1}};

/// By its mark or, without one, because most units at the start are ASCII.
bool is_in(const Encoding& encoding, std::string_view bytes) {
  if (bytes.starts_with(encoding.mark)) return true;
  const std::size_t units = std::min<std::size_t>(bytes.size() / encoding.unit, 256);
  std::size_t ascii = 0;
  for (std::size_t i = 0; i < units; ++i) {
    const auto unit = bytes.substr(i * encoding.unit, encoding.unit);
    const char c = unit[encoding.low_byte];
    ascii += std::size_t(std::ranges::count(unit, '\0')) == encoding.unit - 1 &&
             (is_blank(c) || (c >= ' ' && c <= '~'));
  }
  return 4 * ascii > 3 * units;
}

/// What cannot be converted becomes U+FFFD.
std::string to_utf8(std::string bytes, const char* encoding, std::size_t unit) {
  const iconv_t converter = iconv_open("UTF-8", encoding);
  if (converter == iconv_t(-1)) {
    throw InputError(std::string("this system cannot decode ") + encoding + ". Save as UTF-8");
  }
  std::string text;
  std::array<char, 4096> buffer;
  char* in = bytes.data();
  for (std::size_t left = bytes.size(); left >= unit;) {
    char* out = buffer.data();
    std::size_t room = buffer.size();
    const bool stuck =
        iconv(converter, &in, &left, &out, &room) == std::size_t(-1) && errno != E2BIG;
    text.append(buffer.data(), out);
    if (stuck && left >= unit) {
      text += "\ufffd";
      in += unit;
      left -= unit;
    }
  }
  iconv_close(converter);
  return text;
}

/// The bytes in the UTF-8 character that starts `text`; 0 if there is none.
std::size_t character_size(std::string_view text) {
  const unsigned char lead = text[0];
  if (lead < 0x80) return 1;
  if (lead < 0xc2 || lead > 0xf4) return 0;
  const std::size_t more = lead < 0xe0 ? 1 : lead < 0xf0 ? 2 : 3;
  char32_t code = lead & (0x3f >> more);
  for (std::size_t k = 1; k <= more; ++k) {
    if (k == text.size() || (text[k] & 0xc0) != 0x80) return 0;
    code = code << 6 | (text[k] & 0x3f);
  }
  constexpr char32_t least[] = {0, 0x80, 0x800, 0x10000};
  const bool valid = code >= least[more] && code <= 0x10ffff && (code < 0xd800 || code >= 0xe000);
  return valid ? 1 + more : 0;
}

struct Utf8Census {
  std::size_t beyond_ascii = 0;  ///< characters
  std::size_t strays = 0;        ///< bytes that are part of no character
};

Utf8Census census_of(std::string_view text) {
  Utf8Census census;
  while (!text.empty()) {
    const std::size_t size = character_size(text);
    census.beyond_ascii += size > 1;
    census.strays += size == 0;
    text.remove_prefix(std::max<std::size_t>(size, 1));
  }
  return census;
}

/// UTF-8 into which a few characters of Windows-1252 were pasted.
std::string with_strays_converted(std::string_view text) {
  std::string result;
  while (!text.empty()) {
    const std::size_t size = character_size(text);
    result += text.substr(0, size);
    if (size == 0) result += to_utf8({text[0]}, "WINDOWS-1252", 1);
    text.remove_prefix(std::max<std::size_t>(size, 1));
  }
  return result;
}

const Encoding* wide_encoding(std::string_view bytes) {
  const auto found = std::ranges::find_if(wide_encodings, [&](auto& e) { return is_in(e, bytes); });
  return found == std::end(wide_encodings) ? nullptr : found;
}

void unify_line_ends(std::string& text) {
  std::size_t kept = text.find('\r');
  if (kept == std::string::npos) return;
  for (std::size_t i = kept; i < text.size(); ++i) {
    if (text[i] == '\r' && text[i + 1] == '\n') continue;
    text[kept++] = text[i] == '\r' ? '\n' : text[i];
  }
  text.resize(kept);
}

}  // namespace

std::string decode(std::string bytes) {
  if (const Encoding* wide = wide_encoding(bytes)) {
    bytes = to_utf8(std::move(bytes), wide->name, wide->unit);
  }
  std::size_t start = 0;
  while (std::string_view(bytes).substr(start).starts_with(byte_order_mark)) {
    start += byte_order_mark.size();
  }
  bytes.erase(0, start);
  if (const Utf8Census census = census_of(bytes); census.strays > 0) {
    bytes = census.beyond_ascii >= census.strays ? with_strays_converted(bytes)
                                                 : to_utf8(std::move(bytes), "WINDOWS-1252", 1);
  }
  if (bytes.ends_with('\x1a')) bytes.pop_back();  // the end-of-file mark of DOS
  unify_line_ends(bytes);
  return bytes;
}

bool is_unicode(std::string_view bytes) {
  return wide_encoding(bytes) || census_of(bytes).strays == 0;
}

std::string with_plain_spaces(std::string text) {
  constexpr std::string_view no_break_space = "\u00a0";
  std::size_t kept = text.find(no_break_space);
  if (kept == std::string::npos) return text;
  const auto digit_at = [&](std::size_t at) { return at < text.size() && is_digit(text[at]); };
  for (std::size_t i = kept; i < text.size(); ++i) {
    const bool found = text.compare(i, 2, no_break_space) == 0;
    const bool parts_thousands = found && kept > 0 && is_digit(text[kept - 1]) && digit_at(i + 2) &&
                                 digit_at(i + 3) && digit_at(i + 4) && !digit_at(i + 5);
    const bool replace = found && !parts_thousands;
    text[kept++] = replace ? ' ' : text[i];
    i += replace;
  }
  text.resize(kept);
  return text;
}

bool is_binary(std::string_view text) {
  text = text.substr(0, 4096);
  const auto controls = std::ranges::count_if(text, [](unsigned char c) { return c < '\b'; });
  return controls > 3 + std::ssize(text) / 200;  // exports leave a stray one now and then
}

}  // namespace kinlay::io
