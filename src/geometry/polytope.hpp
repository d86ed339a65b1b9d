#pragma once

#include <cstdint>
#include <vector>

#include "numeric/interval.hpp"

namespace polybb {

// The explicit form of a subset: vertices, edges and facets.
struct Polytope {
  std::uint32_t dimension = 0;
  std::uint32_t variable_count = 0;
  std::vector<Interval> coordinates;  // enclosures of the exact vertices, one vertex after another

  // The interval hull.
  [[nodiscard]] Box hull() const {
    Box box(coordinates.begin(), coordinates.begin() + variable_count);
    for (std::size_t i = 0; i < coordinates.size(); ++i) {
      box[i % variable_count] = join(box[i % variable_count], coordinates[i]);
    }
    return box;
  }
  [[nodiscard]] std::size_t heapBytes() const { return coordinates.capacity() * sizeof(Interval); }

  template <class Archive>
  void serialize(Archive& archive, unsigned /*version*/) {
    archive& dimension& variable_count& coordinates;
  }
};

}  // namespace polybb
