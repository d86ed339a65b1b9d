#pragma once

#include <cmath>
#include <string>
#include <vector>

#include "numeric/interval.hpp"

namespace polybb {

// The best point that nearly meets the constraints, but could not be proved feasible. No bound depends on it.
struct NearMiss {
  std::vector<double> x{};  // empty if there is none
  double value = kInfinity;
  double violation = kInfinity;  // the greatest of any constraint
  std::string note{};            // on the constraints at fault

  // Violations count by their powers of ten, and not at all where they are rounding.
  [[nodiscard]] bool isBetterThan(const NearMiss& other) const {
    constexpr double kRounding = 1e-9;
    const auto rank = [&](const NearMiss& miss) {
      return std::pair(std::ceil(std::log10(std::max(miss.violation, kRounding))), miss.value);
    };
    return rank(*this) < rank(other);
  }
};

}  // namespace polybb
