#include "cluster/master.hpp"

#include <fmt/core.h>

#include "checkpoint/portable_archive.hpp"
#include "cluster/memory_guard.hpp"
#include "cluster/protocol/pacing.hpp"
#include "expr/point_value.hpp"
#include "search/check_options.hpp"
#include "search/first_look.hpp"
#include "search/minimizers/final_list.hpp"
#include "search/start.hpp"
#include "support/ambient_limits.hpp"

namespace polybb {
namespace {

const Options& checked(const Options& options, const Model& model) {
  checkOptions(options);
  startOf(model, options);
  return options;
}

class EnvironmentScope : RoundToNearest {
 public:
  explicit EnvironmentScope(const std::fenv_t& environment) { std::fesetenv(&environment); }
};

}  // namespace

Master::Master(Host& host, int workers, const Model& model, const Settings& settings)
    : host_(host),
      model_(model),
      settings_(settings),
      options_(checked(settings.options, model)),
      goals_(model, options_),
      start_(host.now()),
      workers_(workers),
      crew_(Groups(workers, settings.group_size).crewOf(kMaster)),
      ledger_(crew_.size()),
      balancer_(crew_.size()),
      group_balancer_(crew_.size()),
      checkpointer_(host, crew_, model, options_),
      incumbent_(checkpointer_.past().incumbent),
      progress_due_(start_ + options_.progress_every_seconds),
      checkpoint_due_(options_.checkpoint_path.empty() ? kInfinity : start_ + options_.checkpoint_every_seconds) {
  std::fegetenv(&callers_environment_);
  outcome_.result.ranks.resize(static_cast<std::size_t>(workers) + 1);
}

void Master::receive(int worker, Message message) {
  std::visit(
      [&](auto& content) {
        if constexpr (requires { this->handle(worker, content); }) {
          handle(worker, content);
        } else {
          throw std::logic_error("the master got a message that is meant for a worker");
        }
      },
      message);
}

void Master::handle(int /*worker*/, Found& found) {
  if (found.incumbent.value >= incumbent_.value) return;
  incumbent_ = std::move(found.incumbent);
  incumbent_is_news_ = ledger_.workers() > 1;
}

void Master::handle(int worker, const Report& report) {
  ledger_.record(crew_.seatOf(worker), report);
  reports_are_news_ = true;
  if (report.halted) stop(report.reason);
}

void Master::handle(int worker, const ListPiece& piece) { checkpointer_.receive(worker, piece); }

void Master::handle(int /*worker*/, const Failure& failure) {
  fail(failure.toError(workers_ > 1 ? failure.sender : 0));
}

void Master::handle(int /*worker*/, Summary& summary) {
  ++summaries_;
  summary_.add(std::move(summary));
}

void Master::tick() {
  const RoundUpward upward;
  try {
    start();
    if (phase_ == Phase::Searching) steer(host_.now());
    save();
  } catch (...) {
    fail(std::current_exception());
  }
  finishWhenQuiet();
}

void Master::start() {
  if (phase_ != Phase::Starting) return;
  phase_ = Phase::Searching;
  incumbent_is_news_ = checkpointer_.resumed() != nullptr || checkpointer_.restarts();
  if (Incumbent given = startAsItIs(model_, options_); given.value < incumbent_.value) {
    incumbent_ = std::move(given);
    incumbent_is_news_ = true;
  }
  if (checkpointer_.resumed() != nullptr) return;
  Parcel root{.transfer = ledger_.beginTransfer(kMaster, 1, -kInfinity), .entries = {}};
  root.entries.push_back(Entry::ofHull(Box(model_.domain.variables.size(), wholeLine()), -kInfinity));
  host_.send(1, std::move(root));
}

void Master::steer(double now) {
  if (const auto reason = reasonToStop(now)) {
    stop(*reason);
    return;
  }
  if (history_.isDue(ledger_.subsets())) history_.record(ledger_.subsets(), lowerBound());
  if (incumbent_is_news_ && now >= broadcast_due_) {
    crew_.tellAll(host_, incumbent_);
    incumbent_is_news_ = false;
    broadcast_due_ = now + broadcastSeconds(ledger_.workers());
  }
  if (reports_are_news_ && now >= balance_due_ && !wants_checkpoint_ && !checkpointer_.isSaving()) {
    restoreSubsets();
    balance(now);
    reports_are_news_ = false;
    balance_due_ = now + balanceSeconds(ledger_.workers());
  }
  if (host_.takeWarning() && !options_.checkpoint_path.empty()) wants_checkpoint_ = true;
  // However short the period, a round of transfers comes between two checkpoints, or the search could starve.
  if (now >= checkpoint_due_ && !reports_are_news_ && !checkpointer_.isSaving()) wants_checkpoint_ = true;
  if (options_.progress && now >= progress_due_) {
    progress_due_ = now + options_.progress_every_seconds;
    reportProgress();
  }
}

// The reason counts only if the gap is still open once all have halted.
std::optional<Status> Master::reasonToStop(double now) {
  const CheckpointReader* resumed = checkpointer_.resumed();
  // The first worker writes the notes, for which it has to be set up.
  if (isUnbounded() && ledger_[1].ready) return Status::Unbounded;
  if (goals_.isReachedBy(incumbent_.value)) return Status::Target;
  const bool exhausted =
      ledger_.isExhausted() && ledger_[1].ready && (resumed == nullptr || resumed->chunksLeft() == 0);
  if (exhausted || ledger_.stalled() >= kMostStalledSubsets) return Status::Stalled;
  if (host_.wasSignalled()) return Status::Interrupted;
  if (now >= options_.time_limit_seconds) return Status::TimeLimit;
  if (ledger_.subsets() >= options_.subset_limit) return Status::SubsetLimit;
  return std::nullopt;
}

void Master::stop(Status reason) {
  const RoundUpward upward;
  start();  // a worker may be heard before the first tick, and the first subset must still be counted
  if (phase_ != Phase::Searching) return;
  phase_ = Phase::Halting;
  reason_ = reason;
  wants_checkpoint_ = checkpointer_.writes();
  // With no subset left, the last reports are final already.
  needs_halt_ = wants_checkpoint_ || !ledger_.isExhausted();
  if (needs_halt_) crew_.tellAll(host_, Halt{});
}

// After an error the lists may lack subsets, so they must not replace a good checkpoint.
void Master::fail(std::exception_ptr error) {
  if (!error_) error_ = std::move(error);
  stop(Status::Interrupted);
  wants_checkpoint_ = false;
  checkpointer_.abandon();
}

// What the workers have no room for waits in the file, so a search resumes on less memory than it had.
void Master::restoreSubsets() {
  CheckpointReader* resumed = checkpointer_.resumed();
  for (int worker = 1; resumed != nullptr && resumed->chunksLeft() > 0 && worker <= ledger_.workers(); ++worker) {
    const Report& report = ledger_[worker];
    if (!report.ready || ledger_.isInTransfer(worker) || report.isFull()) continue;
    Chunk chunk = resumed->takeLowest();
    const std::uint64_t transfer = ledger_.beginTransfer(kMaster, worker, chunk.lower);
    host_.send(crew_.addressOf(worker), Restore{transfer, std::move(chunk)});
  }
}

void Master::balance(double now) {
  if (ledger_.workers() == 1) return;
  const bool has_leaders = crew_.size() < workers_;
  orderTransfers(
      host_, crew_, ledger_,
      has_leaders ? group_balancer_.plan(ledger_, closingBound(), now) : balancer_.plan(ledger_, closingBound(), now));
}

void Master::save() {
  const bool may_begin = !ledger_.hasTransfers() && (phase_ == Phase::Searching || ledger_.allHalted());
  if (wants_checkpoint_ && may_begin && !checkpointer_.isSaving()) {
    wants_checkpoint_ = false;
    checkpointer_.begin();
  }
  if (!checkpointer_.isSaving() || !checkpointer_.hasAllPieces()) return;

  const std::string old_note = checkpointer_.noteOnEarlierFile();
  const auto error = checkpointer_.end(ledger_, incumbent_, goals_.cutoff, host_.now() - start_);
  checkpoint_due_ = host_.now() + options_.checkpoint_every_seconds;
  reports_are_news_ = true;
  if (settings_.warn) {
    const EnvironmentScope callers(callers_environment_);
    if (checkpointer_.noteOnEarlierFile() != old_note) settings_.warn(checkpointer_.noteOnEarlierFile());
    // One warning is enough for as long as the same fault lasts.
    if (error && *error != outcome_.checkpoint_error && phase_ == Phase::Searching) settings_.warn(*error);
  }
  outcome_.checkpoint_error = error.value_or("");
}

void Master::finishWhenQuiet() {
  if (phase_ != Phase::Halting || (needs_halt_ && !ledger_.allHalted()) || ledger_.hasTransfers()) return;
  if (wants_checkpoint_ || checkpointer_.isSaving()) return;
  phase_ = Phase::Finishing;
  if (!error_) fillInMissingBounds();
  crew_.tellAll(host_, Finish{incumbent_, !error_ && callsForAdvice(finalStatus())});
}

// These endings may come in the set-up, or in the middle of the first subset.
void Master::fillInMissingBounds() {
  const Status status = finalStatus();
  constexpr std::array kSudden{Status::TimeLimit, Status::MemoryLimit, Status::Interrupted, Status::Target};
  if (std::ranges::count(kSudden, status) == 0) return;
  if (lowerBound() > -kInfinity && incumbent_.value < kInfinity) return;
  try {
    MemoryGuard memory(host_, options_.memory_limit_mb);
    constexpr double kShareOfLimit = 1.2;  // the workers may have filled the limit itself
    const BlockFits fits = [&](std::size_t bytes) { return memory.fits(bytes, kShareOfLimit); };
    const AllocationLimit limit(&fits);
    FirstLook look = takeFirstLook(model_);
    lower_ = std::max(lower_, look.lower);
    if (status != Status::Target && look.incumbent.value < incumbent_.value) incumbent_ = std::move(look.incumbent);
  } catch (const std::bad_alloc&) {
    return;  // the result holds without it
  }
}

double Master::lowerBound() {
  const CheckpointReader* resumed = checkpointer_.resumed();
  lower_ = std::max(lower_, std::min(ledger_.lowerBound(), resumed != nullptr ? resumed->lowest() : kInfinity));
  // Of what a cutoff has discarded, no more is known. Only an empty set is proved without its help.
  return std::min({lower_, incumbent_.value, summary_.set_is_empty ? kInfinity : goals_.cutoff.level});
}

double Master::closingBound() const {
  return Gap::askedBy(options_, goals_.cutoff).closingBound(std::min(incumbent_.value, goals_.cutoff.ceiling));
}

Status Master::finalStatus() {
  if (isUnbounded()) return Status::Unbounded;
  if (lowerBound() == kInfinity) return Status::Infeasible;
  if (goals_.isReachedBy(incumbent_.value)) return Status::Target;
  if (lowerBound() >= goals_.cutoff.level) return Status::Cutoff;
  const Gap gap = reason_ == Status::Stalled ? Gap::fallbackOf(options_) : Gap::askedBy(options_);
  return lowerBound() >= gap.closingBound(incumbent_.value) ? Status::Optimal : reason_;
}

Progress Master::progress() {
  const CheckpointReader* resumed = checkpointer_.resumed();
  const double lower = lowerBound();
  // The upper bound must also hold at the start of a ray, whose value is not known.
  const double upper = isUnbounded() ? kInfinity : incumbent_.value;
  // Subtracting from zero gives no negative zero.
  return {.seconds = host_.now() - start_,
          .subsets = checkpointer_.past().subsets + ledger_.subsets(),
          .open_subsets = ledger_.open() + (resumed != nullptr ? resumed->subsetsLeft() : 0),
          .lower_bound = model_.maximize ? 0.0 - upper : lower + 0.0,
          .upper_bound = model_.maximize ? 0.0 - lower : upper + 0.0};
}

void Master::reportProgress() {
  const Progress state = progress();
  if (settings_.show_point && incumbent_.value < kInfinity) settings_.show_point(incumbent_.x);
  const EnvironmentScope callers(callers_environment_);
  if (!options_.progress(state)) stop(Status::Interrupted);
}

Outcome Master::takeOutcome() {
  if (error_) std::rethrow_exception(error_);
  const RoundUpward upward;
  takeSummaries();
  conclude(outcome_.result);
  return std::move(outcome_);
}

void Master::takeSummaries() {
  Result& result = outcome_.result;
  for (const auto& [address, statistics] : summary_.ranks) result.ranks[address] = statistics;
  result.minimizers = std::move(summary_.minimizers);
  result.stalled_at = std::move(summary_.stalled_at);
  result.notes = std::move(summary_.notes);
  result.statistics = std::move(summary_.method_statistics);
  if (summary_.shapes.polytopes || options_.method == Method::Pbb || options_.method == Method::Sbb)
    result.subset_shape = summary_.shapes.boxes ? SubsetShape::Mixed : SubsetShape::Polytopes;
  if (!summary_.partition.empty()) outcome_.partition = std::move(summary_.partition.front());
}

void Master::conclude(Result& result) {
  result.status = finalStatus();
  if (result.status != Status::Stalled) result.stalled_at = {};
  if (incumbent_.value < kInfinity) {
    result.x = incumbent_.x;
    result.x.resize(model_.domain.variables.size());
    if (!incumbent_.x_box.empty()) result.x_box = FinalList(result.x.size()).shortened(incumbent_.x_box);
  }
  if (NearMiss& miss = summary_.near_miss; result.x.empty() && !miss.x.empty()) {
    result.unproved_point = {std::move(miss.x), model_.maximize ? -miss.value : miss.value, miss.violation};
    if (!miss.note.empty()) result.notes.push_back(std::move(miss.note));
  }
  if (options_.all_minimizers) listUnrestoredSubsets(result);
  if (isUnbounded() || result.status == Status::Cutoff) result.minimizers.clear();
  sortBoxes(result.minimizers);

  const Progress last = progress();
  result.lower_bound = last.lower_bound;
  result.upper_bound = last.upper_bound;
  if (isUnbounded() && !incumbent_.x_box.empty()) {
    // The objective may fall toward other poles too, and an optimum that is approached counts.
    const std::size_t count = result.x.size();
    if (options_.all_minimizers) result.minimizers = {{std::vector(count, -kInfinity), std::vector(count, kInfinity)}};
    const double value = valueAround(model_.guarded, result.x).upper();
    (model_.maximize ? result.lower_bound : result.upper_bound) = model_.maximize ? 0.0 - value : value;
  }
  result.subsets = last.subsets;
  result.points = checkpointer_.past().points + ledger_.points();
  result.seconds = last.seconds;
  result.ranks[kMaster] = host_.statistics();
  addNotes(result);
}

void Master::addNotes(Result& result) {
  // With nonlinear constraints the search cannot tell which is to blame.
  if (result.status == Status::Infeasible && !summary_.set_is_empty) {
    result.notes.emplace_back(model_.constraints.empty()
                                  ? "the objective is defined at no point that meets the constraints"
                                  : "the bounds and linear constraints can be met, but not together with the nonlinear "
                                    "ones at a point where the objective is defined");
  }
  if (result.status == Status::Optimal && lowerBound() < Gap::askedBy(options_).closingBound(incumbent_.value)) {
    result.notes.emplace_back(
        "rounding noise keeps the gap above 1e-6, so the run ended at a relative gap under 1e-9; "
        "a gap that you set is never widened");
  }
  if (lowerBound() < goals_.cutoff.level && goals_.cutoff.level <= incumbent_.value &&
      goals_.cutoff.level < kInfinity) {
    if (result.status == Status::Optimal)
      result.notes.emplace_back("the cutoff lies between the bounds, so a better point is neither found nor ruled out");
    if (options_.all_minimizers) result.notes.emplace_back("the boxes may lack optima that do not beat the cutoff");
  }
  const CheckpointSummary& past = checkpointer_.past();
  if (checkpointer_.resumed() != nullptr) {
    result.notes.push_back(fmt::format("resumed after {} subsets and {:.3g} s", past.subsets, past.seconds));
  }
  if (checkpointer_.restarts()) {
    result.notes.emplace_back(
        "the release that wrote the checkpoint could lose minimizers of this model, so the search began again");
  }
  if (checkpointer_.wasCutShort()) {
    result.notes.emplace_back(
        "the run was stopped while it checked the checkpoint, so it used none of it and wrote none");
  }
  if (!checkpointer_.noteOnEarlierFile().empty()) result.notes.push_back(checkpointer_.noteOnEarlierFile());
  if (!outcome_.checkpoint_error.empty()) result.notes.push_back(outcome_.checkpoint_error);
  if (!callsForAdvice(result.status)) return;
  std::ranges::move(summary_.advice.notes, std::back_inserter(result.notes));
  const Circumstances run{.has_checkpoint = checkpointer_.writes() && outcome_.checkpoint_error.empty(),
                          .has_start = !startOf(model_, options_).empty(),
                          .workers = workers_,
                          .subsets_in_vain = history_.subsetsInVain(ledger_.subsets(), lowerBound(),
                                                                    std::min(incumbent_.value, goals_.cutoff.level))};
  std::ranges::move(generalAdvice(result, options_, run), std::back_inserter(result.notes));
}

void Master::listUnrestoredSubsets(Result& result) {
  CheckpointReader* resumed = checkpointer_.resumed();
  const std::size_t variable_count = model_.domain.variables.size();
  FinalList list(variable_count);
  try {
    for (std::size_t i = 0; resumed != nullptr && i < resumed->chunksLeft(); ++i) {
      for (const Entry& entry : decodeChunk(resumed->read(i), variable_count)) {
        if (entry.subset.lower <= incumbent_.value) list.addRough(entry.subset.hull());
      }
    }
  } catch (const MalformedBytes& error) {
    throw damagedCheckpoint(options_.resume_path, error.what());
  }
  std::ranges::move(list.take(), std::back_inserter(result.minimizers));
}

}  // namespace polybb
