#pragma once

#include <memory>

namespace polybb {

// A formula in the variables of one Problem. Copies are cheap, and may be shared between threads.
class Expression {
 public:
  // A number stands for the shortest decimal that reads back as it: 0.1 is one tenth, as in a model file, and
  // Expression(1) / 3 is exactly a third. Throws InputError if it is not finite.
  Expression(double value = 0);  // numbers are expressions

  Expression& operator+=(const Expression& other);
  Expression& operator-=(const Expression& other);
  Expression& operator*=(const Expression& other);
  Expression& operator/=(const Expression& other);

  struct Node;

 private:
  friend struct Internals;
  explicit Expression(std::shared_ptr<Node> node) : node_(std::move(node)) {}

  std::shared_ptr<Node> node_;
};

Expression operator+(const Expression& a, const Expression& b);
Expression operator-(const Expression& a, const Expression& b);
Expression operator*(const Expression& a, const Expression& b);
Expression operator/(const Expression& a, const Expression& b);
Expression operator+(const Expression& a);
Expression operator-(const Expression& a);

// Points where the objective is undefined, such as those with log(0), are no candidates.
Expression pi();
// An integer exponent written without variables admits any base; other exponents need a base of at least zero.
Expression pow(const Expression& base, const Expression& exponent);
Expression sqr(const Expression& x);
Expression min(const Expression& a, const Expression& b);
Expression max(const Expression& a, const Expression& b);
Expression atan2(const Expression& y, const Expression& x);
Expression ceil(const Expression& x);
// -1, 0 or 1.
Expression sign(const Expression& x);
// `a` where c <= 0, and `b` elsewhere. The one that is not chosen may be undefined.
Expression chi(const Expression& c, const Expression& a, const Expression& b);

namespace detail {
// Not for use by programs.
Expression call(const char* function, const Expression& x);
}  // namespace detail

inline Expression sqrt(const Expression& x) { return detail::call("sqrt", x); }
inline Expression exp(const Expression& x) { return detail::call("exp", x); }
inline Expression log(const Expression& x) { return detail::call("ln", x); }
inline Expression abs(const Expression& x) { return detail::call("abs", x); }
inline Expression floor(const Expression& x) { return detail::call("floor", x); }
inline Expression sin(const Expression& x) { return detail::call("sin", x); }
inline Expression cos(const Expression& x) { return detail::call("cos", x); }
inline Expression tan(const Expression& x) { return detail::call("tan", x); }
inline Expression asin(const Expression& x) { return detail::call("asin", x); }
inline Expression acos(const Expression& x) { return detail::call("acos", x); }
inline Expression atan(const Expression& x) { return detail::call("atan", x); }
inline Expression sinh(const Expression& x) { return detail::call("sinh", x); }
inline Expression cosh(const Expression& x) { return detail::call("cosh", x); }
inline Expression tanh(const Expression& x) { return detail::call("tanh", x); }
inline Expression asinh(const Expression& x) { return detail::call("asinh", x); }
inline Expression acosh(const Expression& x) { return detail::call("acosh", x); }
inline Expression atanh(const Expression& x) { return detail::call("atanh", x); }
inline Expression erf(const Expression& x) { return detail::call("erf", x); }
// The logarithm of the gamma function's magnitude.
inline Expression lgamma(const Expression& x) { return detail::call("lgamma", x); }
// sin(x)/x, and 1 at 0.
inline Expression sinc(const Expression& x) { return detail::call("sinc", x); }

// `difference` <= 0, or = 0.
struct Constraint {
  Expression difference;
  bool is_equation = false;
  bool is_reversed = false;  // `difference` is the right side less the left, which turns the sign of its multiplier
};

Constraint operator<=(const Expression& a, const Expression& b);
Constraint operator>=(const Expression& a, const Expression& b);
Constraint operator==(const Expression& a, const Expression& b);

}  // namespace polybb
