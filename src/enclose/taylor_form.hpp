#pragma once

#include "enclose/frame.hpp"
#include "structure/objective/polynomial.hpp"

namespace polybb {

// A polynomial expanded about the centre of one box. Terms that share variables cancel in the expansion, which
// term-by-term intervals never see; and the part up to degree two is kept exactly. Needs RoundUpward.
class TaylorForm {
 public:
  // The polynomial must outlive the form.
  explicit TaylorForm(const Polynomial& polynomial)
      : polynomial_(polynomial), reaches_(polynomial.nodes().size(), 1.0) {}

  // Becomes the form on `box`, in x - frame.centre. The frame must hold the box.
  void assign(const Box& box, const Frame& frame);

  [[nodiscard]] const Interval& range() const { return range_; }
  [[nodiscard]] Interval constant() const { return coefficient(0); }
  [[nodiscard]] Interval linear(std::size_t variable) const { return coefficient(1 + variable); }
  // Calls visit(i, j, coefficient) for the terms (x_i - centre_i) (x_j - centre_j), with i <= j.
  template <class Visitor>
  void forEachQuadratic(Visitor visit) const {
    const auto nodes = polynomial_.nodes();
    for (std::size_t m = 1 + polynomial_.variableCount(); m < polynomial_.firstCubic(); ++m) {
      if (reaches_[m] != 0) visit(nodes[m].parent - 1, nodes[m].variable, coefficient(m));
    }
  }
  // Of the terms of degree three and more.
  [[nodiscard]] const Interval& remainder() const { return remainder_; }
  // Adds to each variable its share of the remainder's size.
  void shareRemainder(std::span<double> shares) const;

  // The partial derivative on the box.
  [[nodiscard]] Interval slope(std::size_t variable) const;
  // The second derivative by two variables, on the box.
  [[nodiscard]] Interval curvature(std::uint32_t i, std::uint32_t j) const;

 private:
  [[nodiscard]] Interval coefficient(std::size_t node) const { return shifted_[node].interval(); }
  [[nodiscard]] double sizeOf(std::size_t node) const { return shifted_[node].magnitude(); }
  Interval termwiseRange(const Box& box);

  const Polynomial& polynomial_;
  std::vector<Packed> shifted_;
  std::vector<double> reaches_;  // the largest magnitude of each monomial in x - centre
  Box monomial_ranges_;
  Interval range_;
  Interval remainder_;
};

}  // namespace polybb
