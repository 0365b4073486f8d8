// The text of a case, short of the files that it names and the mesh that it asks for.
#include "kinlay/case/document/document.hpp"
#include "kinlay/case/document/keys.hpp"
#include "kinlay/case/fields/fields.hpp"
#include "kinlay/io/file/text.hpp"
#include "targets.hpp"

namespace kinlay::fuzz {
namespace {

using input::Node;

/// Takes every text in the case for a formula, and for a duration.
void read_texts(const input::Context& context, Node& node) {
  for (Node* item : node.items()) read_texts(context, *item);
  if (!node.is_text()) return;
  attempt([&] { formula_field(context, node, {.layered = true}).at({.x = 1, .depth = 2}, 3); });
  attempt([&] { read_duration(node, input::positive); });
}

}  // namespace

void case_file(const std::string& bytes) {
  const std::string text = io::decode(bytes);
  attempt([&] { apply_override(*input::parse_document("[time]\nend = 1", "fuzz"), text); });
  const auto root = input::parse_document(text, "fuzz");
  attempt([&] {
    refuse_unknown_keys(*root);
    const std::string written = write_document(*root);
    try {
      require(flatten(*input::parse_document(written, "again")) == flatten(*root));
    } catch (const InputError&) {
      require(false);
    }
  });
  const CaseSource source;
  read_texts({source}, *root);
}

}  // namespace kinlay::fuzz
