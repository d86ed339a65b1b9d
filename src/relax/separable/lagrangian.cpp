#include "relax/separable/lagrangian.hpp"

#include "proof/estimators/products.hpp"
#include "support/check.hpp"

namespace polybb {
namespace {

// Rows are scaled by powers of two, for the solver's sake.
double scaleFor(double size) {
  return size > 0 && size < kInfinity ? std::ldexp(1.0, -std::clamp(std::ilogb(size), -1000, 1000)) : 1;
}

}  // namespace

IntervalRows rowsOf(const SeparableForm& form, const Decomposition& objective, const Rows& of_set) {
  IntervalRows rows;
  for (std::size_t i = 0; i < of_set.count(); ++i) {
    rows.add(of_set.enclosedTermsOf(i));
    rows.finishRow(of_set.outer(i));
  }
  for (const std::uint32_t column : form.forms) {
    const Tape::Step& sum = objective.tape.steps[form.columns[column].slot];
    rows.add(objective.tape.termsOf(sum));
    rows.add(column, Interval(-1.0));
    rows.finishRow(-objective.tape.constantOf(sum));
  }
  return rows;
}

void addProductRows(const SeparableForm& form, const Box& box, IntervalRows& rows) {
  for (const SeparableForm::Product& product : form.products) {
    forEachCorner(product.first.rangeOn(box), product.second.rangeOn(box), [&](const Plane& plane, int sign) {
      if (!isBounded(plane.offset)) {
        rows.finishRow(wholeLine());
        return true;
      }
      const auto& [result, first, second, is_quotient] = product;
      const std::array factors{result.scale, -plane.slope_a * first.scale, -plane.slope_b * second.scale};
      const double scale = sign * scaleFor(magnitude(std::ranges::max(factors, {}, magnitude)));
      rows.add(result.column, factors[0] * scale);
      rows.add(first.column, factors[1] * scale);
      rows.add(second.column, factors[2] * scale);
      const Interval least = plane.offset + plane.slope_a * first.shift + plane.slope_b * second.shift - result.shift;
      rows.finishRow(between((least * scale).lower(), kInfinity));
      return true;
    });
  }
}

void addCutoffRow(const SeparableForm& form, double upper, IntervalRows& rows) {
  double largest = 0;
  for (const SeparableForm::Column& column : form.columns) largest = std::max(largest, magnitude(column.cost));
  const double scale = scaleFor(largest);
  for (std::uint32_t j = 0; j < form.columns.size(); ++j) {
    if (magnitude(form.columns[j].cost) > 0) rows.add(j, form.columns[j].cost * scale);
  }
  rows.finishRow(between(-kInfinity, (upper - form.constant.lower()) * scale));
}

double boundOfSum(const IntervalRows& rows, std::span<const double> multipliers, const Box& box,
                  std::span<const SeparableForm::Operand> terms) {
  Box prices(box.size());
  double bound = findPrices(rows, multipliers, prices);
  for (const auto& [column, scale, shift] : terms) {
    prices[column] -= scale;
    bound = addDown(bound, shift.lower());
  }
  for (std::size_t j = 0; j < box.size(); ++j) bound = subDown(bound, (prices[j] * box[j]).upper());
  return bound;
}

std::array<SeparableForm::Operand, 2> excessOfQuotient(const SeparableForm::Product& quotient, const Box& box,
                                                       double sign, double level) {
  const double side = quotient.second.rangeOn(box).lower() > 0 ? 1 : -1;
  const auto times = [](double factor, const SeparableForm::Operand& x) {
    return SeparableForm::Operand{x.column, factor * x.scale, factor * x.shift};
  };
  return {times(side * sign, quotient.result), times(-side * level, quotient.second)};
}

// sign * quotient = level + excess / |denominator|
double boundOfQuotient(const SeparableForm::Product& quotient, const Box& box, double level, double least_excess) {
  const Interval denominator = quotient.second.rangeOn(box);
  if (contains(denominator, 0.0) || !std::isfinite(least_excess) || !std::isfinite(level)) return -kInfinity;
  return (level + least_excess / (denominator.lower() > 0 ? denominator : -denominator)).lower();
}

// Weak duality: objective >= objective - (sum of price * column - what findPrices() returns), which is a sum over the
// columns. One number stands for each price, and its error counts against the column's range.
void proveLagrangianBound(const SeparableForm& form, const IntervalRows& rows, std::span<const double> multipliers,
                          const Box& box, std::span<const std::vector<Zone>> zones,
                          const std::function<Touch(std::uint32_t, const Zone&, double)>& touch,
                          LagrangianBound& bound) {
  Box prices(box.size());
  double value = addDown(findPrices(rows, multipliers, prices), form.constant.lower());
  bound.prices.resize(box.size());
  bound.least.resize(box.size());
  for (std::uint32_t j = 0; j < box.size(); ++j) {
    const Interval exact = prices[j] - form.columns[j].cost;
    const double price = bound.prices[j] = isBounded(exact) ? midpoint(exact) : 0;
    const bool is_linear = form.columns[j].isLinear();
    POLYBB_CHECK(is_linear ||
                 (zones[j].front().span.lower() <= box[j].lower() && zones[j].back().span.upper() >= box[j].upper()));
    double least = is_linear ? (-price * box[j]).lower() : kInfinity;
    for (const Zone& zone : zones[j]) {
      const Touch at = zone.is_convex ? touch(j, zone, price) : Touch{zone.span.lower(), zone.left};
      POLYBB_CHECK(contains(zone.span, at.z));
      const double on_zone = leastOnZone(zone, price, at.z, at.jet);
      least = std::isnan(on_zone) ? -kInfinity : std::min(least, on_zone);
    }
    bound.least[j] = least;
    value = addDown(value, subDown(least, ((exact - price) * box[j]).upper()));
  }
  bound.value = value;
}

Interval narrowByLagrangian(const LagrangianBound& bound, std::uint32_t column, const Interval& range,
                            std::span<const Zone> zones, double upper) {
  const double price = bound.prices[column];
  const double level = bound.least[column] + (upper - bound.value);
  if (!std::isfinite(level)) return range;
  if (zones.empty()) {
    if (price == 0) return range;
    return meet(range, price < 0 ? between(-kInfinity, level / -price) : between(-(level / price), kInfinity));
  }
  Interval kept = Interval::empty();
  for (const Zone& zone : zones) {
    const Interval part = sublevelOnZone(zone, price, level);
    if (!isEmpty(part)) kept = isEmpty(kept) ? part : join(kept, part);
  }
  return isEmpty(kept) ? kept : meet(range, kept);
}

}  // namespace polybb
