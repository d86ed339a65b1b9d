#include "relax/step_columns.hpp"

namespace polybb {

void StepColumns::assign(const Enclosures& enclosures, std::span<const std::uint8_t> wanted) {
  enclosures_ = &enclosures;
  const Frame& frame = enclosures.frame();
  const Tape& tape = enclosures.objective().tape;
  size_ = frame.size();
  columns_ = frame.column_of;
  centres_ = frame.centre;
  radii_ = frame.radius;
  for (auto slot = static_cast<std::uint32_t>(tape.variable_count); slot < tape.steps.size(); ++slot) {
    const Interval& range = enclosures.range(slot);
    const bool has_column = wanted[slot] != 0 && tape.steps[slot].op != Op::Sum && magnitude(range) < tuning::kLarge &&
                            widthOf(range) > tuning::kFixedWidth * magnitude(range) + tuning::kSmall;
    columns_.push_back(has_column ? static_cast<std::uint32_t>(size_++) : kNone);
    centres_.push_back(midpoint(meet(range, between(-kLargest, kLargest))));
    radii_.push_back(reachFrom(range, centres_.back()));
  }
  coefficients_.assign(tape.steps.size(), Interval(0.0));
  touched_.clear();
  constant_ = 0.0;
}

void StepColumns::findValues(const dense::Vector& d, std::vector<double>& values) const {
  const Tape& tape = enclosures_->objective().tape;
  values = centres_;
  for (std::size_t slot = 0; slot < values.size(); ++slot) {
    const Tape::Step& step = tape.steps[slot];
    if (columns_[slot] != kNone) values[slot] += radii_[slot] * d[columns_[slot]];
    if (step.op != Op::Sum) continue;
    values[slot] = tape.constantOf(step).upper();
    for (const Tape::Term& term : tape.termsOf(step)) values[slot] += term.coefficient.upper() * values[term.slot];
  }
}

void StepColumns::add(std::uint32_t slot, const Interval& coefficient) {
  const Tape& tape = enclosures_->objective().tape;
  for (pending_ = {{coefficient, slot}}; !pending_.empty();) {
    const Tape::Term next = pending_.back();
    pending_.pop_back();
    const Tape::Step& step = tape.steps[next.slot];
    if (magnitude(next.coefficient) == 0) continue;
    if (step.op != Op::Sum) {
      if (magnitude(coefficients_[next.slot]) == 0) touched_.push_back(next.slot);
      coefficients_[next.slot] += next.coefficient;
      continue;
    }
    constant_ += next.coefficient * tape.constantOf(step);
    for (const Tape::Term& term : tape.termsOf(step))
      pending_.push_back({term.times(Packed(next.coefficient)).interval(), term.slot});
  }
}

// A slot with a column is centre + radius * d.
Interval StepColumns::takeStatement(double* entries) {
  Interval rest = std::exchange(constant_, Interval(0.0));
  for (const std::uint32_t slot : touched_) {
    const Interval coefficient = std::exchange(coefficients_[slot], Interval(0.0));
    if (magnitude(coefficient) == 0) continue;  // it cancelled, or is listed twice
    const Interval entry = columns_[slot] != kNone ? coefficient * radii_[slot] : wholeLine();
    if (magnitude(entry) < tuning::kLarge) {
      entries[columns_[slot]] = entry.upper();
      rest += coefficient * centres_[slot] + between(-widthOf(entry), widthOf(entry));
    } else {
      rest += coefficient * enclosures_->range(slot);
    }
  }
  touched_.clear();
  return rest;
}

bool StepColumns::finishRow(const Interval& range, Constraints& constraints, double& scale) {
  const std::size_t row = constraints.ranges.size();
  double* entries = constraints.startRow();
  const Interval rest = takeStatement(entries);
  const double reach = dense::sumOfMagnitudes(entries, constraints.rows.width());
  if (!constraints.finishRow(range - rest)) return false;
  scale = constraints.ranges.size() > row ? std::ldexp(1.0, -std::ilogb(reach)) : 0;
  return true;
}

void StepColumns::finishObjective(QuadraticModel& model) {
  dense::setZero(entries_, size_);
  model.addConstant(takeStatement(entries_.data()).lower());
  for (std::size_t j = 0; j < size_; ++j) model.addLinear(j, Interval(entries_[j]));
  model.endGroup();
}

}  // namespace polybb
