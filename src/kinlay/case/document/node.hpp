// One value of a case, which knows where it was written and can therefore refuse itself.
#pragma once

#include <fmt/core.h>

#include <cstdint>
#include <limits>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "kinlay/error.hpp"

namespace kinlay::input {

inline constexpr double infinity = std::numeric_limits<double>::infinity();

/// The finite numbers that a key accepts.
struct Range {
  double low = -infinity;
  double high = infinity;
  bool includes_low = true;

  bool holds(double value) const {
    return (includes_low ? value >= low : value > low) && value <= high && value - value == 0;
  }
  /// Completes "it must be ...".
  std::string wording() const;
};
inline constexpr Range positive{0, infinity, false};
inline constexpr Range not_negative{0, infinity, true};

/// Every accessor throws InputError, as "file:line: key: problem; remedy", for the wrong kind of
/// value. Those that take a default write it into the tree, which thus becomes the case as run.
class Node {
 public:
  enum class Kind : std::uint8_t { boolean, number, text, date, array, table };

  Kind kind = Kind::table;
  bool used = false;       ///< whether a reader has looked it up
  bool defaulted = false;  ///< whether a reader wrote it in
  int line = 0;            ///< 0 for a default or an override
  double value = 0;        ///< a number or a boolean
  std::string content;     ///< text, or a date as it is written in TOML
  std::string name;        ///< its key in the table that holds it
  std::string digest;      ///< of the files or supplied values that it names
  Node* parent = nullptr;
  std::shared_ptr<const std::string> origin;  ///< the file or the override; null: the parent's

  bool is_number() const { return kind == Kind::number; }
  bool is_text() const { return kind == Kind::text; }
  bool is_array() const { return kind == Kind::array; }
  bool is_table() const { return kind == Kind::table; }

  /// The items of an array, or of a table in the order in which they were written.
  std::size_t size() const { return items_.size(); }
  Node& operator[](std::size_t index) const { return *items_[index]; }
  std::vector<Node*> items() const;
  Node& append(Kind item_kind, std::string_view key = {});
  void remove(std::string_view key);
  void remove(const Node& item);
  /// Becomes an empty value of another kind.
  void reset(Kind new_kind);
  /// Spells out a shorthand: a value that is not a table becomes { key = value }.
  Node& expand(std::string_view key);
  /// Adds a copy of a number or of text to this table.
  void copy(const Node& scalar, std::string_view key);
  /// Adds a copy of any value, which keeps the place where it was written and is yet to be read.
  Node& clone(const Node& other, std::string_view key);

  Node* find(std::string_view key);
  /// The same without marking it as read; null too if this is no table.
  const Node* peek(std::string_view key) const;
  Node& require(std::string_view key, std::string_view example);
  /// The table under `key`, which is added if it is missing.
  Node& table(std::string_view key);
  /// The one of `keys` that is present, if any.
  Node* one_of(std::initializer_list<std::string_view> keys);
  /// Refuses a key of this table that no reader looked up, as one that does not apply to `what`.
  void refuse_unused(std::string_view what) const;

  double number(Range range = {}) const;
  std::int64_t count(double most) const;  ///< a whole number from 1
  bool boolean() const;
  const std::string& text() const;
  std::vector<double> numbers(Range range = {}) const;
  /// The position of this text among `names`.
  std::size_t choice(std::span<const std::string_view> names) const;
  void expect(Kind wanted, std::string_view example = {}) const;

  double number_or(std::string_view key, double fallback, Range range = {});
  bool boolean_or(std::string_view key, bool fallback);
  Node& text_or(std::string_view key, std::string_view fallback);
  /// The text under `key`, or "" without adding anything.
  std::string optional_text(std::string_view key);

  std::string key() const;    ///< dotted, from the top
  std::string where() const;  ///< "file:line: key"
  std::string kind_name() const;

  template <class... Arguments>
  [[noreturn]] void fail(fmt::format_string<Arguments...> format, Arguments&&... arguments) const {
    refuse(fmt::vformat(format, fmt::make_format_args(arguments...)));
  }

  /// Runs `action`, and puts this node's place before any InputError that does not have it yet.
  template <class Action>
  auto blame(Action&& action) const {
    try {
      return action();
    } catch (const Placed&) {
      throw;
    } catch (const InputError& error) {
      refuse(error.what());
    }
  }

  /// An InputError that names its place in the case.
  struct Placed : InputError {
    using InputError::InputError;
  };

 private:
  Node& append_default(Kind item_kind, std::string_view key);
  [[noreturn]] void refuse(std::string_view problem) const;

  std::vector<std::unique_ptr<Node>> items_;
};

}  // namespace kinlay::input
