#include "kinlay/solver/stepping/calm_surface.hpp"

namespace kinlay::solver {

CalmSurface::CalmSurface(const Problem& problem, Domain& domain, Stepper& stepper, Sources& sources)
    : domain_(domain),
      planes_(domain.model.state),
      calm_(planes_.substeps.calm),
      stepper_(stepper),
      sources_(sources),
      possible_(calm_.force != off && domain.open_faces.empty() && !problem.bed.varies_in_time &&
                !problem.forcing.pressure.varies_in_time) {}

template <class Work>
double CalmSurface::largest(Work work) {
  std::vector<double> parts(domain_.tiles.size() + 1);
  stepper_.each_active([&](const Sweep& sweep, Tile& tile, int index) {
    const double part = work(sweep, tile, index);
    parts[index] = std::isnan(part) ? HUGE_VAL : part;
  });
  double most = std::ranges::max(parts);
  ranks::max({&most, 1});
  return most;
}

bool CalmSurface::suits(double dt, double substep) const {
  constexpr double least_substeps = 8;  // fewer are as cheap, and follow sharp waves better
  return possible_ && dt >= least_substeps * substep;
}

void CalmSurface::forget() const {
  for (const Tile& tile : domain_.tiles) {
    for (int side = 0; possible_ && side < 4; ++side) tile.fill(calm_.excess.plane(side), 0);
  }
}

bool CalmSurface::try_step(const Stepper::Conditions& step) {
  stepper_.set_conditions(step);
  const int start = planes_.substeps.midway;
  const double deepest = largest([&](const Sweep&, Tile& tile, int index) {
    stepper_.refresh(index);
    for (int c = 1; c <= 2; ++c) tile.copy(start + c, tile, c);
    return tile.measures.max_depth;
  });
  if (calm_.baroclinic != off) stepper_.exchange({calm_.baroclinic, 2});
  find_supply(step);
  // Heun's method: the second try takes the advection and the rotation of the step's middle.
  bool calm = advance(step, deepest);
  if (calm) {
    stepper_.advance([&](const Sweep&, Tile& tile, int) {
      tile.each_position([&](CellRef cell) {
        for (int c = 1; c <= 2; ++c) cell[c] = (cell[start + c] + cell[calm_.velocity + c - 1]) / 2;
      });
    });
    calm = advance(step, deepest);
  }
  if (calm) accept(step);
  for (Tile& tile : domain_.tiles) {
    if (calm) continue;
    for (int c = 1; c <= 2; ++c) tile.copy(c, tile, start + c);
    std::ranges::fill(tile.entered, 0.0);
    for (int side = 0; side < 4; ++side) tile.fill(planes_.discharge.plane(side), 0);
  }
  Stepper::Conditions now = step;
  now.dt = 0;
  if (!calm) now.time -= step.dt;
  stepper_.measure(now);
  return calm;
}

/// The sources are booked now, and their water comes over the step.
void CalmSurface::find_supply(const Stepper::Conditions& step) {
  sources_.prepare({step.time - step.dt, step.dt});
  const int start = planes_.substeps.midway;
  stepper_.each_active([&](const Sweep&, Tile& tile, int index) {
    sources_.apply(index, step.dt, step.datum);
    tile.each_position([&](CellRef cell) {
      const double added = cell[planes_.area] > 0 ? cell[StatePlanes::depth] - cell[start] : 0;
      cell[calm_.supply] = added / step.dt + (planes_.rain != off ? cell[planes_.rain] : 0);
      for (int i = 0; added != 0 && i <= 2; ++i) cell[i] = cell[start + i];
    });
  });
}

bool CalmSurface::advance(const Stepper::Conditions& step, double deepest) {
  const CalmKernels& kernels = stepper_.kernels().calm;
  const double excess = largest([&](const Sweep& sweep, Tile& tile, int index) {
    stepper_.refresh(index);
    return kernels.accelerate(sweep, tile);
  });
  if (excess > 1) return false;
  stepper_.exchange({calm_.force, calm_.freedom + 1 - calm_.force});
  const double squared = largest(
      [&](const Sweep& sweep, Tile& tile, int) { return kernels.begin_waves(sweep, tile); });
  run_waves(step, std::sqrt(squared * (1 + step.damping.gain)));
  stepper_.exchange({calm_.integrals, 2});
  return largest([&](const Sweep& sweep, Tile& tile, int) {
           return kernels.end_waves(sweep, tile, clock_, deepest);
         }) <= 1;
}

/// Leapfrog steps are stable while the frequency times their length is under 2.
void CalmSurface::run_waves(const Stepper::Conditions& step, double frequency) {
  const int count = 1 + static_cast<int>(step.dt * frequency / 1.8);
  const double dt = step.dt / count;
  clock_ = {.gain = step.damping.gain};
  stepper_.each_active_then_post({calm_.head, 1}, [](const Sweep&, Tile&, int) {});
  for (int i = 0; i <= count; ++i) {
    clock_.kick = i == 0 || i == count ? dt / 2 : dt;
    clock_.drift = i < count ? dt : 0;
    clock_.keep = step.damping.keep(clock_.drift);
    clock_.first_integral += clock_.kick;
    clock_.second_integral += clock_.drift * clock_.first_integral;
    const bool halfway = i == count / 2;
    if (halfway) midway_ = (i + 1.0) / count;
    stepper_.each_active([&](const Sweep&, Tile&, int index) {
      stepper_.collect(index, {calm_.head + clock_.parity, 1});
    });
    stepper_.each_active_then_post({calm_.head + 1 - clock_.parity, 1},
                                   [&](const Sweep& sweep, Tile& tile, int) {
                                     stepper_.kernels().calm.step_waves(sweep, tile, clock_);
                                     if (halfway) tile.copy(calm_.midway_rise, tile, calm_.rise);
                                   });
    clock_.parity = 1 - clock_.parity;
  }
}

void CalmSurface::accept(const Stepper::Conditions& step) const {
  const int midway = planes_.substeps.midway;
  stepper_.exchange({calm_.velocity, 2});
  stepper_.each_active([&](const Sweep& sweep, Tile& tile, int) {
    stepper_.kernels().calm.keep_excess(sweep, tile);
    tile.each_position([&](CellRef cell) {
      if (cell[planes_.area] == 0) return;
      const double before = cell[StatePlanes::depth], rise = cell[calm_.rise];
      cell[StatePlanes::depth] = before + rise;
      cell[planes_.rise_rate] = rise / step.dt;
      if (planes_.substeps.lag != off)
        cell[planes_.substeps.lag] = cell[calm_.head + clock_.parity] - rise;
      // A wave's velocity departs from a straight line as much as its surface does.
      cell[midway] = midway_ * (before + rise) +
                     std::numbers::sqrt2 * (cell[calm_.midway_rise] - midway_ * rise);
      for (int c = 1; c <= 2; ++c)
        cell[midway + c] = midway_ * (cell[c] = cell[calm_.velocity + c - 1]);
    });
    for (const MarkedFace& face : tile.marked) {
      if (face.section < 0) continue;
      const CellRef cell{&tile, tile.position(face.row, face.lane)};
      tile.entered[sweep.model.accounts.sections + face.section] +=
          cell[planes_.area] * cell[planes_.discharge.plane(face.side)];
    }
  });
}

}  // namespace kinlay::solver
