// The depth and mean velocity on an open boundary, from what is imposed and from the Riemann
// invariant u + 2c that reaches it from inside. Velocities point out of the domain.
#pragma once

#include "kinlay/scheme/hydrostatic.hpp"

namespace kinlay::scheme {

struct Stream {
  double h = 0;
  double u = 0;
};

class OpenBoundary {
 public:
  OpenBoundary(Stream inside, double gravity)
      : inside_(inside), g_(gravity), invariant_(positive(inside.u + 2 * celerity(inside.h))) {}

  /// The most that can leave: critical flow, or the flow inside if that is faster.
  Stream free_outflow() const {
    if (supercritical()) return inside_;
    return with_celerity(invariant_ / 3);
  }

  Stream at_depth(double h) const {
    const double c = celerity(h);
    if (supercritical()) {
      // Only tailwater above the conjugate depth pushes a jump upstream.
      const Stream tail{h, inside_.h * inside_.u / max(h, tiny)};
      if (h <= inside_.h || thrust(tail) <= thrust(inside_)) return inside_;
      return {h, max(inside_.u - (h - inside_.h) * sqrt(0.5 * g_ * (1 / h + 1 / inside_.h)), -c)};
    }
    if (3 * c <= invariant_) return free_outflow();
    return {h, max(invariant_ - 2 * c, -c)};
  }

  /// Waves leave towards water in this state, and only its own invariant enters.
  Stream towards(Stream outside) const {
    const double incoming = outside.u - 2 * celerity(outside.h);
    const double c = (invariant_ - incoming) / 4;
    if (supercritical() || 3 * c <= invariant_) return free_outflow();
    if (invariant_ - 2 * c < -c) return {square(incoming / 3) / g_, incoming / 3};
    return with_celerity(c);
  }

  /// q in m2/s. A jet of the given depth (0 if there is none) enters unless it is drowned.
  Stream inflow(double q, double jet_depth) const {
    const double critical = std::cbrt(g_ * q);
    const double c = max(carrying(-q, invariant_ / 2 + critical), critical);
    const double h = max(c * c / g_, tiny);
    const Stream slow{h, -q / h};
    if (jet_depth <= 0 || celerity(jet_depth) >= critical) return slow;
    const Stream jet{jet_depth, -q / jet_depth};
    return thrust(jet) >= thrust(slow) ? jet : slow;
  }

  /// As much of q as the water inside can supply.
  Stream outflow(double q) const {
    const Stream most = free_outflow();
    if (q >= most.h * most.u) return most;
    const double h = square(carrying(q, invariant_ / 2)) / g_;
    return {h, q / h};
  }

  Stream at_froude_number(double froude) const {
    if (supercritical() || froude >= 1) return free_outflow();
    return with_celerity(invariant_ / (2 + froude));
  }

 private:
  double celerity(double h) const { return sqrt(g_ * h); }
  bool supercritical() const { return inside_.h > 0 && inside_.u >= celerity(inside_.h); }
  Stream with_celerity(double c) const { return {c * c / g_, invariant_ - 2 * c}; }
  double thrust(Stream s) const { return s.h * s.u * s.u + hydrostatic_thrust(s.h, g_); }

  /// The subcritical root c of 2 c^3 - invariant c^2 + g q = 0. Newton's method descends to it
  /// from any start above.
  double carrying(double q, double c) const {
    for (int i = 0; i < 60 && c > 0; ++i) {
      const double step = (c * c * (2 * c - invariant_) + g_ * q) / (c * (6 * c - 2 * invariant_));
      if (!(step > 1e-15 * c)) break;
      c -= step;
    }
    return c;
  }

  Stream inside_;
  double g_;
  double invariant_;
};

}  // namespace kinlay::scheme
