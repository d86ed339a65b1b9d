#pragma once

#include <deque>

#include "cluster/protocol/group_balancer.hpp"
#include "search/settings.hpp"

namespace polybb {

// Balances one group of a large job, and searches nothing. To its members it is the master, and to the master it is one
// worker that holds all their subsets. So the argument of Ledger holds on both levels:
// - The group's report counts the transfers within the group, so those never show to the master.
// - Subsets leave the group only in a transfer of the master, which holds the group's last bound. The receiving leader
//   reports that transfer as received once its own members' reports count all the subsets in.
// Needs RoundUpward.
class Leader {
 public:
  // The references must outlive the leader.
  Leader(Host& host, int address, const Groups& groups, const Options& options);

  void receive(Message message);
  // Acts on the messages received so far, and on the clock.
  void tick();
  [[nodiscard]] bool isDone() const { return summaries_ == crew_.size(); }

 private:
  enum class Saving : std::uint8_t { No, AwaitsTransfers, Pulls };

  void handle(Incumbent& incumbent);
  void handle(const Donate& order);
  void handle(Restore& restore);
  void handle(Parcel& parcel);
  void handle(const Pull& pull);
  void handle(const Halt& order);
  void handle(const Finish& finish);
  void handle(Found& found);
  void handle(const Report& report);
  void handle(ListPiece& piece);
  void handle(Failure& failure);
  void handle(Summary& summary);

  void halt(Status reason);
  void shareIncumbent();
  [[nodiscard]] double closingBound() const;
  void handOutImports();
  [[nodiscard]] std::vector<int> neediestFirst() const;
  std::uint64_t beginImport(int seat, double lower);
  void save();
  void pullFromNextMember();
  [[nodiscard]] Report sumUp() const;
  [[nodiscard]] bool isUrgent(const Report& report) const;
  void send(const Report& report);

  Host& host_;
  int address_;
  int group_count_;
  const Options& options_;
  Crew crew_;
  Ledger ledger_;
  Balancer balancer_;
  std::vector<std::uint64_t> pledged_;  // by seat: subsets ordered for export since its last report

  Incumbent incumbent_;
  double shared_upper_ = kInfinity;  // the best value that the master is known to have
  bool incumbent_is_news_ = false;
  double broadcast_due_ = 0;

  // The master's transfer to this group.
  struct Import {
    std::uint64_t transfer = 0;
    int parts_heard = 0;
    int parts = 0;
    std::deque<std::vector<Entry>> parcels;
    std::optional<Chunk> chunk;
    std::vector<int> takers;  // seats that have yet to report their part
  } import_;
  std::uint64_t received_ = 0;

  Saving saving_ = Saving::No;
  bool piece_is_wanted_ = false;
  int unpulled_ = 0;  // members not yet asked
  int pulling_ = 0;   // members asked whose last piece has not been passed on
  std::deque<ListPiece> pieces_;

  std::optional<Status> halting_;
  bool is_finishing_ = false;
  bool has_news_ = false;  // since the last tick
  bool owes_report_ = false;
  double report_due_ = 0;
  Report reported_;

  int summaries_ = 0;
  Summary summary_;
};

}  // namespace polybb
