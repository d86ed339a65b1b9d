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
Expression sqrt(const Expression& x);
Expression exp(const Expression& x);
Expression log(const Expression& x);
Expression abs(const Expression& x);
Expression min(const Expression& a, const Expression& b);
Expression max(const Expression& a, const Expression& b);
Expression sin(const Expression& x);
Expression cos(const Expression& x);
Expression tan(const Expression& x);
Expression asin(const Expression& x);
Expression acos(const Expression& x);
Expression atan(const Expression& x);
Expression atan2(const Expression& y, const Expression& x);
Expression sinh(const Expression& x);
Expression cosh(const Expression& x);
Expression tanh(const Expression& x);
Expression asinh(const Expression& x);
Expression acosh(const Expression& x);
Expression atanh(const Expression& x);

// `difference` <= 0, or = 0.
struct Constraint {
  Expression difference;
  bool is_equation = false;
};

Constraint operator<=(const Expression& a, const Expression& b);
Constraint operator>=(const Expression& a, const Expression& b);
Constraint operator==(const Expression& a, const Expression& b);

}  // namespace polybb
