#include "kinlay/mesh/box_tree.hpp"

#include "kinlay/mesh/plane.hpp"

namespace kinlay::mesh {

struct BoxTree::Item {
  Point middle;
  Index index;
};

BoxTree::BoxTree(Index items, const std::function<Box(Index)>& box_of) : items_(items) {
  std::vector<Item> sorted(items);
  for (Index i = 0; i < items; ++i) sorted[i] = {box_of(i).middle(), i};
  const Branch root{0, 0, items_.size()};
  Branch last = root;
  while (!last.leaf()) last = last.upper();
  boxes_.resize(last.node + 1);
  build(root, sorted, box_of);
}

Box BoxTree::build(Branch branch, std::vector<Item>& items,
                   const std::function<Box(Index)>& box_of) {
  Box box;
  if (branch.leaf()) {
    for (std::size_t i = branch.begin; i < branch.end; ++i) {
      items_[i] = items[i].index;
      box.add(box_of(items_[i]));
    }
    return boxes_[branch.node] = box;
  }
  Box spread;
  for (std::size_t i = branch.begin; i < branch.end; ++i) spread.add(items[i].middle);
  const auto axis = spread.width() > spread.height() ? &Point::x : &Point::y;
  std::nth_element(
      items.data() + branch.begin, items.data() + branch.middle(), items.data() + branch.end,
      [axis](const Item& a, const Item& b) { return a.middle.*axis < b.middle.*axis; });
  box.add(build(branch.lower(), items, box_of));
  box.add(build(branch.upper(), items, box_of));
  return boxes_[branch.node] = box;
}

void BoxTree::search(const Box& box, const std::function<void(Index)>& visit) const {
  search({0, 0, items_.size()}, box, visit);
}

void BoxTree::search(Branch branch, const Box& box, const std::function<void(Index)>& visit) const {
  if (!boxes_[branch.node].meets(box)) return;
  if (branch.leaf()) {
    for (std::size_t i = branch.begin; i < branch.end; ++i) visit(items_[i]);
  } else {
    search(branch.lower(), box, visit);
    search(branch.upper(), box, visit);
  }
}

}  // namespace kinlay::mesh
