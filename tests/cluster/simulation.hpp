#pragma once

#include <ctime>
#include <deque>
#include <map>
#include <queue>
#include <random>

#include "cluster/master.hpp"
#include "cluster/protocol/pacing.hpp"
#include "cluster/worker.hpp"

namespace polybb {

// In seconds of virtual time.
struct SimulatedCosts {
  double per_subset = 10e-6;  // generated
  double per_start = 100e-6;  // of an idle worker
  // If set, the method's calls cost what this clock advances by, in place of those two.
  std::function<double()> method_clock{};
  double set_up = 1e-3;
  double per_message = 3e-6;  // at each end
  double per_byte = 0.5e-9;   // at each end
  double per_poll = 1e-6;
  double oversleep = 60e-6;
  double latency = 5e-6;
  // A message takes up to this much longer, on a logarithmic scale. Only the order between two ranks is kept.
  double worst_delay = 0;
  // One rank in four is slower, by a factor up to this.
  double worst_slowdown = 1;
  // Also charges rank 0 and the leaders the processor time that their code really takes. Runs then differ a little.
  bool times_master = false;
};

inline double processorSeconds() {
  timespec time{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return static_cast<double>(time.tv_sec) + 1e-9 * static_cast<double>(time.tv_nsec);
}

// Runs the real Master, Leaders and Workers in virtual time, in the loop of the MPI transport. The seed decides the
// schedule.
class Simulation {
 public:
  Simulation(const Model& model, const Settings& settings, int workers, const SimulatedCosts& costs, std::uint64_t seed,
             const MethodFactory& factory = makeMethod)
      : costs_(costs), groups_(workers, settings.group_size), random_(seed) {
    for (int address = 0; address <= workers; ++address) {
      Rank& rank = ranks_.emplace_back(*this, address);
      if (random_() % 4 == 0) rank.slowdown = std::pow(costs.worst_slowdown, uniform());
      rank.clock = delay();
      wakes_.emplace(rank.clock, address);
      if (address == kMaster) continue;
      rank.worker.emplace(rank, address, workers, model, settings, [&rank, factory](const MethodInputs& inputs) {
        rank.spend(rank.simulation.costs_.set_up);
        return std::make_unique<TimedMethod>(factory(inputs), rank);
      });
    }
    master_.emplace(ranks_[kMaster], workers, model, settings);
  }

  // Returns whether all ranks ended before `deadline`. If not, it may be called again.
  bool runUntil(double deadline) {
    while (!wakes_.empty() && wakes_.top().first < deadline) {
      Rank& rank = ranks_[wakes_.top().second];
      wakes_.pop();
      if (rank.worker ? serveWorker(rank) : serveMaster(rank)) wakes_.emplace(rank.clock, rank.address);
    }
    return wakes_.empty();
  }

  Outcome takeOutcome() { return master_->takeOutcome(); }
  void signal(int address) { ranks_[address].signalled = true; }
  [[nodiscard]] std::uint64_t messagesTo(int address) const { return ranks_[address].messages_received; }
  [[nodiscard]] std::size_t undeliveredMessages() const {
    std::size_t count = 0;
    for (const Rank& rank : ranks_) count += rank.inbox.size();
    return count;
  }

 private:
  struct Rank final : Host {
    Rank(Simulation& owner, int own_address) : simulation(owner), address(own_address) {}

    double now() override { return clock; }
    bool wasSignalled() override { return signalled; }
    std::size_t residentBytes() override { return 0; }
    std::size_t defaultMemoryLimit() override { return std::numeric_limits<std::size_t>::max(); }
    RankStatistics statistics() override {
      counters.busy_seconds = clock - counters.idle_seconds;
      return counters;
    }
    bool isWaiting(MessageTest test) override {
      return std::any_of(inbox.begin(), inbox.upper_bound(clock),
                         [&](const auto& item) { return test(item.second.message); });
    }
    void send(int receiver, Message message) override {
      ++counters.messages_sent;
      counters.bytes_sent += bytesOf(message);
      spendOn(message);
      alert_at = clock;
      double& arrival = last_arrival[receiver];
      arrival = std::max(arrival, clock + simulation.delay());
      simulation.ranks_[receiver].inbox.emplace(arrival, Envelope{address, std::move(message)});
    }

    template <class Receiver>
    bool deliver(Receiver receive) {
      const double polled_at = clock;
      spend(simulation.costs_.per_poll);
      bool any = false;
      for (; !inbox.empty() && inbox.begin()->first <= polled_at; any = true) {
        Envelope envelope = std::move(inbox.extract(inbox.begin()).mapped());
        ++messages_received;
        spendOn(envelope.message);
        receive(envelope.peer, std::move(envelope.message));
      }
      return any;
    }
    void nap() {
      const double seconds = napSeconds(address, clock - alert_at) + simulation.costs_.oversleep;
      clock += seconds;
      counters.idle_seconds += seconds;
    }
    void spend(double seconds) { clock += seconds * slowdown; }
    void spendOn(const Message& message) {
      spend(simulation.costs_.per_message + simulation.costs_.per_byte * static_cast<double>(bytesOf(message)));
    }

    Simulation& simulation;
    int address;
    double clock = 0;
    double alert_at = 0;
    double slowdown = 1;
    bool signalled = false;
    RankStatistics counters;
    std::uint64_t messages_received = 0;
    std::multimap<double, Envelope> inbox;  // by time of arrival
    std::map<int, double> last_arrival;     // by receiver
    std::optional<Worker> worker;
  };

  class TimedMethod final : public SearchMethod {
   public:
    TimedMethod(std::unique_ptr<SearchMethod> method, Rank& rank) : method_(std::move(method)), rank_(rank) {}
    void cover(const Box& box, double lower, Frontier& frontier) override {
      charge(0, frontier, [&] { method_->cover(box, lower, frontier); });
    }
    void expand(const Subset& subset, Frontier& frontier) override {
      charge(0, frontier, [&] { method_->expand(subset, frontier); });
    }
    [[nodiscard]] bool hasHalves(const Subset& subset) const override { return method_->hasHalves(subset); }
    void expandHalf(const Subset& subset, std::size_t half, Frontier& frontier) override {
      charge(0, frontier, [&] { method_->expandHalf(subset, half, frontier); });
    }
    bool explore(std::uint64_t seed, Frontier& frontier) override {
      bool has_tried = false;
      charge(rank_.simulation.costs_.per_start, frontier, [&] { has_tried = method_->explore(seed, frontier); });
      return has_tried;
    }
    [[nodiscard]] bool canExpand(const Subset& subset) const override { return method_->canExpand(subset); }
    [[nodiscard]] std::uint64_t layout() const override { return method_->layout(); }
    std::vector<std::string> describe(const Incumbent& incumbent) override { return method_->describe(incumbent); }
    std::vector<std::string> advise(const Subset& worst, const Incumbent& incumbent) override {
      return method_->advise(worst, incumbent);
    }

   private:
    template <class Call>
    void charge(double fixed_seconds, const Frontier& frontier, Call call) {
      const SimulatedCosts& costs = rank_.simulation.costs_;
      const auto clock = [&] {
        return costs.method_clock ? costs.method_clock() : costs.per_subset * static_cast<double>(frontier.subsets);
      };
      const double before = clock();
      call();
      rank_.spend(clock() - before + (costs.method_clock ? 0 : fixed_seconds));
    }

    std::unique_ptr<SearchMethod> method_;
    Rank& rank_;
  };

  static std::size_t bytesOf(const Message& message) {
    std::size_t bytes = sizeof(Report);
    if (const auto* parcel = std::get_if<Parcel>(&message)) {
      for (const Entry& entry : parcel->entries) bytes += SubsetList::bytesOf(entry);
    }
    if (const auto* found = std::get_if<Found>(&message)) bytes += sizeof(double) * found->incumbent.x.size();
    if (const auto* incumbent = std::get_if<Incumbent>(&message)) bytes += sizeof(double) * incumbent->x.size();
    if (const auto* summary = std::get_if<Summary>(&message)) bytes += sizeof(Summary::Rank) * summary->ranks.size();
    return bytes;
  }

  double uniform() { return static_cast<double>(random_() >> 11U) * 0x1p-53; }
  double delay() { return costs_.latency * std::pow(1 + costs_.worst_delay / costs_.latency, uniform()); }

  // These return whether the rank goes on.
  bool serveMaster(Rank& rank) {
    const double before = costs_.times_master ? processorSeconds() : 0;
    const bool heard = rank.deliver([&](int sender, Message message) { master_->receive(sender, std::move(message)); });
    master_->tick();
    if (costs_.times_master) rank.spend(processorSeconds() - before);
    if (!heard) rank.nap();
    return !master_->isDone();
  }
  bool serveWorker(Rank& rank) {
    const bool is_timed = costs_.times_master && groups_.isLeader(rank.address);
    const double before = is_timed ? processorSeconds() : 0;
    rank.deliver([&](int /*sender*/, Message message) { rank.worker->receive(std::move(message)); });
    const bool has_worked = rank.worker->work();
    if (is_timed) rank.spend(processorSeconds() - before);
    if (has_worked) {
      rank.alert_at = rank.clock;
    } else {
      rank.nap();
    }
    return !rank.worker->isDone();
  }

  SimulatedCosts costs_;
  Groups groups_;
  std::mt19937_64 random_;
  std::deque<Rank> ranks_;
  std::optional<Master> master_;
  using Wake = std::pair<double, int>;
  std::priority_queue<Wake, std::vector<Wake>, std::greater<>> wakes_;
};

}  // namespace polybb
