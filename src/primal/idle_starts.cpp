#include "primal/idle_starts.hpp"

#include <random>

namespace polybb {

// Starts are of three kinds: anywhere; near the best point, at any scale; and the best point with some coordinates
// drawn anew, as in iterated local search.
void IdleStarts::run(std::uint64_t seed, Frontier& frontier) {
  std::mt19937_64 random(seed);
  std::uniform_real_distribution<double> uniform(0, 1);
  const std::vector<double>& best = frontier.incumbent().x;
  const std::uint64_t kind = best.size() == box_.size() ? random() % 3 : 0;
  const double reach = std::pow(tuning::kLeastIdleReach, uniform(random));
  const double chance = std::pow(static_cast<double>(box_.size()), -uniform(random));
  std::vector<double> start(box_.size());
  for (std::size_t i = 0; i < start.size(); ++i) {
    start[i] = std::lerp(box_[i].lower(), box_[i].upper(), uniform(random));
    if (kind == 1) start[i] = std::lerp(best[i], start[i], reach);
    if (kind == 2 && uniform(random) > chance) start[i] = best[i];
    start[i] = clampTo(box_[i], start[i]);
  }
  search_.run(start, false, frontier);
}

// The point itself comes first, since a limit may end the descent, and a barrier leaves the bounds that it lies on.
void IdleStarts::runFrom(std::span<const double> x, const Rows& rows, Frontier& frontier) {
  const bool is_feasible = nearlySatisfies(rows, x);
  if (is_feasible) search_.offer(x, frontier);
  search_.run(x, is_feasible, frontier);
}

}  // namespace polybb
