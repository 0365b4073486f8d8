// Meshes, problems and read-outs that the solver's tests share.
#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <random>

#include "kinlay/solver/solver.hpp"

namespace kinlay::testing {

using namespace solver;
using mesh::Index;
using Values = std::vector<double>;

inline constexpr double g = 9.81;
inline constexpr double pi = std::numbers::pi;

class Dice {
 public:
  explicit Dice(unsigned seed) : engine_(seed) {}
  double between(double low, double high) {
    return low + (high - low) * std::ldexp(engine_() >> 11, -53);
  }
  int below(int count) { return static_cast<int>(engine_() % count); }
  bool chance(double probability) { return between(0, 1) < probability; }

  Values values(std::size_t count, double low, double high) {
    Values result(count);
    for (double& value : result) value = between(low, high);
    return result;
  }

  Values fractions(int count) {
    Values result = values(count, 0.2, 1);
    const double sum = std::accumulate(result.begin(), result.end(), 0.0);
    for (double& value : result) value /= sum;
    return result;
  }

 private:
  std::mt19937_64 engine_;
};

/// How many seeds a search takes. KINLAY_TRIALS asks for a longer one, or a shorter.
inline int trials(int usual) {
  const char* wanted = std::getenv("KINLAY_TRIALS");
  return wanted != nullptr ? std::atoi(wanted) : usual;
}

inline Values equal_layers(int count) { return Values(count, 1.0 / count); }

inline mesh::Mesh channel(int cells, double length, bool periodic = false) {
  mesh::Channel shape{{}, periodic};
  for (int i = 0; i <= cells; ++i) shape.edges.push_back(length * i / cells);
  return mesh::Mesh(shape);
}

inline mesh::Mesh grid(int nx, int ny, double length, double width, bool periodic = false) {
  return mesh::Mesh(mesh::Grid{{}, length / nx, width / ny, nx, ny, {}, periodic, periodic});
}

/// A lattice with shaken inner nodes. Each of its squares stays whole with the given chance, and
/// is otherwise cut along a random diagonal.
inline mesh::Polygons lattice(int nx, int ny, double length, double width, Dice& dice,
                              double whole = 0, double shake = 0.25) {
  mesh::Polygons shape;
  for (int j = 0; j <= ny; ++j) {
    for (int i = 0; i <= nx; ++i) {
      const double x = i + (i % nx == 0 ? 0 : dice.between(-shake, shake));
      const double y = j + (j % ny == 0 ? 0 : dice.between(-shake, shake));
      shape.nodes.push_back({x * length / nx, y * width / ny});
    }
  }
  const auto add = [&](std::initializer_list<Index> corners) {
    shape.corners.insert(shape.corners.end(), corners);
    shape.first.push_back(static_cast<Index>(shape.corners.size()));
  };
  for (int square = 0; square < nx * ny; ++square) {
    const Index a = square + square / nx, b = a + 1, c = b + nx + 1, d = c - 1;
    if (dice.chance(whole)) {
      add({a, b, c, d});
    } else if (dice.chance(0.5)) {
      add({a, b, c});
      add({a, d, c});  // clockwise
    } else {
      add({a, b, d});
      add({b, c, d});
    }
  }
  return shape;
}

enum class Kind { channel, grid, triangles, polygons };

/// Large enough for several tiles. A grid has holes unless it is periodic.
inline mesh::Mesh random_mesh(Kind kind, Dice& dice, bool periodic = false) {
  if (kind == Kind::channel) {
    mesh::Channel shape{{0}, periodic};
    for (int i = 5 + dice.below(600); i > 0; --i)
      shape.edges.push_back(shape.edges.back() + dice.between(0.3, 2));
    return mesh::Mesh(shape);
  }
  if (kind != Kind::grid)
    return mesh::Mesh(
        lattice(12 + dice.below(20), 16, 25, 20, dice, kind == Kind::polygons ? 0.5 : 0));
  mesh::Grid shape{{},
                   dice.between(0.5, 2),
                   dice.between(0.5, 2),
                   1 + dice.below(90),
                   1 + dice.below(60),
                   {},
                   periodic,
                   periodic};
  for (int i = 0; !periodic && i < shape.nx * shape.ny; ++i)
    shape.inside.push_back(i == 0 || dice.chance(0.93));
  return mesh::Mesh(shape);
}

/// A field from a value for each cell, or (layers, cells).
inline Field table(Values values, Index cells = 0) {
  return Field::from([values = std::move(values), cells](const Site& site, double) {
    return values[site.layer * cells + site.cell];
  });
}

template <class Function>
Field field(Function f) {
  return Field::from([f](const Site& site, double) -> double { return f(site); });
}

/// Rough water in violent motion, with dry cells and films, over a rough or a flat bed.
inline Problem rough_problem(Kind kind, Dice& dice, int order, bool flat, bool periodic = false) {
  Problem problem{random_mesh(kind, dice, periodic), dice.fractions(1 + dice.below(5))};
  const Index cells = problem.mesh.cells();
  Values depths = dice.values(cells, 0, 2);
  for (double& h : depths) h *= dice.chance(0.2) ? 0 : dice.chance(0.1) ? 1e-7 : 1;
  depths[0] = 1;
  problem.depth = table(depths);
  if (!flat) problem.bed = table(dice.values(cells, 0, 1.5));
  const double speed = dice.chance(0.5) ? 0.5 : 6;
  problem.u = table(dice.values(cells * problem.fractions.size(), -speed, speed), cells);
  if (kind != Kind::channel || dice.chance(0.3)) {
    problem.v = table(dice.values(cells * problem.fractions.size(), -speed, speed), cells);
  }
  problem.numerics.order = order;
  return problem;
}

inline Solver solve(Problem problem, int threads = 1) {
  return Solver(std::move(problem), {.threads = threads});
}

inline void advance(Solver& solver, double end) {
  while (solver.time() < end) solver.step(end);
}

inline void take_steps(Solver& solver, int steps) {
  for (int i = 0; i < steps; ++i) solver.step();
}

/// With zeros outside the domain.
inline Values read(Solver& solver, Quantity quantity, int layer = 0, int tracer = 0) {
  Values values = solver.read({quantity, layer, tracer});
  for (Index cell = 0; cell < std::ssize(values); ++cell) {
    if (!solver.problem().mesh.inside(cell)) values[cell] = 0;
  }
  return values;
}

inline double largest_difference(const Values& a, const Values& b) {
  double most = 0;
  for (std::size_t i = 0; i < a.size(); ++i)
    most = std::isnan(a[i] - b[i]) ? HUGE_VAL : std::max(most, std::abs(a[i] - b[i]));
  return most;
}

/// The mean of |value - exact(centre)|.
template <class Exact>
double mean_error(Solver& solver, Variable variable, Exact exact) {
  const mesh::Mesh& mesh = solver.problem().mesh;
  const Values values = solver.read(variable);
  double error = 0, area = 0;
  for (Index cell = 0; cell < mesh.cells(); ++cell) {
    error += mesh.area(cell) * std::abs(values[cell] - exact(mesh.centre(cell)));
    area += mesh.area(cell);
  }
  return error / area;
}

/// Everything that a checkpoint would hold.
inline std::map<std::string, Values> saved(Solver& solver) {
  std::map<std::string, Values> arrays;
  solver.save([&](const std::string& name, std::span<const double> values) {
    arrays[name].assign(values.begin(), values.end());
  });
  return arrays;
}

}  // namespace kinlay::testing
