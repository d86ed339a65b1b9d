#include "solvers/local/sparse_hessian.hpp"

#include "tuning/search.hpp"

namespace polybb {

SparseHessian::SparseHessian(const Decomposition& objective, std::size_t first_extra)
    : objective_(objective),
      first_extra_(static_cast<std::uint32_t>(first_extra)),
      feeds_curvature_(objective.slotCount()) {
  for (std::size_t slot = feeds_curvature_.size(); slot-- > 0;) {
    const Tape::Step& step = objective.tape.steps[slot];
    const bool is_straight = step.op == Op::Sum || (step.op == Op::Curve && objective.curves[step.b].constrains());
    if (!is_straight || feeds_curvature_[slot] != 0)
      objective.tape.forEachOperand(step, [&](std::uint32_t operand) { feeds_curvature_[operand] = 1; });
  }
}

void SparseHessian::addDifferential(std::uint32_t slot, const PointEvaluator::Partials& partials) {
  const Tape::Step& step = objective_.tape.steps[slot];
  places_.resize(diagonal_.size());
  const auto add = [&](double factor, std::uint32_t operand) {
    for (std::size_t k = starts_[operand]; k < starts_[operand + 1]; ++k) {
      const Part part{parts_[k].index, factor * parts_[k].factor};
      std::size_t& place = places_[part.index];
      if (place >= starts_[slot] && place < parts_.size() && parts_[place].index == part.index) {
        parts_[place].factor += part.factor;
      } else {
        place = parts_.size();
        parts_.push_back(part);
      }
    }
  };
  if (step.op == Op::Sum) {
    for (const Tape::Term& term : objective_.tape.termsOf(step)) add(term.coefficient.upper(), term.slot);
  } else {
    add(partials.a, step.a);
    if (step.op != Op::Curve) add(partials.b, step.b);
  }
  const bool is_curved = objective_.constraints.empty() || feeds_curvature_[slot] != 0;
  if (!is_curved || parts_.size() - starts_[slot] <= tuning::kLongestDifferential) return;
  const auto own = static_cast<std::uint32_t>(diagonal_.size());
  diagonal_.resize(diagonal_.size() + 2);
  extra_slots_.push_back(slot);
  for (const Part& part : std::span(parts_).subspan(starts_[slot]))
    entries_.push_back({own + 1, part.index, part.factor});
  entries_.push_back({own + 1, own, -1});
  parts_.resize(starts_[slot]);
  parts_.push_back({own, 1});
}

// To both of the mirrored entries.
void SparseHessian::addPair(std::uint32_t first, std::uint32_t second, double value) {
  if (first == second) {
    diagonal_[first] += 2 * value;
  } else {
    entries_.push_back({first, second, value});
  }
}

void SparseHessian::addSquare(std::uint32_t slot, double curvature) {
  const auto parts = differentialOf(slot);
  for (std::size_t k = 0; k < parts.size(); ++k) {
    diagonal_[parts[k].index] += curvature * parts[k].factor * parts[k].factor;
    for (const Part& other : parts.first(k))
      addPair(parts[k].index, other.index, curvature * parts[k].factor * other.factor);
  }
}

void SparseHessian::addProduct(std::uint32_t first, std::uint32_t second, double curvature) {
  for (const Part& a : differentialOf(first)) {
    for (const Part& b : differentialOf(second)) addPair(a.index, b.index, curvature * a.factor * b.factor);
  }
}

void SparseHessian::assign(const PointEvaluator& evaluator) {
  const Polynomial& polynomial = objective_.polynomial;
  const auto variables = static_cast<std::uint32_t>(objective_.variableCount());
  diagonal_.assign(first_extra_, 0);
  entries_.clear();
  parts_.clear();
  extra_slots_.clear();
  gradient_.clear();
  starts_.assign(1, 0);
  for (std::uint32_t slot = 0; slot < objective_.slotCount(); ++slot) {
    const Op op = objective_.tape.steps[slot].op;
    const PointEvaluator::Partials& partials = evaluator.partials()[slot];
    const double adjoint = evaluator.adjoints()[slot];
    if (slot < variables) {
      parts_.push_back({slot, 1});
      gradient_.push_back(adjoint + evaluator.expansion()[1 + slot].upper());
    } else if (objective_.feeds_nonlinear[slot] != 0) {
      addDifferential(slot, partials);
    }
    starts_.push_back(parts_.size());
    const auto [unused, a, b] = objective_.tape.steps[slot];
    if (op == Op::Curve && objective_.curves[b].constrains()) continue;
    if (op == Op::Curve || op == Op::Atan2) addSquare(a, adjoint * partials.aa);
    if (op == Op::Quotient || op == Op::Atan2) addSquare(b, adjoint * partials.bb);
    if (op == Op::Product || op == Op::Quotient || op == Op::Atan2) addProduct(a, b, adjoint * partials.ab);
  }
  for (std::size_t m = 1 + variables; m < polynomial.firstCubic(); ++m)
    addPair(polynomial.nodes()[m].parent - 1, polynomial.nodes()[m].variable, evaluator.expansion()[m].upper());
}

}  // namespace polybb
