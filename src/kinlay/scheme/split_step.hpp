// The rules of a split step, in which the depth mean takes substeps while the layers take one step.
#pragma once

#include <numbers>

#include "kinlay/scheme/vec.hpp"

namespace kinlay::scheme {

/// The depth through which two sigma columns exchange their shear: at most twice the shallower's.
template <class T>
T harmonic_depth(const T& h, const T& other) {
  return 2.0 * h * other / (h + other + tiny);
}

/// The baroclinic force on the depth mean is held through a step, and would feed the waves that it
/// drives over slopes if it lagged. So it is extrapolated, a little past the middle of the step,
/// which damps them for any (frequency times step) under 0.7.
template <class T>
T extrapolated(const T& force, const T& earlier, double dt, double previous_dt) {
  return force + (previous_dt > 0 ? 0.75 * min(dt / previous_dt, 2) : 0) * (force - earlier);
}

/// Turns the change that a step with an explicit Coriolis force makes into that of the trapezoidal
/// rule (Douglas 1962). It keeps every steady state, and the size of an inertial oscillation.
template <class T, int N>
Vec<T, N> with_centred_rotation(const Vec<T, N>& change, const T& f_dt) {
  const T half = 0.5 * f_dt;
  return (1.0 / (1.0 + half * half)) * (change + half * to_the_right(change));
}

/// Stratified layers see surface waves of two steps' period or less as slower ones, and feed them
/// by up to five times the relative excess of density in a step. The substeps damp those waves by a
/// further head, which follows the changes of the surface and fades: lag = keep lag + gain change.
/// A wave of frequency w that the steps resolve decays at only gain w^2 step / (2 pi).
struct WaveDamping {
  double gain = 0, fading = 0;

  WaveDamping() = default;
  WaveDamping(double given_gain, double step) : gain(given_gain), fading(std::numbers::pi / step) {}
  static double gain_for(double excess_density) { return 0.03 + 8 * excess_density; }
  double keep(double dt) const { return 1 / (1 + fading * dt); }
};

/// A step is calm while the depth mean's Courant number, a cell's change in depth over that depth,
/// and that change over the greatest depth, are under these.
inline constexpr double calm_courant = 0.6, calm_change = 0.25, calm_wave = 1e-3;

/// What a step shows of its own accuracy. Each is an integral of depth times a squared speed.
struct StepErrors {
  double flow = 0;      ///< of the velocity
  double internal = 0;  ///< of the speed of internal waves
  double waves = 0;     ///< of the depth mean's departure, at half the step, from a straight line
  double change = 0;    ///< of the change in the shear
};

/// Chooses the longest step that follows the flow closely enough. Surface waves are stepped over
/// only while they carry a negligible part of it.
struct Pace {
  static constexpr double wave_tolerance = 0.01, change_tolerance = 0.1;
  /// Flow this much slower than internal waves is as good as rest.
  static constexpr double stillness = 0.01;
  /// Seconds. It resolves a tide, the day's heating and inertial motion whatever the flow shows.
  static constexpr double longest = 600;
  static constexpr double most_substeps = 200;

  /// A calm step balances the flow a little otherwise than substeps do, so a change to it sets the
  /// surface ringing. For so many steps that is damped by this gain, and not followed.
  static constexpr double settling_steps = 6, settling_gain = 0.5;

  double step = 0;
  double flow = 0;   ///< the recent greatest, so that the steps need not shrink at slack water
  double waves = 0;  ///< the last step's error, over its tolerance
  double calm = 0;   ///< calm steps in a row; if negative, the steps to wait before another try

  bool may_be_calm() const { return calm > 0 || (calm == 0 && waves < 0.25); }
  bool is_settling() const { return calm < settling_steps; }
  void count_step(bool was_calm, bool was_refused) {
    calm = was_calm ? calm + 1 : was_refused ? -settling_steps : min(calm + 1, 0);
  }

  /// After a step of dt, whose last substep could have been `substep` long.
  void renew(const StepErrors& errors, double dt, double substep) {
    flow = max(errors.flow, 0.9 * flow);
    const double scale = flow + square(stillness) * errors.internal + tiny;
    waves = calm > 0 && calm <= settling_steps ? 1 : sqrt(errors.waves / scale) / wave_tolerance;
    const double excess = max(sqrt(waves), sqrt(errors.change / scale) / change_tolerance);
    step = min(2 * max(dt, step / 2), max(dt / (excess + tiny), step / 2));
    step = max(substep, min(step, min(longest, most_substeps * substep)));
  }
};

}  // namespace kinlay::scheme
