// Tracers in a column: the water's own exchange, then diffusion, settling and decay.
#pragma once

#include "kinlay/solver/kernels/eddies.hpp"
#include "kinlay/solver/kernels/k_epsilon.hpp"

namespace kinlay::solver {
namespace {

/// How the water of a pack of columns moved during the step.
struct Passage {
  Pack old_depth, new_depth;
  Column<Pack> loss;             ///< each layer's horizontal outflow, as a depth
  Column<Pack> moved, implicit;  ///< the two parts of the exchange at each interface
};

/// Moves the explicit part of the exchange. The value at an interface is that of the half step,
/// kept within the range of the values that the horizontal fluxes left above and below it.
template <class Half>
void exchange_explicitly(const ColumnLayers<>& layers, const Passage& passage,
                         const Pack* per_thickness, const Half& half, Pack* content) {
  Pack c = content[0] * per_thickness[0];
  Pack above = content[1] * per_thickness[1];
  Pack at_top = c;
  Pack from_below = 0.0;
  for (int k = 0; k + 1 < layers.count(); ++k) {
    const Pack next = k + 2 < layers.count() ? content[k + 2] * per_thickness[k + 2] : above;
    const Pack jump = above - c;
    const Pack next_jump = next - above;
    const Pack slope = layers.central(k + 1) * (jump + next_jump);
    const Pack lag = half[k + 1] - above;
    const Pack at_bottom = above - monotonised(slope - lag, jump, next_jump);
    const Pack down = passage.moved[k] * upwind(passage.moved[k], at_bottom, at_top);
    content[k] += down - from_below;
    from_below = down;
    at_top = above + monotonised(slope + lag, jump, next_jump);
    c = above;
    above = next;
  }
  content[layers.count() - 1] -= from_below;
}

template <class Row>
KINLAY_STAGE void update_tracers(const Model& __restrict model, const Row& row, int lane, double dt,
                                 const Passage& passage, const Eddies& eddies, double* entered) {
  using Cells = typename Row::Cells;
  const Cells cells = row.at(lane);
  const auto layers = model.layers_of(cells.state);
  const int count = layers.count();
  const Pack area = cells.state[model.state.area];
  const Pack h = passage.new_depth;
  const Pack dt_per_depth = dt / max(h, model.dry);
  const bool turbulent = count > 1 && model.turbulence != Turbulence::constant;
  const bool explicit_part = count > 1 && model.order == 2;

  Column<Pack> per_thickness, content, coupling;
  for (int k = 0; explicit_part && k < count; ++k) {
    per_thickness[k] = 1.0 / max(layers.fraction(k) * (passage.old_depth - passage.loss[k]), tiny);
  }
  Pack implicit = 0.0;
  for (int k = 0; k + 1 < count; ++k) implicit = max(implicit, abs(passage.implicit[k]));
  TurbulenceSources sources;
  if (model.turbulence == Turbulence::k_epsilon) {
    sources.find<Cells::components>(model, {cells.state.at, cells.state.pitch}, max(h, model.dry),
                                    dt, eddies);
  }

  for (int t = 0; t < model.tracer_count; ++t) {
    const Tracer& tracer = model.tracers[t];
    const auto values = cells.state.from(model.tracer_plane(t, 0));
    // A trace of the old value keeps an empty column defined.
    for (int k = 0; k < count; ++k) {
      const Pack out = dt * cells.outflow(model.flux.tracers + t * count + k);
      content[k] = layers.fraction(k) * ((passage.old_depth + tiny) * values[k] - out);
    }
    if (explicit_part) {
      exchange_explicitly(layers, passage, per_thickness,
                          cells.work.from(model.work.half_tracers + t * count), content);
    }
    if (model.state.rain != off)
      content[count - 1] += (dt * tracer.rain) * cells.state[model.state.rain];

    const Rates<Pack>* rates =
        t < model.user_tracers ? nullptr : sources.rates[t - model.user_tracers];
    const auto thickness = [&](int k) { return layers.fraction(k) * (h + tiny); };
    for (int k = 0; rates != nullptr && k < count; ++k) content[k] += thickness(k) * rates[k].gain;

    const double fall = dt * tracer.settling;
    const double background = tracer.vertical_diffusivity;
    const double per_schmidt = 1 / tracer.schmidt;
    const auto transfers = [&](int k) {
      Pack diffusivity = background;
      if (turbulent) diffusivity += per_schmidt * eddies.diffusivity[k];
      const Pack conductance = diffusivity * (layers.inverse_gap(k) * dt_per_depth);
      if (fall == 0) return transfer(passage.implicit[k], conductance);
      // Upwind settling diffuses; taking that from the true diffusion makes it central.
      const double upwinding =
          0.5 * abs(fall) * layers.fraction(fall > 0 ? k + 1 : k) * layers.inverse_gap(k);
      const Transfer<Pack> water = transfer(passage.implicit[k], positive(conductance - upwinding));
      return Transfer<Pack>{water.down + positive(fall), water.up + positive(-fall)};
    };
    const double deposit = tracer.deposits ? positive(fall) : 0;
    const double survival = tracer.decay == 0 ? 1 : std::exp(-tracer.decay * dt);
    Pack mean = 0.0, at_bed = 0.0;
    const auto put = [&](int k, Pack c) {
      values.set(k, where(area > 0.0, survival * c));
      mean += layers.fraction(k) * c;
    };
    if (fall == 0 && background == 0 && !turbulent &&
        !any(implicit > 0.0)) {  // the layers are uncoupled
      const Pack per_depth = 1.0 / (h + tiny);
      for (int k = 0; k < count; ++k) put(k, (layers.inverse_fraction(k) * per_depth) * content[k]);
    } else {
      solve_column(
          count, [&](int k) { return rates ? thickness(k) * (1.0 + rates[k].loss) : thickness(k); },
          transfers, content, coupling,
          [&](Pack pivot, Pack known) { return at_bed = known / (pivot + deposit); }, put);
    }
    if (deposit > 0) {
      entered[model.accounts.deposition + Accounts::tracers + t] -=
          total(where(area > 0.0, area * deposit * at_bed));
    }
    if (survival != 1) {
      entered[model.accounts.decay + Accounts::tracers + t] -=
          (1 - survival) * total(where(area > 0.0, area * h * mean));
    }
  }
}

}  // namespace
}  // namespace kinlay::solver
