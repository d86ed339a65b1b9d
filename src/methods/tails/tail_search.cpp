#include "methods/tails/tail_search.hpp"

#include "methods/tails/cut_point.hpp"
#include "tuning/tails.hpp"

namespace polybb {
namespace {

struct CutTail {
  Tail tail;
  std::vector<int> cuts;  // of each side so far
};

// The sides take turns. Any cut is sound, since the two halves cover the side.
std::optional<std::size_t> sideToCut(const CutTail& part) {
  std::optional<std::pair<int, std::size_t>> best;
  for (std::size_t i = 0; i < part.cuts.size(); ++i) {
    const Interval& side = part.tail.box[i];
    const std::pair rank(part.cuts[i] + (isBounded(side) ? tuning::kHandicapOfBoundedSide : 0), i);
    if (part.cuts[i] < tuning::kMostCutsOfSide && cutPointOf(side) && (!best || rank < *best)) best = rank;
  }
  return best ? std::optional(best->second) : std::nullopt;
}

}  // namespace

void include(std::optional<Tail>& hull, const Tail& part) {
  if (!hull) hull = part;
  for (std::size_t i = 0; i < part.box.size(); ++i) hull->box[i] = join(hull->box[i], part.box[i]);
  hull->lower = std::min(hull->lower, part.lower);
}

TailCover divideTail(const Tail& tail, double enough, TailEffort effort, TailRules& rules, Frontier& frontier) {
  TailCover cover;
  // Among equal bounds the newest comes first, which soon reaches a part that nothing can close.
  std::multimap<double, CutTail> waiting;
  const auto place = [&](CutTail part) {
    const double lower = part.tail.lower;
    if (hasFiniteSides(part.tail.box)) {
      include(cover.bounded, part.tail);
    } else if (lower >= enough) {
      cover.closed.push_back(std::move(part.tail));
    } else {
      waiting.emplace_hint(waiting.lower_bound(lower), lower, std::move(part));
    }
  };
  place({tail, std::vector<int>(tail.box.size())});
  const std::uint64_t most_work = rules.work() + effort.work;
  while (!waiting.empty() && rules.work() < most_work && frontier.subsets < effort.subsets) {
    const std::optional<std::size_t> side = sideToCut(waiting.begin()->second);
    if (!side) break;
    CutTail parent = std::move(waiting.extract(waiting.begin()).mapped());
    ++parent.cuts[*side];
    const Interval whole = parent.tail.box[*side];
    const double at = cutPointOf(whole).value();
    for (const Interval& half : {between(whole.lower(), at), between(at, whole.upper())}) {
      CutTail child = parent;
      child.tail.box[*side] = half;
      ++frontier.subsets;
      if (rules.tighten(child.tail, enough, frontier)) place(std::move(child));
    }
  }
  for (const auto& entry : waiting) include(cover.open, entry.second.tail);
  return cover;
}

}  // namespace polybb
