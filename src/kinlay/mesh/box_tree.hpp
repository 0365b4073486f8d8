// A spatial index that stays fast however uneven the sizes of its items are.
#pragma once

#include <functional>
#include <vector>

#include "kinlay/mesh/box.hpp"

namespace kinlay::mesh {

class BoxTree {
 public:
  BoxTree(Index items, const std::function<Box(Index)>& box_of);

  /// Visits every item whose box meets `box`, and a few others near it.
  void search(const Box& box, const std::function<void(Index)>& visit) const;

 private:
  /// A node of the tree, which holds items_[begin] .. items_[end - 1].
  struct Branch {
    std::size_t node, begin, end;
    bool leaf() const { return end - begin <= 8; }
    std::size_t middle() const { return (begin + end) / 2; }
    Branch lower() const { return {2 * node + 1, begin, middle()}; }
    Branch upper() const { return {2 * node + 2, middle(), end}; }
  };
  struct Item;

  Box build(Branch branch, std::vector<Item>& items, const std::function<Box(Index)>& box_of);
  void search(Branch branch, const Box& box, const std::function<void(Index)>& visit) const;

  std::vector<Index> items_;
  std::vector<Box> boxes_;  ///< by node
};

}  // namespace kinlay::mesh
