// libFuzzer's entry point, compiled once for each target.
#include <cstdint>

#include "kinlay/error.hpp"
#include "targets.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    kinlay::fuzz::KINLAY_TARGET(std::string(data, data + size));
  } catch (const kinlay::InputError&) {  // the right answer to most inputs
  }
  return 0;
}
