#pragma once

#include <cstdint>

#include "search/subset.hpp"

namespace polybb {

// A subset as it waits in a list, travels between ranks and rests in a checkpoint.
struct Entry {
  // The layout of an entry of which only the bounds and the hull have a meaning.
  static constexpr std::uint64_t kHullOnly = 0;

  Subset subset;
  // Names the method and model that can expand the subset. Any other takes it up by covering its hull.
  std::uint64_t layout = kHullOnly;

  static Entry ofHull(Box hull, double lower) {
    Entry entry;
    entry.subset.lower = lower;
    std::get<Region>(entry.subset.shape).box = std::move(hull);
    return entry;
  }

  template <class Archive>
  void serialize(Archive& archive, unsigned /*version*/) {
    bool is_polytope = std::holds_alternative<Polytope>(subset.shape);
    archive& layout& subset.lower& subset.upper& subset.gradient& is_polytope;
    if (is_polytope && !std::holds_alternative<Polytope>(subset.shape)) subset.shape = Polytope();
    std::visit([&](auto& shape) { archive& shape; }, subset.shape);
  }
};

}  // namespace polybb
