#pragma once

#include <utility>

#include "numeric/rational.hpp"

namespace polybb {

// Adds up fractions. The denominator of a sum such as that of all 1/i keeps growing, so adding each term to the whole
// would take quadratic time. Here only parts of like size meet.
class RationalSum {
 public:
  RationalSum() = default;
  explicit RationalSum(Rational first) : recent_(std::move(first)) {}

  template <class Number>
  RationalSum& operator+=(const Number& term) {
    recent_ += term;
    if (limbsOf(recent_) <= kMostRecentLimbs) return *this;
    for (; !parts_.empty() && limbsOf(parts_.back()) < 2 * limbsOf(recent_); parts_.pop_back()) {
      recent_ += parts_.back();
    }
    parts_.push_back(std::exchange(recent_, 0));
    return *this;
  }

  Rational total() && {
    for (; !parts_.empty(); parts_.pop_back()) recent_ += parts_.back();
    return std::move(recent_);
  }

 private:
  static constexpr std::size_t kMostRecentLimbs = 32;
  static std::size_t limbsOf(const Rational& x) { return mpz_size(x.get_den_mpz_t()); }

  Rational recent_;
  std::vector<Rational> parts_;  // each at least twice as long as the next
};

}  // namespace polybb
