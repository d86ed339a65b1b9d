#pragma once

#include <random>

#include "methods/auto/local_search.hpp"
#include "search/frontier.hpp"

namespace polybb {

// Looks for better incumbents, and spends a falling share of the search on it.
class Scout {
 public:
  Scout(const FeasibleSet& set, PointModel& model, const Rows& rows, Techniques techniques, Watchdog& watchdog);

  // Before the search.
  void explore(Frontier& frontier);
  // `x` is a promising point of a region, with about this value, and `is_feasible` up to rounding.
  void consider(const std::vector<double>& x, double value, bool is_feasible, Frontier& frontier);

 private:
  void improve(bool is_feasible, Frontier& frontier);
  void pickAtRandom();

  const FeasibleSet& set_;
  PointModel& model_;
  Watchdog& watchdog_;
  std::optional<LocalSearch> local_search_;
  std::vector<double> x_;
  std::minstd_rand random_;
  std::uint64_t considered_ = 0;
  std::uint64_t searches_ = 0;
  // After a point that looked better and was not, this many more such points are passed over.
  std::uint64_t distrust_ = 0;
  std::uint64_t failures_ = 0;
};

}  // namespace polybb
