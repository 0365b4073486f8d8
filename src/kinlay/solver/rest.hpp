// Still water stays still, so a tile that holds nothing else can sit a step out, as dry land does.
#pragma once

#include "kinlay/solver/halos.hpp"

namespace kinlay::solver {

/// Whether nothing in the problem can stir or change still water, except through a tile's rings.
bool lets_water_rest(const Model& model);

/// Whether a tile and its rings hold a lake at rest, to round-off. Depends on the state alone.
bool at_rest(const Model& model, Tile& tile, const Halos& halos, int index);

}  // namespace kinlay::solver
