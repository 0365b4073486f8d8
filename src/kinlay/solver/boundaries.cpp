#include "kinlay/solver/boundaries.hpp"

#include "kinlay/scheme/vec.hpp"
#include "kinlay/solver/conveyance.hpp"
#include "kinlay/solver/pace.hpp"

namespace kinlay::solver {

using scheme::Stream;

Boundaries::Boundaries(const Problem& problem, const Domain& domain)
    : problem_(problem),
      domain_(domain),
      model_(domain.model),
      imposed_(problem.boundaries.size()),
      local_(imposed_.size()),
      lengths_(imposed_.size()) {
  for (std::size_t b = 0; b < imposed_.size(); ++b) {
    const Boundary& boundary = problem.boundaries[b];
    if (boundary.type == BoundaryType::wall) continue;
    const std::size_t faces = boundary.faces.size();
    const std::size_t layered = faces * model_.layers.count;
    Imposed& imposed = imposed_[b];
    imposed.value.resize(faces);
    imposed.depth.resize(faces);
    imposed.normal.assign(layered, 1);
    imposed.tangent.resize(layered);
    imposed.tracers.resize(model_.tracer_count);
    for (std::size_t t = 0; t < boundary.tracers.size(); ++t) {
      if (boundary.tracers[t]) imposed.tracers[t].resize(layered);
    }
    for (const mesh::Face& face : boundary.faces)
      lengths_[b].push_back(domain.mesh.side(face).length);
  }
  for (const Tile& tile : domain.tiles) {
    for (const MarkedFace& marked : tile.marked) {
      if (marked.boundary < 0) continue;
      const mesh::Face face = problem.boundaries[marked.boundary].faces[marked.index];
      const mesh::Point middle = domain.mesh.middle(face);
      local_[marked.boundary].push_back({marked,
                                         {&tile, tile.position(marked.row, marked.lane)},
                                         {.x = middle.x, .y = middle.y, .cell = face.cell},
                                         reach_of(domain.mesh, face.cell)});
    }
  }
}

Stream Boundaries::inside(const Local& local) const {
  const double h = local.cell[StatePlanes::depth];
  return {h > model_.dry ? h : 0, domain_.mean_velocity(local.cell, 0) * local.face.normal.x +
                                      domain_.mean_velocity(local.cell, 1) * local.face.normal.y};
}

double Boundaries::drag_at(CellRef cell, double h) const {
  if (!scheme::entry(model_.friction).turbulent) return 0;
  return scheme::drag(model_.friction, cell[model_.state.friction], std::max(h, model_.dry),
                      model_.gravity);
}

void Boundaries::evaluate(int b, double time) {
  const Boundary& boundary = problem_.boundaries[b];
  Imposed& imposed = imposed_[b];
  const std::vector<Local>& faces = local_[b];
  if (faces.empty()) return;
  const int layers = model_.layers.count;
  std::vector<Site> sites;
  for (const Local& local : faces) {
    Site& site = sites.emplace_back(local.site);
    site.bed = local.cell[model_.state.bed];
    site.depth = local.cell[StatePlanes::depth];
  }
  std::vector<double> values(sites.size());
  const auto take = [&](const Field& field, std::vector<double>& to, int stride = 1,
                        int layer = 0) {
    if (field) field.evaluate(sites, time, values);
    for (std::size_t i = 0; i < faces.size(); ++i)
      to[faces[i].face.index * stride + layer] = field ? values[i] : 0;
  };

  const bool given = imposed.type == boundary.type;
  if (given && boundary.type != BoundaryType::discharge) take(boundary.value, imposed.value);
  if (given && boundary.depth) {
    take(boundary.depth, imposed.depth);
    for (std::size_t i = 0; i < sites.size(); ++i) sites[i].depth = values[i];
  }
  for (int k = 0; k < layers; ++k) {
    domain_.move_to_layer(sites, k);
    for (std::size_t t = 0; t < boundary.tracers.size(); ++t) {
      if (boundary.tracers[t]) take(boundary.tracers[t], imposed.tracers[t], layers, k);
    }
    if (imposed.type == BoundaryType::discharge && boundary.profile)
      take(boundary.profile, imposed.normal, layers, k);
    if (imposed.type != BoundaryType::state) continue;
    take(boundary.u, imposed.normal, layers, k);
    take(boundary.v, imposed.tangent, layers, k);
    for (const Local& local : faces) {
      const int at = local.face.index * layers + k;
      const auto turned = scheme::to_frame<double>({local.face.normal.x, local.face.normal.y},
                                                   {imposed.normal[at], imposed.tangent[at]});
      imposed.normal[at] = turned.x;
      imposed.tangent[at] = turned.y;
    }
  }
  if (imposed.type != BoundaryType::discharge || !boundary.profile) return;
  for (const Local& local : faces) {
    const std::span profile(&imposed.normal[static_cast<std::size_t>(local.face.index) * layers],
                            layers);
    const double mean = model_.layers.mean(profile.data());
    for (double& share : profile) share = mean != 0 ? share / mean : 1;
  }
}

void Boundaries::spread_discharge(int b, double time) {
  const Boundary& boundary = problem_.boundaries[b];
  constexpr std::size_t width = 4;
  std::vector<double> shared(width * boundary.faces.size());
  for (const Local& local : local_[b]) {
    const Stream water = inside(local);
    const double drag = drag_at(local.cell, 1);
    std::ranges::copy(std::array{local.cell[model_.state.bed], water.h, water.h * water.u,
                                 1 / std::sqrt(drag + 1e-6)},
                      &shared[width * local.face.index]);
  }
  ranks::sum(shared);
  std::vector<Strip> strips;
  for (std::size_t i = 0; i < boundary.faces.size(); ++i) {
    const double* strip = &shared[width * i];
    strips.push_back({lengths_[b][i], strip[0], strip[1], strip[2], strip[3]});
  }
  const mesh::Point middle = domain_.mesh.middle(boundary.faces.front());
  const double inflow =
      boundary.type == BoundaryType::discharge
          ? boundary.value.at({.x = middle.x, .y = middle.y, .cell = boundary.faces.front().cell},
                              time)
          : -rated_outflow(strips, boundary.rating, model_.gravity);
  imposed_[b].value = share_by_conveyance(strips, inflow, model_.gravity);
}

double Boundaries::prepare(double time) {
  double rate = 0;
  for (int b = 0; b < std::ssize(imposed_); ++b) {
    const Boundary& boundary = problem_.boundaries[b];
    if (boundary.type == BoundaryType::wall || boundary.faces.empty()) continue;
    Imposed& imposed = imposed_[b];
    imposed.type = time > boundary.until ? BoundaryType::open : boundary.type;
    evaluate(b, time);
    if (imposed.type == BoundaryType::discharge || imposed.type == BoundaryType::rating_curve)
      spread_discharge(b, time);
    for (const Local& local : local_[b]) {
      const Stream water =
          stream(local.face, local.cell, inside(local), local.cell[model_.state.ground]);
      const double speed =
          std::abs(water.u) + model_.wave_share * std::sqrt(2 * model_.gravity * water.h);
      rate = std::max({rate, speed * local.reach, waiting_rate(model_, local.reach)});
    }
  }
  return rate;
}

Stream Boundaries::stream(const MarkedFace& face, CellRef cell, Stream inside,
                          double ground) const {
  const Boundary& boundary = problem_.boundaries[face.boundary];
  const Imposed& imposed = imposed_[face.boundary];
  const StatePlanes& planes = model_.state;
  const scheme::OpenBoundary open(inside, model_.gravity);
  const double bed = ground - (planes.head == off ? 0 : cell[planes.head]);
  const double value = imposed.value[face.index];
  const double depth = imposed.depth[face.index];
  switch (imposed.type) {
    case BoundaryType::level:
      return open.at_depth(scheme::positive(value - bed));
    case BoundaryType::discharge:
    case BoundaryType::rating_curve:
      return value >= 0 ? open.inflow(value, depth) : open.outflow(-value);
    case BoundaryType::normal_depth:
      return open.at_froude_number(
          std::sqrt(boundary.slope / (drag_at(cell, inside.h) + scheme::tiny)));
    case BoundaryType::state: {
      const double u = model_.layers.mean(
          &imposed.normal[static_cast<std::size_t>(face.index) * model_.layers.count]);
      return u < -std::sqrt(model_.gravity * depth) ? open.inflow(-u * depth, depth)
                                                    : open.towards({depth, u});
    }
    default: {
      if (boundary.type == BoundaryType::open && boundary.value)
        return open.towards({scheme::positive(value - bed), 0});
      // Still water outside keeps its level over the face's bed; a stream keeps its depth.
      const double h = cell[planes.outside + 1];
      const double u =
          cell[planes.outside + 2] * face.normal.x + cell[planes.outside + 3] * face.normal.y;
      return open.towards({u != 0 || h == 0 ? h : scheme::positive(cell[planes.outside] - bed), u});
    }
  }
}

}  // namespace kinlay::solver
