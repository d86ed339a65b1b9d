#include "structure/separable/separable_form.hpp"

#include <utility>

namespace polybb {
namespace {

class SeparableFinder {
 public:
  explicit SeparableFinder(const Decomposition& objective)
      : objective_(objective), tape_(objective.tape), column_of_(objective.slotCount(), kNoColumn) {
    for (std::uint32_t i = 0; i < objective.variableCount(); ++i) columnOf(i);
  }

  std::optional<SeparableForm> run() && {
    if (!addPolynomial()) return std::nullopt;
    form_.constant += tape_.constantOf(tape_.steps.back());
    for (const Tape::Term& term : tape_.termsOf(tape_.steps.back())) {
      if (!addTerm(term.coefficient, term.slot)) return std::nullopt;
    }
    return std::move(form_);
  }

  // Backward, so that a slot's weight in the objective is whole when its turn comes.
  std::optional<SeparableForm> runAtPrices(std::span<const double> prices) && {
    if (!addPolynomial() || std::ranges::any_of(tape_.steps, isBinary, &Tape::Step::op)) return std::nullopt;
    Box weights(objective_.slotCount(), Interval(0.0));
    weights.back() = 1.0;
    for (std::uint32_t slot = objective_.slotCount(); slot-- > 0;) {
      const Tape::Step& step = tape_.steps[slot];
      Interval weight = weights[slot];
      if (column_of_[slot] != kNoColumn) {
        const double price = step.op != Op::Variable && std::isfinite(prices[slot]) ? prices[slot] : 0;
        form_.columns[column_of_[slot]].cost += std::exchange(weight, Interval(price)) - price;
      }
      if (step.op == Op::Curve) {
        const SeparableForm::Operand argument = unscaledOperand(step.a);
        form_.columns[argument.column].parts.push_back({weight, &objective_.curves[step.b], argument});
      } else if (step.op == Op::Sum) {
        form_.constant += weight * tape_.constantOf(step);
        for (const Tape::Term& term : tape_.termsOf(step)) weights[term.slot] += weight * term.coefficient;
      }
    }
    form_.forms.clear();
    return std::move(form_);
  }

 private:
  static constexpr std::uint32_t kNoColumn = ~std::uint32_t{0};

  std::uint32_t columnOf(std::uint32_t slot) {
    if (column_of_[slot] == kNoColumn) {
      column_of_[slot] = static_cast<std::uint32_t>(form_.columns.size());
      form_.columns.push_back({slot});
      if (tape_.steps[slot].op == Op::Sum) form_.forms.push_back(column_of_[slot]);
    }
    return column_of_[slot];
  }

  bool addPolynomial() {
    const Polynomial& polynomial = objective_.polynomial;
    if (!polynomial.isQuadratic()) return false;
    form_.constant = polynomial.coefficients()[0].interval();
    for (std::size_t m = 1; m < polynomial.nodes().size(); ++m) {
      const Polynomial::Node& node = polynomial.nodes()[m];
      if (node.parent != 0 && !node.is_square) return false;
      SeparableForm::Column& column = form_.columns[node.variable];
      (node.parent == 0 ? column.cost : column.square) = polynomial.coefficients()[m].interval();
    }
    return true;
  }

  SeparableForm::Operand unscaledOperand(std::uint32_t slot) {
    Interval scale(1.0);
    Interval shift(0.0);
    for (; slot != objective_.unscaled[slot]; slot = tape_.termsOf(tape_.steps[slot])[0].slot) {
      shift += scale * tape_.constantOf(tape_.steps[slot]);
      scale *= tape_.termsOf(tape_.steps[slot])[0].coefficient;
    }
    return {columnOf(slot), scale, shift};
  }

  // The innermost slot is a variable or a sum of variables, or else there is nothing.
  std::optional<SeparableForm::Operand> operandOf(std::uint32_t slot) {
    const Tape::Step& step = tape_.steps[objective_.unscaled[slot]];
    const auto is_variable = [&](const Tape::Term& term) { return term.slot < tape_.variable_count; };
    if (step.op != Op::Variable && (step.op != Op::Sum || !std::ranges::all_of(tape_.termsOf(step), is_variable)))
      return std::nullopt;
    return unscaledOperand(slot);
  }

  bool addTerm(const Interval& coefficient, std::uint32_t slot) {
    const Tape::Step& step = tape_.steps[slot];
    if (step.op == Op::Variable) {
      form_.columns[slot].cost += coefficient;
      return true;
    }
    if (step.op != Op::Curve && step.op != Op::Product && step.op != Op::Quotient) return false;
    const auto a = operandOf(step.a);
    if (a && step.op == Op::Curve) {
      form_.columns[a->column].parts.push_back({coefficient, &objective_.curves[step.b], *a});
      return true;
    }
    const auto b = a ? operandOf(step.b) : std::nullopt;
    if (!b || a->column == b->column) return false;
    const SeparableForm::Operand own{columnOf(slot), Interval(1.0), Interval(0.0)};
    form_.columns[own.column].cost += coefficient;
    form_.products.push_back(step.op == Op::Product ? SeparableForm::Product{own, *a, *b, false}
                                                    : SeparableForm::Product{*a, own, *b, true});
    return true;
  }

  const Decomposition& objective_;
  const Tape& tape_;
  std::vector<std::uint32_t> column_of_;
  SeparableForm form_;
};

}  // namespace

std::optional<SeparableForm> findSeparableForm(const Decomposition& objective) {
  return SeparableFinder(objective).run();
}

std::optional<SeparableForm> separateAtPrices(const Decomposition& objective, std::span<const double> prices) {
  return SeparableFinder(objective).runAtPrices(prices);
}

}  // namespace polybb
