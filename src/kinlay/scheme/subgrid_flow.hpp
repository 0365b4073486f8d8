// The flow over sub-grid terrain. The normal velocity lives on faces, where sections are known
// (Casulli 2009), and momentum is carried from cell to cell (Perot 2000). See docs/subgrid.md.
#pragma once

#include "kinlay/scheme/vec.hpp"

namespace kinlay::scheme {

/// A 2 by 2 matrix, by rows.
struct Matrix {
  Vec<double, 2> x{}, y{};

  static Matrix identity() { return {{1, 0}, {0, 1}}; }
  Vec<double, 2> operator*(const Vec<double, 2>& v) const { return {dot(x, v), dot(y, v)}; }
  Matrix operator*(const Matrix& m) const { return {x.x * m.x + x.y * m.y, y.x * m.x + y.y * m.y}; }
  double determinant() const { return x.x * y.y - x.y * y.x; }
  Matrix inverse() const {
    const double per = 1 / determinant();
    return {{per * y.y, -per * x.y}, {-per * y.x, per * x.x}};
  }
  /// Adds weight n n.
  void add(double weight, const Vec<double, 2>& n) {
    x += (weight * n.x) * n;
    y += (weight * n.y) * n;
  }
};

/// The inverse of a matrix with real eigenvalues, each first raised to `least`. In a least-squares
/// fit, a direction that the data hardly see then gets a small answer and not a wild one.
inline Matrix floored_inverse(const Matrix& m, double least) {
  const double mean = (m.x.x + m.y.y) / 2;
  const double spread = sqrt(positive(square((m.x.x - m.y.y) / 2) + m.x.y * m.y.x));
  const double low = mean - spread, high = mean + spread;
  if (low >= least) return m.inverse();
  const double slope = high > least ? (least - high) / (high * least * (high - low)) : 0;
  const double constant = 1 / least - slope * low;
  return {{constant + slope * m.x.x, slope * m.x.y}, {slope * m.y.x, constant + slope * m.y.y}};
}

/// The root u >= 0 of (linear + drag hypot(u, along) + loss u) u = push: friction on one component
/// of a velocity, implicit, with the other given. `guess` saves work if it is near.
inline double resisted_speed(double push, double linear, double drag, double along, double loss,
                             double guess) {
  const auto newton = [&](double u) {
    const double speed = sqrt(u * u + along * along) + tiny;
    const double curvature = (drag * u + loss * speed) * u;
    return (push * speed + curvature * u) /
           ((linear + drag * speed + loss * u) * speed + curvature);
  };
  if (const double u = newton(guess); abs(u - guess) < 0.03 * guess) return u;
  const double head_on = push / (linear / 2 + sqrt(square(linear / 2) + (drag + loss) * push));
  return newton(newton(min(head_on, push / (linear + drag * abs(along)))));
}

/// The share of a face's velocity head that water gains on its way from a cell to that face, and
/// loses beyond it. `approach` is the cell's speed over the face's. The share is 1 from a still
/// pool, which gives the broad-crested weir, and vanishes to second order in even flow.
inline double contraction_share(double approach) {
  return square(1 - square(clamp(approach, 0.0, 1.0)));
}

/// Flow is critical once it has drawn the surface down by this share of the hydraulic depth.
inline constexpr double critical_drawdown = 1.0 / 3;

/// A cell's coupling is g dt^2 sum(A / d) / 2 W over its faces, for its wet area W. The step is
/// stable while that, times 1 + bore_damping(), is under 1. It is kept under this.
inline constexpr double stable_coupling = 0.9;
inline constexpr double least_damping = 0.2;

/// The shares of sqrt(2 g h) that give a whole cell that coupling at a Courant number of 0.9: along
/// one axis, and over a triangle's inverse length, with room for its shape.
inline constexpr double leapfrog_axis_share = 0.74, leapfrog_triangle_share = 0.57;

/// A sliver, whose W is small, gives its faces this much inertia instead of a shorter step. No
/// steady flow changes.
inline double sliver_inertia(double coupling) {
  return max(1.0, coupling * ((1 + least_damping) / stable_coupling));
}

/// The share of the step's rise that is added to a level in the pressure gradient: the bulk
/// viscosity of von Neumann and Richtmyer (1950), which is zero in steady flow. `strain` is the
/// rise over the depth. At 2 it is the viscosity of an upwind flux.
inline double bore_damping(double strain) { return min(least_damping + 40 * strain, 2.0); }

/// The correction for a skew face is not symmetric, so it feeds some waves, at a rate that no step
/// lessens. Least damping outruns that at the full coupling. This keeps its rate where the step is
/// short for a cell, as in shallows or beside much smaller cells.
inline double skew_damping(double coupling) {
  constexpr double full = stable_coupling / (1 + least_damping);
  return least_damping * positive(sqrt(full / (coupling + tiny)) - 1);
}

/// Water is a pool while its slope is under the first share of the ground's, and a sheet over the
/// second.
inline constexpr double pool_slope = 0.1, sheet_slope = 0.5;

/// How far a cell's water is a sheet that follows the ground, and not a level pool. `held` is the
/// friction slope over the ground's slope. `depth` is that of the pool over the cell's lowest
/// point, `backwater` that of the lowest pool beside it, and `fall` the ground's across the cell.
inline double sheet_share(double held, double depth, double backwater, double fall) {
  const auto within = [](double x) { return clamp(x, 0.0, 1.0); };
  return within((held - pool_slope) / (sheet_slope - pool_slope)) *
         within(2 - depth / (fall + tiny)) * within(3 - backwater / (depth + tiny));
}

}  // namespace kinlay::scheme
