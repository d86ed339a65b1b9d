#include "cluster/worker.hpp"

#include "checkpoint/checkpoint.hpp"
#include "checkpoint/fingerprint.hpp"
#include "checkpoint/portable_archive.hpp"
#include "cluster/protocol/pacing.hpp"
#include "methods/advice/blame.hpp"
#include "search/minimizers/final_list.hpp"
#include "search/start.hpp"
#include "support/statistics.hpp"

namespace polybb {
namespace {

constexpr std::size_t kMostBytesInParcel = std::size_t{256} << 10;
constexpr std::size_t kBytesInPiece = std::size_t{1} << 20;
// What the description of the best point, and the advice, may each add to a run that has been told to stop.
constexpr double kSummarySeconds = 0.05;
// The same for separating the minimizers of a solved model, besides a quarter of the time that it took.
constexpr double kSeparationSeconds = 1;
// About what it takes to report and to get an order back.
constexpr double kLongStepSeconds = 300e-6;
// Idle workers may share cores with the one that has the first subset, so their search for points has an end.
constexpr std::uint64_t kMostStartsWhileIdle = 100;

// A try at a better point gives way to the first subsets, for which the whole job may be waiting.
bool endsExploring(const Message& message) {
  const auto* parcel = std::get_if<Parcel>(&message);
  return parcel != nullptr ? !parcel->entries.empty() : endsSearch(message) || std::holds_alternative<Restore>(message);
}

// A worker whose best subset is worse than this would be better off with a parcel from the top of the list.
double horizonOf(const SubsetList& open) {
  if (open.empty()) return kInfinity;
  return std::next(open.begin(), static_cast<std::ptrdiff_t>(std::min(open.size() / 2, kMostSubsetsInParcel)))
      ->subset.lower;
}

}  // namespace

Worker::Worker(Host& host, int address, int workers, const Model& model, const Settings& settings,
               MethodFactory factory)
    : host_(host),
      address_(address),
      workers_(workers),
      groups_(workers, settings.group_size),
      superior_(groups_.superiorOf(address)),
      model_(model),
      settings_(settings),
      factory_(std::move(factory)),
      goals_(model, settings.options),
      watchdog_([this](std::size_t more_bytes) { return checkInsideComputation(more_bytes); }),
      memory_(host, settings.options.memory_limit_mb) {
  checkDirectedRounding();  // on every rank, since nodes differ
  const RoundUpward upward;
  state_.sender = address;
  if (groups_.isLeader(address)) {
    leader_ = std::make_unique<Leader>(host, address, groups_, settings.options);
  } else {
    search_ = std::make_unique<Search>(model, settings);
    if (workers > 1) starts_left_ = kMostStartsWhileIdle;
  }
}

void Worker::receive(Message message) {
  const RoundUpward upward;
  if (leader_) return leader_->receive(std::move(message));
  heard_at_ = host_.now();
  std::visit(
      [this](auto& content) {
        if constexpr (requires { this->handle(content); }) {
          handle(content);
        } else {
          throw std::logic_error("a worker got a message that is meant for the master");
        }
      },
      message);
}

void Worker::handle(Incumbent& incumbent) {
  awaits_broadcast_ = false;
  if (incumbent.value >= shared_upper_) return;
  shared_upper_ = incumbent.value;
  waiting_incumbent_ = std::move(incumbent);
}

void Worker::handle(const Donate& order) {
  Parcel parcel{.transfer = order.transfer, .entries = {}, .parts = order.parts};
  try {
    if (!state_.halted) {
      if (takes_long_steps_ && order.below == kInfinity) search_->halveLastSubset();
      parcel.entries = search_->share(order.below, order.most, kMostBytesInParcel / std::min(order.parts, 8));
    }
  } catch (...) {
    fail();
  }
  subsets_sent_ += parcel.entries.size();
  host_.send(order.receiver, std::move(parcel));
  reportSoon();
}

void Worker::handle(const Restore& restore) {
  Parcel parcel{.transfer = restore.transfer, .entries = {}};
  try {
    try {
      parcel.entries = decodeChunk(restore.chunk, model_.domain.variables.size());
    } catch (const MalformedBytes& error) {
      throw damagedCheckpoint(settings_.options.resume_path, error.what());
    }
  } catch (...) {
    fail();
  }
  handle(parcel);
}

void Worker::handle(Parcel& parcel) {
  if (!parcel.entries.empty()) starts_left_ = 0;
  try {
    adoptWaitingIncumbent();
    const std::size_t bytes_before = search_->bytes();
    for (Entry& entry : parcel.entries) search_->add(std::move(entry));
    memory_.noteArrival(search_->bytes() - bytes_before, *search_);
  } catch (...) {
    fail();
  }
  state_.received = parcel.transfer;
  reportSoon();
}

void Worker::handle(const Pull& /*pull*/) {
  ListPiece piece{.chunk = {}, .sender = address_};
  try {
    if (unsent_.empty()) {
      report();  // the checkpoint needs the incumbent that has cut off what is missing here
      snapshot_.reserve(search_->open().size() + search_->stalled().size() + search_->closed().size());
      for (const SubsetList* list : {&search_->stalled(), &search_->open(), &search_->closed()}) {
        for (const Entry& entry : *list) snapshot_.push_back(&entry);
      }
      unsent_ = snapshot_;
    }
    piece.chunk = encodeChunk(unsent_, model_.domain.variables.size(), kBytesInPiece);
  } catch (...) {
    unsent_ = {};
    fail();
  }
  piece.last = unsent_.empty();
  if (piece.last) snapshot_ = std::vector<const Entry*>();
  host_.send(superior_, std::move(piece));
}

void Worker::handle(const Halt& /*order*/) { halt(Status::Interrupted); }

void Worker::handle(Finish& finish) {
  if (search_->frontier().points != state_.points) report();
  state_.halted = true;
  Summary summary;
  try {
    waiting_incumbent_ = std::move(finish.incumbent);
    adoptWaitingIncumbent();
    summarize(summary, !finish.wants_advice);
    if (finish.wants_advice && state_.ready && method_) summary.advice = advice();
    summary.near_miss = nearMiss(!finish.wants_advice);
  } catch (...) {
    fail();
  }
  summary.ranks.push_back({address_, host_.statistics()});
  summary.ranks.back().statistics.subsets = search_->frontier().subsets;
  summary.ranks.back().statistics.subsets_sent = subsets_sent_;
  host_.send(superior_, std::move(summary));
  is_done_ = true;
}

bool Worker::work() {
  if (leader_) {
    const RoundUpward upward;
    leader_->tick();
    return false;
  }
  if (state_.halted || !unsent_.empty()) return false;
  const bool has_work = !state_.ready || waiting_incumbent_ || starts_left_ > 0 || !search_->open().empty();
  if (!has_work && !host_.wasSignalled()) return false;

  const RoundUpward upward;
  try {
    if (const auto reason = reasonToHalt(0)) throw Stopped(*reason);
    if (!state_.ready) {
      setUp();
      report();
    } else if (starts_left_ > 0) {
      explore();
    } else {
      searchBatch();
      reportIfDue();
    }
  } catch (const Stopped& stopped) {
    halt(stopped.status());
  } catch (const std::bad_alloc&) {
    halt(Status::MemoryLimit);
  } catch (...) {
    fail();
  }
  return true;
}

void Worker::setUp() {
  const AllocationLimit limit(&fits_);
  const Ambient ambient(&watchdog_);
  const Options& options = settings_.options;
  set_ = FeasibleSet::unanalysed(model_.domain, watchdog_, facetLimit(options.method, model_.domain));
  Plan plan;
  try {
    plan = makePlan(model_, *set_, settings_, watchdog_);
  } catch (...) {
    set_.reset();  // the summary must not take it for analysed
    throw;
  }
  if (settings_.debug_solution) {
    DebugSolution solution(model_, *set_, *settings_.debug_solution, watchdog_);
    if (solution.value().upper() <= goals_.cutoff.ceiling) search_->watch(std::move(solution));
  }
  const MethodInputs inputs{model_, *set_, settings_, watchdog_};
  const bool tries_start = address_ == groups_.firstSearcher() && plan.path != Plan::Path::Convex;
  method_ = carryOut(std::move(plan), inputs, factory_);
  if (method_) {
    search_->useSet(*set_);
    // Only subsets that meet those of another run need to tell the model apart.
    const bool meets_other_runs = !options.checkpoint_path.empty() || !options.resume_path.empty();
    const std::uint64_t fingerprint = meets_other_runs ? fingerprintOf(model_) : 0;
    search_->useMethod(*method_, layoutTag(options.method, method_->layout(), fingerprint), set_->box());
    if (tries_start) search_->findPoints([&](Frontier& frontier) { tryStart(inputs, *method_, frontier); });
  }
  state_.ready = true;
}

void Worker::searchBatch() {
  adoptWaitingIncumbent();
  if (set_->isEmpty()) search_->discardOpen();
  const Frontier& frontier = search_->frontier();
  const AllocationLimit limit(&fits_);
  double now = host_.now();
  const double end = now + batchSeconds(now - heard_at_);
  while (!search_->open().empty()) {
    if (frontier.subsets >= settings_.options.subset_limit) throw Stopped(Status::SubsetLimit);
    if (goals_.isReachedBy(frontier.incumbent().value)) throw Stopped(Status::Target);
    if (search_->stalled().size() >= kMostStalledSubsets) throw Stopped(Status::Stalled);
    search_->step();
    const double start = std::exchange(now, host_.now());
    takes_long_steps_ = now - start > kLongStepSeconds;
    if (now >= end) break;
  }
}

// One start at a time, so that subsets do not wait. No two starts of a job have the same seed.
void Worker::explore() {
  adoptWaitingIncumbent();
  const std::uint64_t seed = --starts_left_ + kMostStartsWhileIdle * address_;
  try {
    const AllocationLimit limit(&fits_);
    if (!method_ || search_->frontier().upperBound() == -kInfinity || !search_->explore(seed)) starts_left_ = 0;
  } catch (const Stopped&) {
    starts_left_ = 0;  // a reason to halt, if that is what it was, will be seen again
  }
  shareIncumbent();
}

void Worker::adoptWaitingIncumbent() {
  if (!waiting_incumbent_ || !(state_.ready || state_.halted)) return;
  // A point from another method's checkpoint may have other weights.
  if (method_ && !waiting_incumbent_->x.empty()) waiting_incumbent_->x.resize(set_->variableCount());
  search_->adopt(*waiting_incumbent_);
  waiting_incumbent_.reset();
}

std::optional<Status> Worker::reasonToHalt(std::size_t more_bytes) {
  if (host_.wasSignalled()) return Status::Interrupted;
  if (goals_.isReachedBy(search_->frontier().incumbent().value)) return Status::Target;
  if (!memory_.allows(more_bytes, *search_)) return Status::MemoryLimit;
  return std::nullopt;
}

// The lists are whole during a step, since the subset in hand stays until its children are in.
std::optional<Status> Worker::checkInsideComputation(std::size_t more_bytes) {
  // No message may be lost, and a progress callback may use the library.
  const AllocationLimit no_limit(nullptr);
  const Ambient<Watchdog> no_watchdog(nullptr);
  if (summary_deadline_) return host_.now() > *summary_deadline_ ? std::optional(Status::TimeLimit) : std::nullopt;
  reportIfDue();
  const bool is_exploring = state_.ready && starts_left_ > 0;
  return host_.isWaiting(is_exploring ? endsExploring : endsSearch) ? Status::Interrupted : reasonToHalt(more_bytes);
}

void Worker::halt(Status reason) {
  if (state_.halted) return;
  state_.halted = true;
  state_.reason = reason;
  report();
}

void Worker::fail() {
  Failure failure = Failure::of(std::current_exception());
  failure.sender = address_;
  host_.send(superior_, std::move(failure));
  halt(Status::Interrupted);
}

void Worker::shareIncumbent() {
  const Incumbent& incumbent = search_->frontier().incumbent();
  if (incumbent.value >= shared_upper_) return;
  shared_upper_ = incumbent.value;
  host_.send(superior_, Found{incumbent});
  awaits_broadcast_ = true;
}

// The incumbent goes first, since the figures leave out what it has cut off.
void Worker::report() {
  shareIncumbent();
  const Frontier& frontier = search_->frontier();
  state_.lower = search_->lowerBound();
  state_.best_open = search_->open().lowest();
  state_.open = search_->open().size();
  // An order reaches a worker with long steps during one, and finds that subset's children.
  state_.can_give = !state_.halted && state_.open >= (takes_long_steps_ ? 1 : 2);
  state_.horizon = workers_ > 1 ? horizonOf(search_->open()) : kInfinity;
  state_.stalled = search_->stalled().size();
  state_.subsets = frontier.subsets;
  state_.points = frontier.points;
  state_.short_of_memory = search_->isShortOfMemory();
  host_.send(superior_, state_);

  const Options& options = settings_.options;
  const double for_progress = options.progress ? options.progress_every_seconds / 2 : kInfinity;
  const double now = host_.now();
  report_due_ = now + std::min(reportSeconds(workers_ / groups_.count(), now - heard_at_), for_progress);
}

// What the next batch does to the list would often call for another report, so one after that batch serves for both.
// A long step would keep the transfer open for too long.
void Worker::reportSoon() {
  const bool will_search = state_.ready && !state_.halted && unsent_.empty() && !search_->open().empty();
  if (will_search && !takes_long_steps_) {
    report_due_ = 0;
  } else {
    report();
  }
}

// Besides the routine, the master hears at once of whatever would change its plans. None of it can repeat without a
// message from the master in between, or thousands of workers could send faster than it reads.
void Worker::reportIfDue() {
  if (!awaits_broadcast_) shareIncumbent();
  const std::uint64_t open = search_->open().size();
  const bool ran_dry = open == 0 && state_.open > 0;
  const bool can_give_more = open > 8 * state_.open || (open >= 2 && state_.open < 2);
  const std::uint64_t unreported = search_->frontier().subsets - state_.subsets;
  const bool nears_limit = unreported > settings_.options.subset_limit / 16 / workers_;
  if (ran_dry || can_give_more || nears_limit || host_.now() >= report_due_) report();
}

void Worker::summarize(Summary& summary, bool is_solved) {
  if (!search_->stalled().empty()) {
    summary.stalled_lower = search_->stalled().lowest();
    summary.stalled_at = FinalList(model_.domain.variables.size()).shortened(search_->stalled().begin()->subset.hull());
  }
  summary.shapes = search_->frontier().shapes;
  if (auto partition = search_->takePartition()) summary.partition.push_back(std::move(*partition));
  if (method_ && settings_.options.statistics) summary.method_statistics = method_->statistics();
  if (settings_.options.all_minimizers)
    summary.minimizers = finalList(is_solved && state_.ready && method_ && settings_.options.method == Method::Auto);
  const auto& debug_solution = search_->frontier().debug_solution;
  const std::string verdict = debug_solution ? debug_solution->conclude(search_->frontier().upperBound()) : "";
  if (address_ != groups_.firstSearcher() || !set_) return;

  if (settings_.options.statistics) addUp(summary.method_statistics.rules, countsOf(*set_));
  summary.set_is_empty = set_->isEmpty();
  summary.notes = set_->notes();
  if (debug_solution) summary.notes.push_back(verdict);
  if (!method_ || search_->frontier().incumbent().x.empty()) return;
  allowForSummary();
  try {
    for (std::string& note : method_->describe(search_->frontier().incumbent())) {
      summary.notes.push_back(std::move(note));
    }
  } catch (const Stopped&) {
    summary.notes.emplace_back("there was no time to describe the best point");
  }
}

// The master passes on only the advice on the least bound. A result is worth more than advice that cannot be had.
Summary::Advice Worker::advice() {
  Summary::Advice advice;
  allowForSummary();
  try {
    const std::optional<Subset> worst = search_->worst();
    if (!worst) return advice;
    advice.lower = worst->lower;
    advice.is_open = worst->lower < search_->stalled().lowest();
    advice.notes = method_->advise(*worst, search_->frontier().incumbent());
  } catch (const Stopped&) {
    advice.notes.clear();
  } catch (const std::bad_alloc&) {
    advice.notes.clear();
  }
  return advice;
}

// One worker looks for it in a model that has been proved infeasible.
NearMiss Worker::nearMiss(bool is_solved) try {
  const Frontier& frontier = search_->frontier();
  if (!state_.ready || frontier.incumbent().value < kInfinity || settings_.options.method != Method::Auto ||
      set_->hasIntegers() || (model_.constraints.empty() && !set_->isEmpty()))
    return {};
  allowForSummary();
  const bool may_descend = is_solved && address_ == groups_.firstSearcher() && !settings_.options.cutoff;
  return explainNearMiss(model_, *set_, frontier, may_descend, watchdog_);
} catch (const Stopped&) {
  return {};
} catch (const std::bad_alloc&) {
  return {};
}

void Worker::allowForSummary() { summary_deadline_ = host_.now() + kSummarySeconds + host_.now() / 50; }

std::vector<BoundingBox> Worker::finalList(bool separates) {
  const std::size_t variable_count = model_.domain.variables.size();
  FinalList list(variable_count);
  if (separates && search_->open().empty() && !host_.wasSignalled()) {
    summary_deadline_ = std::min(kSeparationSeconds + 1.25 * host_.now(), settings_.options.time_limit_seconds);
    for (const Box& box : search_->takeSeparatedMinimizers()) list.add(box);
  }
  for (const SubsetList* finished : {&search_->closed(), &search_->stalled()}) {
    for (const Entry& entry : *finished) list.add(entry.subset.hull());
  }
  for (const Entry& entry : search_->open()) {
    // The first subset is the whole space.
    Box hull = entry.subset.hull();
    hull.resize(variable_count);
    if (set_ && !set_->isEmpty()) {
      for (std::size_t i = 0; i < variable_count; ++i) hull[i] = meet(hull[i], set_->box()[i]);
    }
    if (std::ranges::none_of(hull, isEmpty)) list.addRough(hull);
  }
  return list.take();
}

}  // namespace polybb
