#pragma once

#include "geometry/feasible_set.hpp"
#include "methods/auto/frame.hpp"
#include "qp/active_set.hpp"

namespace polybb {

// The rows of the feasible set in doubles, with their rounding accounted for. Needs RoundUpward.
class Rows {
 public:
  Rows(const FeasibleSet& set, Watchdog& watchdog);

  [[nodiscard]] std::size_t count() const { return outer_.size(); }

  // Finds which rows `box` can touch. With `narrow`, also cuts off parts of it that violate a row.
  // Returns false if no point is left.
  bool examine(Box& box, bool narrow);
  // Whether the box last examined may have a point on the upper (sign > 0) or lower side of the row.
  [[nodiscard]] bool touches(std::size_t row, int sign) const { return (touched_[row] & (sign > 0 ? 2U : 1U)) != 0; }

  // Adds the rows that the box last examined touches, in the coordinates of a frame around a part of that box.
  // Returns false if one cannot hold.
  bool addTo(Constraints& constraints, const Frame& frame) const;

  // Approximate: whether `x` satisfies all rows up to rounding.
  [[nodiscard]] bool nearlyHold(std::span<const double> x) const;

 private:
  struct Term {
    std::uint32_t variable;
    double coefficient;  // cut off after 53 bits
  };

  [[nodiscard]] std::span<const Term> termsOf(std::size_t row) const {
    return {terms_.data() + starts_[row], terms_.data() + starts_[row + 1]};
  }
  [[nodiscard]] double roundingError(std::size_t row, double mass) const;
  bool examineRow(std::size_t row, Box& box, bool narrow, bool& narrowed);

  Watchdog& watchdog_;
  std::vector<Term> terms_;
  std::vector<std::size_t> starts_{0};
  Box outer_;
  Box inner_;
  std::vector<std::uint8_t> touched_;
  double underflow_ = 1e-300;
};

}  // namespace polybb
