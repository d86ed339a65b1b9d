#pragma once

#include "relax/underestimator.hpp"
#include "structure/objective/quantities.hpp"

namespace polybb {

// For each slot, how much of a region's gap is due to it. This guides branching, and no proof depends on it.
struct GapShares {
  std::vector<double> by_range;  // shrinks with the slot's range
  std::vector<double> by_box;    // shrinks only with the variables that the slot depends on
  std::vector<double> by_pole;   // may not shrink at all
  // The part that a better point of linearization could remove.
  double by_reference = 0;

  void reset(std::size_t slots);
  [[nodiscard]] double totalOf(std::uint32_t slot) const { return by_range[slot] + by_box[slot] + by_pole[slot]; }

  // Charges what a model loses at the point `d`, where the slots have `values`.
  void chargeShortfalls(const Enclosures& enclosures, const Underestimate& parts, std::span<const double> values,
                        const dense::Vector& d);
  // For want of a model: charges the widths that make up the objective's interval.
  void chargeWidths(const Enclosures& enclosures);
  // Charges each operand the share that it has in its user's width, down to the variables.
  void passDown(const Enclosures& enclosures, const Quantities& quantities);

 private:
  void findSharesOfOperands(const Enclosures& enclosures, std::uint32_t slot);

  std::vector<std::pair<std::uint32_t, double>> operands_;
};

// Keeps a score finite.
inline double capped(double x) { return x < tuning::kHuge ? x : tuning::kHuge; }

}  // namespace polybb
