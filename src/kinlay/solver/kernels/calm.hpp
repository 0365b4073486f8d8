// The depth mean of a calm step on a grid; see stepping/calm_surface.hpp. Over the step the depths
// H at the faces and the accelerations stand still, so the surface obeys a linear wave equation:
//
//   dq/dt = H (advection + force - g grad(level + p)),   d(rise)/dt = supply - div q,
//
// with p the rise and its lag. Fluxes q live on the faces, and follow from the integrals of p.
#pragma once

#include "kinlay/scheme/slow_flow.hpp"
#include "kinlay/solver/kernels/buoyancy.hpp"
#include "kinlay/solver/kernels/stresses.hpp"

namespace kinlay::solver {
namespace {

template <CellPack Cells>
class CalmCells {
  using Velocity = typename Cells::Velocity;
  template <class T>
  using Around = typename Cells::template Around<T>;

 public:
  CalmCells(const Sweep& sweep, const Cells& cells)
      : model_(sweep.model),
        planes_(sweep.model.state),
        calm_(planes_.substeps.calm),
        cells_(cells),
        dt_(sweep.dt),
        own_(cells.state[planes_.area] > 0.0),
        h_(cells.state[StatePlanes::depth]),
        moves_(own_ & (h_ > film_depth)),
        per_depth_(1.0 / max(h_, film_depth)) {
    cells.each_side([&](int side) {
      const Pack other = cells.beside(side)[StatePlanes::depth];
      open_[side] = moves_ & (other > film_depth) & touching(model_, cells, h_, other, side);
      depth_[side] = where(open_[side], harmonic_depth(h_, other));
    });
  }

  /// At the velocity that the state holds. Returns the largest excess over what is calm.
  Pack accelerate() const {
    const Velocity u = cells_.state.template get<Velocity>(StatePlanes::velocity);
    const Velocity start = cells_.state.template get<Velocity>(planes_.substeps.midway + 1);
    const Velocity wind = wind_on<2>(model_, cells_.state);
    const Pack h = max(h_, film_depth);
    const BedStress<Pack> law = model_.friction_law<false>(cells_.state, h);
    const Velocity driven = law.scaled(dt_).solve(h, h * start + dt_ * wind);
    Velocity force = cells_.state.template get<Velocity>(planes_.substeps.force);
    force += per_depth_ * (wind - law.coefficient(norm(start)) * start);
    if (planes_.coriolis != off) {
      // It acts through the faces, so it does no work only on the flow that the faces pass.
      const Velocity passed =
          gathered([&](int side) { return face_mean(StatePlanes::velocity, side); });
      force += cells_.state[planes_.coriolis] * to_the_right(passed);
    }
    // Faces take this part as it is. Smoothed, its work would not be what the water gives up.
    if (calm_.baroclinic != off) force += -gathered([&](int side) { return baroclinic(side); });
    const Pack speed = max(norm(start), norm(driven));
    cells_.state.set(calm_.force, where(moves_, force));
    cells_.state.set(calm_.advection, where(moves_, advection(u)));
    cells_.state.set(calm_.freedom, 1.0 / (1.0 + dt_ * per_depth_ * law.coefficient(2.0 * speed)));

    Pack spill = 0.0;  // the depth that could cross a closed side
    const Pack level = model_.level(cells_.state, h_);
    cells_.each_side([&](int side) {
      const auto other = cells_.beside(side);
      const Pack depth = other[StatePlanes::depth];
      const Pack fall = min(level - model_.level(other, depth), h_);
      spill = max(spill, select(open_[side], 0.0, where(own_ & is_inside(depth), fall)));
    });
    return max(spill * (1 / film_depth),
               where(moves_, (dt_ / calm_courant) * cells_.speed_measure(driven)));
  }

