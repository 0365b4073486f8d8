#include "kinlay/io/mesh/mesh_formats.hpp"

#include <fmt/core.h>

#include "kinlay/error.hpp"
#include "kinlay/io/file/limits.hpp"
#include "kinlay/io/file/memory.hpp"
#include "kinlay/io/file/scanner.hpp"

namespace kinlay::io {

using mesh::Index;

std::size_t choose_frame(const std::vector<double>& times, const MeshOptions& options,
                         const std::string& name) {
  if (options.time) {
    const auto miss = [&](double time) { return std::abs(time - *options.time); };
    const auto nearest = std::ranges::min_element(times, {}, miss);
    if (miss(*nearest) <= 1e-6 * std::max(1.0, times.back() - times.front()))
      return nearest - times.begin();
    throw InputError(fmt::format("{} has no frame at {} s. The nearest is at {} s", name,
                                 *options.time, *nearest));
  }
  const std::ptrdiff_t frame = options.frame + (options.frame < 0 ? std::ssize(times) : 0);
  if (frame >= 0 && frame < std::ssize(times)) return frame;
  throw InputError(fmt::format("{} has no frame {}. Give one from 0 to {}", name, options.frame,
                               times.size() - 1));
}

void close_cell(mesh::Polygons& polygons) {
  std::vector<Index>& corners = polygons.corners;
  const auto size = [&] { return std::ssize(corners) - polygons.first.back(); };
  for (auto k = std::ssize(corners) - 1; k >= polygons.first.back() && size() > 3; --k) {
    const Index next = corners[k + 1 == std::ssize(corners) ? polygons.first.back() : k + 1];
    if (corners[k] == next) corners.erase(corners.begin() + k);
  }
  if (std::ssize(polygons.first) > limits::cells ||
      corners.size() > std::numeric_limits<Index>::max() - 64) {
    throw InputError(fmt::format("the mesh has more cells than the limit, {}", limits::cells));
  }
  polygons.first.push_back(Index(corners.size()));
}

void require_mesh_memory(std::size_t nodes, std::size_t cells, const std::string& name) {
  require_memory(40.0 * double(nodes) + 80.0 * double(cells), "reading " + name);
}

Index checked_id(std::int64_t id, const Scanner& in) {
  if (id >= 0 && id <= std::numeric_limits<Index>::max()) return Index(id);
  in.fail(fmt::format("{} cannot number a node or an element. Renumber the mesh from 1", id));
}

Numbering::Numbering(const std::vector<Index>& ids, const std::string& name,
                     std::string_view item) {
  const auto repeated = [&](Index id) {
    throw InputError(
        fmt::format("{}: two {}s have the number {}. Renumber the mesh", name, item, id));
  };
  const std::size_t largest = ids.empty() ? 0 : std::ranges::max(ids);
  if (largest < 4 * ids.size() + 1000) {
    by_id_.assign(largest + 1, mesh::none);
    for (Index k = 0; k < std::ssize(ids); ++k) {
      if (by_id_[ids[k]] != mesh::none) repeated(ids[k]);
      by_id_[ids[k]] = k;
    }
    return;
  }
  for (Index k = 0; k < std::ssize(ids); ++k) sorted_.emplace_back(ids[k], k);
  std::ranges::sort(sorted_);
  const auto twice = std::ranges::adjacent_find(sorted_, {}, &std::pair<Index, Index>::first);
  if (twice != sorted_.end()) repeated(twice->first);
}

Index Numbering::find(std::int64_t id) const {
  if (id >= 0 && id < std::ssize(by_id_)) return by_id_[id];
  const auto found = std::ranges::lower_bound(sorted_, id, {}, &std::pair<Index, Index>::first);
  return found != sorted_.end() && found->first == id ? found->second : mesh::none;
}

void Numbering::resolve(MeshFile& file) const {
  const auto replace = [&](Index& id, const auto& user) {
    const Index position = find(id);
    if (position == mesh::none) {
      throw InputError(
          fmt::format("{}: {} uses node {}, which the file does not list. Export the mesh again",
                      file.name, user(), id));
    }
    id = position;
  };
  mesh::Polygons& polygons = file.polygons;
  for (std::size_t cell = 1; cell < polygons.first.size(); ++cell) {
    for (Index k = polygons.first[cell - 1]; k < polygons.first[cell]; ++k) {
      replace(polygons.corners[k], [&] { return fmt::format("cell {} (counted from 1)", cell); });
    }
  }
  for (auto& named : polygons.named_edges) {
    const auto boundary = [&] { return "boundary " + named.first; };
    for (auto& [a, b] : named.second) {
      replace(a, boundary);
      replace(b, boundary);
    }
  }
}

}  // namespace kinlay::io
