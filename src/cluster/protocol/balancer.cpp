#include "cluster/protocol/balancer.hpp"

#include <algorithm>

#include "cluster/protocol/pacing.hpp"

namespace polybb {
namespace {

constexpr std::uint64_t kDonorAdvantage = 8;
// When rank 0 cannot keep up, small rounds spend its time on the best donors, by the latest reports.
constexpr std::size_t kMostPairsInRound = 32;

// Leaves the workers with the least keys, in order.
template <class Key>
void keepFirstForRound(std::vector<int>& workers, Key key) {
  const std::size_t count = std::min(workers.size(), kMostPairsInRound);
  std::ranges::partial_sort(workers, workers.begin() + static_cast<std::ptrdiff_t>(count), {},
                            [&](int worker) { return std::pair(key(worker), worker); });
  workers.resize(count);
}

// Removes the paired workers from `free`.
void pairByAmount(const Ledger& ledger, double closing_bound, std::vector<int>& free,
                  std::vector<Balancer::Pairing>& plan) {
  std::vector<int> needy;
  std::vector<int> donors;
  for (const int worker : free) {
    const Report& report = ledger[worker];
    if (report.open == 0 || (report.open < kLowStock && !report.short_of_memory)) needy.push_back(worker);
    if (report.can_give) donors.push_back(worker);
  }
  if (needy.empty() || donors.empty()) return;
  keepFirstForRound(needy, [&](int worker) { return ledger[worker].open; });
  keepFirstForRound(donors, [&](int worker) { return -workHeld(ledger[worker], closing_bound); });

  std::vector<bool> paired(static_cast<std::size_t>(ledger.workers()) + 1);
  auto donor = donors.begin();
  for (const int receiver : needy) {
    if (paired[receiver]) continue;
    donor = std::find_if(donor, donors.end(), [&](int worker) {
      return !paired[worker] && ledger[worker].open > kDonorAdvantage * ledger[receiver].open;
    });
    if (donor == donors.end()) break;
    plan.push_back({*donor, receiver, kInfinity});
    paired[*donor] = true;
    paired[receiver] = true;
  }
  std::erase_if(free, [&](int worker) { return paired[worker]; });
}

}  // namespace

double workHeld(const Report& report, double closing_bound) {
  const double depth = closing_bound - report.best_open;
  return static_cast<double>(report.open) * (std::isfinite(depth) ? std::max(depth, 0.0) : 1e100);
}

std::vector<Balancer::Pairing> Balancer::plan(const Ledger& ledger, double closing_bound, double now) {
  std::vector<int> free;
  for (int worker = 1; worker <= ledger.workers(); ++worker) {
    if (ledger[worker].ready && !ledger[worker].halted && !ledger.isInTransfer(worker)) free.push_back(worker);
  }
  std::vector<Pairing> plan;
  pairByAmount(ledger, closing_bound, free, plan);
  if (plan.size() < kMostPairsInRound) pairByQuality(ledger, now, free, plan);
  return plan;
}

// Work on a subset whose bound lies above the unknown minimum is wasted, so all should work near the top of what would
// be the common list. Pairs the worker with the most good subsets with the one whose best is worst, and so on.
void Balancer::pairByQuality(const Ledger& ledger, double now, std::vector<int>& free, std::vector<Pairing>& plan) {
  std::erase_if(free, [&](int worker) { return now < rested_at_[worker] || ledger[worker].open == 0; });
  std::vector<int> donors = free;
  std::erase_if(donors, [&](int worker) { return ledger[worker].open < kLowStock; });
  std::erase_if(free, [&](int worker) { return ledger[worker].short_of_memory; });
  keepFirstForRound(donors, [&](int worker) { return ledger[worker].horizon; });
  keepFirstForRound(free, [&](int worker) { return -ledger[worker].best_open; });
  // Nobody is on both sides: horizons rise and best bounds fall, and a worker's horizon is not below its best bound.
  for (std::size_t i = 0; i < std::min(donors.size(), free.size()); ++i) {
    const double worst = ledger[free[i]].best_open;
    if (ledger[donors[i]].horizon >= worst) break;
    plan.push_back({donors[i], free[i], worst});
    rested_at_[donors[i]] = rested_at_[free[i]] = now + reportSeconds(ledger.workers());
  }
}

void orderTransfers(Host& host, const Crew& crew, Ledger& ledger, const std::vector<Balancer::Pairing>& plan) {
  for (const auto& [donor, receiver, below, most] : plan) {
    host.send(crew.addressOf(donor), Donate{ledger.beginTransfer(donor, receiver, ledger[donor].lower),
                                            crew.addressOf(receiver), below, most});
  }
}

}  // namespace polybb
