// The third stage: each column gathers its fluxes, then exchanges mass and momentum between its
// layers so that each again holds its fraction of the depth.
//
//   h*_k = l_k (h - dt div F_k)           h' = sum h*_k
//   m_k  = sum_{j <= k} (l_j h' - h*_j)   the thickness that passes down through interface k
#pragma once

#include "kinlay/solver/kernels/forces.hpp"
#include "kinlay/solver/kernels/tracer_column.hpp"

namespace kinlay::solver {
namespace {

template <int Order, bool Layered, class Cells>
class Update {
  static constexpr int components = Cells::components;
  using Velocity = typename Cells::Velocity;
  using Stresses = Mixing<Layered, components>;

 public:
  struct Space {
    Column<Velocity, Layered> content;
    Column<Transfer<Pack>, Layered> transfers;
    Column<Pack, Layered> loss, coupling;
  };

  Update(const Model& model, const Cells& cells, double dt, Space& space, Passage& passage)
      : model_(model),
        cells_(cells),
        space_(space),
        passage_(passage),
        layers_(layer_count<Layered>(model)),
        dt_(dt),
        area_(cells.state[model.state.area]),
        own_(area_ > 0.0),
        h_(where(own_, cells.state[StatePlanes::depth])) {}

  /// Returns whether there is water whose tracers are to follow the Passage.
  bool run(bool rugged, Eddies& eddies, double* entered) {
    gather_mass();
    if (!any(max(h_, new_h_) > (model_.tracer_count > 0 ? 0 : model_.dry))) [[unlikely]] {
      cells_.state.set_where(own_, StatePlanes::depth, new_h_);
      return false;
    }
    gather_momentum();
    if (has_body_force(model_)) add_body_force(entered);
    const Pack mixing_depth = max(Order == 1 ? new_h_ : 0.5 * (h_ + new_h_), model_.dry);
    const Stresses mixing(
        model_, cells_.state, friction_law<Layered>(model_, cells_.state, mixing_depth), profile(),
        [&] { return momentum(); }, mixing_depth, dt_, eddies);
    if constexpr (Order == 1) {
      solve_implicitly(mixing);
    } else {
      solve_at_midpoint(mixing);
      limit_speed();
      if (rugged) stop_trapped_water();
    }
    if (model_.state.wind != off) {
      book(entered, model_.accounts.wind, dot(mixing.wind, wind_velocity_));
    }
    if (model_.tracer_count > 0) {
      passage_.old_depth = h_;
      passage_.new_depth = new_h_;
      for (int k = 0; k < layers_; ++k) passage_.loss[k] = space_.loss[k];
    }
    cells_.state.set_where(own_, StatePlanes::depth, new_h_);
    return model_.tracer_count > 0;
  }

 private:
  double l(int k) const { return fraction<Layered>(model_, k); }
  int plane(int k) const { return StatePlanes::velocity + k * components; }

  /// The velocity that explicit terms use: the old one, or that of the half step.
  auto profile() const {
    return Order == 1 ? cells_.state.from(StatePlanes::velocity)
                      : cells_.work.from(model_.work.half_velocity);
  }
  Velocity known(int k) const { return profile().template get<Velocity>(k * components); }

  Velocity momentum() const {
    Velocity sum = space_.content[0];
    for (int k = 1; k < layers_; ++k) sum += space_.content[k];
    return sum;
  }

  void gather_mass() {
    mean_loss_ = 0.0;
    for (int k = 0; k < layers_; ++k) {
      space_.loss[k] = dt_ * cells_.outflow(FluxPlanes::mass(k));
      mean_loss_ += l(k) * space_.loss[k];
    }
    // Rain enters the top layer, with no momentum.
    if (model_.state.rain != off) mean_loss_ -= dt_ * cells_.state[model_.state.rain];
    new_h_ = where(own_, h_ - mean_loss_);
  }

  Pack next_exchange(Pack below, int k) const {
    return below + l(k) * (space_.loss[k] - mean_loss_);
  }

