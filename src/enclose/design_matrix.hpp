#pragma once

#include "enclose/enclosures.hpp"
#include "structure/least_squares.hpp"

namespace polybb {

// The residuals of a fit on one region, as entry(i, 0) + the sum of entry(i, 1 + k) * linear variable k. An entry is
// entry[0] + the sum of entry[1 + j] * d[j], in the frame's d of the nonlinear variables. At each point that the
// enclosures speak of, some numbers in those intervals make this exact. Needs RoundUpward.
class DesignMatrix {
 public:
  // The fit must outlive it.
  explicit DesignMatrix(const LeastSquares& fit)
      : fit_(fit), columns_(1 + fit.linear.size()), parts_(1 + fit.nonlinear.size()) {}

  // Returns false if some entry is too large to work with.
  bool assign(const Enclosures& enclosures);

  [[nodiscard]] const LeastSquares& fit() const { return fit_; }
  [[nodiscard]] std::span<const Interval> entry(std::size_t residual, std::size_t column) const {
    return std::span(entries_).subspan((fit_.residuals[residual].slot * columns_ + column) * parts_, parts_);
  }

  // The rest works about this point of the linear variables, which may be any finite one. Call it after assign().
  void centreAt(std::span<const double> centre);
  // A lower bound on the objective while the linear variables are in `box`. `dual` is any finite guess at the residuals
  // times their weights, laid out like one column of entries.
  [[nodiscard]] double bound(const Box& box, std::span<const double> dual) const;
  // Holds that linear variable wherever the objective is at most `slack` above bound(box, dual). `probe` has any finite
  // number for each residual; the best is that variable's row of the pseudo-inverse.
  [[nodiscard]] Interval narrowed(const Box& box, std::span<const double> dual, double slack, std::size_t variable,
                                  std::span<const double> probe) const;

 private:
  std::span<Interval> at(std::uint32_t slot, std::size_t column) {
    return std::span(entries_).subspan((slot * columns_ + column) * parts_, parts_);
  }
  void copyEnclosure(std::uint32_t slot, const Enclosures& enclosures);
  void scale(std::uint32_t slot, std::uint32_t affine, std::span<const Interval> factor);

  const LeastSquares& fit_;
  std::size_t columns_;
  std::size_t parts_;
  Box entries_;  // of every slot
  std::vector<double> centre_;
  std::vector<Packed> at_centre_;  // the residuals
};

}  // namespace polybb
