// The stages of a step, in order. Compiled once for each shape (KINLAY_SHAPE) and instruction set
// (KINLAY_SET).
#include "kinlay/solver/kernels/audit.hpp"
#include "kinlay/solver/kernels/diffusion.hpp"
#include "kinlay/solver/kernels/marked.hpp"
#include "kinlay/solver/kernels/motion.hpp"
#include "kinlay/solver/kernels/reconstruct.hpp"
#include "kinlay/solver/kernels/structured.hpp"
#include "kinlay/solver/kernels/surface_water.hpp"
#include "kinlay/solver/kernels/unstructured.hpp"
#include "kinlay/solver/kernels/update.hpp"

namespace kinlay::solver {
namespace {

namespace topologies {
using channel = Structured<1, 1>;
using channel_with_v = Structured<1, 2>;
using grid = Structured<2, 2>;
using triangles = Unstructured<3>;
using polygons = Unstructured<0>;
}  // namespace topologies

using Topology = topologies::KINLAY_SHAPE;
using Row = Topology::Row;

void forget_measures(const Model& model, Tile& tile) {
  tile.measures = Measures{};
  for (int t = 0; t < model.user_tracers; ++t) tile.tracer_masses[t] = 0;
}

void measure_row(const Sweep& sweep, const Row& row, Tile& tile) {
  const Model& model = sweep.model;
  if (model.layers.count > 1) {
    measure_water<true>(model, sweep, row, tile);
  } else {
    measure_water<false>(model, sweep, row, tile);
  }
  if (model.user_tracers > 0) measure_tracers(model, row, tile);
  if (model.state.weight != off) weigh(model, row);
  if (model.cell_audit) measure_audit(sweep, row, tile.measures);
}

template <int Order, bool Layered>
KINLAY_STAGE void step_as(const Sweep& sweep, Tile& tile, bool measure) {
  const Model& model = sweep.model;
  const StatePlanes& planes = model.state;
  const bool audit = Order == 1 && model.cell_audit;
  const MarkedFace* marked = tile.marked.data();
  if (measure) forget_measures(model, tile);
  Topology::sweep(
      sweep, tile,
      [&](const Row& row) {
        if (planes.weight != off) find_baroclinic_force(model, row);
        if constexpr (Order == 2) reconstruct<Layered>(model, row, sweep.dt);
      },
      [&](const auto& faces) {
        cross_faces<Order, Layered>(model, faces);
        if (audit) cross_energy(sweep, faces);
      },
      [&](const Row& row) {
        marked = attend_marked(sweep, tile, row, marked);
        if (audit) open_audit(sweep, row);
        update<Order, Layered>(model, row, sweep.dt, tile.entered.data());
        if (audit) close_audit(sweep, row);
        if (planes.rain != off || planes.evaporation != off || planes.infiltration != off) {
          exchange_surface_water(model, sweep, row, tile.entered.data());
        }
        if (measure) measure_row(sweep, row, tile);
      });
}

void step(const Sweep& sweep, Tile& tile, bool measure) {
  if (sweep.model.order == 1) {
    step_as<1, true>(sweep, tile, measure);
  } else if (sweep.model.layers.count > 1) {
    step_as<2, true>(sweep, tile, measure);
  } else {
    step_as<2, false>(sweep, tile, measure);
  }
}

KINLAY_STAGE void measure(const Sweep& sweep, Tile& tile) {
  forget_measures(sweep.model, tile);
  for (int j = 0; j < tile.rows; ++j) measure_row(sweep, Row(sweep, tile, j), tile);
}

template <class Function>
double largest_over_rows(const Sweep& sweep, const Tile& tile, Function f) {
  double most = 0;
  for (int j = 0; j < tile.rows; ++j)
    most = max(most, f(sweep.model, Row(sweep, tile, j), sweep.dt));
  return most;
}

KINLAY_STAGE double begin_diffusion(const Sweep& sweep, Tile& tile) {
  for (int j = -Topology::ring_rows; j < tile.rows + Topology::ring_rows; ++j) {
    prepare_diffusion(sweep.model, Row(sweep, tile, j));
  }
  return largest_over_rows(sweep, tile, diffusion_number<Row>);
}

KINLAY_STAGE double iterate_diffusion(const Sweep& sweep, Tile& tile) {
  return largest_over_rows(sweep, tile, relax_diffusion<Row>);
}

KINLAY_STAGE void end_diffusion(const Sweep& sweep, Tile& tile) {
  for (int j = 0; j < tile.rows; ++j) apply_diffusion(sweep.model, Row(sweep, tile, j), sweep.dt);
}

KINLAY_STAGE void motion(const Sweep& sweep, const Tile& tile, int row, int first,
                         Motion* motions) {
  for (int lane = 0; lane < max_lanes; lane += lanes) {
    find_motion(sweep.model, Row(sweep, tile, row).at(first + lane), motions, lane);
  }
}

}  // namespace

template <>
const Kernels& kernels_for<InstructionSet::KINLAY_SET, Shape::KINLAY_SHAPE>() {
  static constexpr Kernels kernels{step,          measure, begin_diffusion, iterate_diffusion,
                                   end_diffusion, motion};
  return kernels;
}

}  // namespace kinlay::solver
