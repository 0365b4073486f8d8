// The limit of slow flow. The kinetic flux damps a jump in velocity at the speed of surface waves,
// which is right for a wave and ruinous for an eddy in deep water (Dellacherie 2010; Rieper 2011).
#pragma once

#include "kinlay/scheme/kinetic.hpp"
#include "kinlay/scheme/rugged_bed.hpp"

namespace kinlay::scheme {

/// Friction that takes this share of the velocity in a step leaves no eddies to keep.
inline constexpr double eddy_friction = 1e-2;

/// Stratification drives the depth mean at the scale of the cells, over steps and on irregular
/// meshes, and that would build up unchecked. So it stays damped at this share of the speed of
/// internal waves.
inline constexpr double stratified_damping = 0.25;

/// The share of a flow that is slower than slow_froude and free of friction; it may be negative.
/// `drag` is the bed's resistance times the step.
template <class T>
T free_share(const T& per_depth, const T& speed_squared, const T& drag, double gravity) {
  return 1.0 -
         (1 / (square(slow_froude) * gravity) * speed_squared + (1 / eddy_friction) * drag + tiny) *
             per_depth;
}

/// Where cells keep different shares of their slopes, flow at their own scale can draw energy from
/// the surface, at up to 0.005 of the rate at which waves cross them. This much damping stays, for
/// the share `smooth`: none on a plane, and none on a bed so rugged that no cell has slopes.
template <class T>
T rippled_share(const T& smooth) {
  return 0.05 * smooth * (1.0 - smooth);
}

/// What stratification takes from that share.
template <class T>
T stratified_share(const T& internal_speed, const T& per_depth, double gravity) {
  return stratified_damping * internal_speed * sqrt((1 / gravity) * per_depth);
}

/// The share of a flow that is an eddy: `free`, and not a wave. In a wave the velocity's gradient
/// is all divergence, and the surface rises at h times that; in an eddy it stays where it is.
/// `rise_rate` is of the last step.
template <class T>
T eddy_share(const T& free, const T& h, const Vec<Vec<T, 2>, 2>& gradient, const T& rise_rate) {
  const T size = squared_norm(gradient.x) + squared_norm(gradient.y);
  const T waves = max(4.0 * square(rise_rate), square(h) * square(divergence(gradient)));
  return positive(free - square(fitting_factor(square(h) * size, waves)));
}

/// Takes the eddies' share of that damping out of the flux of momentum. The flux of mass is
/// untouched, so depth stays positive.
template <class T>
KineticFlux<T> for_eddies(KineticFlux<T> flux, const T& share, const T& u_left, const T& u_right) {
  flux.momentum = flux.momentum - share * (flux.forward + flux.backward) * (u_left - u_right);
  return flux;
}

/// The tangential velocity that a face passes. An eddy turns many times in its life, so it takes
/// only half of the usual bias upwind.
template <class T>
T carried_by_eddies(const T& share, const T& upwind, const T& left, const T& right) {
  return upwind + share * (0.25 * (left + right) - 0.5 * upwind);
}

}  // namespace kinlay::scheme
