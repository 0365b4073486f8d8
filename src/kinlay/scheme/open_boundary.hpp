// The ghost state of an open boundary: its depth and mean velocity, from what is imposed and from
// the Riemann invariant u + 2c that reaches it from inside. Velocities point out of the domain.
#pragma once

#include "kinlay/scheme/hydrostatic.hpp"

namespace kinlay::scheme {

struct Stream {
  double h = 0;
  double u = 0;
};

/// The velocity head that water may bring in through a level, on top of that level. With none, a
/// river would enter lower than it is told to; with all that it asks for, a jet would feed on its
/// own speed. So it has that of a broad `stream` alone, and only what is left once that head has
/// been paid out of the `fall` to the outlets, or out of the head of critical flow.
inline double approach_head(Stream stream, double fall, double gravity) {
  const double head = square(stream.u) / (2 * gravity);
  return clamp(min(fall, stream.h / 2) - head, 0.0, head);
}

/// As on an inner face, only the share `waves` of the flux is the waves'; the rest is carried at
/// the speed of the water inside. See wave_share().
inline Stream friction_limited(Stream face, double waves, Stream inside) {
  if (face.h == 0) return face;
  const double carried = inside.u > 0 ? inside.u * inside.h / face.h : face.u < 0 ? inside.u : 0;
  return {face.h, waves * face.u + (1 - waves) * carried};
}

class OpenBoundary {
 public:
  OpenBoundary(Stream inside, double gravity)
      : inside_(inside), g_(gravity), invariant_(positive(inside.u + 2 * celerity(inside.h))) {}

  /// The most that can leave: critical flow, or the flow inside if that is faster.
  Stream free_outflow() const {
    if (supercritical()) return inside_;
    return with_celerity(invariant_ / 3);
  }

  /// Water that enters has no more total head than h + approach; see approach_head().
  Stream at_depth(double h, double approach) const {
    const double c = celerity(h);
    if (supercritical()) {
      // Only tailwater above the conjugate depth pushes a jump upstream.
      const Stream tail{h, inside_.h * inside_.u / max(h, tiny)};
      if (h <= inside_.h || thrust(tail) <= thrust(inside_)) return inside_;
      return {h, max(inside_.u - (h - inside_.h) * sqrt(0.5 * g_ * (1 / h + 1 / inside_.h)), -c)};
    }
    if (3 * c <= invariant_) return free_outflow();
    const Stream held{h, max(invariant_ - 2 * c, -c)};
    if (held.u >= 0 || square(held.u) <= 2 * g_ * approach) return held;
    // c^2 + (invariant - 2 c)^2 / 2 = g (h + approach), or critical flow if that is less.
    const double energy = g_ * (h + approach);
    const double drawn = (invariant_ + sqrt(3 * energy - square(invariant_) / 2)) / 3;
    if (drawn < invariant_) return with_celerity(drawn);
    return {2 * energy / (3 * g_), -sqrt(2 * energy / 3)};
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
