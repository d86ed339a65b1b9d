#pragma once

#include "cluster/protocol/balancer.hpp"

namespace polybb {

// The master's balancing between groups. A group cannot shed subsets much faster than it closes them, so waiting until
// another runs dry would be too late. The groups are kept level instead, while a few subsets still stand for much work.
// No proof depends on its choices.
class GroupBalancer {
 public:
  explicit GroupBalancer(int groups) : rested_at_(static_cast<std::size_t>(groups) + 1), by_quality_(groups) {}

  // A donor may serve several receivers at once, which spreads the first subsets in a few rounds.
  std::vector<Balancer::Pairing> plan(const Ledger& ledger, double closing_bound, double now);

 private:
  // When each group may next receive, unless it runs low. This caps the time spent on levelling.
  std::vector<double> rested_at_;
  Balancer by_quality_;
};

struct Share {
  int donor;
  std::uint64_t most;  // subsets
};

// Divides an order for `count` subsets among the members that hold most, and adds the shares to `pledged`.
std::vector<Share> sharesOfExport(const Ledger& ledger, double closing_bound, std::uint64_t count,
                                  std::vector<std::uint64_t>& pledged);

}  // namespace polybb
