#pragma once

#include <variant>

#include "geometry/polytope/polytope.hpp"
#include "geometry/region.hpp"

namespace polybb {

// A part of the feasible set that may hold a global minimizer.
struct Subset {
  // No global minimizer in the subset has a value below `lower`.
  double lower = -kInfinity;
  // Orders subsets whose lower bounds are equal.
  double upper = kInfinity;
  std::variant<Region, Polytope> shape;
  // Kept by the paper's methods, which reduce a subset only when it is selected; otherwise empty.
  Box gradient;

  [[nodiscard]] Box hull() const {
    const auto* region = std::get_if<Region>(&shape);
    return region != nullptr ? region->wholeBox() : std::get<Polytope>(shape).hull();
  }
  // A copy whose box is not packed.
  [[nodiscard]] Subset unpacked() const {
    Subset copy = *this;
    if (auto* region = std::get_if<Region>(&copy.shape)) {
      region->box = region->wholeBox();
      region->packed_box.reset();
    }
    return copy;
  }
  [[nodiscard]] std::size_t heapBytes() const {
    return gradient.capacity() * sizeof(Interval) + std::visit([](const auto& s) { return s.heapBytes(); }, shape);
  }
};

}  // namespace polybb
