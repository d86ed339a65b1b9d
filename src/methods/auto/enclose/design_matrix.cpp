#include "methods/auto/enclose/design_matrix.hpp"

#include "numeric/elementary.hpp"

namespace polybb {
namespace {

double reachOfSlopes(std::span<const Interval> entry) {
  double reach = 0;
  for (const Interval& slope : entry.subspan(1)) reach += magnitude(slope);
  return reach;
}

// 1 / b = 2 / m - b / m^2 + (b - m)^2 / (m^2 b), for any m.
Box reciprocalOf(std::span<const Interval> b, const Interval& range) {
  Box result(b.size(), Interval(0.0));
  result[0] = contains(range, 0.0) ? wholeLine() : 1.0 / range;
  if (!isBounded(result[0]) || !isBounded(range)) return result;
  const Interval inverse = 1.0 / Interval(midpoint(range));
  const Interval square = enclosure::square(inverse);
  const Interval rest = 2.0 * inverse - b[0] * square + enclosure::square(range - midpoint(range)) * square * result[0];
  if (!(widthOf(rest) < widthOf(result[0]))) return result;
  result[0] = rest;
  for (std::size_t j = 1; j < b.size(); ++j) result[j] = -b[j] * square;
  return result;
}

// Of the sum of terms[j * size + l] * d[j] * d[l], where d[0] = 1.
Interval rangeOfForm(const Box& terms, std::size_t size) {
  Interval range = terms[0];
  for (std::size_t j = 1; j < size; ++j) {
    range += terms[j * size + j] * between(0, 1);
    for (std::size_t l = 0; l < j; ++l) range += (terms[j * size + l] + terms[l * size + j]) * between(-1, 1);
  }
  return range;
}

}  // namespace

// The slot does not depend on the linear variables, so it has no slopes by them.
void DesignMatrix::copyEnclosure(std::uint32_t slot, const Enclosures& enclosures) {
  const std::span<Interval> entry = at(slot, 0);
  const bool is_known = enclosures.objective().feeds_nonlinear[slot] != 0;
  entry[0] = is_known ? enclosures.rest(slot) : enclosures.range(slot);
  for (std::size_t j = 0; is_known && j < fit_.nonlinear.size(); ++j) {
    const std::uint32_t column = enclosures.frame().column_of[fit_.nonlinear[j]];
    if (column != Frame::kFixed) entry[1 + j] = enclosures.linear(slot)[column];
  }
}

void DesignMatrix::scale(std::uint32_t slot, std::uint32_t affine, std::span<const Interval> factor) {
  for (std::size_t k = 0; k < columns_; ++k) {
    const std::span<const Interval> from = at(affine, k);
    const std::span<Interval> to = at(slot, k);
    const double cross = reachOfSlopes(from) * reachOfSlopes(factor);
    to[0] = from[0] * factor[0] + between(-cross, cross);
    for (std::size_t j = 1; j < parts_; ++j) to[j] = from[0] * factor[j] + from[j] * factor[0];
  }
}

bool DesignMatrix::assign(const Enclosures& enclosures) {
  const Tape& tape = enclosures.objective().tape;
  const std::size_t length = columns_ * parts_;
  const auto is_moderate = [](const Interval& x) { return magnitude(x) < tuning::kLarge && !isEmpty(x); };
  entries_.assign(tape.steps.size() * length, Interval(0.0));
  for (std::size_t k = 0; k < fit_.linear.size(); ++k) at(fit_.linear[k], 1 + k)[0] = 1.0;
  for (std::uint32_t slot = 0; slot + 1 < tape.steps.size(); ++slot) {
    const Tape::Step& step = tape.steps[slot];
    const std::span<Interval> own = std::span(entries_).subspan(slot * length, length);
    if (fit_.is_affine[slot] == 0) {
      if (step.op == Op::Variable || enclosures.objective().feeds_nonlinear[slot] != 0) copyEnclosure(slot, enclosures);
    } else if (step.op == Op::Sum) {
      own[0] = tape.constantOf(step);
      for (const Tape::Term& term : tape.termsOf(step)) {
        for (std::size_t k = 0; k < (fit_.is_affine[term.slot] != 0 ? length : parts_); ++k)
          own[k] += term.times(Packed(entries_[term.slot * length + k])).interval();
      }
    } else if (step.op == Op::Product) {
      const bool is_first = fit_.is_affine[step.a] != 0;
      scale(slot, is_first ? step.a : step.b, at(is_first ? step.b : step.a, 0));
    } else if (step.op == Op::Quotient) {
      const Box reciprocal = reciprocalOf(at(step.b, 0), enclosures.range(step.b));
      if (!std::ranges::all_of(reciprocal, is_moderate)) return false;
      scale(slot, step.a, reciprocal);
    }
    if (!std::ranges::all_of(own, is_moderate)) return false;
  }
  return true;
}

// r^2 >= 2 u r - u^2 for any u. The right side is affine in the linear variables, and quadratic in d.
double DesignMatrix::bound(const Box& box, std::span<const double> centre, std::span<const double> dual) const {
  std::vector<Box> forms(columns_, Box(parts_ * parts_, Interval(0.0)));
  Box at_centre(parts_);
  for (std::size_t i = 0; i < fit_.residuals.size(); ++i) {
    const std::span<const double> u = dual.subspan(i * parts_, parts_);
    for (std::size_t l = 0; l < parts_; ++l) {
      at_centre[l] = entry(i, 0)[l] - Interval(u[l]) * 0.5;
      for (std::size_t k = 1; k < columns_; ++k) at_centre[l] += entry(i, k)[l] * centre[k - 1];
    }
    for (std::size_t j = 0; j < parts_; ++j) {
      if (u[j] == 0) continue;
      const Interval factor = fit_.residuals[i].weight * u[j] * 2.0;
      for (std::size_t k = 0; k < columns_; ++k) {
        for (std::size_t l = 0; l < parts_; ++l)
          forms[k][j * parts_ + l] += factor * (k == 0 ? at_centre[l] : entry(i, k)[l]);
      }
    }
  }
  Interval total = fit_.constant + rangeOfForm(forms[0], parts_);
  for (std::size_t k = 1; k < columns_; ++k)
    total += (box[fit_.linear[k - 1]] - centre[k - 1]) * rangeOfForm(forms[k], parts_);
  return isBounded(total) ? total.lower() : -kInfinity;
}

}  // namespace polybb
