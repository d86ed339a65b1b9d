#pragma once

#include "numeric/dense.hpp"
#include "proof/estimators/jet.hpp"
#include "structure/objective/decomposition.hpp"
#include "structure/objective/price.hpp"
#include "structure/rows.hpp"

namespace polybb {

// Approximate values and derivatives of the objective at points. No proof depends on them.
class PointEvaluator {
 public:
  // The objective must outlive the evaluator.
  PointEvaluator(const Decomposition& objective, Watchdog& watchdog);

  [[nodiscard]] const Decomposition& objective() const { return objective_; }
  // Not a number where the objective is undefined. It takes no notice of nonlinear constraints.
  double value(std::span<const double> x);
  // Of every slot, at the point last evaluated.
  [[nodiscard]] std::span<const double> slots() const { return values_; }

  // First and second derivatives of a step by its operands.
  struct Partials {
    double a = 0;
    double b = 0;
    double aa = 0;
    double ab = 0;
    double bb = 0;
  };

  // Finds the next four. Returns false if some function's argument is not finite. With prices, the adjoints are those
  // of the Lagrangian.
  bool differentiate(std::span<const double> x, std::span<const Price> prices = {});
  [[nodiscard]] double valueAfterDerivatives() const { return values_.back() + shifted_[0].upper(); }
  [[nodiscard]] std::span<const Partials> partials() const { return partials_; }
  // The slopes of the tape's result by its slots.
  [[nodiscard]] std::span<const double> adjoints() const { return adjoints_; }
  // The polynomial's coefficients about the point.
  [[nodiscard]] std::span<const Packed> expansion() const { return shifted_; }

  // The objective's gradient and the Lagrangian's Hessian, as dense arrays. Returns whether all came out finite.
  bool derivatives(std::span<const double> x, dense::Vector& gradient, dense::Matrix& hessian,
                   std::span<const Price> prices = {});
  // Likewise, but a function whose slope is infinite counts as a constant. Returns the variables of its argument, which
  // must stay where they are for that to be true; none if the derivatives are still not finite.
  std::vector<std::size_t> derivativesAlongEdges(std::span<const double> x, dense::Vector& gradient,
                                                 dense::Matrix& hessian, std::span<const Price> prices);
  // After those calls.
  [[nodiscard]] const double* gradientOf(std::uint32_t slot) const { return gradients_[slot]; }
  // The sum of the magnitudes of what adds up to the slot, by which its rounding goes.
  [[nodiscard]] double sizeOfTerms(std::uint32_t slot) const;

 private:
  void findAdjoints(std::span<const Price> prices);
  bool assembleDerivatives(dense::Vector& gradient, dense::Matrix& hessian);
  [[nodiscard]] double combine(const Tape::Step& step) const;
  [[nodiscard]] Partials partialsOf(std::size_t slot) const;
  double valueOf(const Curve& curve, double u);
  std::array<double, 3> derivativesOf(const Curve& curve, double u);
  double valueOfPolynomial(std::span<const double> x);
  void addDerivativesOfPolynomial(dense::Vector& gradient, dense::Matrix& hessian) const;

  const Decomposition& objective_;
  Watchdog& watchdog_;
  std::vector<double> values_;
  std::vector<double> monomials_;
  std::vector<double> adjoints_;
  std::vector<Partials> partials_;
  dense::Matrix gradients_;
  std::vector<Packed> shifted_;
  Box curve_values_;
  std::vector<Jet> curve_jets_;
};

// Whether `x` satisfies all rows up to rounding.
bool nearlySatisfies(const Rows& rows, std::span<const double> x);

}  // namespace polybb
