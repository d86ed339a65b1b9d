#pragma once

#include <cstdint>
#include <limits>
#include <span>
#include <vector>

#include "numeric/interval.hpp"
#include "tuning/search.hpp"

namespace polybb {

// Whether they have one length, and each side of the first holds that of the second.
inline bool contains(const Box& outer, const Box& inner) {
  return std::ranges::equal(outer, inner, [](const Interval& x, const Interval& y) { return contains(x, y); });
}

inline bool holds(const Box& box, std::span<const double> x) {
  return std::ranges::equal(box, x, [](const Interval& side, double value) { return contains(side, value); });
}

// Coordinates for one box: x = centre + radius * d with every d in [-1, 1]. Only the free variables get a d, in
// the order of `free`; the others are too narrow to matter, and count as constant intervals.
struct Frame {
  static constexpr std::uint32_t kFixed = std::numeric_limits<std::uint32_t>::max();

  std::vector<double> centre;
  std::vector<double> radius;
  std::vector<std::uint32_t> free;
  std::vector<std::uint32_t> column_of;

  // Without `with_columns`, no variable is free.
  void fit(const Box& box, bool with_columns = true) {
    centre.resize(box.size());
    radius.resize(box.size());
    column_of.assign(box.size(), kFixed);
    free.clear();
    for (std::uint32_t i = 0; i < box.size(); ++i) {
      centre[i] = midpoint(box[i]);
      radius[i] = reachFrom(box[i], centre[i]);
      if (with_columns && radius[i] > tuning::kFixedWidth * std::abs(centre[i]) + tuning::kSmall) {
        column_of[i] = static_cast<std::uint32_t>(free.size());
        free.push_back(i);
      }
    }
  }

  [[nodiscard]] std::size_t size() const { return free.size(); }

  // Both enclose.
  [[nodiscard]] Interval toColumn(std::uint32_t variable, const Interval& x) const {
    return meet((x - centre[variable]) / radius[variable], between(-1, 1));
  }
  [[nodiscard]] Interval toVariable(std::uint32_t variable, const Interval& d) const {
    return centre[variable] + radius[variable] * d;
  }
};

}  // namespace polybb
