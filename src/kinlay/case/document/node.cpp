#include "kinlay/case/document/node.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "kinlay/case/document/document.hpp"
#include "kinlay/case/document/wording.hpp"
#include "kinlay/io/file/text.hpp"

namespace kinlay::input {
namespace {

std::string_view name_of_kind(Node::Kind kind) {
  constexpr std::string_view names[] = {"true or false", "a number", "text",
                                        "a date",        "an array", "a table"};
  return names[static_cast<int>(kind)];
}

}  // namespace

std::string Range::wording() const {
  if (low == -infinity) return "a finite number";
  if (high == infinity) {
    return includes_low ? fmt::format("{} or more", low) : fmt::format("more than {}", low);
  }
  return includes_low ? fmt::format("from {} to {}", low, high)
                      : fmt::format("more than {} and at most {}", low, high);
}

std::vector<Node*> Node::items() const {
  std::vector<Node*> result;
  for (const auto& item : items_) result.push_back(item.get());
  return result;
}

Node& Node::append(Kind item_kind, std::string_view key) {
  Node& item = *items_.emplace_back(std::make_unique<Node>());
  item.kind = item_kind;
  item.name = key;
  item.parent = this;
  item.used = true;
  return item;
}

Node& Node::append_default(Kind item_kind, std::string_view key) {
  Node& item = append(item_kind, key);
  item.defaulted = true;
  return item;
}

void Node::remove(std::string_view key) {
  std::erase_if(items_, [key](const auto& item) { return item->name == key; });
}

void Node::remove(const Node& item) {
  std::erase_if(items_, [&item](const auto& each) { return each.get() == &item; });
}

void Node::reset(Kind new_kind) {
  kind = new_kind;
  content.clear();
  items_.clear();
}

Node& Node::expand(std::string_view key) {
  if (is_table()) return *this;
  auto held = std::exchange(items_, {});
  copy(*this, key);
  Node& inner = *items_.front();
  inner.items_ = std::move(held);
  for (const auto& item : inner.items_) item->parent = &inner;
  kind = Kind::table;
  return *this;
}

void Node::copy(const Node& scalar, std::string_view key) {
  Node& item = append(scalar.kind, key);
  item.value = scalar.value;
  item.content = scalar.content;
}

Node& Node::clone(const Node& other, std::string_view key) {
  copy(other, key);
  Node& item = *items_.back();
  item.used = false;
  item.line = other.line;
  item.origin = other.origin;
  for (const auto& inner : other.items_) item.clone(*inner, inner->name);
  return item;
}

const Node* Node::peek(std::string_view key) const {
  const auto found = std::ranges::find(items_, key, &Node::name);
  return is_table() && found != items_.end() ? found->get() : nullptr;
}

Node* Node::find(std::string_view key) {
  expect(Kind::table);
  for (const auto& item : items_) {
    if (item->name != key) continue;
    item->used = true;
    return item.get();
  }
  return nullptr;
}

Node& Node::require(std::string_view key, std::string_view example) {
  if (Node* item = find(key)) return *item;
  fail("{} is missing; add it, such as {} = {}", key, key, example);
}

Node& Node::table(std::string_view key) {
  Node* item = find(key);
  if (!item) return append(Kind::table, key);
  item->expect(Kind::table);
  return *item;
}

Node* Node::one_of(std::initializer_list<std::string_view> keys) {
  Node* found = nullptr;
  for (const std::string_view key : keys) {
    Node* item = find(key);
    if (item && found) item->fail("{} is given too; keep only one of them", found->key());
    if (item) found = item;
  }
  return found;
}

void Node::refuse_unused(std::string_view what) const {
  for (const auto& item : items_) {
    if (!item->used) item->fail("does not apply to {}; remove it", what);
  }
}

void Node::expect(Kind wanted, std::string_view example) const {
  if (kind == wanted) return;
  const bool quoted_value = is_text() && (wanted == Kind::boolean || wanted == Kind::number);
  if (!example.empty())
    fail("expected {}, such as {}, not {}", name_of_kind(wanted), example, kind_name());
  fail("expected {}, not {}{}", name_of_kind(wanted), kind_name(),
       quoted_value           ? "; write the value itself, without quotes"
       : wanted == Kind::text ? "; put it in quotes"
                              : "");
}

double Node::number(Range range) const {
  expect(Kind::number);
  if (!range.holds(value)) fail("is {}; it must be {}", value, range.wording());
  return value;
}

std::int64_t Node::count(double most) const {
  if (number() < 1 || value != std::floor(value)) {
    fail("is {}; it must be a whole number, 1 or more", value);
  }
  if (value > most) fail("is {}, over the limit of {}; use fewer", value, most);
  return static_cast<std::int64_t>(value);
}

bool Node::boolean() const {
  expect(Kind::boolean);
  return value != 0;
}

const std::string& Node::text() const {
  expect(Kind::text);
  return content;
}

std::vector<double> Node::numbers(Range range) const {
  expect(Kind::array, "[1, 2]");
  std::vector<double> result;
  result.reserve(size());
  for (const auto& item : items_) result.push_back(item->number(range));
  return result;
}

std::size_t Node::choice(std::span<const std::string_view> names) const {
  const auto found = std::ranges::find(names, text());
  if (found != names.end()) return found - names.begin();
  fail("unknown name {}; {}", io::excerpt(content), suggest(content, {names.begin(), names.end()}));
}

double Node::number_or(std::string_view key, double fallback, Range range) {
  if (const Node* item = find(key)) return item->number(range);
  return append_default(Kind::number, key).value = fallback;
}

bool Node::boolean_or(std::string_view key, bool fallback) {
  if (const Node* item = find(key)) return item->boolean();
  append_default(Kind::boolean, key).value = fallback;
  return fallback;
}

Node& Node::text_or(std::string_view key, std::string_view fallback) {
  if (Node* item = find(key)) return *item;
  Node& item = append_default(Kind::text, key);
  item.content = fallback;
  return item;
}

std::string Node::optional_text(std::string_view key) {
  const Node* item = find(key);
  return item ? item->text() : "";
}

std::string Node::key() const {
  if (!parent) return "";
  const std::string above = parent->key();
  if (parent->is_table() && name.empty() && is_table() && parent->parent) return above;
  if (parent->is_table()) return above + (above.empty() ? "" : ".") + toml_key(name);
  const auto& siblings = parent->items_;
  const auto place = std::ranges::find(siblings, this, &std::unique_ptr<Node>::get);
  return fmt::format("{}[{}]", above, place - siblings.begin());
}

std::string Node::where() const {
  const Node* written = this;  // a default takes the place of the table that lacks it
  while (written->line == 0 && !written->origin) written = written->parent;
  const Node* top = written;
  while (!top->origin) top = top->parent;
  std::string place = *top->origin;
  if (written->line > 0) place += fmt::format(":{}", written->line);
  return parent ? place + ": " + key() : place;
}

std::string Node::kind_name() const {
  if (is_text()) return "the text " + io::excerpt(content);
  if (is_number()) return fmt::format("the number {}", value);
  if (kind == Kind::boolean) return value != 0 ? "true" : "false";
  return std::string(name_of_kind(kind));
}

void Node::refuse(std::string_view problem) const {
  throw Placed(fmt::format("{}: {}", where(), problem));
}

}  // namespace kinlay::input
