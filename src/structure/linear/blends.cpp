#include "structure/linear/skeleton.hpp"
#include "tuning/linear.hpp"

namespace polybb {
namespace {

using Weights = std::map<std::uint32_t, Interval>;

// A balance sum(a f) = sum(b y) of flows that are not negative, with positive weights. Both sides are the total T.
struct Mixer {
  Weights feeds;
  Weights outlets;
  std::map<std::uint32_t, std::uint32_t> shares{};  // by feed, once they are needed
};

bool isZero(const Interval& x) { return magnitude(x) == 0; }

// Each balance gives two, since either side may be the feeds.
std::vector<Mixer> findMixers(const Skeleton& skeleton, const Box& box) {
  std::vector<Mixer> mixers;
  const auto is_flow = [&](const Tape::Term& term) {
    return term.slot < box.size() && box[term.slot].lower() >= 0 && isPoint(term.coefficient) &&
           !isZero(term.coefficient);
  };
  for (const Skeleton::Row& row : skeleton.rows) {
    if (!isZero(row.range) || !std::ranges::all_of(row.terms, is_flow)) continue;
    Mixer mixer;
    for (const Tape::Term& term : row.terms)
      (term.coefficient.lower() > 0 ? mixer.feeds : mixer.outlets)[term.slot] = magnitude(term.coefficient);
    if (mixer.feeds.size() < 2 || mixer.outlets.size() < 2) continue;
    mixers.push_back({mixer.outlets, mixer.feeds});
    mixers.push_back(std::move(mixer));
  }
  return mixers;
}

// Holds a number c with form = c * side, at each point: no flow is negative, so c is a mean of the terms' ratios.
// Nothing unless those agree up to rounding.
std::optional<Interval> ratioOf(const Weights& form, const Weights& side) {
  Interval ratio = form.begin()->second / side.begin()->second;
  const auto agree = [&](const auto& mine, const auto& other) {
    ratio = join(ratio, mine.second / other.second);
    return mine.first == other.first && widthOf(ratio) <= tuning::kWidthOfRoundedNumber * magnitude(ratio);
  };
  return std::ranges::equal(form, side, agree) ? std::optional(ratio) : std::nullopt;
}

// An equation quality * (the sum of `flows`) + (the sum of `loads`) = 0.
struct QualityBalance {
  std::uint32_t quality;
  Weights flows{};
  Weights loads{};
};

std::optional<QualityBalance> asBalanceOf(std::uint32_t quality, const Skeleton::Row& row, const Skeleton& skeleton,
                                          const Skeleton::Factors& factors) {
  QualityBalance balance{quality};
  for (const Tape::Term& term : row.terms) {
    if (!factors[term.slot]) {
      balance.loads[term.slot] += term.coefficient;
      continue;
    }
    const auto [a, b] = *factors[term.slot];
    if (a != quality && b != quality) return std::nullopt;
    const std::uint32_t other = a == quality ? b : a;
    if (skeleton.definitions[other] == Skeleton::kNone) {
      balance.flows[other] += term.coefficient;
      continue;
    }
    if (!isZero(skeleton.rows[skeleton.definitions[other]].range)) return std::nullopt;
    for (const Tape::Term& part : skeleton.termsOf(other))
      balance.flows[part.slot] += term.coefficient * part.coefficient;
  }
  return balance.flows.empty() || balance.loads.empty() ? std::nullopt : std::optional(std::move(balance));
}

// The share of a feed is q = a f / T, and any shares will do if T is 0. They add up to 1, so their products with an
// outlet add up to that outlet. And q sum(b y) = q T = a f.
void addShares(Skeleton& skeleton, Mixer& mixer, std::uint32_t quality) {
  Skeleton::Terms all;
  for (const auto& [feed, weight] : mixer.feeds) {
    const std::uint32_t share = mixer.shares[feed] = skeleton.append({Skeleton::Added::Kind::Share, quality, quality});
    all.push_back({Interval(1.0), share});
    Skeleton::Terms parts{{-weight, feed}};
    for (const auto& [outlet, its_weight] : mixer.outlets)
      parts.push_back({its_weight, skeleton.productOf(share, outlet)});
    skeleton.addIdentity(std::move(parts));
  }
  skeleton.rows.push_back({std::move(all), Interval(1.0)});
  for (const auto& entry : mixer.outlets) {
    Skeleton::Terms parts{{Interval(-1.0), entry.first}};
    for (const auto& [feed, share] : mixer.shares)
      parts.push_back({Interval(1.0), skeleton.productOf(share, entry.first)});
    skeleton.addIdentity(std::move(parts));
  }
}

// c u T + sum(l f) = 0, times y / T, is c u y + sum(l / a * q y) = 0. If T is 0, so is y.
void addBlend(Skeleton& skeleton, Mixer& mixer, const QualityBalance& balance, std::size_t& room) {
  std::optional<Interval> ratio = ratioOf(balance.flows, mixer.outlets);
  if (!ratio) ratio = ratioOf(balance.flows, mixer.feeds);
  const auto is_feed = [&](const auto& load) { return mixer.feeds.contains(load.first); };
  const auto carries_it = [&](const auto& outlet) {
    return skeleton.findProduct(balance.quality, outlet.first) != Skeleton::kNone;
  };
  const std::size_t size = mixer.feeds.size() * mixer.outlets.size();
  if (!ratio || size > room || !std::ranges::all_of(balance.loads, is_feed) ||
      std::ranges::none_of(mixer.outlets, carries_it))
    return;
  room -= size;
  if (mixer.shares.empty()) addShares(skeleton, mixer, balance.quality);
  for (const auto& outlet : mixer.outlets) {
    if (!carries_it(outlet)) continue;
    Skeleton::Terms terms{{*ratio, skeleton.findProduct(balance.quality, outlet.first)}};
    for (const auto& [feed, load] : balance.loads)
      terms.push_back({load / mixer.feeds.at(feed), skeleton.productOf(mixer.shares.at(feed), outlet.first)});
    skeleton.addIdentity(std::move(terms));
  }
}

}  // namespace

void addBlends(const Box& box, Skeleton& skeleton, Watchdog& watchdog) {
  std::vector<Mixer> mixers = findMixers(skeleton, box);
  if (mixers.empty()) return;
  std::multimap<std::uint32_t, Mixer*> by_feed;
  for (Mixer& mixer : mixers) {
    for (const auto& feed : mixer.feeds) by_feed.emplace(feed.first, &mixer);
  }
  const Skeleton::Factors factors = skeleton.factors();
  std::vector<QualityBalance> balances;
  for (const Skeleton::Row& row : skeleton.rows) {
    watchdog.poll(100 * row.terms.size());
    const auto product =
        std::ranges::find_if(row.terms, [&](const Tape::Term& term) { return factors[term.slot].has_value(); });
    if (row.constraint == Skeleton::kNone || !isZero(row.range) || product == row.terms.end()) continue;
    for (const std::uint32_t quality : {factors[product->slot]->first, factors[product->slot]->second}) {
      if (auto balance = asBalanceOf(quality, row, skeleton, factors)) balances.push_back(std::move(*balance));
    }
  }
  std::size_t room = skeleton.roomForIdentities();
  for (const QualityBalance& balance : balances) {
    for (auto [it, end] = by_feed.equal_range(balance.loads.begin()->first); it != end; ++it) {
      watchdog.poll(100 * balance.flows.size());
      addBlend(skeleton, *it->second, balance, room);
    }
  }
}

}  // namespace polybb
