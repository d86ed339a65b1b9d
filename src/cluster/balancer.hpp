#pragma once

#include <vector>

#include "cluster/ledger.hpp"

namespace polybb {

// Pairs workers that lack subsets, or lack good ones, with donors. No proof depends on its choices.
class Balancer {
 public:
  struct Pairing {
    int donor;
    int receiver;
    double below;  // only subsets with a lower bound than this are worth sending
  };

  explicit Balancer(int workers) : rested_at_(static_cast<std::size_t>(workers) + 1) {}

  // No worker is named twice, and none that is in a transfer.
  std::vector<Pairing> plan(const Ledger& ledger, double closing_bound, double now);

 private:
  void pairByQuality(const Ledger& ledger, double now, std::vector<int>& free, std::vector<Pairing>& plan);

  // When each worker may next take part in a transfer for quality. This caps the time spent on those.
  std::vector<double> rested_at_;
};

}  // namespace polybb
