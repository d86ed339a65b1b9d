#include "structure/least_squares.hpp"

#include "tuning/search.hpp"

namespace polybb {
namespace {

constexpr std::uint8_t kNotAffine = 2;

bool findResiduals(const Decomposition& objective, LeastSquares& fit) {
  const Tape& tape = objective.tape;
  const Polynomial& polynomial = objective.polynomial;
  if (!polynomial.isQuadratic()) return false;
  fit.constant = tape.constantOf(tape.steps.back()) + polynomial.coefficients()[0].interval();
  for (std::size_t m = 1; m < polynomial.nodes().size(); ++m) {
    const Interval weight = polynomial.coefficients()[m].interval();
    if (magnitude(weight) == 0) continue;
    if (!polynomial.nodes()[m].is_square || !(weight.lower() > 0)) return false;
    fit.residuals.push_back({polynomial.nodes()[m].variable, weight});
  }
  for (const Tape::Term& term : tape.termsOf(tape.steps.back())) {
    const Tape::Step& step = tape.steps[term.slot];
    if (step.op != Op::Curve || !objective.curves[step.b].isSquare() || !(term.coefficient.lower() > 0)) return false;
    fit.residuals.push_back({step.a, term.coefficient});
  }
  return true;
}

// Of each slot in the variables whose entry is 1: 0, 1 or kNotAffine.
void findDegrees(const Tape& tape, std::vector<std::uint8_t>& degrees) {
  for (std::size_t slot = tape.variable_count; slot < tape.steps.size(); ++slot) {
    const Tape::Step& step = tape.steps[slot];
    int degree = 0;
    if (step.op == Op::Product || step.op == Op::Quotient) {
      degree = degrees[step.a] + (step.op == Op::Product ? 1 : kNotAffine) * degrees[step.b];
    } else {
      const int factor = step.op == Op::Sum ? 1 : kNotAffine;
      tape.forEachOperand(step, [&](std::uint32_t operand) { degree = std::max(degree, factor * degrees[operand]); });
    }
    degrees[slot] = static_cast<std::uint8_t>(std::min<int>(degree, kNotAffine));
  }
}

}  // namespace

std::optional<LeastSquares> findLeastSquares(const Decomposition& objective, const Rows& rows) {
  const std::size_t variables = objective.variableCount();
  LeastSquares fit;
  if (variables > tuning::kMostFittedVariables || !findResiduals(objective, fit) || fit.residuals.size() <= variables)
    return std::nullopt;
  std::vector<bool> is_in_row(variables);
  for (std::size_t i = 0; i < rows.count(); ++i) {
    for (const Rows::Term& term : rows.termsOf(i)) is_in_row[term.variable] = true;
  }
  std::vector<std::uint8_t> degrees(objective.slotCount());
  for (std::uint32_t j = 0; j < variables; ++j) {
    degrees[j] = is_in_row[j] ? 0 : 1;
    findDegrees(objective.tape, degrees);
    if (std::ranges::any_of(fit.residuals, [&](const auto& residual) { return degrees[residual.slot] == kNotAffine; }))
      degrees[j] = 0;
    (degrees[j] == 1 ? fit.linear : fit.nonlinear).push_back(j);
  }
  if (fit.linear.size() < tuning::kLeastLinearParameters || fit.nonlinear.empty()) return std::nullopt;
  findDegrees(objective.tape, degrees);
  for (const std::uint8_t degree : degrees) fit.is_affine.push_back(degree == 1 ? 1 : 0);
  return fit;
}

}  // namespace polybb
