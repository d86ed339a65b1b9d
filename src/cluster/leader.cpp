#include "cluster/leader.hpp"

#include <algorithm>
#include <tuple>

#include "cluster/protocol/pacing.hpp"

namespace polybb {
namespace {

// Enough that a piece is at hand whenever the master asks, even if the members take long steps.
constexpr int kMembersPulledAtOnce = 8;

}  // namespace

Leader::Leader(Host& host, int address, const Groups& groups, const Options& options)
    : host_(host),
      address_(address),
      group_count_(groups.count()),
      options_(options),
      crew_(groups.crewOf(address)),
      ledger_(crew_.size()),
      balancer_(crew_.size()),
      pledged_(crew_.size() + 1) {}

void Leader::receive(Message message) {
  has_news_ = true;
  std::visit([this](auto& content) { handle(content); }, message);
}

void Leader::handle(Incumbent& incumbent) {
  shared_upper_ = std::min(shared_upper_, incumbent.value);
  Found found{std::move(incumbent)};
  handle(found);
}

void Leader::handle(Found& found) {
  if (found.incumbent.value >= incumbent_.value) return;
  incumbent_ = std::move(found.incumbent);
  incumbent_is_news_ = true;
}

// The group's bound covers whatever a member gives away, so a member may do so even while it is in a transfer.
void Leader::handle(const Donate& order) {
  const std::vector<Share> shares = sharesOfExport(ledger_, closingBound(), order.most, pledged_);
  if (shares.empty()) host_.send(order.receiver, Parcel{.transfer = order.transfer, .entries = {}});
  for (const auto& [seat, most] : shares) {
    host_.send(crew_.addressOf(seat),
               Donate{order.transfer, order.receiver, order.below, most, static_cast<int>(shares.size())});
  }
}

void Leader::handle(Restore& restore) {
  import_.transfer = restore.transfer;
  import_.chunk = std::move(restore.chunk);
}

void Leader::handle(Parcel& parcel) {
  import_.transfer = parcel.transfer;
  import_.parts = parcel.parts;
  ++import_.parts_heard;
  if (!parcel.entries.empty()) import_.parcels.push_back(std::move(parcel.entries));
}

void Leader::handle(const Pull& /*pull*/) {
  piece_is_wanted_ = true;
  if (saving_ == Saving::No) saving_ = Saving::AwaitsTransfers;
}

void Leader::handle(const Halt& /*order*/) { halt(Status::Interrupted); }

void Leader::handle(const Finish& finish) {
  is_finishing_ = true;
  crew_.tellAll(host_, finish);
}

void Leader::handle(const Report& report) {
  const int seat = crew_.seatOf(report.sender);
  ledger_.record(seat, report);
  pledged_[seat] = 0;
  if (report.halted) halt(report.reason);
}

void Leader::handle(ListPiece& piece) { pieces_.push_back(std::move(piece)); }

void Leader::handle(Failure& failure) { host_.send(kMaster, std::move(failure)); }

void Leader::handle(Summary& summary) {
  summary_.add(std::move(summary));
  if (++summaries_ < crew_.size()) return;
  send(sumUp());
  summary_.ranks.push_back({address_, host_.statistics()});
  host_.send(kMaster, std::move(summary_));
}

// One member's halt ends the whole search, so the others need not wait for the master to say so.
void Leader::halt(Status reason) {
  if (halting_ || is_finishing_) return;
  halting_ = reason;
  has_news_ = true;
  crew_.tellAll(host_, Halt{});
}

void Leader::tick() {
  if (is_finishing_) return;
  if (host_.wasSignalled()) halt(Status::Interrupted);
  const double now = host_.now();
  if (incumbent_is_news_ && now >= broadcast_due_) {
    shareIncumbent();
    crew_.tellAll(host_, incumbent_);
    incumbent_is_news_ = false;
    broadcast_due_ = now + broadcastSeconds(crew_.size());
  }
  if (std::exchange(has_news_, false)) {
    handOutImports();
    save();
    if (!halting_ && saving_ == Saving::No) {
      orderTransfers(host_, crew_, ledger_, balancer_.plan(ledger_, closingBound(), now));
    }
    const Report report = sumUp();
    owes_report_ = report != reported_;
    if (isUrgent(report)) send(report);
  }
  if (owes_report_ && now >= report_due_) send(sumUp());
}

void Leader::shareIncumbent() {
  if (incumbent_.value >= shared_upper_) return;
  shared_upper_ = incumbent_.value;
  host_.send(kMaster, Found{incumbent_});
}

double Leader::closingBound() const { return Gap::askedBy(options_).closingBound(incumbent_.value); }

// Deals each parcel like cards, so that all idle members get some of the import, and equally good ones.
void Leader::handOutImports() {
  if (import_.transfer == 0) return;
  std::erase_if(import_.takers, [&](int seat) { return !ledger_.isInTransfer(seat); });
  const std::vector<int> seats = neediestFirst();
  std::span<const int> free = seats;
  if (import_.chunk && !free.empty()) {
    const std::uint64_t transfer = beginImport(free.front(), import_.chunk->lower);
    host_.send(crew_.addressOf(free.front()), Restore{transfer, std::move(*import_.chunk)});
    import_.chunk.reset();
  }
  for (; !import_.parcels.empty() && !free.empty(); import_.parcels.pop_front()) {
    std::vector<Entry>& entries = import_.parcels.front();
    const std::size_t idle = std::ranges::count_if(free, [&](int seat) { return ledger_[seat].open == 0; });
    const std::size_t parcels_left = import_.parcels.size() + import_.parts - import_.parts_heard;
    const std::size_t hands = std::clamp<std::size_t>(idle / parcels_left, 1, entries.size());
    for (std::size_t hand = 0; hand < hands; ++hand) {
      Parcel parcel;
      double lower = kInfinity;
      for (std::size_t i = hand; i < entries.size(); i += hands) {
        lower = std::min(lower, entries[i].subset.lower);
        parcel.entries.push_back(std::move(entries[i]));
      }
      parcel.transfer = beginImport(free[hand], lower);
      host_.send(crew_.addressOf(free[hand]), std::move(parcel));
    }
    free = free.subspan(hands);
  }
  if (import_.parts_heard == import_.parts && import_.parcels.empty() && !import_.chunk && import_.takers.empty()) {
    received_ = std::exchange(import_, {}).transfer;
  }
}

// Of the members that are in no transfer.
std::vector<int> Leader::neediestFirst() const {
  std::vector<int> seats;
  for (int seat = 1; seat <= crew_.size(); ++seat) {
    if (!ledger_.isInTransfer(seat)) seats.push_back(seat);
  }
  std::ranges::sort(seats, {}, [&](int seat) {
    const Report& report = ledger_[seat];
    return std::tuple(report.isFull(), !report.ready, std::min(report.open, kLowStock), -report.best_open, seat);
  });
  return seats;
}

std::uint64_t Leader::beginImport(int seat, double lower) {
  import_.takers.push_back(seat);
  return ledger_.beginTransfer(kMaster, seat, lower);
}

// The master has no transfer during a checkpoint, and the group has none while it is read. So each subset stays with
// one member until that is done.
void Leader::save() {
  if (saving_ == Saving::AwaitsTransfers && !ledger_.hasTransfers()) {
    saving_ = Saving::Pulls;
    unpulled_ = crew_.size();
    for (int i = 0; i < kMembersPulledAtOnce; ++i) pullFromNextMember();
  }
  if (saving_ != Saving::Pulls || !piece_is_wanted_ || pieces_.empty()) return;
  piece_is_wanted_ = false;
  ListPiece piece = std::move(pieces_.front());
  pieces_.pop_front();
  if (piece.last) {
    --pulling_;
    pullFromNextMember();
  } else {
    host_.send(piece.sender, Pull{});
  }
  piece.sender = address_;
  piece.last = pulling_ == 0;
  if (piece.last) {
    saving_ = Saving::No;
    send(sumUp());  // the checkpoint needs the incumbent that has cut off what is missing here
  }
  host_.send(kMaster, std::move(piece));
}

void Leader::pullFromNextMember() {
  if (unpulled_ == 0) return;
  host_.send(crew_.addressOf(unpulled_--), Pull{});
  ++pulling_;
}

Report Leader::sumUp() const {
  Report sum{.lower = ledger_.lowerBound(),
             // Subsets on their way may be in no member's count.
             .open = std::max<std::uint64_t>(ledger_.open(), ledger_.hasTransfers() ? 1 : 0),
             .stalled = ledger_.stalled(),
             .subsets = ledger_.subsets(),
             .points = ledger_.points(),
             .received = received_,
             .sender = address_,
             .searchers = crew_.size(),
             .ready = ledger_[1].ready,
             .short_of_memory = true,
             .halted = reported_.halted || (ledger_.allHalted() && !ledger_.hasTransfers()),
             .reason = halting_.value_or(Status::Interrupted)};
  double bounds = 0;
  double horizons = 0;
  double count = 0;
  for (int seat = 1; seat <= crew_.size(); ++seat) {
    const Report& member = ledger_[seat];
    sum.can_give = sum.can_give || member.can_give;
    sum.short_of_memory = sum.short_of_memory && member.isFull();
    if (member.open == 0) continue;
    bounds += static_cast<double>(member.open) * member.best_open;
    horizons += static_cast<double>(member.open) * member.horizon;
    count += static_cast<double>(member.open);
  }
  if (count > 0) {
    sum.best_open = bounds / count;  // so that workHeld() is the sum of the members'
    sum.horizon = horizons / count;
  }
  return sum;
}

// Whether it would change the master's plans.
bool Leader::isUrgent(const Report& report) const {
  const Report& old = reported_;
  const bool is_at_rest = report.halted || report.open == 0;
  const bool runs_low = report.open < kLowStock * report.searchers && 2 * report.open < old.open;
  const bool can_give_more = report.open > 2 * old.open || (report.can_give && !old.can_give);
  const bool nears_limit = report.subsets - old.subsets > options_.subset_limit / 32 / group_count_;
  return report.received != old.received || report.ready != old.ready || report.halted != old.halted ||
         (is_at_rest && (report.lower != old.lower || report.open != old.open)) || runs_low || can_give_more ||
         nears_limit;
}

// The incumbent goes first, since the figures leave out what it has cut off.
void Leader::send(const Report& report) {
  shareIncumbent();
  reported_ = report;
  owes_report_ = false;
  report_due_ = host_.now() + reportSeconds(group_count_);
  host_.send(kMaster, report);
}

}  // namespace polybb
