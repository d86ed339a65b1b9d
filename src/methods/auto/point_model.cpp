#include "methods/auto/point_model.hpp"

namespace polybb {

PointModel::PointModel(Structure& structure) : structure_(structure), values_(structure.slotCount()) {}

// Of a step that is no curve.
double PointModel::combine(const Tape::Step& step) const {
  if (step.op == Op::Product) return values_[step.a] * values_[step.b];
  if (step.op == Op::Quotient) return values_[step.a] / values_[step.b];
  if (step.op == Op::Atan2) return std::atan2(values_[step.a], values_[step.b]);
  if (step.op == Op::Min || step.op == Op::Max) {
    if (std::isnan(values_[step.a])) return values_[step.a];
    return values_[(step.op == Op::Min ? values_[step.a] < values_[step.b] : values_[step.a] > values_[step.b])
                       ? step.a
                       : step.b];
  }
  double total = structure_.tape.constantOf(step).upper();
  for (const Tape::Term& term : structure_.tape.termsOf(step)) total += term.coefficient.upper() * values_[term.slot];
  return total;
}

double PointModel::value(std::span<const double> x) {
  std::ranges::copy(x, values_.begin());
  for (std::size_t slot = x.size(); slot < values_.size(); ++slot) {
    const Tape::Step& step = structure_.tape.steps[slot];
    values_[slot] = step.op == Op::Curve ? structure_.curves[step.b].valueNear(values_[step.a]) : combine(step);
  }
  const double total = values_.back() + structure_.polynomial.valueNear(x);
  return std::isfinite(total) ? total : std::numeric_limits<double>::quiet_NaN();
}

PointModel::Partials PointModel::partialsOf(std::size_t slot) const {
  const Tape::Step& step = structure_.tape.steps[slot];
  const double a = values_[step.a];
  const double b = values_[step.b];
  if (step.op == Op::Product) return {b, a, 0, 1, 0};
  if (step.op == Op::Quotient) return {1 / b, -values_[slot] / b, 0, -1 / (b * b), 2 * values_[slot] / (b * b)};
  if (step.op != Op::Atan2) return values_[slot] == a ? Partials{1, 0} : Partials{0, 1};
  const double by_a = b / (a * a + b * b);
  const double by_b = -a / (a * a + b * b);
  return {by_a, by_b, 2 * by_a * by_b, by_b * by_b - by_a * by_a, -2 * by_a * by_b};
}

// The gradients of all slots go forward, and their weights backward; each step then adds its own curvature.
bool PointModel::derivatives(std::span<const double> x, dense::Vector& gradient, dense::Matrix& hessian) {
  const Tape& tape = structure_.tape;
  const std::size_t size = x.size();
  gradients_.setZero(values_.size(), size);
  partials_.resize(values_.size());
  const std::size_t width = gradients_.width();
  std::ranges::copy(x, values_.begin());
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
    if (step.op == Op::Curve) {
      if (!std::isfinite(values_[step.a])) return false;
      const auto [value, slope, curvature] = structure_.curves[step.b].derivativesNear(values_[step.a]);
      values_[slot] = value;
      partials_[slot] = {slope, 0, curvature, 0, 0};
      add(slope, step.a);
      continue;
    }
    values_[slot] = combine(step);
    if (step.op == Op::Sum) {
      for (const Tape::Term& term : tape.termsOf(step)) add(term.coefficient.upper(), term.slot);
    } else {
      partials_[slot] = partialsOf(slot);
      add(partials_[slot].a, step.a);
      add(partials_[slot].b, step.b);
    }
  }

  gradient.assign(gradients_[values_.size() - 1], gradients_[values_.size() - 1] + width);
  hessian.setZero(size, size);
  adjoints_.assign(values_.size(), 0.0);
  adjoints_.back() = 1;
  for (std::size_t slot = values_.size(); slot-- > size;) {
    const Tape::Step& step = tape.steps[slot];
    const double adjoint = adjoints_[slot];
    const Partials& partials = partials_[slot];
    const auto add = [&](double curvature, std::uint32_t first, std::uint32_t second) {
      if (curvature != 0)
        dense::addOuter(hessian[0], size, adjoint * curvature, gradients_[first], gradients_[second], width);
    };
    if (step.op == Op::Sum) {
      for (const Tape::Term& term : tape.termsOf(step)) adjoints_[term.slot] += adjoint * term.coefficient.upper();
      continue;
    }
    adjoints_[step.a] += adjoint * partials.a;
    add(partials.aa, step.a, step.a);
    if (step.op == Op::Curve) continue;
    adjoints_[step.b] += adjoint * partials.b;
    add(partials.ab, step.a, step.b);
    add(partials.ab, step.b, step.a);
    add(partials.bb, step.b, step.b);
  }
  structure_.polynomial.addDerivativesNear(x, gradient, hessian);
  return dense::sumOfMagnitudes(gradient.data(), width) + dense::sumOfMagnitudes(hessian[0], size * width) < 1e150;
}

}  // namespace polybb
