#pragma once

#include <vector>

#include "cluster/protocol/messages.hpp"

namespace polybb {

// The master's or a leader's account of where the subsets are: each worker's last report, and the transfers under way.
// Workers are named by their seats in its crew.
//
// A worker's bound can fall only when it receives subsets, and while it does so it takes part in no other transfer. So
// its last report bounds whatever it may give away. The transfer holds that bound until the receiver reports with the
// subsets counted in. Every subset is thus always counted, by a report or by a transfer, however late messages come.
class Ledger {
 public:
  explicit Ledger(int workers) : accounts_(static_cast<std::size_t>(workers) + 1) {}

  [[nodiscard]] int workers() const { return static_cast<int>(accounts_.size()) - 1; }
  [[nodiscard]] const Report& operator[](int worker) const { return accounts_[worker].report; }
  [[nodiscard]] bool isInTransfer(int worker) const { return isReceiving(worker) || giving(worker) > 0; }
  [[nodiscard]] bool isReceiving(int worker) const { return accounts_[worker].transfer != 0; }
  // To how many.
  [[nodiscard]] int giving(int worker) const { return accounts_[worker].giving; }

  void record(int worker, const Report& report);
  // Returns the transfer's number. The receiver must be in no transfer, and the donor receive none. It may be kMaster.
  std::uint64_t beginTransfer(int donor, int receiver, double lower);

  [[nodiscard]] double lowerBound() const;
  [[nodiscard]] bool hasTransfers() const { return transfers_ > 0; }
  [[nodiscard]] bool allHalted() const { return halted_ == workers(); }
  // Whether no worker holds an open subset, or will ever get one from another.
  [[nodiscard]] bool isExhausted() const { return open_ == 0 && !hasTransfers(); }

  [[nodiscard]] std::uint64_t open() const { return open_; }
  [[nodiscard]] std::uint64_t stalled() const { return stalled_; }
  [[nodiscard]] std::uint64_t subsets() const { return subsets_; }
  [[nodiscard]] std::uint64_t points() const { return points_; }

 private:
  struct Account {
    Report report;
    int giving = 0;
    // The transfer that it receives.
    std::uint64_t transfer = 0;
    int donor = kMaster;
    double incoming_lower = kInfinity;
  };

  std::vector<Account> accounts_;  // by seat
  std::uint64_t last_transfer_ = 0;
  int transfers_ = 0;
  int halted_ = 0;
  std::uint64_t open_ = 0;
  std::uint64_t stalled_ = 0;
  std::uint64_t subsets_ = 0;
  std::uint64_t points_ = 0;
};

}  // namespace polybb
