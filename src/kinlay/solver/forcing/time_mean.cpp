#include "kinlay/solver/forcing/time_mean.hpp"

#include <array>
#include <cmath>

namespace kinlay::solver {
namespace {

/// A pulse in a formula that is shorter than this, in seconds, may fall between two samples.
constexpr double longest_unsampled = 10;
constexpr int samples_in_piece = 4;
constexpr double most_pieces = 1e4;

/// Boole's rule, halving the interval at those sites where the fourth difference is too large.
class Quadrature {
 public:
  Quadrature(const Field& field, std::span<const Site> sites, std::span<double> sums)
      : field_(field), sums_(sums), budget_(values_a_site * std::ssize(sites)) {}

  /// Adds `weight` times the mean over the piece.
  void add(std::span<const Site> sites, Interval piece, double weight) {
    Batch batch{.sites = sites};
    for (std::size_t i = 0; i < sites.size(); ++i) batch.places.push_back(i);
    // The ends are taken from inside, since a jump may lie just there.
    sample(batch, 0, std::nextafter(piece.start, piece.end()));
    sample(batch, 2, piece.middle());
    sample(batch, 4, std::nextafter(piece.end(), piece.start));
    refine(batch, piece, weight, 1);
  }

 private:
  static constexpr double tolerance = 1e-10;
  static constexpr std::ptrdiff_t values_a_site = 1000;  ///< ends the search in mere noise

  struct Batch {
    std::span<const Site> sites;
    std::vector<std::size_t> places;            ///< in the sums
    std::array<std::vector<double>, 5> values;  ///< at the start, each quarter and the end
  };

  void sample(Batch& batch, int quarter, double time) {
    std::vector<double>& values = batch.values[quarter];
    values.resize(batch.sites.size());
    field_.evaluate(batch.sites, time, values);
    budget_ -= std::ssize(values);
    for (const double value : values) size_ = std::max(size_, std::abs(value));
  }

  /// `part` is the interval's length over that of the piece.
  void refine(Batch& batch, Interval span, double weight, double part) {
    sample(batch, 1, span.start + span.duration / 4);
    sample(batch, 3, span.end() - span.duration / 4);
    std::vector<Site> rough;
    std::array<Batch, 2> halves;
    for (std::size_t i = 0; i < batch.sites.size(); ++i) {
      const auto at = [&](int quarter) { return batch.values[quarter][i]; };
      const double ends = at(0) + at(4) - 2 * at(2), quarters = at(1) + at(3) - 2 * at(2);
      if (!(part * std::abs(ends - 4 * quarters) > tolerance * size_) || budget_ < 0) {
        sums_[batch.places[i]] += weight * part * (at(2) + (7 * ends + 32 * quarters) / 90);
        continue;
      }
      rough.push_back(batch.sites[i]);
      for (const int half : {0, 1}) {
        halves[half].places.push_back(batch.places[i]);
        for (const int j : {0, 1, 2}) halves[half].values[2 * j].push_back(at(2 * half + j));
      }
    }
    for (int half = 0; half < 2 && !rough.empty(); ++half) {
      halves[half].sites = rough;
      refine(halves[half], {span.start + half * span.duration / 2, span.duration / 2}, weight,
             part / 2);
    }
  }

  const Field& field_;
  std::span<double> sums_;
  std::ptrdiff_t budget_;
  double size_ = 0;
};

}  // namespace

std::vector<Interval> pieces_of(const Field& field, Interval step) {
  if (!field.varies_in_time) return {step};
  std::vector<Interval> pieces;
  if (!field.knots) {
    const int count = static_cast<int>(std::clamp(
        std::ceil(step.duration / (samples_in_piece * longest_unsampled)), 1.0, most_pieces));
    for (int i = 0; i < count; ++i)
      pieces.push_back({step.start + i * step.duration / count, step.duration / count});
    return pieces;
  }
  Interval rest = step;
  for (auto knot = std::ranges::upper_bound(*field.knots, step.start);
       knot != field.knots->end() && *knot < step.end(); ++knot) {
    if (*knot > rest.start) pieces.push_back({rest.start, *knot - rest.start});
    rest = {*knot, step.duration - (*knot - step.start)};
  }
  pieces.push_back(rest);
  return pieces;
}

void mean_over(const Field& field, std::span<const Site> sites, Interval step,
               std::span<double> means) {
  const std::vector<Interval> pieces = pieces_of(field, step);
  const bool linear = field.knots || !field.varies_in_time;
  if (step.duration == 0 || (linear && pieces.size() == 1))
    return field.evaluate(sites, step.middle(), means);
  std::ranges::fill(means, 0.0);
  std::vector<double> values(linear ? sites.size() : 0);
  for (const Interval& piece : pieces) {
    const double weight = piece.duration / step.duration;
    if (linear) {
      field.evaluate(sites, piece.middle(), values);
      for (std::size_t i = 0; i < sites.size(); ++i) means[i] += weight * values[i];
    } else {
      Quadrature(field, sites, means).add(sites, piece, weight);
    }
  }
}

double mean_over(const Field& field, const Site& site, Interval step) {
  double mean = 0;
  mean_over(field, {&site, 1}, step, {&mean, 1});
  return mean;
}

void mean_carried(const Field& field, const Field& discharge, const Site& origin,
                  std::span<const Site> sites, Interval step, std::span<double> means) {
  if (!field.varies_in_time || !discharge.varies_in_time)
    return mean_over(field, sites, step, means);
  const auto inflow_at = [&](double time) { return std::max(discharge.at(origin, time), 0.0); };
  const Field inflow = Field::from([&](const Site&, double time) { return inflow_at(time); }, true);
  const Field load{[&](std::span<const Site> places, double time, std::span<double> values) {
                     field.evaluate(places, time, values);
                     const double weight = inflow_at(time);
                     for (double& value : values) value *= weight;
                   },
                   true, true};
  std::ranges::fill(means, 0.0);
  std::vector<double> values(sites.size());
  double volume = 0;
  for (const Interval& part : pieces_of(discharge, step)) {
    for (const Interval& piece : pieces_of(field, part)) {
      volume += piece.duration * mean_over(inflow, origin, piece);
      mean_over(load, sites, piece, values);
      for (std::size_t i = 0; i < sites.size(); ++i) means[i] += piece.duration * values[i];
    }
  }
  if (volume == 0) return field.evaluate(sites, step.middle(), means);
  for (double& mean : means) mean /= volume;
}

void typical_over(const Field& field, std::span<const Site> sites, Interval step,
                  std::span<double> values) {
  if (field.knots) return mean_over(field, sites, step, values);
  field.evaluate(sites, step.middle(), values);
}

}  // namespace kinlay::solver
