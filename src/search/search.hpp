#pragma once

#include <limits>

#include "search/search_method.hpp"
#include "search/settings.hpp"
#include "search/subset_list.hpp"

namespace polybb {

// The branch-and-bound loop over one worker's subsets. Needs RoundUpward.
//
// A subset is open while its lower bound is below the frontier's closing bound, and closed after that. It is cut off
// once its lower bound exceeds the incumbent's value. The fallback gap closes a subset that has stalled, and open ones
// too while so many have that the asked gap is out of reach.
class Search {
 public:
  // `model` must outlive the search.
  Search(const Model& model, const Settings& settings);

  // Needed for step(). The method's subsets get the tag `layout`, and `set_box` is the feasible set's box.
  void useMethod(SearchMethod& method, std::uint64_t layout, Box set_box);

  void useSet(const FeasibleSet& set) { frontier_.useSet(set); }
  void watch(DebugSolution solution) { frontier_.debug_solution = std::move(solution); }

  void add(Entry entry);
  void adopt(const Incumbent& incumbent);
  // For work between steps that only offers points.
  void findPoints(const std::function<void(Frontier&)>& find);
  // Replaces an open subset by its children. If this throws, the subset is still there.
  void step();
  // See SearchMethod::explore(). The lists must be empty.
  bool explore(std::uint64_t seed) { return method_->explore(seed, frontier_); }
  // For a feasible set that turns out to be empty.
  void discardOpen();

  // If one open subset is left and the method allows it, makes it two entries, each for half of its expansion.
  void halveLastSubset();
  // Takes out every other open subset from the top, of those below `below`. Both halves are then equally good.
  std::vector<Entry> share(double below, std::size_t max_count, std::size_t max_bytes);

  // While the lists hold this much or more, the search goes depth first, so that they stop growing.
  void setByteBudget(std::size_t bytes);
  [[nodiscard]] std::size_t bytes() const { return open_.bytes() + closed_.bytes() + stalled_.bytes(); }
  [[nodiscard]] bool isShortOfMemory() const { return bytes() >= byte_budget_; }

  // No global minimizer that this search is responsible for has a lower value.
  [[nodiscard]] double lowerBound() const;
  [[nodiscard]] const SubsetList& open() const { return open_; }
  // Those that keep the gap open, and that no division can improve.
  [[nodiscard]] const SubsetList& stalled() const { return stalled_; }
  // Empty unless the final list, a checkpoint or a picture needs them.
  [[nodiscard]] const SubsetList& closed() const { return closed_; }
  [[nodiscard]] const Frontier& frontier() const { return frontier_; }

  // The stalled or open subset with the least bound, as SearchMethod::advise() takes it.
  [[nodiscard]] std::optional<Subset> worst() const;

  // Boxes that hold all that the closed subsets do, as separateMinimizers() gives them. Only for the very end: it takes
  // the closed subsets out, and counts nothing.
  std::vector<Box> takeSeparatedMinimizers();

  // The record of the search, completed with the subsets that remain.
  std::optional<Partition> takePartition();

 private:
  void branch(const Entry& entry);
  [[nodiscard]] std::uint64_t layoutOfHalf(std::size_t half) const {
    return layout_ ^ (std::uint64_t{1} << (62 + half));
  }
  [[nodiscard]] bool isExpandable(const Entry& entry) const;
  // The entry's hull within the feasible set's box, with any weights left free; nothing if they do not meet.
  [[nodiscard]] std::optional<Box> boxAround(const Entry& entry) const;
  [[nodiscard]] double closingBoundOf(const SubsetList& list) const;
  void place(Entry&& entry, SubsetList& list_if_open);
  void cutOff();
  void plunge();
  void chooseOrder() { open_.setDepthFirst(is_plunging_ || isShortOfMemory()); }

  Frontier frontier_;
  Gap fallback_;
  std::size_t variable_count_;
  bool plunges_;
  bool is_plunging_ = false;
  std::uint64_t steps_back_ = 0;
  bool keeps_closed_;
  SearchMethod* method_ = nullptr;
  std::uint64_t layout_ = Entry::kHullOnly;
  Box set_box_;

  SubsetList open_;
  SubsetList closed_;
  SubsetList stalled_;
  std::vector<double> noisy_bounds_;  // of some stalled subsets that only the fallback gap closes
  double floor_ = kInfinity;          // the least bound of the closed subsets that were not kept
  std::size_t byte_budget_ = std::numeric_limits<std::size_t>::max();
};

}  // namespace polybb
