// Tiles of a channel or a grid: rectangles of nearly equal size.
#include <algorithm>
#include <set>

#include "kinlay/solver/parallel/tiling.hpp"

namespace kinlay::solver {
namespace {

/// One direction, cut into nearly equal stretches.
class Axis {
 public:
  /// With `unit`, each piece but the last fills whole units along with its inner ghost layer.
  Axis(int cells, int longest, bool periodic, int unit = 1)
      : pieces((cells + longest - 1) / longest), cells_(cells), periodic_(periodic), unit_(unit) {}

  int start(int piece) const {
    const std::int64_t units = (cells_ + 2 * pieces + unit_ - 1) / unit_;
    return std::min(static_cast<int>((units * piece + pieces - 1) / pieces) * unit_ - 2 * piece,
                    cells_);
  }
  int length(int piece) const { return start(piece + 1) - start(piece); }
  int piece(int cell) const {
    const int piece = static_cast<int>(std::int64_t{cell} * pieces / cells_);
    return unit_ > 1 && start(piece) > cell ? piece - 1 : piece;
  }
  int wrap(int i) const { return periodic_ ? (i + 2 * cells_) % cells_ : i; }
  bool holds(int i) const { return i >= 0 && i < cells_; }
  int cells() const { return cells_; }

  int pieces;

 private:
  int cells_;
  bool periodic_;
  int unit_;
};

class RowTiling final : public Tiling {
 public:
  RowTiling(const mesh::Mesh& mesh, const Model& model, const OpenFaces& open, int pitch, Axis x,
            Axis y)
      : mesh_(mesh), model_(model), pitch_(pitch), ghost_rows_(mesh.grid() ? 2 : 0), x_(x), y_(y) {
    for (const auto& [face, boundary] : open) {
      const int step = face.side % 2 == 0 ? -1 : 1;
      open_ghosts_.emplace(x_.wrap(face.cell % x_.cells() + (face.side < 2 ? step : 0)),
                           y_.wrap(face.cell / x_.cells() + (face.side < 2 ? 0 : step)));
    }
  }

  int count() const override { return x_.pieces * y_.pieces; }

  Place place(mesh::Index cell) const override {
    const int i = cell % x_.cells(), j = cell / x_.cells();
    const int column = x_.piece(i), band = y_.piece(j);
    return {band * x_.pieces + column, position(i - x_.start(column), j - y_.start(band))};
  }

  std::vector<Slot> own(int tile) const override {
    std::vector<Slot> slots;
    const int i0 = x_.start(tile % x_.pieces), j0 = y_.start(tile / x_.pieces);
    const int width = x_.length(tile % x_.pieces), height = y_.length(tile / x_.pieces);
    const bool masked = mesh_.cells_inside() < mesh_.cells();
    slots.reserve(static_cast<std::size_t>(width) * height);
    for (int j = 0; j < height; ++j) {
      for (int i = 0; i < width; ++i) {
        const mesh::Index cell = i0 + i + x_.cells() * (j0 + j);
        if (!masked || mesh_.inside(cell)) slots.push_back({position(i, j), cell});
      }
    }
    return slots;
  }

  std::vector<Slot> ghosts(int tile) const override {
    std::vector<Slot> slots;
    each_ghost_position(tile, [&](int position, int i, int j) {
      if (x_.holds(i) && y_.holds(j)) slots.push_back({position, i + x_.cells() * j});
    });
    return slots;
  }

  mesh::Index cell(int tile, int position) const override {
    return x_.start(tile % x_.pieces) + position % row_size() - 1 +
           x_.cells() * (y_.start(tile / x_.pieces) + position / row_size());
  }

  Tile build(int id, Arena& arena) const override {
    Tile tile;
    tile.pitch = pitch_;
    tile.rows = y_.length(id / x_.pieces);
    tile.ghost_rows = ghost_rows_;
    tile.own_end = x_.length(id % x_.pieces) + 1;
    tile.ghost_end = tile.own_end + 1;
    tile.allocate(model_.state.count, arena);
    if (!open_ghosts_.empty()) {
      for (int j = 0; j < tile.rows; ++j) {
        for (int i = 0; i + 1 < tile.own_end; ++i) {
          mark(tile, position(i, j), x_.start(id % x_.pieces) + i, y_.start(id / x_.pieces) + j);
        }
      }
      each_ghost_position(id, [&](int position, int i, int j) { mark(tile, position, i, j); });
    }
    if (mesh_.channel() != nullptr) {
      for (const auto& slots : {own(id), ghosts(id)}) {
        for (const Slot& slot : slots) describe_channel_cell(tile, slot);
      }
    }
    return tile;
  }

