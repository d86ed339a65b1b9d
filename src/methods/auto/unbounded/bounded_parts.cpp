#include "methods/auto/unbounded/bounded_parts.hpp"

#include "methods/auto/auto_method.hpp"
#include "methods/auto/unbounded/tail_rules.hpp"
#include "methods/auto/unbounded/tail_tuning.hpp"
#include "search/entry.hpp"
#include "search/statistics.hpp"

namespace polybb {
namespace {

// A label follows a region's own restrictions. It has the sides in which the part's box differs from the set's, as the
// quantities from kFirstSideLabel on, and then the layout of the part's method.
constexpr std::uint32_t kFirstSideLabel = 1U << 31U;
constexpr std::uint32_t kLayoutLabel = std::numeric_limits<std::uint32_t>::max();

}  // namespace

BoundedParts::Part& BoundedParts::partIn(const Box& box) {
  std::vector<double> key;
  for (const Interval& side : box) key.insert(key.end(), {side.lower(), side.upper()});
  if (const auto found = parts_.find(key); found != parts_.end()) return *found->second;
  if (parts_.size() >= tuning::kMostCachedParts) {
    dropped_counts_ = statistics().rules;
    parts_.clear();
  }
  auto part = std::make_unique<Part>(Part{inputs_.set.within(box, inputs_.model.domain, inputs_.watchdog)});
  if (!part->set.isEmpty()) {
    part->method = makeAuto({inputs_.model, part->set, inputs_.settings, inputs_.watchdog});
    for (std::uint32_t i = 0; i < box.size(); ++i) {
      if (!contains(box[i], inputs_.set.box()[i])) part->label.push_back({kFirstSideLabel + i, box[i]});
    }
    constexpr std::uint64_t kWholeDoubles = std::uint64_t{1} << 53U;
    part->label.push_back({kLayoutLabel, Interval(static_cast<double>(part->method->layout() % kWholeDoubles))});
  }
  return *(parts_[std::move(key)] = std::move(part));
}

BoundedParts::Part* BoundedParts::takeLabel(Subset& subset) {
  auto* region = std::get_if<Region>(&subset.shape);
  if (region == nullptr || region->restrictions.empty() || region->restrictions.back().quantity != kLayoutLabel)
    return nullptr;
  Label& all = region->restrictions;
  const double layout = all.back().range.lower();
  Box box = inputs_.set.box();
  for (all.pop_back(); !all.empty() && all.back().quantity >= kFirstSideLabel; all.pop_back()) {
    const std::uint32_t i = all.back().quantity - kFirstSideLabel;
    if (i >= box.size() || isEmpty(all.back().range) || !contains(box[i], all.back().range)) return nullptr;
    box[i] = all.back().range;
  }
  if (!hasFiniteSides(box)) return nullptr;
  Part& part = partIn(box);
  return part.method && part.label.back().range.lower() == layout ? &part : nullptr;
}

void BoundedParts::runIn(const Part& part, Frontier& frontier, const std::function<void()>& step) {
  const std::size_t kept = frontier.kept.size();
  const std::size_t stalled = frontier.stalled.size();
  const Frontier::Part scope(frontier, part.set.box());
  step();
  for (const auto children : {std::span(frontier.kept).subspan(kept), std::span(frontier.stalled).subspan(stalled)}) {
    for (Subset& child : children) {
      Label& all = std::get<Region>(child.shape).restrictions;
      all.insert(all.end(), part.label.begin(), part.label.end());
    }
  }
}

void BoundedParts::cover(const Box& box, double lower, Frontier& frontier) {
  const Part& part = partIn(box);
  if (part.method) runIn(part, frontier, [&] { part.method->cover(part.set.box(), lower, frontier); });
}

void BoundedParts::expand(const Subset& subset, Frontier& frontier) {
  Subset own = subset;
  const Part* part = takeLabel(own);
  POLYBB_CHECK(part != nullptr);
  runIn(*part, frontier, [&] { part->method->expand(own, frontier); });
}

bool BoundedParts::canExpand(const Subset& subset) {
  Subset own = subset;
  const Part* part = takeLabel(own);
  return part != nullptr && part->method->canExpand(own);
}

std::vector<std::string> BoundedParts::advise(const Subset& worst, const Incumbent& incumbent) {
  Subset own = worst;
  const Part* part = takeLabel(own);
  if (part == nullptr) {
    part = &partIn(worst.hull());
    own = Entry::ofHull(part->set.box(), worst.lower).subset;
  }
  return part->method ? part->method->advise(own, incumbent) : std::vector<std::string>();
}

Statistics BoundedParts::statistics() const {
  Statistics all{{}, dropped_counts_};
  for (const auto& entry : parts_) {
    if (!entry.second->method) continue;
    Statistics own = entry.second->method->statistics();
    all.detected = std::move(own.detected);
    addUp(all.rules, own.rules);
  }
  return all;
}

}  // namespace polybb
