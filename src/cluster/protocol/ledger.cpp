#include "cluster/protocol/ledger.hpp"

#include <algorithm>

#include "support/check.hpp"

namespace polybb {

void Ledger::record(int worker, const Report& report) {
  Account& account = accounts_[worker];
  const Report& old = account.report;
  open_ += report.open - old.open;
  stalled_ += report.stalled - old.stalled;
  subsets_ += report.subsets - old.subsets;
  points_ += report.points - old.points;
  if (report.halted && !old.halted) ++halted_;
  account.report = report;

  if (account.transfer != 0 && report.received == account.transfer) {
    --accounts_[account.donor].giving;
    account.transfer = 0;
    account.incoming_lower = kInfinity;
    --transfers_;
  }
}

std::uint64_t Ledger::beginTransfer(int donor, int receiver, double lower) {
  POLYBB_CHECK(!isInTransfer(receiver) && !isReceiving(donor) && donor != receiver);
  ++transfers_;
  ++accounts_[donor].giving;
  accounts_[receiver].transfer = ++last_transfer_;
  accounts_[receiver].donor = donor;
  accounts_[receiver].incoming_lower = lower;
  return last_transfer_;
}

double Ledger::lowerBound() const {
  double lower = kInfinity;
  for (const Account& account : accounts_) lower = std::min({lower, account.report.lower, account.incoming_lower});
  return lower;
}

}  // namespace polybb
