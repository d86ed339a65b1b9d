#include "background_run.hpp"

#include <mpfr.h>

#include <atomic>
#include <utility>

#include "api/internals.hpp"
#include "cli/preparation.hpp"
#include "cluster/background.hpp"
#include "cluster/run_threads.hpp"
#include "io/read/minibex.hpp"
#include "io/read/model_file.hpp"
#include "io/text/atomic_file.hpp"
#include "io/write/model_text.hpp"
#include "io/write/output.hpp"
#include "io/write/plot.hpp"
#include "search/memory.hpp"
#include "support/check.hpp"

namespace polybb::python {

class BackgroundRun::Job {
 public:
  Job(const Problem* problem, const std::string& path, std::vector<std::string> options, std::string start,
      Tracing tracing)
      : tracing_(tracing) {
    const RoundToNearest nearest;
    options.emplace_back("MODEL");
    arguments_ = parseArguments("polybb", std::move(options), "");
    arguments_.model_path = path;
    if (!start.empty()) arguments_.start_path = "start";
    arguments_.start_text = std::move(start);
    if (problem == nullptr) return;
    builder_ = Internals::builderWithObjective(*problem);
    const Adjustments& own = Internals::stateOf(*problem).adjustments;
    if (arguments_.adjustments.relax == 0) arguments_.adjustments.relax = own.relax;
    if (arguments_.adjustments.default_bound == 0) arguments_.adjustments.default_bound = own.default_bound;
  }

  void run() {
    Outcome outcome;  // its subsets are freed only after the caller has the answer, since that can take seconds
    try {
      outcome = solve();
      conclude(outcome);
    } catch (...) {
      error_ = std::current_exception();
    }
    const std::lock_guard lock(mutex_);
    has_ended_ = true;
    ended_.notify_all();
  }

 private:
  friend BackgroundRun;

  Outcome solve() {
    checkDirectedRounding();
    checkOutputs(arguments_);
    try {
      load();
    } catch (const Stopped& stopped) {
      arguments_.plot_path.clear();
      Outcome outcome;
      outcome.result.status = stopped.status();
      outcome.result.notes.emplace_back("The run was stopped while the model was being read.");
      return outcome;
    }
    constexpr double kSecondsBetweenSnapshots = 0.02;
    Settings& settings = arguments_.settings;
    settings.stop = &stop_;
    settings.warn = [this](const std::string& message) { warn(message); };
    settings.show_point = [this](const std::vector<double>& x) { point_ = x; };
    settings.options.progress = [this](const Progress& progress) { return record(progress), true; };
    settings.options.progress_every_seconds = kSecondsBetweenSnapshots;
    Outcome outcome = runInProcess(loaded_.model, settings, started_);
    loaded_.complete(outcome.result);
    return outcome;
  }

  void load() {
    const Options& options = arguments_.settings.options;
    if (tracing_.lacks_memory) throw Stopped(Status::MemoryLimit);
    if (tracing_.lacks_time) throw Stopped(Status::TimeLimit);
    double most_bytes = options.memory_limit_mb * (1 << 20);
    const Watchdog watchdog([this, &options, most_bytes](std::size_t more_bytes) mutable -> std::optional<Status> {
      if (stop_) return Status::Interrupted;
      const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - started_;
      if (elapsed.count() >= options.time_limit_seconds) return Status::TimeLimit;
      if (most_bytes == 0) most_bytes = static_cast<double>(defaultMemoryLimit(1));
      const bool fits = static_cast<double>(residentBytes() + more_bytes) <= most_bytes;
      return fits ? std::nullopt : std::optional(Status::MemoryLimit);
    });
    if (!builder_) {
      NlHeader unused;
      builder_ = readModelFile(arguments_.model_path, unused, watchdog);
      for (const std::string& warning : builder_->warnings()) warn(warning);
    }
    builder_->watchdog() = watchdog;
    const bool meets_other_runs = !options.checkpoint_path.empty() || !options.resume_path.empty();
    const bool has_own_text = builder_->model().source_checksum != 0;
    const bool fits_a_file = builder_->model().domain.hulls.size() <= 1;
    loaded_ = meets_other_runs && !has_own_text && fits_a_file ? asItsFileIsRead(*builder_, watchdog)
                                                               : finishModel(std::move(*builder_), arguments_);
    settleOptions(loaded_, arguments_, watchdog);
  }

  // A checkpoint belongs to one form of a model. In this form it passes between Python and a run on the written file.
  [[nodiscard]] LoadedModel asItsFileIsRead(const ModelBuilder& builder, const Watchdog& watchdog) const {
    const std::string text = modelText(builder, watchdog);
    LoadedModel loaded = finishModel(readMinibex(text, "the written problem", watchdog), arguments_);
    std::vector<VariableInfo>& variables = loaded.model.domain.variables;
    for (std::size_t i = 0; i < variables.size(); ++i) variables[i].name = builder.variables()[i].name;
    loaded.model.places = {};
    loaded.model.start = builder.model().start;
    if (!loaded.model.start.empty()) loaded.model.start.resize(variables.size(), std::nan(""));
    // The file has the constraints in their order, and then the rows of any polytope.
    std::vector<WrittenModel::Row>& rows = loaded.written.rows;
    for (std::size_t i = 0; i < rows.size(); ++i)
      rows[i].listing = i < builder.constraints().size() ? builder.constraints()[i].listing : Listing::None;
    return loaded;
  }

