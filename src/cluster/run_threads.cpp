#include "cluster/run_threads.hpp"

#include <fmt/core.h>
#include <mpfr.h>

#include <algorithm>
#include <atomic>
#include <utility>

#include "cluster/background.hpp"
#include "cluster/master.hpp"
#include "cluster/process_host.hpp"
#include "cluster/protocol/pacing.hpp"
#include "cluster/usable_cores.hpp"
#include "cluster/worker.hpp"
#include "search/check_options.hpp"
#include "search/memory.hpp"

namespace polybb {
namespace {

// Starting threads, and a set-up in each, would take longer than most small models do. One that outlasts this begins
// again on the threads.
constexpr double kSecondsAlone = 0.005;

// Any thread may put messages in, and one takes them out. It shares no cache line with its neighbours.
class alignas(128) Mailbox {
 public:
  void put(Envelope envelope) {
    {
      const std::lock_guard lock(mutex_);
      letters_.push_back(std::move(envelope));
    }
    filled_.notify_one();
  }

  std::vector<Envelope> takeAll() {
    const std::lock_guard lock(mutex_);
    return std::exchange(letters_, {});
  }

  bool holds(Host::MessageTest test) {
    const std::lock_guard lock(mutex_);
    return std::ranges::any_of(letters_, test, &Envelope::message);
  }

  void await(double most_seconds) {
    std::unique_lock lock(mutex_);
    filled_.wait_for(lock, std::chrono::duration<double>(most_seconds), [this] { return !letters_.empty(); });
  }

 private:
  std::mutex mutex_;
  std::condition_variable filled_;
  std::vector<Envelope> letters_;
};

// All that the threads of a run change together.
class Exchange {
 public:
  explicit Exchange(int workers) : mailboxes_(static_cast<std::size_t>(workers) + 1) {}

  [[nodiscard]] int workers() const { return static_cast<int>(mailboxes_.size()) - 1; }
  Mailbox& mailbox(int address) { return mailboxes_.at(address); }

  // Measured once, so that all workers keep to the same.
  std::size_t defaultMemoryLimit() {
    const std::lock_guard lock(mutex_);
    if (memory_limit_ == 0) memory_limit_ = polybb::defaultMemoryLimit(1);
    return memory_limit_;
  }

  // For a fault that the protocol cannot carry, after which a message may be missing: every thread leaves at once.
  void abandon(std::exception_ptr fault) {
    const std::lock_guard lock(mutex_);
    if (!fault_) fault_ = std::move(fault);
    is_abandoned_ = true;
  }
  [[nodiscard]] bool isAbandoned() const { return is_abandoned_; }
  void throwAnyFault() {
    const std::lock_guard lock(mutex_);
    if (fault_) std::rethrow_exception(fault_);
  }

 private:
  std::vector<Mailbox> mailboxes_;
  std::atomic<bool> is_abandoned_ = false;
  std::mutex mutex_;
  std::size_t memory_limit_ = 0;
  std::exception_ptr fault_;
};

class ThreadHost final : public ProcessHost {
 public:
  ThreadHost(Exchange& exchange, int address, const Settings& settings, std::chrono::steady_clock::time_point started)
      : ProcessHost(started, 1, settings.stop), exchange_(exchange), address_(address) {}

  void send(int receiver, Message message) override {
    exchange_.mailbox(receiver).put({address_, std::move(message)});
    ++counters().messages_sent;
    stayAlert();
  }

  bool isWaiting(MessageTest test) override {
    return exchange_.isAbandoned() || exchange_.mailbox(address_).holds(test);
  }
  std::size_t defaultMemoryLimit() override { return exchange_.defaultMemoryLimit(); }
  int workersInProcess() override { return exchange_.workers(); }

  std::vector<Envelope> takeMessages() { return exchange_.mailbox(address_).takeAll(); }
  void stayAlert() { alert_at_ = now(); }

