// A step is a list of stages. Each says what it reads from neighbouring tiles, and the Stepper
// exchanges just that. Stages with no exchange between them run on a tile while it is in cache.
#pragma once

#include <functional>
#include <vector>

#include "kinlay/solver/parallel/sweep.hpp"

namespace kinlay::solver {

class Stepper;

/// Work on one tile, which is given with its index in Domain::tiles. It may run on any thread.
using TileWork = std::function<void(const Sweep&, Tile&, int index)>;

/// It has either `on_tile` or `on_domain`.
struct Stage {
  /// The planes whose ghost layers must be current: the whole of Model::shared(), others, or none.
  PlaneRange reads;
  TileWork on_tile;
  /// Optional: the same, but it also measures each row as it leaves it. It is used for a tile that
  /// no later stage touches, and saves a sweep.
  TileWork on_tile_measuring;
  /// Optional: whether it has anything to do in a tile.
  std::function<bool(int index)> touches;
  /// For work that needs the whole domain at once, such as a linear solve. Every rank runs it.
  std::function<void(Stepper&)> on_domain;
};

}  // namespace kinlay::solver
