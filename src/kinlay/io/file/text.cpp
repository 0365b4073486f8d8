#include "kinlay/io/file/text.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <charconv>
#include <cmath>
#include <cstdio>
#include <cstring>
#include <memory>

#include "kinlay/error.hpp"
#include "kinlay/io/file/memory.hpp"

namespace kinlay::io {
namespace {

[[noreturn]] void cannot_read(const std::filesystem::path& file, std::string_view reason) {
  throw InputError(fmt::format("cannot read {}: {}", file.string(), reason));
}

}  // namespace

void add_once(Notes& notes, std::string note) {
  if (std::ranges::count(notes, note) == 0) notes.push_back(std::move(note));
}

PlainLocale::PlainLocale() {
  static const locale_t plain = newlocale(LC_ALL_MASK, "C", nullptr);
  earlier_ = uselocale(plain);
}

std::int64_t readable_size(const std::filesystem::path& file) {
  std::error_code error;
  const auto status = std::filesystem::status(file, error);
  if (status.type() == std::filesystem::file_type::not_found) {
    cannot_read(file, "there is no such file. Check the name and the folder");
  }
  if (error) cannot_read(file, error.message());
  if (is_directory(status)) cannot_read(file, "it is a folder. Name a file");
  if (!is_regular_file(status)) cannot_read(file, "it is not an ordinary file");
  if (access(file.c_str(), R_OK) != 0) cannot_read(file, std::strerror(errno));
  return std::int64_t(std::filesystem::file_size(file));
}

std::string read_head(const std::filesystem::path& file, std::size_t count) {
  std::string bytes(std::min(count, std::size_t(readable_size(file))), '\0');
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> stream(std::fopen(file.c_str(), "rb"),
                                                               std::fclose);
  if (!stream) cannot_read(file, std::strerror(errno));
  bytes.resize(std::fread(bytes.data(), 1, bytes.size(), stream.get()));
  if (std::ferror(stream.get())) cannot_read(file, std::strerror(errno));
  return bytes;
}

std::string read_bytes(const std::filesystem::path& file, std::int64_t limit) {
  const std::int64_t size = readable_size(file);
  if (size > limit) {
    cannot_read(file, fmt::format("it has {}, and the limit is {}", format_bytes(double(size)),
                                  format_bytes(double(limit))));
  }
  require_memory(2.0 * double(size), "reading " + file.string());
  return read_head(file, size);
}

std::string read_text(const std::filesystem::path& file, std::int64_t limit) {
  std::string text = decode(read_bytes(file, limit));
  if (is_binary(text)) {
    cannot_read(file, "it is not text. Save it as plain text (from a spreadsheet, as CSV)");
  }
  return text;
}

std::string_view trim(std::string_view text) {
  constexpr std::string_view no_break_space = "\u00a0";
  for (std::size_t before = 0; before != text.size();) {
    before = text.size();
    while (!text.empty() && is_blank(text.front())) text.remove_prefix(1);
    while (!text.empty() && is_blank(text.back())) text.remove_suffix(1);
    if (text.starts_with(no_break_space)) text.remove_prefix(no_break_space.size());
    if (text.ends_with(no_break_space)) text.remove_suffix(no_break_space.size());
  }
  return text;
}

std::string lower(std::string_view text) {
  std::string result(text);
  for (char& c : result) c = is_letter(c) ? char(c | 0x20) : c;
  return result;
}

std::vector<std::string_view> split_words(std::string_view text) {
  std::vector<std::string_view> words;
  for (auto at = text.begin(); (at = std::find_if_not(at, text.end(), is_blank)) != text.end();) {
    const auto end = std::find_if(at, text.end(), is_blank);
    words.emplace_back(at, end);
    at = end;
  }
  return words;
}

std::string join(const std::vector<std::string>& parts, std::string_view separator) {
  std::string text;
  for (const std::string& part : parts) {
    if (&part != parts.data()) text += separator;
    text += part;
  }
  return text;
}

std::string name_key(std::string_view name) {
  std::string key = lower(name);
  std::erase_if(key, [](char c) { return !is_letter(c) && !is_digit(c) && (c & 0x80) == 0; });
  return key;
}

std::vector<std::string> words_of(std::string_view name) {
  const auto small = [](char c) { return c >= 'a' && c <= 'z'; };
  std::string spaced;
  for (std::size_t k = 0; k < name.size(); ++k) {
    const char c = name[k];
    // One small letter before a capital is a prefix, as in hPa or mAOD.
    if (is_letter(c) && !small(c) && k > 1 && small(name[k - 1]) && is_letter(name[k - 2]))
      spaced += ' ';
    spaced += is_letter(c) || is_digit(c) || c == '/' || c == '^' || (c & 0x80) ? c : ' ';
  }
  spaced = lower(spaced);
  const auto words = split_words(spaced);
  return {words.begin(), words.end()};
}

bool is_one_of(std::string_view text, std::initializer_list<std::string_view> options) {
  return std::ranges::find(options, text) != options.end();
}

std::string excerpt(std::string_view text) {
  std::size_t length = std::min<std::size_t>(text.size(), 60);
  while (length > 0 && length < text.size() && (text[length] & 0xc0) == 0x80) --length;
  std::string shown(text.substr(0, length));
  std::ranges::replace_if(
      shown, [](unsigned char c) { return c < ' ' || c == 0x7f; }, ' ');
  return '"' + decode(shown) + (length < text.size() ? "...\"" : "\"");
}

std::optional<double> to_number(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc{} || !std::isfinite(value)) return {};
  const std::size_t used = end - text.data();
  if (used == text.size()) return value;
  if (*end != 'D' && *end != 'd') return {};
  std::string with_e(text);
  with_e[used] = 'e';
  return to_number(with_e);
}

}  // namespace kinlay::io
