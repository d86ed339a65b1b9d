#pragma once

#include <cfenv>
#include <exception>

#include "cluster/advice.hpp"
#include "cluster/checkpointer.hpp"
#include "cluster/protocol/group_balancer.hpp"
#include "cluster/run.hpp"
#include "search/goals.hpp"

namespace polybb {

// Rank 0: owns the incumbent, the global bound, load balancing, limits, checkpoints and the end of the run.
// In a large job it deals only with the leaders, each of which stands for one worker here.
// Works in any rounding mode, and calls the user back in the one that it was made in.
class Master {
 public:
  // The references must outlive the master. Throws InputError for bad options or a bad checkpoint. It sends nothing
  // yet, so no worker needs to exist.
  Master(Host& host, int workers, const Model& model, const Settings& settings);

  void receive(int worker, Message message);
  // Acts on the messages received so far, and on the clock. Call it after them, and every few milliseconds.
  void tick();
  // Then every worker has sent its last message.
  [[nodiscard]] bool isDone() const { return summaries_ == ledger_.workers(); }
  // Throws the first error that any rank met. Rank 0's statistics come first.
  Outcome takeOutcome();

 private:
  enum class Phase : std::uint8_t { Starting, Searching, Halting, Finishing };

  void handle(int worker, Found& found);
  void handle(int worker, const Report& report);
  void handle(int worker, const ListPiece& piece);
  void handle(int worker, const Failure& failure);
  void handle(int worker, Summary& summary);

  void start();
  void steer(double now);
  [[nodiscard]] std::optional<Status> reasonToStop(double now);
  void stop(Status reason);
  void fail(std::exception_ptr error);
  void restoreSubsets();
  void balance(double now);
  void save();
  void finishWhenQuiet();
  void fillInMissingBounds();

  double lowerBound();
  [[nodiscard]] double closingBound() const;
  [[nodiscard]] bool isUnbounded() const { return incumbent_.value == -kInfinity; }
  // Once all have halted.
  Status finalStatus();
  Progress progress();
  void reportProgress();
  void takeSummaries();
  void conclude(Result& result);
  void addNotes(Result& result);
  void listUnrestoredSubsets(Result& result);

  Host& host_;
  const Model& model_;
  const Settings& settings_;
  const Options& options_;
  Goals goals_;
  std::fenv_t callers_environment_{};
  double start_;
  int workers_;
  Crew crew_;
  Ledger ledger_;
  Balancer balancer_;
  GroupBalancer group_balancer_;
  Checkpointer checkpointer_;

  Phase phase_ = Phase::Starting;
  Incumbent incumbent_;
  double lower_ = -kInfinity;  // the best global bound so far
  BoundHistory history_;
  Status reason_ = Status::Interrupted;
  std::exception_ptr error_;

  bool incumbent_is_news_ = false;
  bool reports_are_news_ = false;
  bool wants_checkpoint_ = false;
  bool needs_halt_ = true;
  double broadcast_due_ = 0;
  double balance_due_ = 0;
  double progress_due_;
  double checkpoint_due_;

  int summaries_ = 0;
  Summary summary_;
  Outcome outcome_;
};

}  // namespace polybb