  /// Returns a bound on the square of the waves' highest frequency.
  Pack begin_waves() const {
    Pack rate = cells_.state[calm_.supply], drive = 0.0, stiffness = 0.0;
    cells_.each_side([&](int side) {
      const Pack k = model_.gravity * square(cells_.opening(planes_, side)) * free_depth(side);
      cells_.state.set(calm_.stiffness.plane(side), k);
      stiffness += k;
      rate -= first_outflow(side);
      drive -= outflow_rate(side);
    });
    const Pack lag =
        planes_.substeps.lag != off ? where(moves_, cells_.state[planes_.substeps.lag]) : 0.0;
    cells_.state.set(calm_.rate, where(own_, rate));
    cells_.state.set(calm_.drive, drive);
    cells_.state.set(calm_.head, lag);
    cells_.state.set(calm_.rise, 0.0);
    cells_.state.clear(calm_.integrals, 2);
    return 2.0 * stiffness;
  }

  /// Leaves the new `velocity` and the `rise`. Returns the largest excess
  /// over what is calm.
  Pack end_waves(const CalmClock& clock, double deepest) const {
    const auto difference = [&](int side, int plane) {
      return cells_.beside(side)[plane] - cells_.state[plane];
    };
    Pack rise = dt_ * cells_.state[calm_.supply];
    Velocity impulse{};
    cells_.each_side([&](int side) {
      const Pack opening = cells_.opening(planes_, side);
      const Pack passed = dt_ * first_outflow(side) + clock.second_integral * outflow_rate(side) -
                          where(open_[side], cells_.state[calm_.stiffness.plane(side)] *
                                                 difference(side, calm_.integrals + 1));
      cells_.state.set(planes_.discharge.plane(side), passed);
      rise -= passed;
      cells_.state.set(calm_.last_outflow.plane(side),
                       first_outflow(side) + dt_ * outflow_rate(side) -
                           where(open_[side], cells_.state[calm_.stiffness.plane(side)] *
                                                  difference(side, calm_.integrals)));
      const Pack gained =
          dt_ * imbalance(side) - model_.gravity * opening * difference(side, calm_.integrals);
      impulse +=
          cells_.along_normal(planes_, where(open_[side], 0.5 * free_depth(side) * gained), side);
    });
    const Velocity start = cells_.state.template get<Velocity>(planes_.substeps.midway + 1);
    const Velocity carried =
        (dt_ * cells_.state[calm_.freedom]) * cells_.state.template get<Velocity>(calm_.advection);
    cells_.state.set(calm_.velocity, where(moves_, start + carried + per_depth_ * impulse));
    cells_.state.set(calm_.rise, where(own_, rise));
    const Pack allowed =
        select(moves_, min(calm_change * h_, calm_wave * deepest), max(h_, film_depth));
    return where(own_, select(h_ + rise < 0.0, 2.0, abs(rise) / allowed));
  }

  /// Once the new velocity has been exchanged.
  Pack keep_excess() const {
    cells_.each_side([&](int side) {
      cells_.state.set(calm_.excess.plane(side), cells_.state[calm_.last_outflow.plane(side)] -
                                                     outflow_at(calm_.velocity, side));
    });
    return 0.0;
  }

 private:
  /// Third order and biased upwind where four cells lie in a line, and otherwise first order.
  Velocity advection(const Velocity& u) const {
    Velocity sum{};
    cells_.each_side([&](int side) {
      const auto next = cells_.beside(side), beyond = next.shifted(next.at - cells_.state.at);
      const auto velocity = [](const auto& state) {
        return state.template get<Velocity>(StatePlanes::velocity);
      };
      const Mask smooth = open_[side ^ 1] & (beyond[StatePlanes::depth] > film_depth);
      const Velocity ahead = where(open_[side], velocity(next) - u);
      const Velocity behind = u - velocity(cells_.beside(side ^ 1)),
                     further = velocity(beyond) - velocity(next);
      const Velocity mean =
          0.5 * ahead + where(open_[side] & smooth, (1.0 / 12) * (behind - further));
      const Velocity jump =
          select(open_[side] & smooth, (1.0 / 6) * (2.0 * ahead - behind - further), ahead);
      const Pack speed = cells_.outward(planes_, u + 0.5 * ahead, side);
      const Pack waves = planes_.internal_speed != off
                             ? stratified_damping * cells_.state[planes_.internal_speed]
                             : 0.0;
      sum +=
          (cells_.opening(planes_, side) * depth_[side]) *
          ((0.5 * select(smooth, Pack(0.5), Pack(1)) * abs(speed)) * jump - speed * mean +
           cells_.along_normal(planes_, 0.5 * waves * cells_.outward(planes_, jump, side), side));
    });
    return per_depth_ * sum;
  }