  // A message ends the nap, whose length matters only for what is due by the clock.
  void nap() {
    constexpr double kLeastSeconds = 1e-3;
    const double start = now();
    exchange_.mailbox(address_).await(std::max(kLeastSeconds, napSeconds(kMaster, 4 * (start - alert_at_))));
    counters().idle_seconds += now() - start;
  }

 private:
  Exchange& exchange_;
  int address_;
  double alert_at_ = now();
};

// Returns the worker's lists.
std::shared_ptr<void> followInThread(Exchange& exchange, int address, const Model& model, const Settings& settings,
                                     std::chrono::steady_clock::time_point started) {
  ThreadHost host(exchange, address, settings, started);
  Worker worker(host, address, exchange.workers(), model, settings);
  while (!worker.isDone() && !exchange.isAbandoned()) {
    for (Envelope& envelope : host.takeMessages()) {
      if (!worker.isDone()) worker.receive(std::move(envelope.message));
    }
    if (worker.work()) {
      host.stayAlert();
    } else if (!worker.isDone()) {
      host.nap();
    }
  }
  return worker.releaseSearch();
}

void leadThreads(Master& master, ThreadHost& host, const Exchange& exchange) {
  for (master.tick(); !master.isDone() && !exchange.isAbandoned(); master.tick()) {
    host.nap();
    for (Envelope& envelope : host.takeMessages()) master.receive(envelope.peer, std::move(envelope.message));
  }
}

// An attempt that is given up must leave no trace in files or callbacks.
bool mayTryAlone(const Options& options) {
  return options.checkpoint_path.empty() && options.resume_path.empty() &&
         (!options.progress || options.progress_every_seconds > 100 * kSecondsAlone);
}

}  // namespace

Outcome runOnThreads(int workers, const Model& model, const Settings& settings,
                     std::chrono::steady_clock::time_point started) {
  if (mpfr_buildopt_tls_p() == 0) {
    throw InputError("", "this build of MPFR is not safe for threads; use one thread, or polybb-mpi");
  }
  Exchange exchange(workers);
  ThreadHost host(exchange, kMaster, settings, started);
  Master master(host, workers, model, settings);
  const auto lists = std::make_shared<std::vector<std::shared_ptr<void>>>(workers);
  const auto follow = [&](int address) {
    try {
      (*lists)[address - 1] = followInThread(exchange, address, model, settings, started);
    } catch (...) {
      exchange.abandon(std::current_exception());
    }
    mpfr_free_cache2(MPFR_FREE_LOCAL_CACHE);  // constants such as pi, which each thread keeps for itself
  };

  std::vector<std::thread> threads;
  threads.reserve(workers);
  try {
    try {
      for (int address = 1; address <= workers; ++address) {
        threads.push_back(startInBackground([&follow, address] { follow(address); }));
      }
    } catch (const std::system_error& error) {
      throw std::runtime_error(fmt::format("only {} of {} threads could be started ({}); ask for fewer", threads.size(),
                                           workers, error.code().message()));
    }
    leadThreads(master, host, exchange);
  } catch (...) {
    exchange.abandon(std::current_exception());
  }
  for (std::thread& thread : threads) thread.join();
  exchange.throwAnyFault();

  Outcome outcome = master.takeOutcome();
  outcome.result.ranks.erase(outcome.result.ranks.begin());
  outcome.remains = lists;
  return outcome;
}

Outcome runInProcess(const Model& model, const Settings& settings, std::chrono::steady_clock::time_point started) {
  const Options& options = settings.options;
  checkOptions(options);
  if (options.threads == 1) return runAlone(model, settings, started);
  const auto first_start = std::chrono::steady_clock::now();
  if (mayTryAlone(options)) {
    if (auto outcome = tryAlone(model, settings, started, kSecondsAlone)) return std::move(*outcome);
  }
  const int workers = options.threads == 0 ? std::min(usableCores(), kMostThreads) : options.threads;
  const std::chrono::duration<double> lost = std::chrono::steady_clock::now() - first_start;
  Outcome outcome = workers == 1 ? runAlone(model, settings, started) : runOnThreads(workers, model, settings, started);
  outcome.result.seconds += lost.count();
  return outcome;
}

}  // namespace polybb
