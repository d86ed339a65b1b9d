#pragma once

#include "methods/auto/structure.hpp"

namespace polybb {

// Approximate values and derivatives of the objective at points. No proof depends on them.
class PointModel {
 public:
  explicit PointModel(Structure& structure);

  // Not a number where the objective is undefined.
  double value(std::span<const double> x);
  // Of every slot, after value().
  [[nodiscard]] std::span<const double> slots() const { return values_; }

  // Returns whether all came out finite. Overwrites the polynomial's expansion.
  bool derivatives(std::span<const double> x, dense::Vector& gradient, dense::Matrix& hessian);

 private:
  // First and second derivatives of a step by its operands.
  struct Partials {
    double a = 0;
    double b = 0;
    double aa = 0;
    double ab = 0;
    double bb = 0;
  };

  double combine(const Tape::Step& step) const;
  [[nodiscard]] Partials partialsOf(std::size_t slot) const;

  Structure& structure_;
  std::vector<double> values_;
  std::vector<double> adjoints_;
  std::vector<Partials> partials_;
  dense::Matrix gradients_;
};

}  // namespace polybb
