// libFuzzer's entry point, compiled once for each target.
#include <cstdint>

#include "kinlay/error.hpp"
#include "targets.hpp"

// UDUNITS-2's lexer leaks the name at which its parser finds a syntax error.
// NOLINTNEXTLINE(bugprone-reserved-identifier,readability-identifier-naming)
extern "C" const char* __lsan_default_suppressions() { return "leak:utlex\n"; }

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    kinlay::fuzz::KINLAY_TARGET(std::string(data, data + size));
  } catch (const kinlay::InputError&) {  // the right answer to most inputs
  }
  return 0;
}
