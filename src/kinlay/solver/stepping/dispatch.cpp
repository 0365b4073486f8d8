// Chooses among the compiled kernels at run time.
#include <fmt/core.h>
#include <hwy/targets.h>

#include <cstdlib>

#include "kinlay/error.hpp"
#include "kinlay/solver/kernels/kernels.hpp"
#include "kinlay/solver/solver.hpp"

namespace kinlay::solver {
namespace {

struct Compiled {
  std::string name;
  std::int64_t needs;  ///< Highway's targets
  const Kernels& (*kernels)(Shape);
};

template <InstructionSet Set>
const Kernels& kernels_in(Shape shape) {
  switch (shape) {
    case Shape::channel:
      return kernels_for<Set, Shape::channel>();
    case Shape::channel_with_v:
      return kernels_for<Set, Shape::channel_with_v>();
    case Shape::grid:
      return kernels_for<Set, Shape::grid>();
    case Shape::triangles:
      return kernels_for<Set, Shape::triangles>();
    default:
      return kernels_for<Set, Shape::polygons>();
  }
}

/// Best first. The portable kernels use NEON on 64-bit Arm, where every processor has it.
std::vector<Compiled> usable_sets() {
  std::vector<Compiled> sets{
#ifdef KINLAY_WITH_avx512
      {"avx512", HWY_AVX3, kernels_in<InstructionSet::avx512>},
#endif
#ifdef KINLAY_WITH_avx2
      {"avx2", HWY_AVX2, kernels_in<InstructionSet::avx2>},
#endif
#ifdef KINLAY_WITH_portable
      {"portable", 0, kernels_in<InstructionSet::portable>},
#endif
  };
  std::erase_if(
      sets, [](const Compiled& set) { return (hwy::SupportedTargets() & set.needs) != set.needs; });
  return sets;
}

Compiled choose(std::string name) {
  if (const char* set = std::getenv("KINLAY_INSTRUCTION_SET"); name.empty() && set != nullptr)
    name = set;
  std::string known;
  for (const Compiled& set : usable_sets()) {
    if (name.empty() || name == set.name) return set;
    known += " " + set.name;
  }
  throw InputError(fmt::format(
      "KINLAY_INSTRUCTION_SET: this build cannot run '{}' on this machine; it can run:{}", name,
      known));
}

}  // namespace

std::vector<std::string> instruction_sets() {
  std::vector<std::string> names;
  for (const Compiled& set : usable_sets()) names.push_back(set.name);
  return names;
}

std::string chosen_instruction_set(const std::string& wanted) { return choose(wanted).name; }

const Kernels& find_kernels(Shape shape, const std::string& wanted) {
  return choose(wanted).kernels(shape);
}

}  // namespace kinlay::solver