  void gather_momentum() {
    for (int k = 0; k < layers_; ++k) {
      const Velocity u = cells_.state.template get<Velocity>(plane(k));
      space_.content[k] = l(k) * (h_ * u - dt_ * cells_.momentum_outflow(FluxPlanes::momentum(k)));
    }
  }

  void limit_speed() {
    const Pack most = cells_.work[model_.work.speed_limit];
    if (!any(most > 0.0)) return;
    for (int k = 0; k < layers_; ++k) {
      const Velocity u = cells_.state.template get<Velocity>(plane(k));
      cells_.state.set_where(most > 0.0, plane(k), sqrt(fitting_factor(squared_norm(u), most)) * u);
    }
  }

  /// Nothing else would slow a velocity that points only at banks above the water.
  void stop_trapped_water() {
    const Mask suspect = cells_.state[model_.state.ruggedness] > new_h_;
    if (!any(suspect)) return;
    const Pack level = new_h_ + cells_.state[model_.state.ground];
    typename Cells::template Around<Mask> closed;
    cells_.each_side([&](int side) {
      const auto other = cells_.beside(side);
      closed[side] =
          suspect & (other[model_.state.ground] > level) & (other[StatePlanes::depth] >= 0.0);
    });
    for (int k = 0; k < layers_; ++k)
      cells_.state.set(plane(k),
                       cells_.free_part(cells_.state.template get<Velocity>(plane(k)), closed));
  }

  void add_body_force(double* entered) {
    const Pack impulse = dt_ * (Order == 1 ? min(h_, new_h_) : 0.5 * (h_ + new_h_));
    Pack work = 0.0;
    for (int k = 0; k < layers_; ++k) {
      Velocity u = known(k);
      if (Order == 1) u += (0.5 * dt_) * body_force(model_, cells_, k, u);
      const Velocity push = (l(k) * impulse) * body_force(model_, cells_, k, u);
      space_.content[k] += push;
      work += dot(push, u);
    }
    if (model_.state.weight != off) book(entered, model_.accounts.buoyancy, work);
  }

  /// Enters work done on the water in the accounts, and takes it out of the audit's residual.
  void book(double* entered, int account, Pack work) const {
    work = where(new_h_ > model_.dry, work);
    entered[account + Accounts::energy] += total(area_ * work);
    if (model_.cell_audit)
      cells_.state.set(model_.state.residual, cells_.state[model_.state.residual] - work);
  }

  void put(int k, const Velocity& u) {
    // Positions that are not the tile's own are refilled before they are next read.
    cells_.state.set(plane(k), where(new_h_ > model_.dry, u));
    wind_velocity_ = u;
  }

  /// The paper's steps: an implicit exchange, then stresses at theta u + (1 - theta) u'.
  void solve_implicitly(const Stresses& mixing) {
    const Pack h = max(new_h_, model_.dry);
    Pack m = 0.0;
    for (int k = 0; k + 1 < layers_; ++k) {
      passage_.implicit[k] = m = next_exchange(m, k);
    }
    const auto exchange = [&](int k) { return passage_.implicit[k]; };
    if (model_.theta == 1) {  // the two solves become one
      mixing.solve(h, profile(), exchange, 1, space_.content,
                   [&](int k, const Velocity& u) { put(k, u); });
      return;
    }
    Column<Velocity, Layered> exchanged;
    solve_column(
        layers_, [&](int k) { return l(k) * h; },
        [&](int k) { return transfer(exchange(k), Pack(0)); }, space_.content, space_.coupling,
        [](Pack pivot, const Velocity& q) { return (1.0 / pivot) * q; },
        [&](int k, const Velocity& u) { exchanged[k] = u; });
    for (int k = 0; k < layers_; ++k) space_.content[k] = (l(k) * h) * exchanged[k];
    mixing.solve(
        h, profile(), [](int) { return Pack(0); }, model_.theta, space_.content,
        [&](int k, const Velocity& weighted) {
          put(k, exchanged[k] + (1 / model_.theta) * (weighted - exchanged[k]));
          wind_velocity_ = weighted;
        });
  }

  static Velocity limited(const Velocity& wanted, const Velocity& behind, const Velocity& ahead) {
    if constexpr (Cells::has_axes) return monotonised(wanted, behind, ahead);
    if constexpr (!Cells::has_axes) return monotonised_along(wanted, behind, ahead);
  }

