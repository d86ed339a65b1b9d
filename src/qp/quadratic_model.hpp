#pragma once

#include "numeric/dense.hpp"
#include "numeric/interval.hpp"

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
  }

  void addColumns(std::size_t count) {
    hessian_.enlarge(size_, size_ + count, size_ + count);
    size_ += count;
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
    dense::addOuter(hessian_[0], size_, 2 * weight, form.slope, form.slope, hessian_.width());
    const Interval tilt = 2 * weight * form.shift;
    dense::addMultiple(gradient_.data(), tilt.upper(), form.slope, hessian_.width());
    addConstant((weight * form.shift * form.shift).lower());
    account(form.reach * (std::abs(weight) * form.reach + magnitude(tilt)), widthOf(tilt) * form.reach);
    ++terms_;
  }

  // Adds amount * (d^2 - 1) / 2, which is never positive, to gain curvature. Follow with endGroup().
  void addCurvature(std::size_t column, double amount) {
    hessian_[column][column] += amount;
    account(amount, 0.5 * amount);
  }

  // Rounding leaves the triangles slightly different, and either is within the error bound.
  void symmetrize() {
    for (std::size_t i = 0; i < size_; ++i) {
      for (std::size_t j = 0; j < i; ++j) hessian_[i][j] = hessian_[j][i];
    }
  }

  // An entry is a sum of at most `terms_` products of three numbers.
  [[nodiscard]] double safeConstant() const { return subDown(constant_, (terms_ + 6) * kUlp * mass_ + 1e-280); }
  [[nodiscard]] bool isUsable() const { return mass_ < 1e120 && std::abs(constant_) < 1e120; }
  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] const dense::Matrix& hessian() const { return hessian_; }
  [[nodiscard]] const dense::Vector& gradient() const { return gradient_; }

 private:
  void account(double size, double loss) {
    mass_ += size;
    constant_ = subDown(constant_, loss);
  }

  std::size_t size_ = 0;
  dense::Matrix hessian_;
  dense::Vector gradient_;
  double constant_ = 0;
  double mass_ = 0;  // the sum of the terms' largest magnitudes
  double terms_ = 0;
};

// height - curvature * form^2. The model stays below the objective when any share in [0, 1] of it is added.
struct OptionalTerm {
  QuadraticModel::Form form;
  double height = 0;
  double curvature = 0;
  double share = 0;

  void addTo(QuadraticModel& model) const {
    model.addConstant(mulDown(share, height));
    model.addSquare(-(share * curvature), form);
  }
};

}  // namespace polybb
