#include "cluster/mpi/run_mpi.hpp"

#include <fmt/core.h>

#include <boost/mpi/communicator.hpp>
#include <boost/mpi/environment.hpp>
#include <boost/mpi/exception.hpp>
#include <climits>
#include <deque>
#include <iostream>
#include <list>
#include <thread>

#include "cluster/master.hpp"
#include "cluster/mpi/wire.hpp"
#include "cluster/pacing.hpp"
#include "cluster/process_host.hpp"
#include "cluster/worker.hpp"

namespace polybb {
namespace {

namespace mpi = boost::mpi;
using Clock = std::chrono::steady_clock;

// One tag for all messages keeps them in order. A message of the greatest size is continued by the next.
constexpr int kTag = 0;
constexpr std::size_t kMostBytesAtOnce = std::size_t{1} << 26;

void sleepFor(double seconds) { std::this_thread::sleep_for(std::chrono::duration<double>(seconds)); }

// Boost.MPI has no collectives that can be waited for asleep.
void awaitAsleep(MPI_Request& request) {
  const auto start = Clock::now();
  for (int done = 0;;) {
    BOOST_MPI_CHECK_RESULT(MPI_Test, (&request, &done, MPI_STATUS_IGNORE));
    if (done != 0) return;
    // A collective takes many rounds, and each of them waits for a nap to end.
    sleepFor(napSeconds(kMaster, std::chrono::duration<double>(Clock::now() - start).count() / 8));
  }
}

int leastOverRanks(MPI_Comm communicator, int value) {
  MPI_Request request = MPI_REQUEST_NULL;
  BOOST_MPI_CHECK_RESULT(MPI_Iallreduce, (MPI_IN_PLACE, &value, 1, MPI_INT, MPI_MIN, communicator, &request));
  awaitAsleep(request);
  return value;
}

void broadcastBlock(MPI_Comm communicator, int root, void* data, std::size_t size) {
  MPI_Request request = MPI_REQUEST_NULL;
  BOOST_MPI_CHECK_RESULT(MPI_Ibcast, (data, static_cast<int>(size), MPI_BYTE, root, communicator, &request));
  awaitAsleep(request);
}

void broadcastBytes(MPI_Comm communicator, int root, std::string& bytes) {
  std::uint64_t size = bytes.size();
  broadcastBlock(communicator, root, &size, sizeof(size));
  bytes.resize(size);
  for (std::size_t at = 0; at < size; at += kMostBytesAtOnce) {
    broadcastBlock(communicator, root, &bytes[at], std::min(kMostBytesAtOnce, size - at));
  }
}

mpi::communicator duplicateOf(MPI_Comm communicator) {
  MPI_Comm copy = MPI_COMM_NULL;
  MPI_Request request = MPI_REQUEST_NULL;
  BOOST_MPI_CHECK_RESULT(MPI_Comm_idup, (communicator, &copy, &request));
  awaitAsleep(request);
  return {copy, mpi::comm_take_ownership};
}

int ranksOnThisNode(const mpi::communicator& communicator) {
  const std::uint64_t node = std::hash<std::string>()(mpi::environment::processor_name());
  std::vector<std::uint64_t> nodes(communicator.size());
  MPI_Request request = MPI_REQUEST_NULL;
  BOOST_MPI_CHECK_RESULT(MPI_Igather,
                         (&node, 1, MPI_UINT64_T, nodes.data(), 1, MPI_UINT64_T, kMaster, communicator, &request));
  awaitAsleep(request);
  broadcastBlock(communicator, kMaster, nodes.data(), nodes.size() * sizeof(node));
  return static_cast<int>(std::ranges::count(nodes, node));
}

// Carries messages without ever blocking: it probes, and then receives plain bytes of a known length.
class MpiHost final : public ProcessHost {
 public:
  MpiHost(const mpi::communicator& communicator, Clock::time_point started)
      : ProcessHost(started, ranksOnThisNode(communicator)), communicator_(communicator) {}

  void send(int receiver, Message message) override {
    const RoundToNearest nearest;
    const auto bytes = std::make_shared<const std::string>(packMessage(message));
    for (std::size_t at = 0; at <= bytes->size(); at += kMostBytesAtOnce) {
      const auto size = static_cast<int>(std::min(kMostBytesAtOnce, bytes->size() - at));
      sending_.push_back({communicator_.isend(receiver, kTag, &(*bytes)[at], size), bytes});
    }
    ++counters().messages_sent;
    counters().bytes_sent += bytes->size();
    stayAlert();
  }

