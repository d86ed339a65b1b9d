#pragma once

#include <vector>

#include "cluster/protocol/groups.hpp"
#include "cluster/protocol/ledger.hpp"

namespace polybb {

// A worker with fewer open subsets than this is supplied before it runs dry, if a donor has many times more.
inline constexpr std::uint64_t kLowStock = 8;

// A rough measure: the further a subset is from being closed, the larger its tree.
double workHeld(const Report& report, double closing_bound);

// Pairs workers that lack subsets, or lack good ones, with donors. No proof depends on its choices.
class Balancer {
 public:
  struct Pairing {
    int donor;
    int receiver;
    double below;  // only subsets with a lower bound than this are worth sending
    std::uint64_t most = kMostSubsetsInParcel;
  };

  explicit Balancer(int workers) : rested_at_(static_cast<std::size_t>(workers) + 1) {}

  // No worker is named twice, and none that is in a transfer.
  std::vector<Pairing> plan(const Ledger& ledger, double closing_bound, double now);
  // The part of that which looks at bounds alone, among the workers in `free`.
  void pairByQuality(const Ledger& ledger, double now, std::vector<int>& free, std::vector<Pairing>& plan);

 private:
  // When each worker may next take part in a transfer for quality. This caps the time spent on those.
  std::vector<double> rested_at_;
};

// Enters the transfers in the ledger, and sends the orders.
void orderTransfers(Host& host, const Crew& crew, Ledger& ledger, const std::vector<Balancer::Pairing>& plan);

}  // namespace polybb
