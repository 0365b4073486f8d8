// The mean of a field over a step, so that a total does not depend on where the steps fall.
#pragma once

#include <vector>

#include "kinlay/solver/field.hpp"

namespace kinlay::solver {

struct Interval {
  double start, duration;

  double middle() const { return start + duration / 2; }
  double end() const { return start + duration; }
};

/// The step, cut at the field's knots or, without any, into pieces short enough to be sampled.
std::vector<Interval> pieces_of(const Field& field, Interval step);

/// Exact for a field with knots. Any other is integrated adaptively, to about 1e-10 of its size.
void mean_over(const Field& field, std::span<const Site> sites, Interval step,
               std::span<double> means);
double mean_over(const Field& field, const Site& site, Interval step);

/// The mean of what a discharge carries, weighted by its inflow, so that the load is exact.
/// The discharge is taken at `origin`.
void mean_carried(const Field& field, const Field& discharge, const Site& origin,
                  std::span<const Site> sites, Interval step, std::span<double> means);

/// For a field that is not a total: its mean if that is cheap, or else its value at the middle.
void typical_over(const Field& field, std::span<const Site> sites, Interval step,
                  std::span<double> values);

}  // namespace kinlay::solver
