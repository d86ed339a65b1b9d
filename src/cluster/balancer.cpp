#include "cluster/balancer.hpp"

#include <algorithm>

#include "cluster/pacing.hpp"

namespace polybb {
namespace {

// A worker with fewer open subsets than this is supplied before it runs dry, if a donor has many times more.
constexpr std::uint64_t kLowStock = 8;
constexpr std::uint64_t kDonorAdvantage = 8;
// The minimum lies somewhere in the gap, and work on subsets above it is wasted. A worker whose best subset lies
// further up the gap than this share is poorly supplied.
constexpr double kPoorShareOfGap = 0.25;

// A rough measure: the further a subset is from being closed, the larger its tree.
double workHeld(const Report& report, double closing_bound) {
  const double depth = closing_bound - report.best_open;
  return static_cast<double>(report.open) * (std::isfinite(depth) ? std::max(depth, 0.0) : 1e100);
}

// Removes the paired workers from `free`.
void pairByAmount(const Ledger& ledger, double closing_bound, std::vector<int>& free,
                  std::vector<Balancer::Pairing>& plan) {
  std::vector<int> needy;
  std::vector<int> donors;
  for (const int worker : free) {
    const Report& report = ledger[worker];
    if (report.open == 0 || (report.open < kLowStock && !report.short_of_memory)) needy.push_back(worker);
    if (report.open >= 2) donors.push_back(worker);
  }
  if (needy.empty() || donors.empty()) return;
  std::ranges::stable_sort(needy, {}, [&](int worker) { return ledger[worker].open; });
  std::ranges::stable_sort(donors, std::greater<>(),
                           [&](int worker) { return workHeld(ledger[worker], closing_bound); });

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

std::vector<Balancer::Pairing> Balancer::plan(const Ledger& ledger, double closing_bound, double now) {
  std::vector<int> free;
  for (int worker = 1; worker <= ledger.workers(); ++worker) {
    if (ledger[worker].ready && !ledger[worker].halted && !ledger.isInTransfer(worker)) free.push_back(worker);
  }
  std::vector<Pairing> plan;
  pairByAmount(ledger, closing_bound, free, plan);
  pairByQuality(ledger, closing_bound, now, free, plan);
  return plan;
}

// Pairs the best supplied with the worst, the second best with the second worst, and so on.
void Balancer::pairByQuality(const Ledger& ledger, double closing_bound, double now, std::vector<int>& free,
                             std::vector<Pairing>& plan) {
  std::erase_if(free, [&](int worker) { return now < rested_at_[worker] || ledger[worker].open == 0; });
  std::ranges::stable_sort(free, {}, [&](int worker) { return ledger[worker].best_open; });
  for (std::size_t low = 0, high = free.size(); low + 1 < high;) {
    const int donor = free[low];
    const int receiver = free[high - 1];
    const double best = ledger[donor].best_open;
    const double worst = ledger[receiver].best_open;
    const double gap = closing_bound - best;
    if (!(worst > (std::isfinite(gap) ? best + kPoorShareOfGap * gap : best))) break;
    if (ledger[donor].open < 2) {
      ++low;
    } else if (ledger[receiver].short_of_memory) {
      --high;
    } else {
      plan.push_back({donor, receiver, worst});
      rested_at_[donor] = rested_at_[receiver] = now + reportSeconds(ledger.workers());
      ++low;
      --high;
    }
  }
}

}  // namespace polybb
