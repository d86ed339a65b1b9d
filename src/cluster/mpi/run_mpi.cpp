#include "cluster/mpi/run_mpi.hpp"

#include <fmt/core.h>

#include <boost/mpi/communicator.hpp>
#include <climits>
#include <deque>
#include <iostream>
#include <list>

#include "cluster/master.hpp"
#include "cluster/mpi/calls.hpp"
#include "cluster/mpi/wire.hpp"
#include "cluster/process_host.hpp"
#include "cluster/protocol/pacing.hpp"
#include "cluster/worker.hpp"

namespace polybb {
namespace {

namespace mpi = boost::mpi;
using Clock = std::chrono::steady_clock;

// One tag for all messages keeps them in order. A message of the greatest size is continued by the next.
constexpr int kTag = 0;

int ranksOnThisNode(MPI_Comm communicator) {
  const std::uint64_t node = std::hash<std::string>()(hostName());
  std::vector<std::uint64_t> nodes(sizeOf(communicator));
  MPI_Request request = MPI_REQUEST_NULL;
  callMpi(MPI_Igather, &node, 1, MPI_UINT64_T, nodes.data(), 1, MPI_UINT64_T, kMaster, communicator, &request);
  awaitAsleep(request);
  broadcastBlock(communicator, kMaster, nodes.data(), nodes.size() * sizeof(node));
  return static_cast<int>(std::ranges::count(nodes, node));
}

// Carries messages without ever blocking: it probes, and then receives plain bytes of a known length.
class MpiHost final : public ProcessHost {
 public:
  MpiHost(MPI_Comm communicator, Clock::time_point started)
      : ProcessHost(started, ranksOnThisNode(communicator)),
        communicator_(communicator, mpi::comm_attach),
        rank_(rankIn(communicator)),
        ranks_(sizeOf(communicator)) {}

  void send(int receiver, Message message) override {
    const RoundToNearest nearest;
    const auto bytes = std::make_shared<const std::string>(packMessage(message));
    for (std::size_t at = 0; at <= bytes->size(); at += kMostBytesAtOnce) {
      const auto size = static_cast<int>(std::min(kMostBytesAtOnce, bytes->size() - at));
      const std::lock_guard lock(mpiMutex());
      sending_.push_back({communicator_.isend(receiver, kTag, &(*bytes)[at], size), bytes});
    }
    ++counters().messages_sent;
    counters().bytes_sent += bytes->size();
    stayAlert();
  }

  bool isWaiting(MessageTest test) override {
    const RoundToNearest nearest;
    poll();
    return std::ranges::any_of(inbox_, test, &Envelope::message);
  }

  // Hands over the messages that have arrived, and returns whether there were any.
  template <class Receiver>
  bool deliver(Receiver receive) {
    poll();
    const bool any = !inbox_.empty();
    while (!inbox_.empty()) {
      Envelope envelope = std::move(inbox_.front());
      inbox_.pop_front();
      receive(envelope.peer, std::move(envelope.message));
    }
    return any;
  }

  // Something has just happened, so more is likely to follow.
  void stayAlert() { alert_at_ = now(); }

  void nap() {
    const double start = now();
    // A long message goes in several rounds, for each of which both ends must be awake.
    const bool in_transit = !sending_.empty() || !receiving_.empty();
    sleepFor(napSeconds(rank_, (start - alert_at_) / (in_transit ? 8 : 1)));
    counters().idle_seconds += now() - start;
  }

  void finishSending() {
    for (poll(); !sending_.empty(); poll()) nap();
  }

 private:
  struct Outgoing {
    mpi::request request;
    std::shared_ptr<const std::string> bytes;
  };
  struct Incoming {
    int sender;
    std::string bytes;
    mpi::request request;
  };

  static bool hasEnded(mpi::request& request) {
    const std::lock_guard lock(mpiMutex());
    return request.test().has_value();
  }

  void poll() {
    // Open MPI's probe looks before it makes progress, so it takes two to see what has just arrived.
    for (int misses = 0, found = 0; misses < 2 && found < 4 * ranks_;) {
      const std::lock_guard lock(mpiMutex());
      const auto status = communicator_.iprobe(mpi::any_source, kTag);
      ++(status ? found : misses);
      if (!status) continue;
      const int size = *status->count<char>();
      Incoming& incoming = receiving_.emplace_back(Incoming{status->source(), std::string(size, '\0'), {}});
      incoming.request = communicator_.irecv(incoming.sender, kTag, incoming.bytes.data(), size);
    }
    sending_.remove_if([](Outgoing& outgoing) { return hasEnded(outgoing.request); });

    std::vector<int> awaited;  // senders whose later messages must not overtake
    for (auto incoming = receiving_.begin(); incoming != receiving_.end();) {
      if (std::ranges::count(awaited, incoming->sender) == 0 && hasEnded(incoming->request)) {
        accept(incoming->sender, std::move(incoming->bytes));
        incoming = receiving_.erase(incoming);
      } else {
        awaited.push_back(incoming++->sender);
      }
    }
  }

