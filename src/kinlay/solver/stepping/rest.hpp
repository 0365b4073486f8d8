// Still water stays still, so a tile that holds nothing else can sit a step out, as dry land does.
#pragma once

#include "kinlay/solver/parallel/halos.hpp"

namespace kinlay::solver {

/// Whether a tile and its ghost layers hold a lake at rest, to round-off. Depends on the state
/// alone.
bool at_rest(const Model& model, Tile& tile, const Halos& halos, int index);

}  // namespace kinlay::solver
