#pragma once

#include <optional>

#include "search/subset.hpp"

namespace polybb {

// The least values of the blocks are the same at every global minimizer. So a subset may stand for a case of those
// values. It then holds the minimizers in its region if the case is true, and none otherwise.
//
// A claim rides in Subset::gradient, which auto has no other use for. Checkpoints store it, so a change to its fields
// or to the order of the blocks needs another layoutOfRegions().
struct BlockClaim {
  // The case: the objective's constant and the least values of the blocks before `block` add up to `earlier` or more.
  std::uint32_t block = 0;
  double earlier = -kInfinity;

  // For a region of that block, where the case is also that the block's least value is below `threshold`. All of the
  // region but its box is then in the block's own terms.
  struct Inside {
    double threshold = kInfinity;
    double lower = -kInfinity;  // of the block, in this region
    double later = -kInfinity;  // at most the sum of the later blocks' least values
    std::uint32_t split_quantity = 0;
    std::uint32_t layout = 0;  // of the block's method
  };
  std::optional<Inside> inside;
  // Otherwise, the best point known to its maker. No proof depends on it.
  std::vector<double> point;

  // Nothing if the subset has no claim, or a malformed one.
  static std::optional<BlockClaim> of(const Subset& subset);
  void attachTo(Subset& subset) const;
};

}  // namespace polybb
