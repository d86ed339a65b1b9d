#include "random/tree.hpp"

#include <algorithm>
#include <stdexcept>

namespace polybb::oracle {
namespace {

std::string joined(const Trees& operands, std::string_view separator) {
  std::string text = "(";
  for (const Tree& operand : operands) {
    if (text.size() > 1) text += separator;
    text += textOf(operand);
  }
  return text + ")";
}

// With an exponent in place of many zeros.
std::string digitsOf(const mpz_class& whole) {
  const std::string digits = whole.get_str();
  const std::size_t kept = digits.find_last_not_of('0') + 1;
  return digits.size() - kept < 5 ? digits : digits.substr(0, kept) + "e" + std::to_string(digits.size() - kept);
}

}  // namespace

Exact fraction(int numerator, int denominator) { return Exact(numerator) / denominator; }

Tree number(const Exact& value, std::string spelling) {
  auto node = std::make_shared<TreeNode>();
  node->number = value;
  node->spelling = std::move(spelling);
  return node;
}

Tree variable(std::size_t index) {
  auto node = std::make_shared<TreeNode>();
  node->kind = Kind::Variable;
  node->variable = index;
  node->has_variables = true;
  return node;
}

Tree call(const Function& function, Tree argument) {
  auto node = std::make_shared<TreeNode>();
  node->kind = Kind::Call;
  node->function = &function;
  node->has_variables = argument->has_variables;
  node->operands = {std::move(argument)};
  return node;
}

Tree call(std::string_view name, Tree argument) {
  const auto* const function = std::ranges::find(kFunctions, name, &Function::name);
  if (function == kFunctions.end()) throw std::invalid_argument("no such function");
  return call(*function, std::move(argument));
}

Tree combine(Kind kind, Trees operands, std::string spelling) {
  if (operands.size() == 1) return operands[0];
  auto node = std::make_shared<TreeNode>();
  node->kind = kind;
  node->has_variables = std::ranges::any_of(operands, &TreeNode::has_variables);
  node->operands = std::move(operands);
  node->spelling = std::move(spelling);
  return node;
}

std::string textOf(const Tree& tree) {
  const Trees& operands = tree->operands;
  if (!tree->spelling.empty()) return tree->spelling + (operands.empty() ? "" : joined(operands, ", "));
  switch (tree->kind) {
    case Kind::Variable: return "x" + std::to_string(tree->variable);
    case Kind::Call: return std::string(tree->function->name) + joined(operands, "");
    case Kind::Sum: return joined(operands, " + ");
    case Kind::Difference: return joined(operands, " - ");
    case Kind::Product: return joined(operands, "*");
    case Kind::Quotient: return joined(operands, "/");
    case Kind::Power: return joined(operands, "^");
    case Kind::Min: return "min" + joined(operands, ", ");
    case Kind::Max: return "max" + joined(operands, ", ");
    case Kind::Atan2: return "atan2" + joined(operands, ", ");
    default: break;
  }
  std::string digits = digitsOf(tree->number.get_num());
  if (tree->number.get_den() != 1) digits += "/" + digitsOf(tree->number.get_den());
  return tree->number >= 0 && tree->number.get_den() == 1 ? digits : "(" + digits + ")";
}

}  // namespace polybb::oracle
