// The division of a mesh into tiles. It depends on the problem alone, never on threads or ranks,
// which is why those change no bit of a result.
#pragma once

#include <map>
#include <memory>
#include <vector>

#include "kinlay/solver/model/model.hpp"
#include "kinlay/solver/parallel/tile.hpp"

namespace kinlay::solver {

/// A cell and where a tile keeps it.
struct Slot {
  int position;
  mesh::Index cell;
};

struct Place {
  int tile;
  int position;
};

/// The faces of the open boundaries: the boundary, and the face's index in it.
using OpenFaces = std::map<mesh::Face, std::pair<int, int>>;

class Tiling {
 public:
  virtual ~Tiling() = default;

  virtual int count() const = 0;
  /// Where a cell is some tile's own.
  virtual Place place(mesh::Index cell) const = 0;
  /// A tile's own cells, without those outside the domain. There may be none.
  virtual std::vector<Slot> own(int tile) const = 0;
  /// The cells within two faces of it, those outside the domain included.
  virtual std::vector<Slot> ghosts(int tile) const = 0;
  virtual mesh::Index cell(int tile, int position) const = 0;
  /// The tile's storage, its connections and the planes that describe its geometry.
  virtual Tile build(int tile, Arena& arena) const = 0;
  /// Fills the planes of ruggedness from that of the bed, for the tile's own cells at least.
  virtual void survey_bed(const Tile& tile) const = 0;
};

/// The arguments outlive the result.
std::unique_ptr<Tiling> tile_rows(const mesh::Mesh& mesh, const Model& model,
                                  const OpenFaces& open);
std::unique_ptr<Tiling> tile_polygons(const mesh::Mesh& mesh, const Model& model,
                                      const OpenFaces& open);

/// The rank of each tile, or -1 for an empty one. It balances the work that the initial water
/// leads one to expect.
std::vector<int> assign_ranks(const Problem& problem, const Tiling& tiling, int ranks);

/// From a cell's centre to its neighbour's, also across a periodic end.
mesh::Point to_neighbour(const mesh::Mesh& mesh, mesh::Face face);

/// Half a cell's perimeter over its area.
double inverse_length_of(const mesh::Mesh& mesh, mesh::Index cell);

}  // namespace kinlay::solver
