#pragma once

#include <memory>
#include <string>
#include <vector>

#include "random/functions.hpp"

// Formulas exactly as they are written: nothing is folded or shared.
namespace polybb::oracle {

using Exact = mpq_class;

enum class Kind : std::uint8_t {
  Number,
  Pi,
  Variable,
  Call,
  Sum,
  Difference,
  Product,
  Quotient,
  Power,
  Min,
  Max,
  Atan2,
  Chi
};

struct TreeNode;
using Tree = std::shared_ptr<const TreeNode>;
// Operands come in braces, which fix the order in which they are drawn with every compiler.
using Trees = std::vector<Tree>;

struct TreeNode {
  Kind kind = Kind::Number;
  Trees operands;
  Exact number;
  std::size_t variable = 0;
  const Function* function = nullptr;
  std::string spelling;  // of a number, or the name of the function that stands for an operator; may be empty
  bool has_variables = false;
  bool has_whole_exponent = false;  // of a power: the exponent is a whole expression in integer variables
};

Exact fraction(int numerator, int denominator);

Tree number(const Exact& value, std::string spelling = "");
Tree variable(std::size_t index);
Tree call(const Function& function, Tree argument);
Tree call(std::string_view name, Tree argument);
Tree combine(Kind kind, Trees operands, std::string spelling = "");

inline Tree piConstant() { return combine(Kind::Pi, {}, "pi"); }
inline Tree sum(Trees terms) { return combine(Kind::Sum, std::move(terms)); }
inline Tree difference(Trees pair) { return combine(Kind::Difference, std::move(pair)); }
inline Tree product(Trees factors) { return combine(Kind::Product, std::move(factors)); }
inline Tree quotient(Trees pair) { return combine(Kind::Quotient, std::move(pair)); }
inline Tree power(Trees pair) { return combine(Kind::Power, std::move(pair)); }
inline Tree chi(Trees condition_and_branches) { return combine(Kind::Chi, std::move(condition_and_branches), "chi"); }
inline Tree shifted(const Tree& tree, const Exact& by) { return by == 0 ? tree : sum({tree, number(by)}); }
inline Tree scaled(const Tree& tree, const Exact& by) { return by == 1 ? tree : product({number(by), tree}); }

// In Minibex. The variables are x0, x1, ...
std::string textOf(const Tree& tree);

}  // namespace polybb::oracle