  bool haltIsWaiting() override {
    const RoundToNearest nearest;
    poll();
    return std::ranges::any_of(inbox_, endsSearch, &Envelope::message);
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
    sleepFor(napSeconds(communicator_.rank(), (start - alert_at_) / (in_transit ? 8 : 1)));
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

  void poll() {
    // Open MPI's probe looks before it makes progress, so it takes two to see what has just arrived.
    for (int misses = 0, found = 0; misses < 2 && found < 4 * communicator_.size();) {
      const auto status = communicator_.iprobe(mpi::any_source, kTag);
      ++(status ? found : misses);
      if (!status) continue;
      const int size = *status->count<char>();
      Incoming& incoming = receiving_.emplace_back(Incoming{status->source(), std::string(size, '\0'), {}});
      incoming.request = communicator_.irecv(incoming.sender, kTag, incoming.bytes.data(), size);
    }
    sending_.remove_if([](Outgoing& outgoing) { return outgoing.request.test().has_value(); });

    std::vector<int> awaited;  // senders whose later messages must not overtake
    for (auto incoming = receiving_.begin(); incoming != receiving_.end();) {
      if (std::ranges::count(awaited, incoming->sender) == 0 && incoming->request.test()) {
        accept(incoming->sender, incoming->bytes);
        incoming = receiving_.erase(incoming);
      } else {
        awaited.push_back(incoming++->sender);
      }
    }
  }

  void accept(int sender, const std::string& bytes) {
    std::string& whole = unfinished_[sender];
    whole += bytes;
    if (bytes.size() == kMostBytesAtOnce) return;
    inbox_.push_back({sender, unpackMessage(whole)});
    unfinished_.erase(sender);
  }

  mpi::communicator communicator_;
  std::list<Outgoing> sending_;
  std::list<Incoming> receiving_;
  std::unordered_map<int, std::string> unfinished_;
  std::deque<Envelope> inbox_;
  double alert_at_ = now();
};

// One rank's part in a run.
class RankRun {
 public:
  RankRun(MPI_Comm communicator, Clock::time_point started)
      : communicator_(duplicateOf(communicator)), host_(communicator_, started) {}

  // Returns the error that all ranks have agreed on, if any. What it throws is a fault of the messages themselves.
  std::exception_ptr run(const Model* model, const Settings& settings, Outcome& outcome) {
    const bool leads = communicator_.rank() == kMaster;
    const int workers = communicator_.size() - 1;
    std::optional<Master> master;
    std::optional<Worker> worker;
    std::string bytes;
    Job job;

    if (leads) {
      attempt([&] {
        if (model == nullptr) throw InputError("", "rank 0 must give the problem");
        master.emplace(host_, workers, *model, settings);
        bytes = packJob(*model, settings);
      });
    }
    broadcastBytes(communicator_, kMaster, bytes);
    if (!leads && !bytes.empty()) {
      attempt([&] {
        job = unpackJob(bytes);
        worker.emplace(host_, communicator_.rank(), workers, job.model, job.settings);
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
    const int rank = communicator_.rank();
    const int culprit = leastOverRanks(communicator_, error_ ? rank : INT_MAX);
    if (culprit == INT_MAX) return false;
    std::string bytes = rank == culprit ? packMessage(Failure::of(error_)) : "";
    broadcastBytes(communicator_, culprit, bytes);
    if (rank != kMaster || culprit != kMaster) error_ = std::get<Failure>(unpackMessage(bytes)).toError(culprit);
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

  mpi::communicator communicator_;
  MpiHost host_;
  std::exception_ptr error_;
};

}  // namespace

Outcome runOnCluster(MPI_Comm communicator, const Model* model, const Settings& settings, Clock::time_point started) {
  const mpi::communicator given(communicator, mpi::comm_attach);
  if (given.size() == 1) {
    if (model == nullptr) throw InputError("", "rank 0 must give the problem");
    return runAlone(*model, settings, started);
  }
  Outcome outcome;
  std::exception_ptr error;
  try {
    error = RankRun(communicator, started).run(model, settings, outcome);
  } catch (const std::exception& fault) {
    // The other ranks cannot be told, and would wait for ever.
    constexpr int kExitCodeOfFailure = 3;
    std::cerr << fmt::format("polybb: error: rank {} cannot exchange messages: {}\n", given.rank(), fault.what());
    given.abort(kExitCodeOfFailure);
  }
  if (error) std::rethrow_exception(error);
  return outcome;
}

bool broadcastFlag(MPI_Comm communicator, bool flag) {
  broadcastBlock(communicator, kMaster, &flag, sizeof(flag));
  return flag;
}

}  // namespace polybb
