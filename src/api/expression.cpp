#include <bit>
#include <cstdint>

#include "api/internals.hpp"
#include "expr/functions.hpp"
#include "polybb/error.hpp"
#include "support/check.hpp"

namespace polybb {
namespace {

// Expressions are built in the host's floating-point environment, where even a comparison may trap or raise a flag.
bool hasFiniteBits(double value) {
  constexpr std::uint64_t kExponent = 0x7ffULL << 52U;
  return (std::bit_cast<std::uint64_t>(value) & kExponent) != kExponent;
}

Expression binaryExpression(Op op, const Expression& a, const Expression& b, double factor = 0) {
  return Internals::wrap(std::make_shared<Expression::Node>(op, factor, Internals::nodeOf(a), Internals::nodeOf(b)));
}

}  // namespace

Expression::Node::~Node() {
  // While the outermost destructor of this thread runs, the inner ones only hand their operands to it.
  thread_local std::vector<std::shared_ptr<Node>>* waiting = nullptr;
  std::vector<std::shared_ptr<Node>> own;
  if (waiting == nullptr) waiting = &own;
  if (a) waiting->push_back(std::move(a));
  if (b) waiting->push_back(std::move(b));
  if (condition) waiting->push_back(std::move(condition));
  for (Term& term : terms) waiting->push_back(std::move(term.node));
  if (waiting != &own) return;
  while (!own.empty()) {
    const std::shared_ptr<Node> last = std::move(own.back());
    own.pop_back();
  }
  waiting = nullptr;
}

Expression::Expression(double value) : node_(std::make_shared<Node>(Op::Constant, value)) {
  if (!hasFiniteBits(value)) throw InputError("", "a number in an expression must be finite");
}

Expression& Expression::operator+=(const Expression& other) { return *this = *this + other; }
Expression& Expression::operator-=(const Expression& other) { return *this = *this - other; }
Expression& Expression::operator*=(const Expression& other) { return *this = *this * other; }
Expression& Expression::operator/=(const Expression& other) { return *this = *this / other; }

Expression operator+(const Expression& a, const Expression& b) { return binaryExpression(Op::Sum, a, b, 1); }
Expression operator-(const Expression& a, const Expression& b) { return binaryExpression(Op::Sum, a, b, -1); }
Expression operator*(const Expression& a, const Expression& b) { return binaryExpression(Op::Product, a, b); }
Expression operator/(const Expression& a, const Expression& b) { return binaryExpression(Op::Quotient, a, b); }
Expression operator+(const Expression& a) { return a; }
Expression operator-(const Expression& a) { return 0 - a; }

Expression pi() { return Internals::wrap(std::make_shared<Expression::Node>(Op::Pi, 0)); }
Expression pow(const Expression& base, const Expression& exponent) {
  return binaryExpression(Op::Power, base, exponent);
}
Expression sqr(const Expression& x) { return pow(x, 2); }
Expression min(const Expression& a, const Expression& b) { return binaryExpression(Op::Min, a, b); }
Expression max(const Expression& a, const Expression& b) { return binaryExpression(Op::Max, a, b); }
Expression atan2(const Expression& y, const Expression& x) { return binaryExpression(Op::Atan2, y, x); }

Expression ceil(const Expression& x) { return -floor(-x); }
Expression sign(const Expression& x) { return chi(x, 0, 1) - chi(-x, 0, 1); }

Expression chi(const Expression& c, const Expression& a, const Expression& b) {
  if (!Internals::nodeOf(c) || !Internals::nodeOf(a) || !Internals::nodeOf(b)) {
    throw InputError("", "the expression has been moved from");
  }
  auto node = std::make_shared<Expression::Node>(Op::Step, 0, Internals::nodeOf(a), Internals::nodeOf(b));
  node->condition = Internals::nodeOf(c);
  return Internals::wrap(std::move(node));
}

Expression Internals::combination(std::vector<Expression::Node::Term> terms) {
  if (terms.empty()) return 0;
  for (const Expression::Node::Term& term : terms) {
    if (!hasFiniteBits(term.factor)) throw InputError("", "a number in an expression must be finite");
  }
  auto node = std::make_shared<Expression::Node>(Op::Sum, 0);
  node->terms = std::move(terms);
  return wrap(std::move(node));
}

Expression detail::call(const char* function, const Expression& x) {
  const Function* entry = findFunction(function);
  POLYBB_CHECK(entry != nullptr);
  return Internals::wrap(std::make_shared<Expression::Node>(entry->op, 0, Internals::nodeOf(x)));
}

Constraint operator<=(const Expression& a, const Expression& b) { return {a - b, false}; }
Constraint operator>=(const Expression& a, const Expression& b) { return {b - a, false, true}; }
Constraint operator==(const Expression& a, const Expression& b) { return {a - b, true}; }

}  // namespace polybb
