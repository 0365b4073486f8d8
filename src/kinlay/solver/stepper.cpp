#include "kinlay/solver/stepper.hpp"

#include <omp.h>

#include <algorithm>
#include <numeric>

#include "kinlay/solver/rest.hpp"

#ifdef __SSE2__
#include <xmmintrin.h>
#endif

namespace kinlay::solver {
namespace {

/// The tails of waves decay into denormal numbers, which some processors handle very slowly.
class FlushDenormals {
#ifdef __SSE2__
 public:
  FlushDenormals() { _mm_setcsr(saved_ | 0x8040); }
  FlushDenormals(const FlushDenormals&) = delete;
  ~FlushDenormals() { _mm_setcsr(saved_); }

 private:
  unsigned saved_ = _mm_getcsr();
#endif
};

/// A thread needs enough work to repay its waits, which are long on a busy machine.
int default_threads(const Domain& domain) {
  if (ranks::count() > 1) return 1;
  constexpr std::int64_t least_cell_layers = 4000;
  const std::int64_t work = std::int64_t{domain.mesh.cells_inside()} * domain.model.layers.count;
  return static_cast<int>(
      std::clamp<std::int64_t>(work / least_cell_layers, 1, omp_get_max_threads()));
}

std::size_t work_size(const Model& model, const Tile& tile) {
  const std::size_t work = model.work.count, flux = model.flux.count;
  if (model.structured()) return 2 * (work + 2 * flux) * tile.pitch;
  return work * tile.pitch + flux * (2 * tile.faces.pitch + max_lanes);
}

}  // namespace

Stepper::Stepper(Domain& domain, const Boundaries& boundaries, const Sources& sources,
                 const Kernels& kernels, int threads)
    : domain_(domain),
      model_(domain.model),
      boundaries_(boundaries),
      sources_(sources),
      kernels_(kernels),
      threads_(threads > 0 ? threads : default_threads(domain)),
      order_(domain.tiles.size()),
      posted_(domain.tiles.size()) {
  std::iota(order_.begin(), order_.end(), 0);
  std::stable_partition(order_.begin(), order_.end(),
                        [&](int index) { return domain_.halos.posts_to_other_ranks(index); });
  threads_ = std::min(threads_, std::max(static_cast<int>(domain.tiles.size()), 1));
  std::size_t size = 0;
  for (const Tile& tile : domain.tiles) size = std::max(size, work_size(model_, tile));
  for (int thread = 0; thread < threads_; ++thread) {
    work_.push_back(domain.arena.take(size));
    edge_tracers_.push_back(
        domain.arena.take(static_cast<std::size_t>(model_.tracer_count) * model_.layers.count));
  }
}

Sweep Stepper::sweep(int thread) const {
  const Conditions& now = conditions_;
  return {model_,       boundaries_, work_[thread].get(), edge_tracers_[thread].get(),
          now.dt,       now.time,    now.datum,           now.max_energy,
          now.max_speed};
}

template <class Work>
double Stepper::each_active(std::span<const int> indices, Work work) {
  double most = 0;
  const auto count = std::ssize(indices);
  if (threads_ == 1 || count <= 1) {
    [[maybe_unused]] const FlushDenormals flush;
    for (const int index : indices)
      most = std::max(most, work(sweep(0), domain_.tiles[index], index));
    return most;
  }
#pragma omp parallel num_threads(threads_) reduction(max : most)
  {
    [[maybe_unused]] const FlushDenormals flush;
    const Sweep mine = sweep(omp_get_thread_num());
#pragma omp for schedule(guided) nowait
    for (std::ptrdiff_t i = 0; i < count; ++i)
      most = std::max(most, work(mine, domain_.tiles[indices[i]], indices[i]));
  }
  return most;
}

template <class Work>
double Stepper::work_and_post(PlaneRange planes, Work work) {
  Halos& halos = domain_.halos;
  const auto and_post = [&](const Sweep& sweep, Tile& tile, int index) {
    const double result = work(sweep, tile, index);
    halos.post(index, tile, planes, model_.dry);
    return result;
  };
  const auto interior = std::ranges::partition_point(
      active_, [&](int index) { return halos.posts_to_other_ranks(index); });
  const double first = each_active({active_.begin(), interior}, and_post);
  halos.send();
  const double rest = each_active({interior, active_.end()}, and_post);
  halos.wait();
  return std::max(first, rest);
}

template <class Work>
void Stepper::advance(Work work) {
  Halos& halos = domain_.halos;
  const int next = halos.next();
  for (const int index : active_) {
    posted_[index][next] = true;
    posted_[index][1 - next] = false;
  }
  for (int index = 0; index < std::ssize(posted_); ++index) {
    if (!std::exchange(posted_[index][next], true))
      halos.post(index, domain_.tiles[index], shared(), model_.dry);
  }
  work_and_post(shared(), [&](const Sweep& sweep, Tile& tile, int index) {
    work(sweep, tile, index);
    ++tile.version;
    return 0.0;
  });
  halos.turn();
}

void Stepper::measure(const Conditions& conditions) {
  conditions_ = conditions;
  active_ = order_;
  advance([&](const Sweep& sweep, Tile& tile, int) { kernels_.measure(sweep, tile); });
}

void Stepper::step(const Conditions& conditions) {
  conditions_ = conditions;
  const Halos& halos = domain_.halos;
  active_.clear();
  std::ranges::copy_if(order_, std::back_inserter(active_), [&](int index) {
    const Tile& tile = domain_.tiles[index];
    return tile.fed || tile.measures.max_depth > model_.dry || halos.rings_wet(index);
  });
  if (model_.skips_still_water) {
    each_active(active_, [&](const Sweep&, Tile& tile, int index) {
      tile.resting = !tile.fed && at_rest(model_, tile, halos, index);
      return 0.0;
    });
    std::erase_if(active_, [&](int index) { return domain_.tiles[index].resting; });
  }

  const bool diffuses = model_.state.diffused != off;
  advance([&](const Sweep& sweep, Tile& tile, int index) {
    tile.entered[model_.accounts.computed] += tile.cells;
    refresh(index);
    kernels_.step(sweep, tile, !diffuses && !sources_.touch(index));
    if (!sources_.touch(index)) return;
    sources_.apply(index, sweep.dt, sweep.datum);
    if (!diffuses) kernels_.measure(sweep, tile);
  });
  if (diffuses) diffuse();
}

void Stepper::diffuse() {
  Halos& halos = domain_.halos;
  double number = each_active(active_, [&](const Sweep& sweep, Tile& tile, int index) {
    refresh(index);
    return kernels_.begin_diffusion(sweep, tile);
  });
  ranks::max({&number, 1});

  // Below 1/2 an explicit step is a mean of neighbouring values too, and needs no iteration.
  if (model_.order == 1 || number > 0.5) {
    const PlaneRange implicit{model_.state.diffused,
                              model_.layers.count * (model_.components + model_.user_tracers)};
    // Relaxation shrinks the error by number / (1 + number) at the least; 32 e-foldings are ample.
    const double most_sweeps = 32 * (1 + number);
    double change = 1;
    for (int sweeps = 0; change > 1e-13 && sweeps < most_sweeps; ++sweeps) {
      change = work_and_post(implicit, [&](const Sweep& sweep, Tile& tile, int) {
        return kernels_.iterate_diffusion(sweep, tile);
      });
      each_active(active_, [&](const Sweep&, Tile& tile, int index) {
        halos.collect(index, tile, implicit, true);
        return 0.0;
      });
      ranks::max({&change, 1});
    }
  }
  advance([&](const Sweep& sweep, Tile& tile, int) {
    kernels_.end_diffusion(sweep, tile);
    kernels_.measure(sweep, tile);
  });
}

void Stepper::exchange(PlaneRange planes) {
  Halos& halos = domain_.halos;
  active_ = order_;
  work_and_post(planes, [](const Sweep&, Tile&, int) { return 0.0; });
  for (const int index : active_) {
    halos.collect(index, domain_.tiles[index], planes, true);
    posted_[index][halos.next()] = false;
  }
}

void Stepper::refresh(int index) const {
  domain_.halos.collect(index, domain_.tiles[index], shared());
}

void Stepper::motion(const Tile& tile, int position, Motion* layers) const {
  kernels_.motion(sweep(0), tile, position / tile.row_size,
                  position % tile.row_size / max_lanes * max_lanes, layers);
}

}  // namespace kinlay::solver
