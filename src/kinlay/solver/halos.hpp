// Fills each tile's rings from the tiles that own those cells.
//
// A tile posts its border cells to mailboxes as soon as it has stepped, while they are in cache,
// and collects its rings just before its next step. There are two sets of mailboxes, so posting
// never disturbs collecting. Mailboxes for another rank lie in one message.
#pragma once

#include <array>
#include <vector>

#include "kinlay/solver/ranks.hpp"
#include "kinlay/solver/tiling.hpp"

namespace kinlay::solver {

struct PlaneRange {
  int first, count;
};

class Halos {
 public:
  Halos() = default;
  /// Tiles are named by their index in `tiles`. No exchange has more than `planes` planes.
  Halos(const mesh::Mesh& mesh, const Tiling& tiling, const std::vector<int>& rank_of,
        const std::vector<Tile>& tiles, int planes);

  /// Into the next mailboxes. Each also records whether any of its cells is deeper than `dry`.
  void post(int index, const Tile& tile, PlaneRange planes, double dry) const;
  void collect(int index, const Tile& tile, PlaneRange planes, bool from_next = false) const;
  bool rings_wet(int index) const;
  /// Grows whenever a tile that fills these rings changes.
  double rings_version(int index) const;
  /// Calls visit(positions, numbers) for what collect() would copy: (planes, positions).
  template <class Visit>
  void each_incoming(int index, Visit visit) const {
    for (const Mailbox& box : boxes_[index].in)
      visit(box.positions, box.numbers[current_] + header);
  }
  bool posts_to_other_ranks(int index) const { return boxes_[index].remote; }

  /// Starts to send the next mailboxes to other ranks, and waits for theirs.
  void send();
  void wait() { exchange_.wait(); }
  /// Makes the next mailboxes the current ones.
  void turn() { current_ = next(); }
  int next() const { return 1 - current_; }

  int messages() const { return static_cast<int>(peers_.size()); }
  std::size_t message_bytes() const;

 private:
  static constexpr int header = 2;  ///< whether any cell is wet, and the tile's version
  struct Mailbox {
    std::vector<int> positions;
    std::array<double*, 2> numbers;  ///< the header, then (planes, positions)
  };
  struct Boxes {
    std::vector<Mailbox> in, out;
    bool remote = false;
  };
  struct Peer {
    std::array<std::vector<double>, 2> sent, received;
  };

  std::vector<Boxes> boxes_;
  std::array<std::vector<double>, 2> local_;
  std::map<int, Peer> peers_;
  ranks::Exchange exchange_;
  int current_ = 0;
};

}  // namespace kinlay::solver