  void survey_bed(const Tile& tile) const override {
    const StatePlanes& planes = model_.state;
    const auto inside = [&](int at) { return is_inside(tile.at(at, StatePlanes::depth)); };
    const auto rise = [&](int from, int to) {
      return tile.at(to, planes.bed) - tile.at(from, planes.bed);
    };
    const auto bend = [&](int at, int step) {
      const auto length = [&](int p) {
        return ghost_rows_ == 0 ? tile.at(p, planes.inverse_length + 1) : 1;
      };
      const auto slope = [&](int p) { return rise(at, p) / (length(p) + length(at)); };
      return 2 * length(at) * std::abs(slope(at - step) + slope(at + step));
    };
    // A cell on the outline takes the bend of the next one in.
    const auto along = [&](int at, int step) {
      if (!inside(at + step)) step = -step;
      if (!inside(at + step)) return 0.0;
      if (inside(at - step)) return bend(at, step);
      return inside(at + 2 * step) ? bend(at + step, step) : std::abs(rise(at, at + step));
    };
    for (const auto& [at, cell] : own(tile.id)) {
      tile.at(at, planes.ruggedness) =
          std::max(along(at, 1), ghost_rows_ == 0 ? 0 : along(at, tile.row_size));
    }
  }

 private:
  int row_size() const { return pitch_ * model_.state.count; }
  int position(int i, int j) const { return j * row_size() + i + 1; }

  void mark(const Tile& tile, int position, int i, int j) const {
    if (open_ghosts_.contains({i, j})) tile.at(position, StatePlanes::depth) = open_ghost;
  }

  template <class Visit>
  void each_ghost_position(int tile, Visit visit) const {
    const int column = tile % x_.pieces, band = tile / x_.pieces;
    const int width = x_.length(column), height = y_.length(band);
    const auto beyond = [](int i, int count) { return std::max({-i, i - count + 1, 0}); };
    for (int j = -ghost_rows_; j < height + ghost_rows_; ++j) {
      for (int i = -2; i < width + 2; ++i) {
        const int distance = beyond(i, width) + beyond(j, height);
        if (distance == 0) i = width - 1;
        if (distance == 0 || distance > 2) continue;
        visit(position(i, j), x_.wrap(x_.start(column) + i), y_.wrap(y_.start(band) + j));
      }
    }
  }

  void describe_channel_cell(const Tile& tile, Slot slot) const {
    const double length = mesh_.area(slot.cell);
    // Beyond an end stands a copy of the other neighbour, or of the cell itself.
    const auto distance = [&](int side) {
      for (const int s : {side, 1 - side}) {
        if (mesh_.neighbour({slot.cell, s}) != mesh::none)
          return std::abs(to_neighbour(mesh_, {slot.cell, s}).x);
      }
      return length;
    };
    tile.at(slot.position, model_.state.inverse_length) = 1 / length;
    tile.at(slot.position, model_.state.inverse_length + 1) = length / 2;
    tile.at(slot.position, model_.state.central) = length / (2 * (distance(0) + distance(1)));
  }

  const mesh::Mesh& mesh_;
  const Model& model_;
  int pitch_, ghost_rows_;
  Axis x_, y_;
  std::set<std::pair<int, int>> open_ghosts_;
};

}  // namespace

std::unique_ptr<Tiling> tile_rows(const mesh::Mesh& mesh, const Model& model,
                                  const OpenFaces& open) {
  constexpr int spare = max_lanes + 2;  // the padding and the inner ghost layer
  if (const mesh::Grid* grid = mesh.grid()) {
    // Taller tiles spend less work and memory on their ghost layers; shorter ones skip more dry
    // land, and share out better among threads. A split step needs the tiles of its depth mean.
    constexpr mesh::Index large = 250'000;
    const int rows = model.layers.count > 1 && !model.split && mesh.cells() >= large ? 64 : 32;
    return std::make_unique<RowTiling>(
        mesh, model, open, grid_pitch,
        Axis(grid->nx, grid_pitch - spare, grid->periodic_x, max_lanes),
        Axis(grid->ny, rows, grid->periodic_y));
  }
  return std::make_unique<RowTiling>(
      mesh, model, open, channel_pitch,
      Axis(mesh.cells(), channel_pitch - spare, mesh.channel()->periodic), Axis(1, 1, false));
}

}  // namespace kinlay::solver
