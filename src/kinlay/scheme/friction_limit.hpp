// The flux and the slopes of the second-order scheme where friction is strong.
#pragma once

#include "kinlay/scheme/hydrostatic.hpp"
#include "kinlay/scheme/kinetic.hpp"
#include "kinlay/scheme/vec.hpp"

namespace kinlay::scheme {

/// Friction that takes less than this share of the velocity in a step changes neither a flux nor a
/// slope by enough to be worth the work.
inline constexpr double negligible_friction = 1e-3;

/// The share of a flux that surface waves carry, with k the rate of friction and c = sqrt(g h):
/// the square of Gosse and Toscani's (2002) 1 / (1 + k dx / 2c). Their factor lets a jump in level
/// pass the whole flow that it drives against friction, which the cells' velocities carry here
/// already. `resistance` is k h dx / 2 of each side.
template <class T>
T wave_share(const Maxwellian<T>& left, const T& resistance_left, const Maxwellian<T>& right,
             const T& resistance_right) {
  const T waves = (left.h + right.h) * max(left.h * left.a, right.h * right.a) + tiny;
  const T friction = std::numbers::sqrt2 * (left.h * resistance_left + right.h * resistance_right);
  return square(waves / (waves + friction));
}

/// Water that friction holds crosses a face at its own speed, however the levels differ.
template <class T>
KineticFlux<T> friction_limited(const KineticFlux<T>& kinetic, const T& waves, const T& h_left,
                                const T& u_left, const T& h_right, const T& u_right,
                                double gravity) {
  const T forward = h_left * positive(u_left), backward = h_right * positive(-u_right);
  const T momentum =
      forward * u_left - backward * u_right +
      0.5 * (hydrostatic_thrust(h_left, gravity) + hydrostatic_thrust(h_right, gravity));
  const T rest = 1.0 - waves;
  return {waves * kinetic.forward + rest * forward, waves * kinetic.backward + rest * backward,
          waves * kinetic.momentum + rest * momentum};
}

/// A limiter guards against the overshoot of waves, and a slope that friction holds up is no wave.
/// So the level's slope goes from the limited one towards the `whole` one, that of the bed plus
/// that of the depth, as far as the friction slope `held` reaches.
template <class T, int N>
Vec<T, N> friction_held(const Vec<T, N>& limited, const Vec<T, N>& whole, const Vec<T, N>& held) {
  const Vec<T, N> cut = whole - limited;
  return limited + clamp(dot(held - limited, cut) / (squared_norm(cut) + tiny), 0.0, 1.0) * cut;
}

}  // namespace kinlay::scheme
