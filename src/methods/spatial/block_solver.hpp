#pragma once

#include "structure/analysis.hpp"

namespace polybb {

// One block as a model of its own, with the best point that this rank knows for it. Needs RoundUpward.
class BlockSolver {
 public:
  // What a search of limited length has found. The block's minimizers (the least one, unless all are sought) lie in
  // `hull`, and no value is below `lower`. If one is below `threshold`, they lie in `open`.
  struct Findings {
    double lower = kInfinity;
    Box hull;
    double threshold = kInfinity;
    std::vector<Subset> open;
    std::uint64_t layout = 0;  // of those subsets
  };

  // The block and what the inputs refer to must outlive it.
  BlockSolver(const MethodInputs& whole, const Blocks::Block& block, double gap);
  BlockSolver(const BlockSolver&) = delete;
  BlockSolver& operator=(const BlockSolver&) = delete;
  ~BlockSolver() = default;

  // Keeps the best point. What earlier searches have found holds under any gap.
  void setGap(double gap);
  // Tries the block's part of a point of the whole model.
  void learn(std::span<const double> point);
  // Writes the block's best point, if it has one, into a point of the whole model.
  void tell(ExactPoint& point) const;
  // Likewise the box around a point that is only proved to exist. Returns whether it has one.
  bool tellBox(Box& box) const;

  // These two count their work in `whole`. The search goes beyond `enough` subsets only while it has no point, since
  // the whole model then has no incumbent, by which the other blocks' points would reach other ranks and runs.
  Findings search(std::uint64_t enough, std::uint64_t most, Frontier& whole);
  // Leaves the children in frontier(). A subset of another layout is taken up by its box.
  void expand(const Subset& subset, std::uint64_t layout, Frontier& whole);

  [[nodiscard]] Frontier& frontier() { return *frontier_; }
  // Of the children.
  [[nodiscard]] std::uint64_t layout() const { return layout_; }
  // Lower than the closing bound, so that polishing the best point does not put a value below it.
  [[nodiscard]] double threshold() const { return addDown(frontier_->closingBound(), -frontier_->allowedGap()); }
  [[nodiscard]] std::vector<RuleStatistics> counts() const;

 private:
  [[nodiscard]] std::uint64_t layoutOf(const SearchMethod& method) const;

  const Blocks::Block& block_;
  Watchdog& watchdog_;
  Settings settings_;
  Model model_;
  FeasibleSet set_;
  std::unique_ptr<Frontier> frontier_;
  std::vector<double> last_learned_;
  std::optional<Findings> solved_;
  std::unique_ptr<SearchMethod> method_;  // only for expand(), since most blocks never need one again
  std::uint64_t layout_ = 0;
  std::vector<RuleStatistics> counts_;
};

}  // namespace polybb
