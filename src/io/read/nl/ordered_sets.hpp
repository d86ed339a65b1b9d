#pragma once

#include <map>

#include "io/read/model_builder.hpp"

namespace polybb::nl {

// Special ordered sets, as the suffixes of some variables give them. Variables with the same number make a set. If that
// is positive, at most one of them is not zero; if it is negative, at most two that are neighbours by their ranks.
struct OrderedSets {
  std::map<std::uint32_t, Rational> numbers;  // "sosno"; 0 is no set
  std::map<std::uint32_t, Rational> ranks;    // "ref"; a missing one is 0
  std::size_t offset = 0;

  // States them with binary variables, which come after those that the builder has.
  void addTo(ModelBuilder& builder) const;
};

}  // namespace polybb::nl