  /// The cell's share of an outward velocity or acceleration at each face: face_mean()'s adjoint.
  template <class Outward>
  Velocity gathered(Outward outward) const {
    Velocity sum{};
    cells_.each_side(
        [&](int side) { sum += cells_.along_normal(planes_, depth_[side] * outward(side), side); });
    return (0.5 * per_depth_) * sum;
  }

  Pack baroclinic(int side) const {
    if (calm_.baroclinic == off) return 0.0;
    const int plane = calm_.baroclinic + side / 2;
    return where(open_[side], side % 2 == 0 ? -cells_.beside(side)[plane] : cells_.state[plane]);
  }

  Pack face_mean(int plane, int side) const {
    const Velocity both = cells_.state.template get<Velocity>(plane) +
                          cells_.beside(side).template get<Velocity>(plane);
    return where(open_[side], 0.5 * cells_.outward(planes_, both, side));
  }

  /// The depth of a face, less as far as friction holds it back within the step.
  Pack free_depth(int side) const {
    return where(open_[side], depth_[side] * min(cells_.state[calm_.freedom],
                                                 cells_.beside(side)[calm_.freedom]));
  }

  /// The outward acceleration that the slope at the start does not balance.
  Pack imbalance(int side) const {
    const auto other = cells_.beside(side);
    const Pack climb =
        model_.level(other, other[StatePlanes::depth]) - model_.level(cells_.state, h_);
    return face_mean(calm_.force, side) + baroclinic(side) -
           where(open_[side], model_.gravity * cells_.opening(planes_, side) * climb);
  }

  Pack outflow_at(int velocity, int side) const {
    return cells_.opening(planes_, side) * depth_[side] * face_mean(velocity, side);
  }

  Pack first_outflow(int side) const {
    return outflow_at(planes_.substeps.midway + 1, side) +
           where(open_[side], cells_.state[calm_.excess.plane(side)]);
  }

  /// A face gives up its excess over the step. To drop it at once would set the surface ringing.
  Pack outflow_rate(int side) const {
    return cells_.opening(planes_, side) * free_depth(side) *
               (imbalance(side) + face_mean(calm_.advection, side)) -
           where(open_[side], (1 / dt_) * cells_.state[calm_.excess.plane(side)]);
  }

  const Model& model_;
  const StatePlanes& planes_;
  const CalmPlanes& calm_;
  const Cells& cells_;
  const double dt_;
  const Mask own_;
  const Pack h_;
  const Mask moves_;
  const Pack per_depth_;
  Around<Mask> open_;
  Around<Pack> depth_;
};

/// One leapfrog step of the waves, from one plane of the head into the other.
template <class Row>
void step_calm_waves(const CalmPlanes calm, const Row& row, const CalmClock clock) {
  const int from = calm.head + clock.parity, to = calm.head + 1 - clock.parity;
  for (int lane = 0; lane < row.own_end; lane += lanes) {
    const auto cells = row.at(lane);
    const auto& state = cells.state;
    const Pack head = state[from], rise = state[calm.rise];
    Pack drive = state[calm.drive];
    cells.each_side([&](int side) {
      drive += state[calm.stiffness.plane(side)] * (cells.beside(side)[from] - head);
    });
    const Pack rate = state[calm.rate] + clock.kick * drive;
    const Pack first = state[calm.integrals] + clock.kick * head;
    const Pack change = clock.drift * rate;
    state.set(calm.rate, rate);
    state.set(calm.integrals, first);
    state.set(calm.integrals + 1, state[calm.integrals + 1] + clock.drift * first);
    state.set(calm.rise, rise + change);
    state.set(to, (rise + change) + clock.keep * ((head - rise) + clock.gain * change));
  }
}

}  // namespace
}  // namespace kinlay::solver
