#include "enclose/design_matrix.hpp"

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
Interval rangeOfForm(std::span<const Packed> terms, std::size_t size) {
  Interval range = terms[0].interval();
  for (std::size_t j = 1; j < size; ++j) {
    range += terms[j * size + j].interval() * between(0, 1);
    for (std::size_t l = 0; l < j; ++l)
      range += (terms[j * size + l].interval() + terms[l * size + j].interval()) * between(-1, 1);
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
    const double reach = reachOfSlopes(from);
    if (reach == 0 && magnitude(from[0]) == 0) continue;
    const double cross = reach * reachOfSlopes(factor);
    to[0] = (from[0] * Packed(factor[0])).interval() + between(-cross, cross);
    for (std::size_t j = 1; j < parts_; ++j) {
      to[j] = (from[0] * Packed(factor[j])).interval();
      if (reach > 0) to[j] += from[j] * factor[0];
    }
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
    const bool is_affine = fit_.is_affine[slot] != 0;
    if (!std::ranges::all_of(own.first(is_affine ? length : parts_), is_moderate)) return false;
  }
  return true;
}

void DesignMatrix::centreAt(std::span<const double> centre) {
  centre_.assign(centre.begin(), centre.end());
  at_centre_.resize(fit_.residuals.size() * parts_);
  for (std::size_t i = 0; i < fit_.residuals.size(); ++i) {
    for (std::size_t l = 0; l < parts_; ++l) {
      Packed total(entry(i, 0)[l]);
      for (std::size_t k = 1; k < columns_; ++k) total += Packed(entry(i, k)[l]).times(centre[k - 1]);
      at_centre_[i * parts_ + l] = total;
    }
  }
}

// With the weight w, w r^2 = w (r - v / w)^2 + 2 v (r - v / (2 w)). The first term is not negative, and the second is
// affine in the linear variables and quadratic in d.
double DesignMatrix::bound(const Box& box, std::span<const double> dual) const {
  const std::size_t square = parts_ * parts_;
  std::vector<Packed> forms(columns_ * square, Packed(Interval(0.0)));
  std::vector<Packed> row(columns_ * parts_);
  for (std::size_t i = 0; i < fit_.residuals.size(); ++i) {
    const std::span<const double> v = dual.subspan(i * parts_, parts_);
    const Packed half_inverse(-0.5 / fit_.residuals[i].weight);
    for (std::size_t l = 0; l < parts_; ++l) {
      row[l] = at_centre_[i * parts_ + l];
      row[l] += half_inverse.times(v[l]);
      for (std::size_t k = 1; k < columns_; ++k) row[k * parts_ + l] = Packed(entry(i, k)[l]);
    }
    for (std::size_t j = 0; j < parts_; ++j) {
      for (std::size_t k = 0; k < columns_ && v[j] != 0; ++k) {
        for (std::size_t l = 0; l < parts_; ++l) forms[k * square + j * parts_ + l] += row[k * parts_ + l].times(v[j]);
      }
    }
  }
  Interval total = rangeOfForm(forms, parts_);
  for (std::size_t k = 1; k < columns_; ++k)
    total += (box[fit_.linear[k - 1]] - centre_[k - 1]) * rangeOfForm(std::span(forms).subspan(k * square), parts_);
  return isBounded(total) ? (fit_.constant + 2.0 * total).lower() : -kInfinity;
}

// The terms that bound() drops add up to at most `slack`, so Cauchy and Schwarz bound the sum of probe * (r - v / w).
// That sum is affine in the linear variables, and is solved for one of them.
Interval DesignMatrix::narrowed(const Box& box, std::span<const double> dual, double slack, std::size_t variable,
                                std::span<const double> probe) const {
  std::vector<Packed> sums(columns_ * parts_, Packed(Interval(0.0)));
  double squared_length = 0;
  for (std::size_t i = 0; i < fit_.residuals.size(); ++i) {
    const Packed inverse(-1.0 / fit_.residuals[i].weight);
    squared_length += std::abs(probe[i]) * std::abs(probe[i]) * magnitude(inverse.interval());
    for (std::size_t l = 0; l < parts_; ++l) {
      Packed own = at_centre_[i * parts_ + l];
      own += inverse.times(dual[i * parts_ + l]);
      sums[l] += own.times(probe[i]);
      for (std::size_t k = 1; k < columns_; ++k) sums[k * parts_ + l] += Packed(entry(i, k)[l]).times(probe[i]);
    }
  }
  const auto range_of = [&](std::size_t k) {
    Interval range = sums[k * parts_].interval();
    for (std::size_t l = 1; l < parts_; ++l) range += sums[k * parts_ + l].interval() * between(-1, 1);
    return range;
  };
  const double reach = enclosure::sqrt(Interval(squared_length * slack)).upper();
  Interval rest = between(-reach, reach) - range_of(0);
  for (std::size_t k = 0; k < centre_.size(); ++k) {
    if (k != variable) rest -= (box[fit_.linear[k]] - centre_[k]) * range_of(1 + k);
  }
  const Interval own = range_of(1 + variable);
  return isBounded(rest) && own.lower() > 0 ? centre_[variable] + rest / own : wholeLine();
}

}  // namespace polybb
