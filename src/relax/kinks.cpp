#include "relax/kinks.hpp"

namespace polybb {

void addKinkColumns(std::span<const Kink> kinks, const Enclosures& enclosures, QuadraticModel& model,
                    Constraints& constraints) {
  if (kinks.empty()) return;
  const std::size_t first = model.size();
  model.addColumns(kinks.size());
  constraints.addColumns(kinks.size());
  for (std::size_t k = 0; k < kinks.size(); ++k) {
    const Kink& kink = kinks[k];
    const auto [taken, taken_factor] = kink.taken;
    double half = 0;
    for (const auto& [slot, factor] : kink.pieces) {
      half = std::max(half, 0.5 * (factor * enclosures.range(slot) - taken_factor * enclosures.range(taken)).upper());
    }
    if (!(half < tuning::kLarge)) continue;

    // The excess is half * (1 + column), and no less than piece - taken.
    const Interval cost = Interval(kink.weight) * half;
    model.addConstant(cost.lower());
    model.addLinear(first + k, cost);
    for (const auto& [slot, factor] : kink.pieces) {
      double* row = constraints.startRow();
      for (std::size_t j = 0; j < first; ++j) {
        row[j] = taken_factor * enclosures.linear(taken)[j] - factor * enclosures.linear(slot)[j];
      }
      row[first + k] = half;
      const double error =
          4 * kUlp * (enclosures.reach(taken) + enclosures.reach(slot)) + kUnderflow;  // factors are <= 1
      const Interval least = factor * enclosures.rest(slot) - taken_factor * enclosures.rest(taken) - half - error;
      constraints.finishRow(between(least.lower(), kInfinity));
    }
  }
  model.endGroup();
}

}  // namespace polybb