  void warn(const std::string& message) {
    const std::lock_guard lock(mutex_);
    warnings_.push_back(message);
  }

  void record(const Progress& progress) {
    constexpr double kGrowthBetweenEntries = 1.02;
    std::vector<Progress>& history = answer_.history;
    if (history.empty() || progress.seconds >= kGrowthBetweenEntries * history.back().seconds) {
      history.push_back(progress);
    }
    const std::lock_guard lock(mutex_);
    latest_ = {progress, point_, loaded_.model.maximize};
    if (point_.empty() || (!incumbents_.empty() && incumbents_.back().x == point_)) return;
    constexpr std::size_t kMostIncumbents = 8;
    if (incumbents_.size() == kMostIncumbents) incumbents_.erase(incumbents_.begin() + kMostIncumbents / 2);
    incumbents_.push_back(*latest_);
  }

  // With the variables that the search did not need.
  [[nodiscard]] Snapshot completed(Snapshot snapshot) const {
    if (snapshot.x.empty()) return snapshot;
    const RoundToNearest nearest;
    Result result;
    result.lower_bound = snapshot.progress.lower_bound;
    result.upper_bound = snapshot.progress.upper_bound;
    result.x = std::move(snapshot.x);
    result.x.resize(loaded_.model.domain.variables.size());
    loaded_.completePoints(result);
    snapshot.x = std::move(result.x);
    return snapshot;
  }

  void conclude(const Outcome& outcome) {
    const Model& model = loaded_.model;
    const Options& options = arguments_.settings.options;
    answer_.json = formatJson(model, options, outcome.result);
    answer_.report = formatReport(model, options, outcome.result);
    answer_.maximizes = model.maximize;
    const Result& result = outcome.result;
    answer_.history.push_back({result.seconds, result.subsets, 0, result.lower_bound, result.upper_bound});
    if (!outcome.checkpoint_error.empty()) answer_.faults.push_back(outcome.checkpoint_error);
    const auto write = [&](const std::string& path, auto format) {
      try {
        if (!path.empty() && path != "-") writeFile(path, format());
      } catch (const std::exception& error) {
        answer_.faults.emplace_back(error.what());
      }
    };
    write(arguments_.json_path, [&] { return answer_.json; });
    write(arguments_.plot_path,
          [&] { return plotSvg(model, outcome.partition.value_or(Partition()), outcome.result.x); });
  }

  const Tracing tracing_;
  const std::chrono::steady_clock::time_point started_ =
      std::chrono::steady_clock::now() -
      std::chrono::ceil<std::chrono::nanoseconds>(std::chrono::duration<double>(tracing_.seconds));
  std::atomic<bool> stop_ = false;

  // The run's own thread has these until it ends, but `loaded_` is constant from the first snapshot on.
  Arguments arguments_;
  std::optional<ModelBuilder> builder_;
  LoadedModel loaded_;
  std::vector<double> point_;
  Answer answer_;
  std::exception_ptr error_;

  std::mutex mutex_;  // guards all below
  std::condition_variable ended_;
  bool has_ended_ = false;
  std::optional<Snapshot> latest_;
  std::vector<Snapshot> incumbents_;
  std::vector<std::string> warnings_;
};

BackgroundRun::BackgroundRun(const Problem* problem, const std::string& path, std::vector<std::string> options,
                             std::string start, Tracing tracing)
    : job_(std::make_shared<Job>(problem, path, std::move(options), std::move(start), tracing)) {
  startInBackground([job = job_] {
    job->run();
    mpfr_free_cache2(MPFR_FREE_LOCAL_CACHE);
  }).detach();
}

bool BackgroundRun::wait(double seconds) {
  std::unique_lock lock(job_->mutex_);
  return job_->ended_.wait_for(lock, std::chrono::duration<double>(seconds), [this] { return job_->has_ended_; });
}

void BackgroundRun::stop() { job_->stop_ = true; }

std::optional<Snapshot> BackgroundRun::latest() {
  std::unique_lock lock(job_->mutex_);
  std::optional<Snapshot> snapshot = job_->latest_;
  lock.unlock();
  return snapshot ? std::optional(job_->completed(std::move(*snapshot))) : std::nullopt;
}

std::vector<std::vector<double>> BackgroundRun::incumbents() {
  const std::lock_guard lock(job_->mutex_);
  std::vector<std::vector<double>> points;
  for (const Snapshot& snapshot : job_->incumbents_) points.push_back(job_->completed(snapshot).x);
  return points;
}

std::vector<std::string> BackgroundRun::takeWarnings() {
  const std::lock_guard lock(job_->mutex_);
  return std::exchange(job_->warnings_, {});
}

Answer BackgroundRun::takeAnswer() {
  POLYBB_CHECK(wait(0));
  if (job_->error_) std::rethrow_exception(job_->error_);
  return std::move(job_->answer_);
}

}  // namespace polybb::python
