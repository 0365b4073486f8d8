#include "kinlay/io/file/scanner.hpp"

#include <fmt/core.h>

#include <charconv>
#include <cmath>

#include "kinlay/error.hpp"
#include "kinlay/io/file/text.hpp"

namespace kinlay::io {

bool Scanner::at_end() {
  while (!rest_.empty() && is_blank(rest_[0])) {
    if (by_lines && rest_[0] == '\n') return true;
    rest_.remove_prefix(1);
  }
  return rest_.empty();
}

std::string_view Scanner::peek_word() {
  at_end();
  return {rest_.begin(),
          std::find_if(rest_.begin(), rest_.end(), [](char c) { return is_blank(c); })};
}

std::string_view Scanner::word() {
  const std::string_view found = peek_word();
  rest_.remove_prefix(found.size());
  return found;
}

std::string_view Scanner::line() {
  const std::string_view found = rest_.substr(0, rest_.find('\n'));
  rest_.remove_prefix(std::min(found.size() + 1, rest_.size()));
  return found;
}

bool Scanner::find_line() {
  while (!rest_.empty() && is_blank(rest_[0])) rest_.remove_prefix(1);
  return !rest_.empty();
}

double Scanner::number(std::string_view what) {
  const std::string_view text = word();
  const auto found = to_number(text);
  if (!found) expected(what, text);
  return *found;
}

std::int64_t Scanner::integer(std::string_view what) {
  const std::string_view text = word();
  std::int64_t found = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), found);
  if (error == std::errc{} && end == text.data() + text.size()) return found;
  const auto real = to_number(text);  // as 12.0
  if (!real || *real != std::floor(*real) || std::abs(*real) > 1e15) expected(what, text);
  return std::int64_t(*real);
}

std::size_t Scanner::count(std::int64_t claimed, std::size_t least_bytes_each,
                           std::string_view what) const {
  if (claimed < 0 || std::size_t(claimed) > (rest_.size() + 1) / least_bytes_each) {
    fail(
        fmt::format("the file claims {} {}, but only {} bytes follow. It is cut short or damaged: "
                    "copy or export it again",
                    claimed, what, rest_.size()));
  }
  if (claimed > limits::cells)
    fail(fmt::format("{} {}, and the limit is {}", claimed, what, limits::cells));
  return std::size_t(claimed);
}

std::string_view Scanner::bytes(std::size_t size, std::string_view what) {
  if (size > rest_.size()) {
    rest_.remove_prefix(rest_.size());
    expected(what, "");
  }
  const std::string_view found = rest_.substr(0, size);
  rest_.remove_prefix(size);
  return found;
}

void Scanner::fail(std::string_view problem) const {
  const std::string_view done = all_.substr(0, all_.size() - rest_.size());
  throw InputError(fmt::format("{}, {} {}: {}", name_, binary ? "byte" : "line",
                               binary ? std::ssize(done) : 1 + std::ranges::count(done, '\n'),
                               problem));
}

void Scanner::expected(std::string_view what, std::string_view found) const {
  if (!found.empty()) fail(fmt::format("expected {}, but found {}", what, excerpt(found)));
  if (!rest_.empty()) fail(fmt::format("expected {}, but the line ends", what));
  fail(fmt::format("expected {}, but the file ends. It is cut short: copy or export it again",
                   what));
}

}  // namespace kinlay::io
