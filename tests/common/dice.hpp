#pragma once

#include <initializer_list>
#include <random>

#include "numeric/interval.hpp"

namespace polybb::test {

// Seeded choices that are the same with every standard library.
class Dice {
 public:
  explicit Dice(std::uint64_t seed) : engine_(seed) {}

  int integer(int least, int most) { return least + static_cast<int>(engine_() % (most - least + 1)); }
  bool oneIn(int count) { return integer(1, count) == 1; }
  double real(double least, double most) {
    return std::min(most, least + (most - least) * (static_cast<double>(engine_() >> 11U) * 0x1p-53));
  }
  template <class T>
  T pick(std::initializer_list<T> options) {
    return options.begin()[integer(0, static_cast<int>(options.size()) - 1)];
  }

  // Wide or tiny, and often with an end at a small integer, where kinks and edges lie.
  Interval interval() {
    const double end = oneIn(3) ? integer(-2, 2) : real(-3, 3);
    const double width = oneIn(12) ? 0 : std::ldexp(real(1, 2), oneIn(3) ? integer(-30, 2) : integer(-4, 2));
    return oneIn(2) ? between(end, end + width) : between(end - width, end);
  }
  // Often an end.
  double pointIn(const Interval& x) {
    return oneIn(4) ? pick({x.lower(), x.upper()}) : clampTo(x, real(x.lower(), x.upper()));
  }

 private:
  std::mt19937_64 engine_;
};

}  // namespace polybb::test
