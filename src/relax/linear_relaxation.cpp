#include "relax/linear_relaxation.hpp"

#include "expr/binary.hpp"
#include "tuning/constraints.hpp"

namespace polybb {
namespace {

// Whether the program would gain by taking a slot too low, or too high, so that rows must stop that.
constexpr unsigned kFromBelow = 1;
constexpr unsigned kFromAbove = 2;

// For an operand by which the slot has a slope in `slope`.
unsigned needOfOperand(unsigned need, const Interval& slope) {
  const unsigned opposite = ((need & kFromBelow) != 0 ? kFromAbove : 0) | ((need & kFromAbove) != 0 ? kFromBelow : 0);
  return (slope.upper() > 0 ? need : 0) | (slope.lower() < 0 ? opposite : 0);
}

}  // namespace

void LinearRelaxation::findNeeds(const EnclosedRegion& enclosed) {
  const Enclosures& enclosures = enclosed.enclosures;
  const Tape& tape = enclosures.objective().tape;
  needs_.assign(tape.steps.size(), 0);
  needs_.back() = kFromBelow;
  for (const auto& [slot, allowed] : enclosures.cuts())
    needs_[slot] |= (allowed.lower() > -kInfinity ? kFromAbove : 0) | (allowed.upper() < kInfinity ? kFromBelow : 0);
  for (auto slot = static_cast<std::uint32_t>(needs_.size()); slot-- > tape.variable_count;) {
    const Tape::Step& step = tape.steps[slot];
    const auto pass = [&](std::uint32_t operand, const Interval& slope) {
      needs_[operand] |= needOfOperand(needs_[slot], slope);
    };
    if (step.op == Op::Sum) {
      for (const Tape::Term& term : tape.termsOf(step)) pass(term.slot, term.coefficient);
    } else if (step.op == Op::Curve) {
      pass(step.a, enclosures.curve(step.b).jet().slope);
    } else {
      pass(step.a, step.op == Op::Product || step.op == Op::Quotient ? enclosures.range(step.b) : wholeLine());
      pass(step.b, step.op == Op::Product ? enclosures.range(step.a) : wholeLine());
    }
  }
}

bool LinearRelaxation::finishRow(std::uint32_t slot, const Interval& range, bool is_cut) {
  double scale = 0;
  if (!columns_.finishRow(range, program_.constraints(), scale)) return false;
  if (scale != 0) origins_.push_back({slot, is_cut, scale});
  return true;
}

// A convex parabola below sign * curve lies above its own tangents.
bool LinearRelaxation::addCurveRows(const Enclosures& enclosures, std::uint32_t slot, int sign, double near) {
  const Tape::Step& step = enclosures.objective().tape.steps[slot];
  const Curve& curve = enclosures.objective().curves[step.b];
  const CurveFit& fit = enclosures.curve(step.b);
  if (!fit.hasEstimators()) return true;
  const auto add_line = [&](const Interval& slope, const Interval& at_zero) {
    columns_.add(slot, Interval(static_cast<double>(sign)));
    columns_.add(step.a, -slope);
    return finishRow(slot, between(at_zero.lower(), kInfinity));
  };
  if (curve.is(Op::Abs) && sign > 0) return add_line(Interval(1.0), 0.0) && add_line(Interval(-1.0), 0.0);
  const Interval& argument = fit.argument();
  const double middle = midpoint(argument);
  near = std::isnan(near) ? middle : clampTo(argument, near);
  const std::array points{near, argument.lower(), argument.upper(), middle};
  for (std::size_t k = 0; k < points.size(); ++k) {
    if (k > 0 && std::abs(points[k] - near) < tuning::kDistanceOfTangents * widthOf(argument)) continue;
    const CurveEstimator estimator = fit.estimator(sign, points[k], false);
    const Parabola& below = estimator.convex;
    if (!std::isfinite(below.value + below.slope + below.curvature) || below.curvature < 0) continue;
    const Interval run = Interval(points[k]) - below.centre;
    const Interval slope = below.slope + 2.0 * (below.curvature * run);
    if (!add_line(slope, below.value - below.curvature * enclosure::square(run) - slope * below.centre)) return false;
    if (!estimator.is_tangent && below.curvature == 0 && !curve.mayInflect()) break;  // there is only one chord
  }
  return true;
}

// A quotient is a = quotient * b.
bool LinearRelaxation::addProductRows(const Enclosures& enclosures, std::uint32_t slot) {
  const Tape::Step& step = enclosures.objective().tape.steps[slot];
  const bool is_quotient = step.op == Op::Quotient;
  const std::uint32_t result = is_quotient ? step.a : slot;
  const std::uint32_t first = is_quotient ? slot : step.a;
  const Interval& u = enclosures.range(first);
  const Interval& v = enclosures.range(step.b);
  if (!isBounded(u) || !isBounded(v)) return true;
  const unsigned need = is_quotient ? needOfOperand(needs_[slot], -v) : needs_[slot];
  return forEachCorner(u, v, [&](const Plane& plane, int sign) {
    if ((need & (sign > 0 ? kFromBelow : kFromAbove)) == 0) return true;
    columns_.add(result, Interval(1.0));
    columns_.add(first, -plane.slope_a);
    columns_.add(step.b, -plane.slope_b);
    return finishRow(slot, plane.offset + sign * between(0, kInfinity));
  });
}

// Of an extremum or an angle.
bool LinearRelaxation::addPlaneRows(const Enclosures& enclosures, std::uint32_t slot) {
  const Tape::Step& step = enclosures.objective().tape.steps[slot];
  const auto add_plane = [&](const Plane& plane) {
    columns_.add(slot, Interval(1.0));
    columns_.add(step.a, -plane.slope_a);
    columns_.add(step.b, -plane.slope_b);
    return finishRow(slot, plane.offset);
  };
  if (!isBounded(enclosures.range(step.a)) || !isBounded(enclosures.range(step.b))) return true;
  const Interval beyond = step.op == Op::Max ? between(0, kInfinity) : between(-kInfinity, 0);
  return add_plane(enclosures.plane(slot)) &&
         (step.op == Op::Atan2 || (add_plane({1.0, 0.0, beyond}) && add_plane({0.0, 1.0, beyond})));
}

bool LinearRelaxation::addIdentities(const Enclosures& enclosures) {
  return std::ranges::all_of(enclosures.objective().product_rows, [&](const Decomposition::ProductRow& row) {
    for (const Tape::Term& term : row.terms) columns_.add(term.slot, term.coefficient);
    return finishRow(StepColumns::kNone, row.range);
  });
}

bool LinearRelaxation::addRows(const EnclosedRegion& enclosed, std::span<const double> reference) {
  const Enclosures& enclosures = enclosed.enclosures;
  const Tape& tape = enclosures.objective().tape;
  const Frame& frame = enclosures.frame();
  Constraints& constraints = program_.constraints();
  constraints.reset(columns_.size());
  for (std::size_t j = 0; j < frame.size(); ++j)
    constraints.box[j] = frame.toColumn(frame.free[j], enclosed.region.box[frame.free[j]]);
  if (!enclosed.rows.addTo(constraints, frame)) return false;
  origins_.assign(constraints.ranges.size(), {StepColumns::kNone, false, 0});
  const auto add_range = [&](std::uint32_t slot, const Interval& range, bool is_cut) {
    columns_.add(slot, Interval(1.0));
    return finishRow(is_cut ? slot : StepColumns::kNone, range, is_cut);
  };
  for (const auto& [slot, allowed] : enclosures.cuts()) {
    if (!add_range(slot, allowed, true)) return false;
  }
  for (const auto& [slot, range] : enclosed.region.restrictions) {
    if (tape.steps[slot].op == Op::Sum && !add_range(slot, range, false)) return false;
  }
  for (auto slot = static_cast<std::uint32_t>(tape.variable_count); slot < tape.steps.size(); ++slot) {
    const Tape::Step& step = tape.steps[slot];
    if (needs_[slot] == 0 || step.op == Op::Sum) continue;
    watchdog_.poll(200 + 4 * columns_.size());
    const auto add_side = [&](unsigned need, int sign) {
      return (needs_[slot] & need) == 0 || addCurveRows(enclosures, slot, sign, reference[step.a]);
    };
    const bool holds = step.op == Op::Curve ? add_side(kFromBelow, 1) && add_side(kFromAbove, -1)
                       : step.op == Op::Product || step.op == Op::Quotient ? addProductRows(enclosures, slot)
                                                                           : addPlaneRows(enclosures, slot);
    if (!holds) return false;
  }
  return addIdentities(enclosures);
}

void LinearRelaxation::setObjective(const Enclosures& enclosures) {
  const TaylorForm& polynomial = enclosures.polynomial();
  const Frame& frame = enclosures.frame();
  QuadraticModel& model = program_.model();
  model.reset(columns_.size());
  Interval rest = polynomial.constant() + polynomial.remainder();
  polynomial.forEachQuadratic([&](std::uint32_t i, std::uint32_t j, const Interval& coefficient) {
    const double reach = frame.radius[i] * frame.radius[j];
    rest += coefficient * between(i == j ? 0 : -reach, reach);
  });
  for (std::uint32_t i = 0; i < frame.centre.size(); ++i) {
    columns_.add(i, polynomial.linear(i));
    rest -= polynomial.linear(i) * frame.centre[i];
  }
  columns_.add(enclosures.objective().slotCount() - 1, Interval(1.0));
  columns_.finishObjective(model);
  model.addConstant(isBounded(polynomial.range()) && !isEmpty(rest) ? rest.lower() : -kInfinity);
}

std::optional<double> LinearRelaxation::solve(const EnclosedRegion& enclosed, std::span<const double> reference,
                                              double cutoff, double tolerance) {
  has_solution_ = false;
  findNeeds(enclosed);
  for (const Decomposition::ProductRow& row : enclosed.enclosures.objective().product_rows) {
    for (const Tape::Term& term : row.terms) needs_[term.slot] = kFromBelow | kFromAbove;
  }
  columns_.assign(enclosed.enclosures, needs_);
  if (columns_.size() > tuning::kMostLinearColumns) return std::nullopt;
  if (!addRows(enclosed, reference)) return kInfinity;
  setObjective(enclosed.enclosures);
  const double lower = program_.minimize(cutoff, tolerance);
  has_solution_ = std::isfinite(lower) && program_.hasSolution();
  if (has_solution_) takeSolution(enclosed);
  return lower;
}

void LinearRelaxation::takeSolution(const EnclosedRegion& enclosed) {
  pointOf(program_, enclosed, point_);
  columns_.findValues(program_.solution(), values_);
  worths_.assign(values_.size(), 0.0);
  prices_.clear();
  for (const auto& [row, multiplier] : program_.multipliers()) {
    const Origin& origin = origins_[row];
    if (origin.is_cut) {
      prices_.push_back({origin.slot, multiplier * origin.scale});
    } else if (origin.slot != StepColumns::kNone && columns_.columnOf(origin.slot) != StepColumns::kNone) {
      worths_[origin.slot] += std::abs(multiplier * program_.constraints().rows[row][columns_.columnOf(origin.slot)]);
    }
  }
}

void LinearRelaxation::chargeGap(const Enclosures& enclosures, const Box& whole, double gap, GapShares& shares) const {
  const Decomposition& objective = enclosures.objective();
  const auto width_left = [&](std::uint32_t slot) {
    slot = objective.unscaled[slot];
    if (slot >= whole.size()) return tuning::kWidthLeftOfStep;
    return std::sqrt(widthOf(enclosures.range(slot)) / (capped(widthOf(whole[slot])) + tuning::kTiny)) + tuning::kSmall;
  };
  enclosures.polynomial().shareRemainder(shares.by_box);
  enclosures.polynomial().forEachQuadratic([&](std::uint32_t i, std::uint32_t j, const Interval& coefficient) {
    const double half = 0.5 * magnitude(coefficient) * enclosures.frame().radius[i] * enclosures.frame().radius[j];
    for (const std::uint32_t variable : {i, j}) shares.by_box[variable] += half;
  });
  std::vector<Jet> scratch;
  for (auto slot = static_cast<std::uint32_t>(objective.variableCount()); slot < objective.slotCount(); ++slot) {
    const Tape::Step& step = objective.tape.steps[slot];
    if (needs_[slot] == 0 || step.op == Op::Sum) continue;
    if (!isBounded(enclosures.range(slot))) shares.by_pole[slot] += gap;
    if (columns_.columnOf(slot) == StepColumns::kNone) continue;
    const auto operand = [&](std::uint32_t k) { return clampTo(enclosures.range(k), values_[k]); };
    const Interval exact = step.op == Op::Curve ? jetAt(objective.curves[step.b], operand(step.a), scratch).value
                                                : binary::value(step.op, operand(step.a), operand(step.b));
    const double error = magnitude(exact - values_[slot]) / columns_.radiusOf(slot);
    const double amount = (error < 2 ? error : 2) * (worths_[slot] + tuning::kChargeOfUnpricedStep * gap);
    if (step.op == Op::Curve) {
      shares.by_range[step.a] += amount;
      continue;
    }
    const double first = width_left(step.a) / (width_left(step.a) + width_left(step.b));
    shares.by_range[step.a] += first * amount;
    shares.by_range[step.b] += (1 - first) * amount;
  }
}

}  // namespace polybb
