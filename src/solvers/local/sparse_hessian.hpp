#pragma once

#include "solvers/local/point_evaluator.hpp"
#include "solvers/qp/sparse_ldl.hpp"

namespace polybb {

// The Lagrangian's second derivatives as a sparse symmetric system. A slot that depends on many variables would fill
// it, so the slot's differential becomes an unknown of its own, with a row that defines it. It proves nothing.
class SparseHessian {
 public:
  // Those unknowns and rows alternate, from the index `first_extra` on. The objective must outlive this.
  SparseHessian(const Decomposition& objective, std::size_t first_extra);

  // After PointEvaluator::differentiate(). Every call gives the same indices in the same order.
  void assign(const PointEvaluator& evaluator);

  [[nodiscard]] const std::vector<double>& gradient() const { return gradient_; }
  // As long as the system.
  [[nodiscard]] const std::vector<double>& diagonal() const { return diagonal_; }
  // Off the diagonal, in either triangle. A pair of indices may recur, and its values then add up.
  [[nodiscard]] const std::vector<SparseEntry>& entries() const { return entries_; }

  // The slots that have an unknown, in order.
  [[nodiscard]] const std::vector<std::uint32_t>& extraSlots() const { return extra_slots_; }

  struct Part {
    std::uint32_t index;
    double factor;
  };
  // Of a slot that feeds a nonlinear step or a constraint, by the variables and those unknowns.
  [[nodiscard]] std::span<const Part> differentialOf(std::uint32_t slot) const {
    return std::span(parts_).subspan(starts_[slot], starts_[slot + 1] - starts_[slot]);
  }

 private:
  void addDifferential(std::uint32_t slot, const PointEvaluator::Partials& partials);
  void addSquare(std::uint32_t slot, double curvature);
  void addProduct(std::uint32_t first, std::uint32_t second, double curvature);
  void addPair(std::uint32_t first, std::uint32_t second, double value);

  const Decomposition& objective_;
  std::uint32_t first_extra_;
  std::vector<std::uint8_t> feeds_curvature_;  // by slot: a nonlinear step other than a guard depends on it
  std::vector<Part> parts_;
  std::vector<std::size_t> starts_;
  std::vector<std::size_t> places_;  // of each index's last part
  std::vector<std::uint32_t> extra_slots_;
  std::vector<double> gradient_;
  std::vector<double> diagonal_;
  std::vector<SparseEntry> entries_;
};

}  // namespace polybb