  /// Exchange and stresses act on the half step's velocity as far as that is safe, which is second
  /// order in z and t. Whatever exceeds that is implicit.
  void solve_at_midpoint(const Stresses& mixing) {
    const auto lasting = [&](int k) { return l(k) * (h_ - positive(space_.loss[k])); };
    const Pack h = max(new_h_, model_.dry);
    BedStress<Pack> bed = mixing.bed;
    Velocity u = known(0);
    Velocity from_below{};  // the momentum that passes down through the interface below
    if (model_.friction != FrictionLaw::none) {
      const Pack coefficient = bed.coefficient(norm(u));
      // The half step's velocity may be far under the new one, as in a cell that was dry.
      const Pack coming = norm(momentum() + mixing.wind);
      const Pack most = max(coefficient * h, bed.linear * h + bed.quadratic * coming);
      const Pack share = fitting_factor(most, explicit_share * positive(lasting(0)) * h);
      from_below = (share * coefficient) * u;
      bed = bed.scaled(1.0 - share);
    }
    if (Layered) {
      const Layers& layers = model_.layers;
      const bool newton = mixing.needs_newton();
      Velocity above = known(1);
      Velocity jump = above - u;
      Velocity increment = (2 * layers.central[0]) * jump;
      Pack m = 0.0, thickness = lasting(0);
      for (int k = 0; k + 1 < layers_; ++k) {
        const bool last = k + 2 == layers_;
        const Velocity next = last ? above + jump : known(k + 2);
        const Velocity next_jump = next - above;
        const Velocity next_increment =
            limited(layers.central[k + 1] * (jump + next_jump), jump, next_jump);
        const Pack next_thickness = lasting(k + 1);

        m = next_exchange(m, k);
        const Pack moved = explicit_exchange(m, thickness, next_thickness);
        const Pack conductance = mixing.conductance(k);
        Pack gentle = min(conductance, explicit_share * min(thickness, next_thickness));
        Pack stiff = conductance - gentle;
        if (newton) {
          gentle -= stiff;
          stiff += stiff;
        }
        const Velocity down =
            moved * upwind(moved, above - next_increment, u + increment) + gentle * jump;
        space_.content[k] += down - from_below;
        space_.transfers[k] = transfer(m - moved, stiff);
        if (model_.tracer_count > 0) {
          passage_.moved[k] = moved;
          passage_.implicit[k] = m - moved;
        }
        from_below = down;
        u = above;
        above = next;
        jump = next_jump;
        increment = next_increment;
        thickness = next_thickness;
      }
    }
    space_.content[layers_ - 1] += mixing.wind - from_below;
    solve_column(
        layers_, [&](int k) { return l(k) * (h + mixing.column_drag); },
        [&](int k) { return space_.transfers[k]; }, space_.content, space_.coupling,
        [&](Pack pivot, const Velocity& q) { return mixing.solve_bed(bed, pivot, q); },
        [&](int k, const Velocity& result) { put(k, result); });
    wind_velocity_ = u;
  }

  const Model& model_;
  const Cells& cells_;
  Space& space_;
  Passage& passage_;
  const int layers_;
  const double dt_;
  const Pack area_;
  const Mask own_;
  const Pack h_;
  Pack new_h_, mean_loss_;
  Velocity wind_velocity_{};  ///< that of the top layer, on which the wind works
};

template <int Order, bool Layered, class Row>
KINLAY_STAGE void update(const Model& __restrict model, const Row& given, double dt,
                         double* entered) {
  const Row row = given;
  using Work = Update<Order, Layered, typename Row::Cells>;
  Eddies eddies;
  Passage passage;
  for (int lane = 0; lane < row.own_end; lane += lanes) {
    const auto cells = row.at(lane);
    typename Work::Space space;
    if (Work(model, cells, dt, space, passage).run(row.rugged, eddies, entered)) {
      update_tracers(model, given, lane, dt, passage, eddies, entered);
    }
  }
}

}  // namespace
}  // namespace kinlay::solver
