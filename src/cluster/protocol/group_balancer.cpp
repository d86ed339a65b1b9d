#include "cluster/protocol/group_balancer.hpp"

#include <algorithm>

#include "cluster/protocol/pacing.hpp"

namespace polybb {
namespace {

// How many times the receiver's work a donor must hold.
constexpr double kGroupAdvantage = 1.3;
constexpr int kMostReceiversOfGroup = 8;
constexpr double kMostSubsetsInExport = 1024;
// An export takes the top of several lists, where the large trees are, rather than much of one.
constexpr std::uint64_t kMostSubsetsInShare = 32;

// Subsets from the top are worth more than the mean, so a receiver that has some gets half of an even share.
std::uint64_t sizeOfExport(const Report& donor, const Report& receiver, int receivers, double closing_bound) {
  const double work = workHeld(donor, closing_bound);
  const double surplus = receiver.open > 0 && work > 0 ? (1 - workHeld(receiver, closing_bound) / work) / 2 : 1;
  const double count = surplus * static_cast<double>(donor.open) / (receivers + 1);
  return static_cast<std::uint64_t>(std::clamp(count, 1.0, kMostSubsetsInExport));
}

}  // namespace

std::vector<Balancer::Pairing> GroupBalancer::plan(const Ledger& ledger, double closing_bound, double now) {
  std::vector<double> work(rested_at_.size());
  std::vector<int> served(rested_at_.size());
  std::vector<int> free;
  std::vector<int> donors;
  std::vector<int> receivers;
  for (int group = 1; group <= ledger.workers(); ++group) {
    const Report& report = ledger[group];
    if (!report.ready || report.halted || ledger.isReceiving(group)) continue;
    free.push_back(group);
    work[group] = workHeld(report, closing_bound);
    served[group] = ledger.giving(group);
    if (report.can_give) donors.push_back(group);
    const bool is_due = report.open < kLowStock * report.searchers || now >= rested_at_[group];
    if (is_due && served[group] == 0 && !report.isFull()) receivers.push_back(group);
  }
  std::ranges::stable_sort(receivers, {}, [&](int group) { return std::pair(work[group], ledger[group].open); });

  // What a donor would keep, and give to each, if it served one more.
  const auto share = [&](int donor) { return work[donor] / (served[donor] + 1); };
  std::vector<Balancer::Pairing> plan;
  for (const int receiver : receivers) {
    std::erase_if(donors, [&](int donor) {
      return donor == receiver || served[donor] >= kMostReceiversOfGroup ||
             2 * static_cast<std::uint64_t>(served[donor]) >= ledger[donor].open;
    });
    if (donors.empty() || served[receiver] > 0) break;
    const int donor = *std::ranges::max_element(donors, {}, share);
    if (ledger[receiver].open > 0 && share(donor) <= kGroupAdvantage * work[receiver]) break;
    plan.push_back({donor, receiver, kInfinity});
    ++served[donor];
    rested_at_[receiver] = now + reportSeconds(ledger.workers());
  }
  for (auto& [donor, receiver, below, most] : plan) {
    most = sizeOfExport(ledger[donor], ledger[receiver], served[donor], closing_bound);
    served[receiver] = 1;
  }
  std::erase_if(free, [&](int group) { return served[group] > 0; });
  by_quality_.pairByQuality(ledger, now, free, plan);
  return plan;
}

std::vector<Share> sharesOfExport(const Ledger& ledger, double closing_bound, std::uint64_t count,
                                  std::vector<std::uint64_t>& pledged) {
  std::vector<std::pair<double, int>> donors;
  for (int worker = 1; worker <= ledger.workers(); ++worker) {
    Report left = ledger[worker];
    left.open -= std::min(left.open, pledged[worker]);
    if (left.can_give && left.open >= (pledged[worker] > 0 ? 2 : 1)) {
      donors.emplace_back(-workHeld(left, closing_bound), worker);
    }
  }
  std::ranges::sort(donors);
  std::vector<Share> shares;
  for (const auto& [work, donor] : donors) {
    if (count == 0) break;
    const std::uint64_t half = (ledger[donor].open - pledged[donor]) / 2;
    const std::uint64_t most = std::clamp<std::uint64_t>(half, 1, std::min(count, kMostSubsetsInShare));
    shares.push_back({donor, most});
    pledged[donor] += most;
    count -= most;
  }
  return shares;
}

}  // namespace polybb
