#include "expr/singular/dominant_terms.hpp"

#include <array>

#include "expr/binary.hpp"

namespace polybb {
namespace {

bool narrowTo(Interval& range, const Interval& allowed) {
  if (isEmpty(allowed)) return false;
  range = meet(range, allowed);
  return !isEmpty(range);
}

// Only the logarithm of a zero base is minus infinity, and the sums and multiples of it up to their exponential.
bool mayBeMinusInfinity(const Tape& tape, std::uint32_t anchor) {
  std::vector<bool> may_be(anchor + 1);
  for (std::size_t slot = tape.variable_count; slot <= anchor; ++slot) {
    const Tape::Step& step = tape.steps[slot];
    may_be[slot] = step.op == Op::LogOfBase;
    if (step.op != Op::Sum && step.op != Op::Product) continue;
    tape.forEachOperand(step, [&](std::uint32_t operand) { may_be[slot] = may_be[slot] || may_be[operand]; });
  }
  return may_be[anchor];
}

}  // namespace

Order DominantTerms::collapsed(const Form& form) const {
  return form.base == 0 ? form.order : arithmetic_.sum(std::array{Order{Interval(form.base)}, form.order});
}

DominantTerms::Form DominantTerms::gathered(const Interval& base) {
  if (isPoint(base)) return {base.lower(), arithmetic_.sum(terms_)};
  terms_.push_back({base});
  return {0, arithmetic_.sum(terms_)};
}

DominantTerms::Form DominantTerms::productOf(const Form& a, const Form& b) {
  if (a.order.grows() || b.order.grows()) return {0, collapsed(a) * collapsed(b)};
  terms_ = {Interval(a.base) * b.order, Interval(b.base) * a.order, a.order * b.order};
  return gathered(Interval(a.base) * b.base);
}

// Near a base where the function is smooth, by Taylor's theorem.
std::optional<DominantTerms::Form> DominantTerms::formOfFunction(const Unary& function, std::uint32_t operand) {
  const Form& a = forms_[operand];
  const Interval base(a.base);
  const Interval between_them = join(values_[operand], base);
  const bool scales = a.base == 0 && function.op == Op::IntegerPower;
  if (scales || !a.order.vanishes() || function.regularityOn(between_them) != Regularity::Lipschitz ||
      (function.op == Op::Abs && a.base == 0)) {
    const std::optional<Order> order = arithmetic_.apply(function, collapsed(a), values_[operand]);
    return order ? std::optional(Form{0, *order}) : std::nullopt;
  }
  const std::optional<Rational> exact = function.entry().exact(a.base);
  const Interval at_base = exact ? enclose(*exact) : function.value(base);
  const Interval values = function.value(between_them);
  // The kernels round even the slope of the cosine at zero.
  const bool is_level = a.base == 0 && (function.op == Op::Cos || function.op == Op::Cosh);
  terms_ = {is_level ? 0.5 * function.curvature(between_them, values) * (a.order * a.order)
                     : function.slope(between_them, values) * a.order};
  return gathered(at_base);
}

std::optional<DominantTerms::Form> DominantTerms::formOf(const Tape& tape, const Tape::Step& step) {
  if (step.op == Op::Sum) {
    Interval base = tape.constantOf(step);
    terms_.clear();
    for (const Tape::Term& term : tape.termsOf(step)) {
      base += term.coefficient * forms_[term.slot].base;
      terms_.push_back(term.coefficient * forms_[term.slot].order);
    }
    return gathered(base);
  }
  if (!isBinary(step.op)) return formOfFunction(tape.functions[step.b], step.a);
  const Form& a = forms_[step.a];
  const Form& b = forms_[step.b];
  if (step.op == Op::Product) return productOf(a, b);
  if (step.op == Op::Quotient) {
    const Unary reciprocal{Op::IntegerPower, -1, {}};
    const Form inverse = formOfFunction(reciprocal, step.b).value_or(Form{0, {reciprocal.value(values_[step.b])}});
    return isEmpty(inverse.order.coefficient) ? inverse : productOf(a, inverse);
  }
  if (step.op != Op::Atan2) {
    if (values_[step.a].upper() <= values_[step.b].lower()) return step.op == Op::Min ? a : b;
    if (values_[step.b].upper() <= values_[step.a].lower()) return step.op == Op::Min ? b : a;
  }
  return Form{0, arithmetic_.onCommonScale(step.op, collapsed(a), collapsed(b))};
}

// A single term follows from its sum. Terms of one sign are each between zero and their sum.
void DominantTerms::inferTerms(const Tape& tape, std::uint32_t slot) {
  const Tape::Step& step = tape.steps[slot];
  const auto terms = tape.termsOf(step);
  const Form whole = forms_[slot];
  const auto has_sign = [&](double sign) {
    return (sign * tape.constantOf(step)).lower() >= 0 && std::ranges::all_of(terms, [&](const Tape::Term& term) {
             return (sign * term.coefficient * values_[term.slot]).lower() >= 0;
           });
  };
  const bool is_single = terms.size() == 1;
  if (!is_single && (whole.base != 0 || !(has_sign(1) || has_sign(-1)))) return;
  for (const Tape::Term& term : terms) {
    if (contains(term.coefficient, 0.0) || follows_anchor_[term.slot]) continue;
    if (!is_single && isBounded(values_[term.slot]) && whole.order.grows()) continue;
    terms_ = {(is_single ? Interval(1.0) : between(0, 1)) / term.coefficient * whole.order};
    forms_[term.slot] = gathered(is_single ? (whole.base - tape.constantOf(step)) / term.coefficient : Interval(0.0));
    follows_anchor_[term.slot] = true;
  }
}

// What the anchor says of the slots that it is made from: x is at most as large as x + y, or the root of x^2 + y^2.
void DominantTerms::inferOperands(const Tape& tape, std::uint32_t anchor) {
  for (std::uint32_t slot = anchor + 1; slot-- > tape.variable_count;) {
    const Tape::Step& step = tape.steps[slot];
    if (!is_needed_by_anchor_[slot]) continue;
    tape.forEachOperand(step, [&](std::uint32_t operand) { is_needed_by_anchor_[operand] = true; });
    if (!follows_anchor_[slot]) continue;
    if (step.op == Op::Sum) inferTerms(tape, slot);
    const bool is_power = step.op == Op::IntegerPower && tape.functions[step.b].power != 0;
    if (!(is_power || step.op == Op::Abs || step.op == Op::Sqrt) || forms_[slot].base != 0 || follows_anchor_[step.a])
      continue;
    const Unary& function = tape.functions[step.b];
    const Order& result = forms_[slot].order;
    const Interval& operand = values_[step.a];
    const Interval signs = between(operand.lower() < 0 ? -kInfinity : 0, operand.upper() > 0 ? kInfinity : 0);
    const Interval coefficient = function.preimage(signs, result.coefficient);
    if (isEmpty(coefficient)) continue;
    const Interval degree(is_power ? function.power : step.op == Op::Abs ? 1 : 0.5);
    forms_[step.a] = {0, {coefficient, result.power / degree, result.log_power / degree}};
    follows_anchor_[step.a] = true;
  }
}

bool DominantTerms::isDefined(const Tape& tape, const Tape::Step& step) const {
  if (step.op == Op::Sum) return true;
  if (isBinary(step.op)) {
    return binary::isDefinedOn(step.op, values_[step.a], values_[step.b]) || orderOf(step.b).isNeverZero() ||
           (step.op == Op::Atan2 && orderOf(step.a).isNeverZero());
  }
  const Unary& function = tape.functions[step.b];
  if (function.isDefinedOn(values_[step.a])) return true;
  const Order operand = orderOf(step.a);
  if (function.op == Op::IntegerPower) return operand.isNeverZero();
  return function.entry().domain.extent == Function::Domain::Extent::NoNegatives && operand.coefficient.lower() > 0;
}

// Each form holds at a point if those of the operands do, by the rules of OrderArithmetic. Any slot may fall back on
// its range, which is an order too.
bool DominantTerms::expand(const Tape& tape, std::span<const Interval> ranges, std::uint32_t anchor,
                           const Interval& part) {
  const Interval size = enclosure::abs(part);
  const bool is_small = size.upper() <= 1 / kLargeFrom;
  POLYBB_CHECK((is_small || size.lower() >= kLargeFrom) && (part.lower() >= 0 || part.upper() <= 0));
  if (size.upper() == 0) return false;
  arithmetic_ = OrderArithmetic(enclosure::abs(enclosure::log(size)));
  values_.assign(ranges.begin(), ranges.end());
  values_[anchor] = part;
  forms_.resize(ranges.size());
  follows_anchor_.assign(ranges.size(), false);
  is_needed_by_anchor_.assign(ranges.size(), false);
  forms_[anchor] = {0, {Interval(part.upper() > 0 ? 1.0 : -1.0), Interval(is_small ? 1.0 : -1.0)}};
  follows_anchor_[anchor] = is_needed_by_anchor_[anchor] = true;
  inferOperands(tape, anchor);

  is_defined_ = true;
  for (std::uint32_t slot = 0; slot < values_.size(); ++slot) {
    const Tape::Step& step = tape.steps[slot];
    Interval& value = values_[slot];
    std::optional<Form> form = follows_anchor_[slot] ? std::optional(forms_[slot]) : std::nullopt;
    if (step.op != Op::Variable) {
      is_defined_ = is_defined_ && (is_needed_by_anchor_[slot] || isDefined(tape, step));
      bool follows = false;
      tape.forEachOperand(step, [&](std::uint32_t operand) { follows = follows || follows_anchor_[operand]; });
      if (follows && !narrowTo(value, tape.valueOf(step, values_))) return false;
      if (follows && !form) form = formOf(tape, step);
      follows_anchor_[slot] = follows_anchor_[slot] || follows;
    }
    if (form && (isEmpty(form->order.coefficient) || !narrowTo(value, form->base + arithmetic_.rangeOf(form->order))))
      return false;
    if (form && !form->order.isConstant()) {
      forms_[slot] = *form;
    } else {
      forms_[slot] = isPoint(value) && isBounded(value) ? Form{value.lower(), {}} : Form{0, {value}};
    }
  }
  return true;
}

bool DominantTerms::encloseNaturally(const Tape& tape, std::span<const Interval> ranges, std::uint32_t anchor,
                                     const Interval& part) {
  values_.assign(ranges.begin(), ranges.end());
  values_[anchor] = part;
  for (std::size_t slot = std::max<std::size_t>(anchor + 1, tape.variable_count); slot < values_.size(); ++slot) {
    if (!narrowTo(values_[slot], tape.valueOf(tape.steps[slot], values_))) return false;
  }
  return true;
}

// The parts cover the line, so every point is in one of them.
bool DominantTerms::refine(const Tape& tape, std::span<Interval> ranges, std::uint32_t anchor) {
  const Interval whole = ranges[anchor];
  if (whole.lower() == -kInfinity && mayBeMinusInfinity(tape, anchor)) return true;
  joined_.clear();
  const auto take = [&](const Interval& span, bool has_orders) {
    const Interval part = meet(whole, span);
    // Of a range that only touches a span, the next span has that point.
    if (isEmpty(part) || (isPoint(part) && !isPoint(whole) && !isPoint(span))) return;
    if (!(has_orders ? expand(tape, ranges, anchor, part) : encloseNaturally(tape, ranges, anchor, part))) return;
    if (joined_.empty()) joined_ = values_;
    for (std::size_t slot = 0; slot < joined_.size(); ++slot) joined_[slot] = join(joined_[slot], values_[slot]);
  };
  take(Interval(0.0), false);
  for (const double sign : {-1.0, 1.0}) {
    take(sign * between(0, 1 / kLargeFrom), true);
    take(sign * between(1 / kLargeFrom, kLargeFrom), false);
    take(sign * between(kLargeFrom, kInfinity), true);
  }
  std::ranges::copy(joined_, ranges.begin());
  return !joined_.empty();
}

}  // namespace polybb
