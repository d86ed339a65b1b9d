#pragma once

#include "primal/local_search.hpp"

namespace polybb {

// The descents of a rank that waits for its first subsets. Thousands of ranks would otherwise divide subsets that only
// the lack of a good incumbent keeps open. Needs RoundUpward.
class IdleStarts {
 public:
  // Both must outlive it.
  IdleStarts(const Analysis& analysis, Watchdog& watchdog)
      : box_(analysis.set.box()), evaluator_(analysis.objective, watchdog), search_(analysis, evaluator_, watchdog) {}

  void run(std::uint64_t seed, Frontier& frontier);
  // For the start that the user gave.
  void runFrom(std::span<const double> x, const Rows& rows, Frontier& frontier);

 private:
  const Box& box_;
  PointEvaluator evaluator_;
  LocalSearch search_;
};

}  // namespace polybb
