#pragma once

#include "proof/constraints.hpp"
#include "support/check.hpp"

namespace polybb {

// constant + gradient . d + d' hessian d / 2 for d in [-1, 1]^size, summed in plain doubles. What it stands for is
// the exact sum of the terms added; with safeConstant() in place of the constant, it lies below that sum.
class QuadraticModel {
 public:
  // The linear function slope . d + shift, where `reach` bounds the first term.
  struct Form {
    const double* slope = nullptr;
    double reach = 0;
    Interval shift;
  };

  void reset(std::size_t size) {
    size_ = size;
    hessian_.setZero(size, size);
    dense::setZero(gradient_, size);
    constant_ = mass_ = terms_ = 0;
    is_proved_convex_ = false;
  }

  void addColumns(std::size_t count) {
    hessian_.enlarge(size_, size_ + count, size_ + count);
    size_ += count;
    is_proved_convex_ = false;
    gradient_.resize(dense::padded(size_));
  }

  void addConstant(double value) { constant_ = addDown(constant_, value); }

  // These two take any number of the interval for the coefficient.
  void addLinear(std::size_t column, const Interval& coefficient) {
    gradient_[column] += coefficient.upper();
    account(magnitude(coefficient), widthOf(coefficient));
  }
  void addProduct(std::size_t first, std::size_t second, const Interval& coefficient) {
    hessian_[first][second] += coefficient.upper();
    hessian_[second][first] += coefficient.upper();
    account(magnitude(coefficient), widthOf(coefficient));
  }
  // Call once for a group of addLinear() and addProduct() that touch no entry twice.
  void endGroup() { terms_ += 2; }

  // weight * form^2
  void addSquare(double weight, const Form& form) {
    if (!(std::abs(weight) < 0.5 * kLargest)) return addConstant(-kInfinity);  // or twice it would overflow
    dense::addOuter(hessian_[0], size_, 2 * weight, form.slope, form.slope, hessian_.width());
    const Interval tilt = 2 * weight * form.shift;
    dense::addMultiple(gradient_.data(), tilt.upper(), form.slope, hessian_.width());
    addConstant((weight * form.shift * form.shift).lower());
    account(form.reach * (std::abs(weight) * form.reach + magnitude(tilt)), widthOf(tilt) * form.reach);
    ++terms_;
  }

  // Adds amount * (d^2 - 1) / 2, the term of alpha-BB, which is never positive. Follow with endGroup().
  void addCurvature(std::size_t column, double amount) {
    POLYBB_CHECK(!(amount < 0));
    hessian_[column][column] += amount;
    account(amount, 0.5 * amount);
  }

  // Adds curvature across a row, and nothing positive where the row holds.
  void addPenalty(double weight, const Constraints& constraints, std::size_t row);

  // Cholesky's method, which adds curvature wherever a pivot falls below its positive floor. `basis` gets conjugate
  // directions, as dense::conjugateBasis() gives them. Any later change to the model voids the proof.
  bool proveConvex(const dense::Vector& floors, dense::Matrix& basis);
  [[nodiscard]] bool isProvedConvex() const { return is_proved_convex_; }
  // For the error of that proof.
  [[nodiscard]] double rootOfDiagonal(std::size_t column) const { return root_diagonal_[column]; }

  // An entry is a sum of at most `terms_` products of three numbers.
  [[nodiscard]] double safeConstant() const {
    return subDown(constant_, (terms_ + 6) * kUlp * mass_ + kUnderflowOfMatrix);
  }
  [[nodiscard]] bool isUsable() const { return mass_ < kLargestMass && std::abs(constant_) < kLargestMass; }
  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] const dense::Matrix& hessian() const { return hessian_; }
  [[nodiscard]] const dense::Vector& gradient() const { return gradient_; }

 private:
  static constexpr double kLargestMass = 1e120;  // its square is still far from overflow

  void account(double size, double loss) {
    is_proved_convex_ = false;
    mass_ += size;
    constant_ = subDown(constant_, loss);
  }

  std::size_t size_ = 0;
  dense::Matrix hessian_;
  dense::Vector gradient_;
  double constant_ = 0;
  double mass_ = 0;  // the sum of the terms' largest magnitudes
  double terms_ = 0;
  bool is_proved_convex_ = false;
  dense::Vector root_diagonal_;
  dense::Matrix factored_;
};

// height - curvature * form^2. The model stays below the objective when any share in [0, 1] of it is added.
struct OptionalTerm {
  QuadraticModel::Form form;
  double height = 0;
  double curvature = 0;
  double share = 0;

  void addTo(QuadraticModel& model) const {
    POLYBB_CHECK(share >= 0 && share <= 1);
    model.addConstant(mulDown(share, height));
    model.addSquare(-(share * curvature), form);
  }
};

}  // namespace polybb