  void accept(int sender, std::string bytes) {
    const bool is_continued = bytes.size() == kMostBytesAtOnce;
    std::string& whole = unfinished_[sender];
    whole = whole.empty() ? std::move(bytes) : std::move(whole) + bytes;
    if (is_continued) return;
    inbox_.push_back({sender, unpackMessage(whole)});
    unfinished_.erase(sender);
  }

  mpi::communicator communicator_;
  int rank_;
  int ranks_;
  std::list<Outgoing> sending_;
  std::list<Incoming> receiving_;
  std::unordered_map<int, std::string> unfinished_;
  std::deque<Envelope> inbox_;
  double alert_at_ = now();
};

void checkJob(const Model* model, const Settings& settings) {
  if (model == nullptr) throw InputError("", "rank 0 must give the problem");
  if (settings.options.threads != 1) {
    throw InputError("", "threads cannot be combined with MPI; start a rank for each core instead");
  }
}

// One rank's part in a run.
class RankRun {
 public:
  RankRun(MPI_Comm communicator, Clock::time_point started)
      : communicator_(communicator), rank_(rankIn(communicator)), host_(communicator, started) {}

  // Returns the error that all ranks have agreed on, if any. What it throws is a fault of the messages themselves.
  std::exception_ptr run(const Model* model, const Settings& settings, Outcome& outcome) {
    const bool leads = rank_ == kMaster;
    const int workers = sizeOf(communicator_) - 1;
    std::optional<Master> master;
    std::optional<Worker> worker;
    std::string bytes;
    Job job;

    if (leads) {
      attempt([&] {
        checkJob(model, settings);
        master.emplace(host_, workers, *model, settings);
        bytes = packJob(*model, settings);
      });
    }
    broadcastBytes(communicator_, kMaster, bytes);
    if (!leads && !bytes.empty()) {
      attempt([&] {
        job = unpackJob(bytes);
        worker.emplace(host_, rank_, workers, job.model, job.settings);
      });
    }
    if (agreeOnError()) return error_;

    if (master) {
      lead(*master);
      attempt([&] {
        outcome = master->takeOutcome();
        bytes = packResult(outcome.result);
      });
    } else if (worker) {
      follow(*worker);
      outcome.remains = worker->releaseSearch();
    }
    if (agreeOnError()) return error_;
    broadcastBytes(communicator_, kMaster, bytes);
    if (!leads) outcome.result = unpackResult(bytes);
    return nullptr;
  }

 private:
  template <class Action>
  void attempt(Action action) {
    try {
      action();
    } catch (...) {
      error_ = std::current_exception();
    }
  }

  // The lowest rank with an error gives it to the others.
  bool agreeOnError() {
    const int culprit = leastOverRanks(communicator_, error_ ? rank_ : INT_MAX);
    if (culprit == INT_MAX) return false;
    std::string bytes = rank_ == culprit ? packMessage(Failure::of(error_)) : "";
    broadcastBytes(communicator_, culprit, bytes);
    if (rank_ != kMaster || culprit != kMaster) error_ = std::get<Failure>(unpackMessage(bytes)).toError(culprit);
    return true;
  }

  // Routine reports do not keep the master alert; only what it has to answer does.
  void lead(Master& master) {
    while (!master.isDone()) {
      const bool heard =
          host_.deliver([&](int sender, Message message) { master.receive(sender, std::move(message)); });
      master.tick();
      if (!heard) host_.nap();
    }
    host_.finishSending();
  }

  void follow(Worker& worker) {
    while (!worker.isDone()) {
      host_.deliver([&](int /*sender*/, Message message) { worker.receive(std::move(message)); });
      if (worker.work()) {
        host_.stayAlert();
      } else if (!worker.isDone()) {
        host_.nap();
      }
    }
    host_.finishSending();
  }

  MPI_Comm communicator_;
  int rank_;
  MpiHost host_;
  std::exception_ptr error_;
};

}  // namespace

Outcome runOnCluster(MPI_Comm communicator, const Model* model, const Settings& settings, Clock::time_point started) {
  if (sizeOf(communicator) == 1) {
    checkJob(model, settings);
    return runAlone(*model, settings, started);
  }
  Outcome outcome;
  std::exception_ptr error;
  try {
    const PrivateCommunicator own(communicator);
    error = RankRun(own.get(), started).run(model, settings, outcome);
  } catch (const std::exception& fault) {
    // The other ranks cannot be told, and would wait for ever.
    constexpr int kExitCodeOfFailure = 3;
    std::cerr << fmt::format("polybb: error: rank {} cannot exchange messages: {}\n", rankIn(communicator),
                             fault.what());
    sleepFor(1);  // or the abort may overtake the message
    callMpi(MPI_Abort, communicator, kExitCodeOfFailure);
  }
  if (error) std::rethrow_exception(error);
  return outcome;
}

bool broadcastFlag(MPI_Comm communicator, bool flag) {
  broadcastBlock(communicator, kMaster, &flag, sizeof(flag));
  return flag;
}

}  // namespace polybb
