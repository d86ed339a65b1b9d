#include "trace_check.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "api/internals.hpp"
#include "expr/binary.hpp"
#include "expr/unary.hpp"
#include "polybb/error.hpp"

namespace polybb::python {
namespace {

using Node = Expression::Node;

struct Step {
  const Node* node;
  std::size_t first_operand;  // in the list of all: the terms, or else the condition, a and b
  bool has_variables;
  bool is_whole = true;  // by its form
};

Interval undefined() { return between(kInfinity, -kInfinity); }

Interval conditionalValue(const Interval& condition, const Interval& a, const Interval& b) {
  if (isEmpty(condition)) return undefined();
  if (condition.upper() <= 0) return a;
  return condition.lower() > 0 ? b : wholeLine();
}

Interval powerValue(const Interval& base, const Interval& exponent, bool is_variable) {
  const double degree = exponent.lower();
  if (is_variable || !isPoint(exponent) || degree != std::floor(degree)) return enclosure::power(base, exponent);
  if (std::abs(degree) > Graph::kLargestIntegerExponent) return wholeLine();
  if (degree == 0) return between(1, 1);
  return degree == 1 ? base : enclosure::integerPower(base, static_cast<int>(degree));
}

// The size to which a rounding error is proportional. Every library gets small whole numbers right.
double inexactSize(const Interval& value) {
  constexpr double kLargestSmallNumber = 0x1p40;
  const double size = std::max(std::abs(value.lower()), std::abs(value.upper()));
  return isPoint(value) && size == std::floor(size) && size <= kLargestSmallNumber ? 0 : size;
}

Interval withRoundings(const Interval& value, double size, std::size_t count) {
  const double error = size * std::numeric_limits<double>::epsilon() * static_cast<double>(count);
  if (isEmpty(value)) return value;
  return std::isfinite(error) ? value + between(-error, error) : wholeLine();
}

// Whether the node is whole if its operands are.
bool keepsWhole(const Node& node, const std::vector<bool>& is_integer) {
  const auto is_whole = [](double x) { return x == std::floor(x); };
  if (!node.terms.empty()) return std::ranges::all_of(node.terms, is_whole, &Node::Term::factor);
  if (node.op == Op::Constant) return is_whole(node.number);
  if (node.op != Op::Variable) return node.op == Op::Sum || node.op == Op::Product || node.op == Op::Abs;
  const auto index = static_cast<std::size_t>(node.number);
  return index < is_integer.size() && is_integer[index];
}

// The nodes in a list, operands first. Place 0 stands for an operand that a node does not have.
class StepList {
 public:
  StepList(const Node& root, bool widened, const std::vector<bool>& is_integer) : widened_(widened) {
    root.fold<std::size_t>([&](const Node& node, const auto& place_of) {
      Step step{&node, operands_.size(), node.op == Op::Variable};
      const auto add = [&](const std::shared_ptr<Node>& operand) {
        operands_.push_back(place_of(operand));
        step.has_variables = step.has_variables || steps_[operands_.back()].has_variables;
        step.is_whole = step.is_whole && steps_[operands_.back()].is_whole;
      };
      step.is_whole = keepsWhole(node, is_integer);
      for (const Node::Term& term : node.terms) add(term.node);
      for (const auto* operand : {&node.condition, &node.a, &node.b}) add(*operand);
      steps_.push_back(step);
      return steps_.size() - 1;
    });
  }

  // Needs RoundUpward.
  [[gnu::noinline]] Interval valueAt(const std::vector<double>& x) {
    values_.assign(1, between(0, 0));
    for (std::size_t i = 1; i < steps_.size(); ++i) {
      constexpr std::size_t kRoundingsOfAFunction = 4;
      const Op op = steps_[i].node->op;
      const Interval value = valueOf(steps_[i], x);
      const bool is_exact = !widened_ || op == Op::Constant || op == Op::Variable || op == Op::Step;
      values_.push_back(is_exact ? value : withRoundings(value, inexactSize(value), kRoundingsOfAFunction));
    }
    return values_.back();
  }

 private:
  [[nodiscard]] Interval valueOf(const Step& step, const std::vector<double>& x) const {
    const Node& node = *step.node;
    const auto operand = [&](std::size_t k) { return values_[operands_[step.first_operand + k]]; };
    if (!node.terms.empty()) {
      Interval sum = between(0, 0);
      double size = 0;
      bool is_exact = true;
      for (std::size_t k = 0; k < node.terms.size(); ++k) {
        if (isEmpty(operand(k))) return undefined();
        const Interval term = between(node.terms[k].factor, node.terms[k].factor) * operand(k);
        sum += term;
        size += std::max(std::abs(term.lower()), std::abs(term.upper()));
        is_exact = is_exact && inexactSize(term) == 0;
      }
      return widened_ && !is_exact ? withRoundings(sum, size, node.terms.size()) : sum;
    }
    const Interval a = operand(1);
    const Interval b = operand(2);
    if (node.op == Op::Step) return conditionalValue(operand(0), a, b);
    if (isEmpty(a) || isEmpty(b)) return undefined();
    switch (node.op) {
      case Op::Constant: return between(node.number, node.number);
      case Op::Pi: return enclosure::pi();
      case Op::Variable: return coordinate(x, static_cast<std::size_t>(node.number));
      case Op::Sum: return node.number > 0 ? a + b : a - b;
      case Op::Quotient: return contains(b, 0.0) ? (isPoint(b) ? undefined() : wholeLine()) : a / b;
      case Op::Power: {
        const Step& exponent = steps_[operands_[step.first_operand + 2]];
        return powerValue(a, b, exponent.has_variables && !exponent.is_whole);
      }
      default: return isBinary(node.op) ? binary::value(node.op, a, b) : Unary{node.op, 0, {}}.value(a);
    }
  }

  static Interval coordinate(const std::vector<double>& x, std::size_t index) {
    if (index >= x.size()) throw InputError("", "the expression holds a variable of another problem");
    return between(x[index], x[index]);
  }

  bool widened_;
  std::vector<Step> steps_{{nullptr, 0, false}};
  std::vector<std::size_t> operands_;
  Box values_;
};

}  // namespace

Box enclosuresAt(const Expression& expression, const std::vector<std::vector<double>>& points, bool widened,
                 const std::vector<bool>& is_integer) {
  StepList steps(*Internals::nodeOf(expression), widened, is_integer);
  Box values;
  const RoundUpward upward;
  for (const std::vector<double>& x : points) values.push_back(steps.valueAt(x));
  return values;
}

}  // namespace polybb::python
