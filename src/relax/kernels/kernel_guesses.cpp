#include "relax/kernels/kernel_guesses.hpp"

#include "tuning/couplings.hpp"

namespace polybb {

void guessCentre(const Constraints& constraints, dense::Vector& d) {
  dense::setZero(d, constraints.size());
  for (int sweep = 0; sweep < tuning::kSweepsToCentre; ++sweep) {
    for (std::size_t r = 0; r < constraints.ranges.size(); ++r) {
      const double* row = constraints.rows[r];
      const double at = dense::dot(row, d.data(), d.size());
      const double move = (clampTo(constraints.ranges[r], at) - at) / dense::sumOfMagnitudes(row, d.size());
      for (std::size_t j = 0; j < constraints.size(); ++j) {
        if (row[j] != 0) d[j] = clampTo(between(-1, 1), d[j] + (row[j] > 0 ? move : -move));
      }
    }
  }
}

}  // namespace polybb
