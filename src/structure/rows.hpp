#pragma once

#include "geometry/feasible_set.hpp"

namespace polybb {

// The rows of the feasible set in doubles, scaled by powers of two. Needs RoundUpward.
class Rows {
 public:
  struct Term {
    std::uint32_t variable;
    double coefficient;  // cut off after 53 bits
  };

  // For use within the bounded `box`.
  Rows(const FeasibleSet& set, const Box& box);
  explicit Rows(const FeasibleSet& set) : Rows(set, set.box()) {}

  // A row is divided by two to this power.
  static long bitsOf(const LinearConstraint& row);

  [[nodiscard]] std::size_t count() const { return outer_.size(); }
  [[nodiscard]] std::size_t termCount() const { return terms_.size(); }
  [[nodiscard]] std::span<const Term> termsOf(std::size_t row) const {
    return {terms_.data() + starts_[row], terms_.data() + starts_[row + 1]};
  }
  // The same with the exact coefficients enclosed.
  [[nodiscard]] std::span<const Tape::Term> enclosedTermsOf(std::size_t row) const {
    return {enclosed_.data() + starts_[row], enclosed_.data() + starts_[row + 1]};
  }
  [[nodiscard]] bool isInteger(std::size_t variable) const { return is_integer_[variable] != 0; }
  // The true range lies between these two.
  [[nodiscard]] const Interval& outer(std::size_t row) const { return outer_[row]; }
  [[nodiscard]] const Interval& inner(std::size_t row) const { return inner_[row]; }

  // Covers the cut coefficients, one product and one sum for each term, and a few more operations on the result,
  // given the sum of the terms' magnitudes.
  [[nodiscard]] double roundingError(std::size_t row, double mass) const {
    return static_cast<double>(termsOf(row).size() + 6) * kUlp * mass + underflow_;
  }

 private:
  std::vector<Term> terms_;
  std::vector<Tape::Term> enclosed_;
  std::vector<std::size_t> starts_{0};
  std::vector<std::uint8_t> is_integer_;
  Box outer_;
  Box inner_;
  double underflow_;
};

}  // namespace polybb
