#include "solvers/local/point_evaluator.hpp"

#include "tuning/search.hpp"

namespace polybb {
namespace {

double approximate(const Interval& x) { return 0.5 * x.lower() + 0.5 * x.upper(); }

}  // namespace

PointEvaluator::PointEvaluator(const Decomposition& objective, Watchdog& watchdog)
    : objective_(objective),
      watchdog_(watchdog),
      values_(objective.slotCount()),
      monomials_(objective.polynomial.nodes().size(), 1.0) {}

double PointEvaluator::valueOf(const Curve& curve, double u) {
  if (u == -kInfinity && curve.is(Op::Exp)) return 0;  // a power of zero
  if (!std::isfinite(u)) return std::numeric_limits<double>::quiet_NaN();
  if (curve.isSquare()) return u * u;
  if (curve.constrains()) return 0;
  if (curve.takesNoNegatives() && u < 0 && u > -tuning::kDomainSlack) u = 0;
  if (curve.elementary()) return approximate(curve.elementary()->value(Interval(u)));
  watchdog_.poll(20 * curve.tape().steps.size());
  return approximate(valueOn(curve.tape(), Interval(u), curve_values_));
}

std::array<double, 3> PointEvaluator::derivativesOf(const Curve& curve, double u) {
  if (curve.isSquare()) return {u * u, 2 * u, 2};
  if (curve.jumps() || curve.constrains()) return {valueOf(curve, u), 0, 0};
  watchdog_.poll(100 * curve.tape().steps.size());
  const Jet jet = jetAt(curve, u, curve_jets_);
  return {approximate(jet.value), approximate(jet.slope), approximate(jet.curvature)};
}

double PointEvaluator::valueOfPolynomial(std::span<const double> x) {
  const auto nodes = objective_.polynomial.nodes();
  const auto coefficients = objective_.polynomial.coefficients();
  double total = coefficients[0].upper();
  for (std::size_t m = 1; m < nodes.size(); ++m) {
    monomials_[m] = monomials_[nodes[m].parent] * x[nodes[m].variable];
    total += coefficients[m].upper() * monomials_[m];
  }
  return total;
}

void PointEvaluator::addDerivativesOfPolynomial(dense::Vector& gradient, dense::Matrix& hessian) const {
  const Polynomial& polynomial = objective_.polynomial;
  for (std::size_t i = 0; i < objective_.variableCount(); ++i) gradient[i] += shifted_[1 + i].upper();
  for (std::size_t m = 1 + objective_.variableCount(); m < polynomial.firstCubic(); ++m) {
    const Polynomial::Node& node = polynomial.nodes()[m];
    hessian[node.parent - 1][node.variable] += shifted_[m].upper();
    hessian[node.variable][node.parent - 1] += shifted_[m].upper();
  }
}

// Of a step that is no curve.
double PointEvaluator::combine(const Tape::Step& step) const {
  if (step.op == Op::Product) return values_[step.a] * values_[step.b];
  if (step.op == Op::Quotient) return values_[step.a] / values_[step.b];
  if (step.op == Op::Atan2) return std::atan2(values_[step.a], values_[step.b]);
  if (step.op == Op::Min || step.op == Op::Max) {
    if (std::isnan(values_[step.a])) return values_[step.a];
    return values_[(step.op == Op::Min ? values_[step.a] < values_[step.b] : values_[step.a] > values_[step.b])
                       ? step.a
                       : step.b];
  }
  double total = objective_.tape.constantOf(step).upper();
  for (const Tape::Term& term : objective_.tape.termsOf(step)) total += term.coefficient.upper() * values_[term.slot];
  return total;
}

double PointEvaluator::value(std::span<const double> x) {
  std::ranges::copy(x, values_.begin());
  for (std::size_t slot = x.size(); slot < values_.size(); ++slot) {
    const Tape::Step& step = objective_.tape.steps[slot];
    values_[slot] = step.op == Op::Curve ? valueOf(objective_.curves[step.b], values_[step.a]) : combine(step);
  }
  const double total = values_.back() + valueOfPolynomial(x);
  return std::isfinite(total) ? total : std::numeric_limits<double>::quiet_NaN();
}

PointEvaluator::Partials PointEvaluator::partialsOf(std::size_t slot) const {
  const Tape::Step& step = objective_.tape.steps[slot];
  const double a = values_[step.a];
  const double b = values_[step.b];
  if (step.op == Op::Product) return {b, a, 0, 1, 0};
  if (step.op == Op::Quotient) return {1 / b, -values_[slot] / b, 0, -1 / (b * b), 2 * values_[slot] / (b * b)};
  if (step.op != Op::Atan2) return values_[slot] == a ? Partials{1, 0} : Partials{0, 1};
  const double by_a = b / (a * a + b * b);
  const double by_b = -a / (a * a + b * b);
  return {by_a, by_b, 2 * by_a * by_b, by_b * by_b - by_a * by_a, -2 * by_a * by_b};
}

double PointEvaluator::sizeOfTerms(std::uint32_t slot) const {
  const Tape& tape = objective_.tape;
  double scale = 1;
  double size = 0;
  for (; tape.steps[slot].op == Op::Sum; slot = tape.termsOf(tape.steps[slot])[0].slot) {
    const auto terms = tape.termsOf(tape.steps[slot]);
    size += scale * magnitude(tape.constantOf(tape.steps[slot]));
    for (const Tape::Term& term : terms) size += scale * magnitude(term.coefficient) * std::abs(values_[term.slot]);
    if (terms.size() != 1) return size;
    scale *= magnitude(terms[0].coefficient);
  }
  return size + scale * std::abs(values_[slot]);
}

bool PointEvaluator::differentiate(std::span<const double> x, std::span<const Price> prices) {
  const Tape& tape = objective_.tape;
  partials_.resize(values_.size());
  std::ranges::copy(x, values_.begin());
  for (std::size_t slot = x.size(); slot < values_.size(); ++slot) {
    const Tape::Step& step = tape.steps[slot];
    if (step.op == Op::Curve) {
      if (!std::isfinite(values_[step.a])) return false;
      const auto [value, slope, curvature] = derivativesOf(objective_.curves[step.b], values_[step.a]);
      values_[slot] = value;
      partials_[slot] = {slope, 0, curvature, 0, 0};
    } else {
      values_[slot] = combine(step);
      if (step.op != Op::Sum) partials_[slot] = partialsOf(slot);
    }
  }
  findAdjoints(prices);
  objective_.polynomial.shiftTo(x, shifted_);
  return true;
}

void PointEvaluator::findAdjoints(std::span<const Price> prices) {
  const Tape& tape = objective_.tape;
  adjoints_.assign(values_.size(), 0.0);
  adjoints_.back() = 1;
  for (const auto& [slot, value] : prices) adjoints_[slot] -= value;
  for (std::size_t slot = values_.size(); slot-- > objective_.variableCount();) {
    const Tape::Step& step = tape.steps[slot];
    const double adjoint = adjoints_[slot];
    if (step.op == Op::Sum) {
      for (const Tape::Term& term : tape.termsOf(step)) adjoints_[term.slot] += adjoint * term.coefficient.upper();
      continue;
    }
    adjoints_[step.a] += adjoint * partials_[slot].a;
    if (step.op != Op::Curve) adjoints_[step.b] += adjoint * partials_[slot].b;
  }
}

bool PointEvaluator::derivatives(std::span<const double> x, dense::Vector& gradient, dense::Matrix& hessian,
                                 std::span<const Price> prices) {
  return differentiate(x, prices) && assembleDerivatives(gradient, hessian);
}

std::vector<std::size_t> PointEvaluator::derivativesAlongEdges(std::span<const double> x, dense::Vector& gradient,
                                                               dense::Matrix& hessian, std::span<const Price> prices) {
  if (!differentiate(x, prices)) return {};
  std::vector<std::uint32_t> arguments;
  for (std::size_t slot = x.size(); slot < values_.size(); ++slot) {
    const Tape::Step& step = objective_.tape.steps[slot];
    if (step.op != Op::Curve || std::abs(partials_[slot].a) + std::abs(partials_[slot].aa) < tuning::kHuge) continue;
    partials_[slot] = {};
    arguments.push_back(step.a);
  }
  findAdjoints(prices);
  if (arguments.empty() || !assembleDerivatives(gradient, hessian)) return {};
  std::vector<std::size_t> fixed;
  for (std::size_t i = 0; i < x.size(); ++i) {
    if (std::ranges::any_of(arguments, [&](std::uint32_t slot) { return gradients_[slot][i] != 0; }))
      fixed.push_back(i);
  }
  return fixed;
}

// The gradients of all slots go forward; each step then adds its own curvature, times its weight.
bool PointEvaluator::assembleDerivatives(dense::Vector& gradient, dense::Matrix& hessian) {
  const Tape& tape = objective_.tape;
  const std::size_t size = objective_.variableCount();
  gradients_.setZero(values_.size(), size);
  const std::size_t width = gradients_.width();
  for (std::size_t i = 0; i < size; ++i) gradients_[i][i] = 1;
  for (std::size_t slot = size; slot < values_.size(); ++slot) {
    const Tape::Step& step = tape.steps[slot];
    const auto add = [&](double factor, std::uint32_t operand) {
      if (operand < size) {
        gradients_[slot][operand] += factor;
      } else {
        dense::addMultiple(gradients_[slot], factor, gradients_[operand], width);
      }
    };
    if (step.op == Op::Sum) {
      for (const Tape::Term& term : tape.termsOf(step)) add(term.coefficient.upper(), term.slot);
      continue;
    }
    add(partials_[slot].a, step.a);
    if (step.op != Op::Curve) add(partials_[slot].b, step.b);
  }

  gradient.assign(gradients_[values_.size() - 1], gradients_[values_.size() - 1] + width);
  hessian.setZero(size, size);
  for (std::size_t slot = values_.size(); slot-- > size;) {
    const Tape::Step& step = tape.steps[slot];
    const auto add = [&](double curvature, std::uint32_t first, std::uint32_t second) {
      if (curvature == 0 || adjoints_[slot] == 0) return;
      if (first < size)
        return dense::addMultiple(hessian[first], adjoints_[slot] * curvature, gradients_[second], width);
      dense::addOuter(hessian[0], size, adjoints_[slot] * curvature, gradients_[first], gradients_[second], width);
    };
    if (step.op == Op::Sum) continue;
    const Partials& partials = partials_[slot];
    add(partials.aa, step.a, step.a);
    add(partials.ab, step.a, step.b);
    add(partials.ab, step.b, step.a);
    add(partials.bb, step.b, step.b);
  }
  addDerivativesOfPolynomial(gradient, hessian);
  return dense::sumOfMagnitudes(gradient.data(), width) + dense::sumOfMagnitudes(hessian[0], size * width) <
         tuning::kHuge;
}

bool nearlySatisfies(const Rows& rows, std::span<const double> x) {
  for (std::size_t row = 0; row < rows.count(); ++row) {
    double value = 0;
    double mass = 0;
    for (const auto& [variable, coefficient] : rows.termsOf(row)) {
      value += coefficient * x[variable];
      mass += std::abs(coefficient * x[variable]);
    }
    if (std::abs(value - clampTo(rows.outer(row), value)) > tuning::kRowTolerance * mass) return false;
  }
  return true;
}

}  // namespace polybb
