#pragma once

#include "relax/vertices/payment_search.hpp"
#include "rules/rule.hpp"

namespace polybb {

// Works toward a proof that a quotient is nowhere below the closing bound on one simplex. Debts remain for as long as
// the incumbent is no minimizer, and they lie where a better point is, so it also descends from them.
class DebtSettling {
 public:
  // All must outlive it.
  DebtSettling(const MultiIndices& indices, const Vertices& vertices, Watchdog& watchdog)
      : indices_(indices), vertices_(vertices), payments_(indices, vertices), search_(indices, vertices, watchdog) {}

  // Before the first step on each simplex.
  void reset(const tuning::Patience& patience) {
    patience_ = patience;
    level_ = kInfinity;
  }
  // Returns false if there is nothing to do until the incumbent improves. The closing bound must be finite.
  bool step(const BernsteinQuotient& quotient, Visit& visit);
  // Both need a step. The first is proved.
  double bound(const BernsteinQuotient& quotient);
  [[nodiscard]] std::vector<double> moments() const { return search_.moments(); }

 private:
  void descend(Visit& visit) const;

  const MultiIndices& indices_;
  const Vertices& vertices_;
  tuning::Patience patience_{};
  Payments payments_;
  PaymentSearch search_;
  PaymentSearch::Outcome outcome_ = PaymentSearch::Outcome::Going;
  std::uint64_t steps_ = 0;  // at this level
  double level_ = kInfinity;
};

}  // namespace polybb
