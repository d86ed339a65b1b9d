#include "io/read/nl/expression.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <span>
#include <stdexcept>

#include "expr/functions.hpp"
#include "io/read/nl/piecewise.hpp"
#include "io/read/total.hpp"
#include "io/text/limits.hpp"
#include "io/text/text.hpp"

namespace polybb::nl {
namespace {

enum class Rule : std::uint8_t {
  Unary,
  Binary,
  Power,
  Fold,
  Sum,
  Minus,
  Negate,
  Less,
  Log10,
  Square,
  Logistic,
  SignedPower,
  ByPieces
};

struct Operator {
  std::size_t code;
  Rule rule;
  std::size_t operands;  // 0: the file says how many
  Op op = Op::Constant;
  Piecewise pieces = Piecewise::Floor;
};

constexpr Operator byPieces(std::size_t code, Piecewise pieces, std::size_t operands) {
  return {code, Rule::ByPieces, operands, Op::Constant, pieces};
}

// AMPL's library rounds a tie to even or away from zero, depending on how it was built.
constexpr std::size_t kRound = 57;

// These go before the table of functions.
constexpr auto kOperators = std::to_array<Operator>({
    {0, Rule::Sum, 2},
    {1, Rule::Minus, 2},
    {2, Rule::Binary, 2, Op::Product},
    {3, Rule::Binary, 2, Op::Quotient},
    {5, Rule::Power, 2},
    {6, Rule::Less, 2},
    {11, Rule::Fold, 0, Op::Min},
    {12, Rule::Fold, 0, Op::Max},
    {16, Rule::Negate, 1},
    {42, Rule::Log10, 1},
    {48, Rule::Binary, 2, Op::Atan2},
    {54, Rule::Sum, 0},
    {76, Rule::Power, 2},
    {77, Rule::Square, 1},
    {78, Rule::Power, 2},
    {79, Rule::Logistic, 1},
    {80, Rule::SignedPower, 2},
    byPieces(4, Piecewise::Remainder, 2),
    byPieces(13, Piecewise::Floor, 1),
    byPieces(14, Piecewise::Ceil, 1),
    byPieces(20, Piecewise::Any, 2),
    byPieces(21, Piecewise::All, 2),
    byPieces(22, Piecewise::Less, 2),
    byPieces(23, Piecewise::AtMost, 2),
    byPieces(24, Piecewise::Equal, 2),
    byPieces(28, Piecewise::AtLeast, 2),
    byPieces(29, Piecewise::Greater, 2),
    byPieces(30, Piecewise::Unequal, 2),
    byPieces(34, Piecewise::Not, 1),
    byPieces(35, Piecewise::If, 3),
    byPieces(55, Piecewise::Divide, 2),
    byPieces(58, Piecewise::Truncate, 2),
    byPieces(59, Piecewise::Count, 0),
    byPieces(64, Piecewise::Linear, 0),
    byPieces(70, Piecewise::All, 0),
    byPieces(71, Piecewise::Any, 0),
    byPieces(72, Piecewise::Implies, 3),
    byPieces(73, Piecewise::Equivalent, 2),
    // atleast, atmost, exactly and their negations compare a number with a count.
    byPieces(62, Piecewise::AtMost, 2),
    byPieces(63, Piecewise::AtLeast, 2),
    byPieces(66, Piecewise::Equal, 2),
    byPieces(67, Piecewise::Greater, 2),
    byPieces(68, Piecewise::Less, 2),
    byPieces(69, Piecewise::Unequal, 2),
});

// Null if it is not supported.
const Operator* findOperator(std::size_t code) {
  static const std::vector<Operator> all = [] {
    std::vector<Operator> operators(kOperators.begin(), kOperators.end());
    for (const Function& function : kFunctions) {
      if (function.nl_opcode == Function::kNoOpcode) continue;
      operators.push_back({static_cast<std::size_t>(function.nl_opcode), Rule::Unary, 1, function.op});
    }
    return operators;
  }();
  const auto found = std::ranges::find(all, code, &Operator::code);
  return found == all.end() ? nullptr : &*found;
}

std::string describeUnsupported(std::size_t code) {
  constexpr auto kNames = std::to_array<std::pair<std::size_t, std::string_view>>(
      {{56, "precision"}, {kRound, "round"}, {60, "numberof"}, {61, "numberof"}, {74, "alldiff"}, {75, "!alldiff"}});
  const auto* found = std::ranges::find(kNames, code, &std::pair<std::size_t, std::string_view>::first);
  return found == kNames.end() ? fmt::format("operator {}", code) : std::string(found->second);
}

// Builds on the given `form` of the operands.
NodeId apply(Graph& graph, Powers& powers, const Operator& operation, std::span<const Operand> operands,
             NodeId Operand::*form) {
  NodeId first = operands.front().*form;
  const NodeId last = operands.back().*form;
  switch (operation.rule) {
    case Rule::Unary: return graph.unary(operation.op, first);
    case Rule::Power: return powers.power(graph, first, {last, operands.back().settled});
    case Rule::SignedPower: return powers.signedPower(graph, first, operands.back());
    case Rule::Binary:
    case Rule::Fold:
      for (const Operand& operand : operands.subspan(1)) first = graph.binary(operation.op, first, operand.*form);
      return first;
    case Rule::ByPieces: {
      std::vector<Argument> arguments;
      for (const Operand& operand : operands) arguments.push_back({operand.*form, operand.is_truth});
      return buildPiecewise(graph, operation.pieces, arguments);
    }
    case Rule::Sum: break;
    case Rule::Minus: return graph.subtract(first, last);
    case Rule::Negate: return graph.negate(first);
    case Rule::Less: return graph.binary(Op::Max, graph.subtract(first, last), graph.constant(0));
    case Rule::Log10: return graph.divide(graph.unary(Op::Log, first), graph.unary(Op::Log, graph.constant(10)));
    case Rule::Square: return graph.power(first, graph.constant(2));
    case Rule::Logistic: {
      const NodeId one = graph.constant(1);
      return graph.divide(one, graph.add(one, graph.unary(Op::Exp, graph.negate(first))));
    }
  }
  Total total(graph);
  for (const Operand& operand : operands) total.add(operand.*form);
  return total.finish();
}

Operand applyToBothForms(Graph& graph, Powers& powers, const Operator& operation, std::span<const Operand> operands) {
  const NodeId node = apply(graph, powers, operation, operands, &Operand::node);
  const bool are_alike = std::ranges::all_of(operands, [](const Operand& x) { return x.node == x.settled; });
  return {node, are_alike ? node : apply(graph, powers, operation, operands, &Operand::settled),
          givesTruth(operation.pieces)};
}

// An operator that still waits for operands.
struct Pending {
  const Operator* operation;
  std::uint32_t operands;
  std::uint32_t first_operand;  // its position among the finished nodes
  std::uint32_t offset;
};

Pending readOperator(Stream& stream, std::size_t offset, std::size_t finished, std::string_view owner) {
  const std::size_t code = stream.operatorNumber();
  const Operator* operation = findOperator(code);
  if (operation == nullptr) {
    stream.fail(offset, fmt::format("{} uses {}, which is not supported{}", owner, describeUnsupported(code),
                                    code == kRound ? "; write floor(x + 0.5), which says where a tie goes" : ""));
  }
  std::size_t operands = operation->operands != 0 ? operation->operands : stream.count("the number of operands");
  if (operation->pieces == Piecewise::Linear) {
    // The file counts the slopes. A breakpoint follows each but the last, and the argument follows that.
    if (operands < 2) stream.fail(offset, "a piecewise-linear term needs at least 2 slopes");
    if (operands > limits::kCoefficients)
      stream.fail(offset, fmt::format("more slopes than the limit of {}", limits::kCoefficients));
    operands *= 2;
  }
  if (operands == 0) stream.fail(offset, "this operator has no operands");
  return {operation, static_cast<std::uint32_t>(operands), static_cast<std::uint32_t>(finished),
          static_cast<std::uint32_t>(offset)};
}

}  // namespace

Operand readExpression(Stream& stream, ModelBuilder& builder, Powers& powers,
                       const std::function<Operand()>& read_variable, std::string_view owner) {
  Graph& graph = builder.graph();
  std::vector<Pending> pending;
  std::vector<Operand> finished;
  do {
    const std::size_t offset = stream.offset();
    const char kind = stream.letter("an expression");
    if (kind == 'o') {
      if (pending.size() == limits::kNlNesting)
        stream.fail(offset, fmt::format("the model nests deeper than the limit of {} levels", limits::kNlNesting));
      pending.push_back(readOperator(stream, offset, finished.size(), owner));
      continue;
    }
    if (kind == 'v') {
      finished.push_back(read_variable());
    } else if (kind == 'n' || kind == 's' || kind == 'l') {
      const NodeId number = graph.constant(stream.number(kind));
      finished.push_back({number, number});
    } else {
      stream.fail(offset,
                  fmt::format("expected an expression, which starts with o, v or n, found {}", inQuotes({&kind, 1})));
    }
    builder.checkLimits(offset);
    for (; !pending.empty() && finished.size() - pending.back().first_operand == pending.back().operands;
         pending.pop_back()) {
      const Pending& top = pending.back();
      try {
        finished[top.first_operand] =
            applyToBothForms(graph, powers, *top.operation, std::span(finished).subspan(top.first_operand));
      } catch (const std::overflow_error& error) {
        stream.fail(top.offset, error.what());
      } catch (const std::domain_error& error) {
        stream.fail(top.offset, error.what());
      }
      finished.resize(top.first_operand + 1);
      builder.placeNewNodes(top.offset);
      builder.checkLimits(top.offset);
    }
  } while (!pending.empty());
  return finished[0];
}

}  // namespace polybb::nl
