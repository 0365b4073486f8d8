// Sums that are the same in any order, and so on any number of threads or ranks (Demmel and Nguyen
// 2013). A number is split into limbs that are whole multiples of 2^96, 2^64, ... 2^-160, and sums
// of up to two million such limbs are exact.
#pragma once

#include <vector>

#include "kinlay/solver/ranks.hpp"

namespace kinlay::solver {

class ExactSums {
 public:
  /// Starts so many sums at zero.
  void clear(std::size_t count) { limbs_.assign(count * limb_count, 0); }

  void add(std::size_t sum, double value) {
    double rounder = 0x1.8p148;
    for (std::size_t i = 0; i < limb_count && value != 0; ++i, rounder *= 0x1p-32) {
      const double limb = (value + rounder) - rounder;
      limbs_[sum * limb_count + i] += limb;
      value -= limb;
    }
  }

  /// Every rank calls it, after its last add().
  void join_ranks() { ranks::sum(limbs_); }

  double operator[](std::size_t sum) const {
    double total = 0;
    for (std::size_t i = 0; i < limb_count; ++i) total += limbs_[sum * limb_count + i];
    return total;
  }

 private:
  static constexpr std::size_t limb_count = 9;
  std::vector<double> limbs_;
};

}  // namespace kinlay::solver
