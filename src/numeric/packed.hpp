#pragma once

#include "numeric/interval.hpp"

namespace polybb {

// An interval as (-lower, upper). Under RoundUpward one vector instruction then serves both ends, which pays in the
// long runs of sums and products that tapes and polynomials have.
class Packed {
 public:
  Packed() = default;
  explicit Packed(const Interval& x) : ends_{-x.lower(), x.upper()} {}

  [[nodiscard]] Interval interval() const { return Interval::ofEnds(-ends_[0], ends_[1]); }
  [[nodiscard]] double upper() const { return ends_[1]; }
  [[nodiscard]] double magnitude() const { return std::max(ends_[0], ends_[1]); }

  Packed operator-() const { return Packed(Ends{ends_[1], ends_[0]}); }
  Packed& operator+=(const Packed& other) {
    ends_ += other.ends_;
    return *this;
  }
  friend Packed operator+(Packed a, const Packed& b) { return a += b; }
  friend Packed join(const Packed& a, const Packed& b) { return Packed(larger(a.ends_, b.ends_)); }

  [[nodiscard]] Packed times(double factor) const {
    const double size = std::abs(factor);
    if (size > 0 && size < kLargest) [[likely]]
      return Packed(size * (factor < 0 ? -*this : *this).ends_);
    return Packed(factor * interval());
  }

  friend Packed operator*(const Interval& a, const Packed& b) {
    if (a.lower() > 0 && a.upper() < kInfinity) return Packed(larger(a.lower() * b.ends_, a.upper() * b.ends_));
    if (a.upper() < 0 && a.lower() > -kInfinity)
      return Packed(larger(-a.lower() * (-b).ends_, -a.upper() * (-b).ends_));
    const bool straddles = a.lower() < 0 && a.upper() > 0 && isBounded(a);
    return straddles ? Packed(larger(-a.lower() * (-b).ends_, a.upper() * b.ends_)) : Packed(a * b.interval());
  }

 private:
  using Ends [[gnu::vector_size(16)]] = double;

  explicit Packed(Ends ends) : ends_(ends) {}
  static Ends larger(Ends a, Ends b) { return a > b ? a : b; }

  Ends ends_{};
};

}  // namespace polybb
