#include "kinlay/solver/tile.hpp"

#include <algorithm>
#include <new>

#include "kinlay/solver/model.hpp"

namespace kinlay::solver {

Buffer::Buffer(std::size_t count) {
  constexpr std::size_t line = 64;
  constexpr std::size_t margin = 2 * max_lanes;
  memory_.reset(std::calloc(count + 3 * margin, sizeof(double)));
  if (!memory_) throw std::bad_alloc();
  const std::size_t past_line = reinterpret_cast<std::uintptr_t>(memory_.get()) % line;
  data_ = static_cast<double*>(memory_.get()) + margin - past_line / sizeof(double);
}

void Tile::allocate(int planes) {
  row_size = planes * pitch;
  storage = Buffer(static_cast<std::size_t>(rows + 2 * ring_rows) * row_size);
  data = storage.data() + static_cast<std::ptrdiff_t>(ring_rows) * row_size;
  fill(StatePlanes::depth, beyond_wall);
}

void Tile::fill(int plane, double value) const {
  for (int row = -ring_rows; row < rows + ring_rows; ++row) {
    std::fill_n(&at(position(row, -1), plane), pitch, value);
  }
}

}  // namespace kinlay::solver
