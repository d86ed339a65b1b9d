#pragma once

#include <functional>
#include <memory>

#include "cluster/leader.hpp"
#include "cluster/memory_guard.hpp"
#include "methods/plan.hpp"
#include "search/goals.hpp"
#include "search/search.hpp"
#include "support/ambient_limits.hpp"

namespace polybb {

// Searches its own list of subsets, and does what the master asks. An error in the search becomes a Failure message,
// after which the worker still answers, so that the run ends in order. Works in any rounding mode.
// At the address of a leader it only passes everything to a Leader, so transports need not know of groups.
class Worker {
 public:
  // The references must outlive the worker.
  Worker(Host& host, int address, int workers, const Model& model, const Settings& settings,
         MethodFactory factory = makeMethod);
  Worker(const Worker&) = delete;
  Worker& operator=(const Worker&) = delete;
  ~Worker() = default;

  void receive(Message message);
  // Sets up, or searches for one batch. Returns false if there is nothing to do until a message comes.
  bool work();
  [[nodiscard]] bool isDone() const { return leader_ ? leader_->isDone() : is_done_; }
  // Once done: hands over the memory of the lists, which is good for nothing but to be freed.
  std::shared_ptr<void> releaseSearch() { return std::move(search_); }

 private:
  void handle(Incumbent& incumbent);
  void handle(const Donate& order);
  void handle(const Restore& restore);
  void handle(Parcel& parcel);
  void handle(const Pull& pull);
  void handle(const Halt& order);
  void handle(Finish& finish);

  void setUp();
  void searchBatch();
  void explore();
  void adoptWaitingIncumbent();
  std::optional<Status> reasonToHalt(std::size_t more_bytes);
  std::optional<Status> checkInsideComputation(std::size_t more_bytes);
  void halt(Status reason);
  // For a catch block.
  void fail();

  void shareIncumbent();
  void report();
  void reportSoon();
  void reportIfDue();
  void summarize(Summary& summary, bool is_solved);
  [[nodiscard]] Summary::Advice advice();
  NearMiss nearMiss(bool is_solved);
  void allowForSummary();
  std::vector<BoundingBox> finalList(bool separates);

  Host& host_;
  int address_;
  int workers_;
  Groups groups_;
  int superior_;
  const Model& model_;
  const Settings& settings_;
  MethodFactory factory_;
  Goals goals_;

  std::unique_ptr<Leader> leader_;
  Watchdog watchdog_;
  MemoryGuard memory_;
  BlockFits fits_ = [this](std::size_t bytes) { return memory_.fits(bytes); };
  std::unique_ptr<Search> search_;
  std::optional<FeasibleSet> set_;
  std::unique_ptr<SearchMethod> method_;

  // Adopting may remove subsets, so it waits until no checkpoint is reading them.
  std::optional<Incumbent> waiting_incumbent_;
  double shared_upper_ = kInfinity;  // the best value that the master is known to have
  std::vector<const Entry*> snapshot_;
  std::span<const Entry* const> unsent_;  // the end of snapshot_; the search pauses while there is any

  std::uint64_t starts_left_ = 0;  // for exploring, which ends with the first subsets
  bool takes_long_steps_ = true;   // until one is known

  std::uint64_t subsets_sent_ = 0;
  Report state_;  // its figures are those last sent
  double report_due_ = 0;
  double heard_at_ = 0;  // when the last message came
  bool awaits_broadcast_ = false;
  std::optional<double> summary_deadline_;
  bool is_done_ = false;
};

}  // namespace polybb
