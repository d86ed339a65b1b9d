#pragma once

#include <deque>

#include "methods/spatial/block_solver.hpp"

namespace polybb {

// Searches the blocks apart. That is sound because a global minimizer minimizes every block, and the least one is made
// of the blocks' least ones.
//
// Each block first gets a short search, which ends with a threshold just below its best value. Then either no block has
// a value below its threshold, and the sum of those is a bound; or there is a first block that has. Each such case is a
// set of ordinary subsets, the open regions of that block, so ranks share them and checkpoints store them. They vanish
// if the best value was right. If not, the block's search goes on to its true minimum, and the later blocks follow
// anew. Needs RoundUpward.
class BlockSearch {
 public:
  // What the arguments refer to must outlive it.
  BlockSearch(const MethodInputs& inputs, const Blocks& blocks) : inputs_(inputs), blocks_(blocks) {}

  // For a region that is to be split by blocks. Gives the frontier the cases in which a block is below its threshold,
  // and turns `subset` into the remaining case. Returns a bound that holds in all cases.
  double split(Subset& subset, Frontier& frontier);

  // Whether the subset is a well-formed region of one block.
  [[nodiscard]] bool isInsideBlock(const Subset& subset) const;
  void expandInsideBlock(const Subset& subset, Frontier& frontier);

  [[nodiscard]] std::vector<RuleStatistics> counts() const;

 private:
  // A subset for the blocks from some block on that this rank has given to its search.
  struct Sequel {
    double earlier = kInfinity;
    double lower = kInfinity;
  };

  // Returns whether the blocks' gap has become tighter.
  bool prepare(const Frontier& frontier);
  [[nodiscard]] double tightened(const BlockClaim& claim, std::uint64_t end, Frontier& frontier);
  void learn(std::span<const double> point);
  [[nodiscard]] ExactPoint joinedPoint() const;
  void offerJoinedPoint(Frontier& frontier);
  [[nodiscard]] double upperBefore(std::size_t block);
  [[nodiscard]] Subset lifted(Subset part, BlockClaim claim, const Subset& parent) const;
  void goOnAfter(const BlockClaim& claim, double lower, const Subset& parent, Frontier& frontier);

  MethodInputs inputs_;
  const Blocks& blocks_;
  std::deque<BlockSolver> solvers_;
  std::vector<Sequel> sequels_;  // the last one after each block
  double gap_ = 0;               // of each block
  double learned_upper_ = kInfinity;
  double offered_upper_ = kInfinity;
};

}  // namespace polybb
