#pragma once

#include <map>

#include "relax/linear/linear_program.hpp"
#include "relax/linear/scope.hpp"
#include "tuning/linear.hpp"

namespace polybb {

// The multipliers with which OBBT proves sign * x >= c prove more: sign * x >= c' + the sum of r_j x_j, with its
// reduced costs r. So x narrows again whenever those columns do, or the incumbent improves, with no program solved
// (Gleixner, Berthold, Mueller and Weltge, 2017). Needs RoundUpward.
class ImpliedBounds {
 public:
  // Bounds that hold in the region may be added until its scope is given. Those of other regions are dropped.
  void begin(const Region& region, double upper) {
    if (!scope_.holds(region, upper)) bounds_.clear();
    scope_ = {};
  }
  void finish(const Region& region, double upper) { scope_.assign(region, upper); }

  // From the program's last bound, which was on sign * slot. Its row `cutoff_row` holds the cost below `upper`.
  void add(const LinearProgram& program, std::uint32_t slot, double sign, std::uint32_t cutoff_row, double upper,
           std::uint32_t slot_count) {
    Bound bound{{}, program.leastOfRows(), -program.multiplierOf(cutoff_row), upper};
    for (std::uint32_t j = 0; j < program.box().size(); ++j) {
      const Interval& rate = program.reducedCosts()[j];
      const double reach = magnitude(rate) * widthOf(program.box()[j]);
      if (j < slot_count && j != slot && reach > tuning::kShareOfImpliedTerm * widthOf(program.box()[slot])) {
        bound.terms.push_back({rate, j});
      } else {
        bound.least = addDown(bound.least, (rate * program.box()[j]).lower());
      }
    }
    if (!bound.terms.empty() || bound.price > 0) bounds_[{slot, sign}] = std::move(bound);
  }

  // Calls narrow(slot, range) until that returns false, and returns whether it never did. range(slot) holds a slot at
  // the points of the region that are not above `upper`, and so does the range that narrow() gets.
  template <class Range, class Narrow>
  [[nodiscard]] bool apply(const Region& region, double upper, const Range& range, const Narrow& narrow) const {
    if (!scope_.holds(region, upper)) return true;
    return std::ranges::all_of(bounds_, [&](const auto& entry) {
      const auto& [terms, first, price, first_upper] = entry.second;
      double least = price > 0 ? addDown(first, mulDown(price, subDown(first_upper, upper))) : first;
      for (const Tape::Term& term : terms)
        least = addDown(least, term.times(Packed(range(term.slot))).interval().lower());
      return narrow(entry.first.first, entry.first.second * between(least, kInfinity));
    });
  }
  [[nodiscard]] bool empty() const { return bounds_.empty(); }

 private:
  struct Bound {
    std::vector<Tape::Term> terms;
    double least;
    double price;  // of the incumbent's value, which was `upper`
    double upper;
  };

  Scope scope_;
  std::map<std::pair<std::uint32_t, double>, Bound> bounds_;
};

}  // namespace polybb
