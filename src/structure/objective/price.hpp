#pragma once

#include <cstdint>

namespace polybb {

// A Lagrange multiplier for the range of a slot: positive for its lower end, and negative for its upper one.
struct Price {
  std::uint32_t slot;
  double value;
};

}  // namespace polybb
