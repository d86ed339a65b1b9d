#include "relax/separable/range_optimizer.hpp"

#include "numeric/elementary.hpp"
#include "tuning/search.hpp"

namespace polybb {

void RangeOptimizer::restart() {
  box_ = relaxation_.box();
  seen_.clear();
  if (!relaxation_.solution().empty()) notePoint(relaxation_.solution());
}

void RangeOptimizer::notePoint(std::span<const double> z) {
  if (seen_.empty()) seen_.assign(z.begin(), z.begin() + static_cast<std::ptrdiff_t>(box_.size()));
  for (std::size_t j = 0; j < box_.size(); ++j) seen_[j] = join(seen_[j], Interval(z[j]));
}

double RangeOptimizer::minimize(DualSimplex& program, std::span<const SeparableForm::Operand> terms, double tolerance) {
  for (std::size_t j = 0; j < box_.size(); ++j) program.cost(j).assign(box_[j], 0);
  for (const auto& term : terms) program.cost(term.column).slopes[0] += roughly(term.scale);
  const DualSimplex::Outcome outcome = program.solve(tolerance);
  if (outcome == DualSimplex::Outcome::Infeasible)
    return boundOfSum(relaxation_.rows(), program.multipliers(), box_, {}) > 0 ? kInfinity : -kInfinity;
  if (outcome == DualSimplex::Outcome::Solved &&
      std::ranges::all_of(program.values(), [](double z) { return std::isfinite(z); }))
    notePoint(program.values());
  const double least = boundOfSum(relaxation_.rows(), program.multipliers(), box_, terms);
  return least < kInfinity ? least : -kInfinity;
}

// Dinkelbach's method, which finds the true extreme where McCormick's inequalities are still loose.
double RangeOptimizer::minimizeQuotient(DualSimplex& program, const SeparableForm::Product& quotient, double sign) {
  const Interval& range = box_[quotient.first.column];
  const double tolerance = tuning::kPerturbationOfWidth * widthOf(range);
  const Interval denominator = enclosure::abs(quotient.second.rangeOn(box_));
  const auto value = [&] {
    const double ratio = quotient.result.roughlyAt(program.values()) / quotient.second.roughlyAt(program.values());
    return sign * (std::isnan(ratio) ? midpoint(range) : clampTo(range, ratio));
  };
  double least = -kInfinity;
  for (int step = 0; step < tuning::kMostDinkelbachSteps; ++step) {
    const double level = value();
    const double excess =
        minimize(program, excessOfQuotient(quotient, box_, sign, level), tolerance * denominator.lower());
    if (excess == kInfinity) return excess;
    least = std::max(least, boundOfQuotient(quotient, box_, level, excess));
    const double known = std::max(least, sign > 0 ? range.lower() : -range.upper());
    if (value() - known <= tuning::kWorthOptimizing * (std::max(sign * range.lower(), sign * range.upper()) - known))
      break;
  }
  return least;
}

Interval RangeOptimizer::optimized(std::uint32_t column, bool recurs) {
  const auto quotient = std::ranges::find_if(form_.products, [&](const SeparableForm::Product& product) {
    const Interval size = enclosure::abs(product.second.rangeOn(box_));
    return product.is_quotient && product.first.column == column && size.lower() > 0 &&
           size.upper() > tuning::kSpreadOfDenominator * size.lower();
  });
  Interval& range = box_[column];
  for (const double sign : {1.0, -1.0}) {
    if (!seen_.empty() && quotient == form_.products.end()) {
      const double room = sign > 0 ? seen_[column].lower() - range.lower() : range.upper() - seen_[column].upper();
      if (room < tuning::kWorthOptimizing * widthOf(range)) continue;
    }
    const auto key = recurs ? std::pair(column, sign) : std::pair(0U, 0.0);
    DualSimplex& program =
        programs_.try_emplace(key, box_.size(), relaxation_.rows().ranges.size(), watchdog_).first->second;
    relaxation_.guesses().giveTo(program);
    const SeparableForm::Operand own{column, Interval(sign), Interval(0.0)};
    const double least = quotient != form_.products.end()
                             ? minimizeQuotient(program, *quotient, sign)
                             : minimize(program, std::span(&own, 1), tuning::kPerturbationOfWidth * widthOf(range));
    if (least == kInfinity) return Interval::empty();
    const Interval kept = meet(range, sign > 0 ? between(least, kInfinity) : between(-kInfinity, -least));
    if (isEmpty(kept)) return kept;
    range = kept;
  }
  return range;
}

}  // namespace polybb
