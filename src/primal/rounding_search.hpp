#pragma once

#include <map>
#include <unordered_map>

#include "enclose/row_activity.hpp"
#include "search/frontier.hpp"
#include "solvers/local/point_evaluator.hpp"

namespace polybb {

// The local search of a model with integers: rounds them, holds them exactly, and searches the continuous remainder.
class RoundingSearch {
 public:
  // All must outlive it. The set is bounded.
  RoundingSearch(const Model& model, const FeasibleSet& set, const Rows& rows, PointEvaluator& evaluator,
                 Watchdog& watchdog);
  RoundingSearch(const RoundingSearch&) = delete;
  RoundingSearch& operator=(const RoundingSearch&) = delete;
  ~RoundingSearch();

  // Returns whether the incumbent improved. An assignment that only rounding gives is searched when it is met for the
  // first, second, fourth, ... time.
  bool run(std::span<const double> start, bool descends, Frontier& frontier);
  // In evaluations.
  [[nodiscard]] std::uint64_t cost() const { return cost_; }

 private:
  struct Part;

  // Makes box_ the part of the set with the integers fixed. Returns false if the rows rule that out.
  bool fixAtOnce(std::span<const double> start);
  bool fixInTurn(std::span<const double> start);
  Part* partOf(const std::vector<double>& assignment);
  void search(Part& part, std::span<const double> start, bool descends, Frontier& frontier);

  const Model& model_;
  const FeasibleSet& set_;
  const Rows& rows_;
  PointEvaluator& evaluator_;
  Watchdog& watchdog_;
  RowActivity activity_;
  std::vector<std::uint32_t> integers_;
  Box box_;
  std::unordered_map<std::size_t, std::uint32_t> meetings_;     // by the hash of an assignment
  std::map<std::vector<double>, std::unique_ptr<Part>> parts_;  // null if it has no point
  std::uint64_t cost_ = 0;
};

}  // namespace polybb
