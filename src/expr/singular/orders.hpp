#pragma once

#include <optional>
#include <span>

#include "expr/unary.hpp"

// Arithmetic on orders of magnitude, which sees through 0 / 0, 0 * infinity and infinity - infinity. It speaks of one
// small positive number w, and of L = -ln(w) > 1. Needs RoundUpward.
namespace polybb {

// At each point, the value is c * w^p * L^k for some c, p and k in these intervals.
struct Order {
  Interval coefficient{0.0};
  Interval power{0.0};
  Interval log_power{0.0};

  [[nodiscard]] bool isZero() const { return magnitude(coefficient) == 0; }
  [[nodiscard]] bool isNeverZero() const { return !contains(coefficient, 0.0); }
  [[nodiscard]] bool isConstant() const { return magnitude(power) == 0 && magnitude(log_power) == 0; }
  // What w^p * L^k does as w goes to zero.
  [[nodiscard]] bool vanishes() const { return power.lower() > 0 || (power.lower() == 0 && log_power.upper() < 0); }
  [[nodiscard]] bool grows() const { return power.upper() < 0 || (power.upper() == 0 && log_power.lower() > 0); }

  friend Order operator*(const Interval& factor, const Order& a) {
    return {factor * a.coefficient, a.power, a.log_power};
  }
  friend Order operator*(const Order& a, const Order& b) {
    return {a.coefficient * b.coefficient, a.power + b.power, a.log_power + b.log_power};
  }
};

class OrderArithmetic {
 public:
  // `logarithm` holds L, and lies above 1.
  explicit OrderArithmetic(const Interval& logarithm) : logarithm_(logarithm) {}

  [[nodiscard]] Interval rangeOf(const Order& a) const;
  [[nodiscard]] Order sum(std::span<const Order> terms) const;
  // `op` is Min, Max or Atan2.
  [[nodiscard]] Order onCommonScale(Op op, const Order& a, const Order& b) const;
  // At the points where the function is defined; the coefficient is empty if there is none. Nothing if the order of
  // the argument, whose values lie in `range`, says nothing of this function.
  [[nodiscard]] std::optional<Order> apply(const Unary& function, const Order& a, const Interval& range) const;

 private:
  // Of w^power * L^log_power.
  [[nodiscard]] Interval scale(const Interval& power, const Interval& log_power) const;
  [[nodiscard]] Interval logarithmOfScale(double power, double log_power) const;
  // The coefficient that `a` has with the exponents of `unit`.
  [[nodiscard]] Interval inUnitsOf(const Order& a, const Order& unit) const;
  // The logarithm of the scale of `a`, as a multiple of L.
  [[nodiscard]] Order logarithmOfScale(const Order& a) const;
  [[nodiscard]] std::optional<Order> logarithm(const Interval& of_coefficient, const Order& a) const;

  Interval logarithm_;
};

}  // namespace polybb
