#include "methods/tails/bounded_parts.hpp"

#include "enclose/frame.hpp"
#include "methods/spatial/auto_method.hpp"
#include "methods/tails/tail_rules.hpp"
#include "search/entry.hpp"
#include "support/statistics.hpp"
#include "tuning/tails.hpp"

namespace polybb {

BoundedParts::Part& BoundedParts::partIn(const Box& box) {
  std::vector<double> key;
  for (const Interval& side : box) key.insert(key.end(), {side.lower(), side.upper()});
  if (const auto found = parts_.find(key); found != parts_.end()) return *found->second;
  if (parts_.size() >= tuning::kMostCachedParts) {
    dropped_counts_ = statistics().rules;
    parts_.clear();
  }
  auto part = std::make_unique<Part>(Part{inputs_.set.within(box, inputs_.model.domain, inputs_.watchdog, true)});
  if (!part->set.isEmpty()) {
    part->method = makeOutermostAuto({inputs_.model, part->set, inputs_.settings, inputs_.watchdog});
    part->label = std::make_shared<const PartLabel>(PartLabel{box, part->method->layout()});
  }
  return *(parts_[std::move(key)] = std::move(part));
}

BoundedParts::Part* BoundedParts::takeLabel(Subset& subset) {
  auto* region = std::get_if<Region>(&subset.shape);
  const std::shared_ptr<const PartLabel> label = region != nullptr ? std::move(region->part) : nullptr;
  if (!label || !hasFiniteSides(label->box) || !contains(inputs_.set.box(), label->box)) return nullptr;
  Part& part = partIn(label->box);
  return part.method && part.label->layout == label->layout ? &part : nullptr;
}

void BoundedParts::runIn(const Part& part, Frontier& frontier, const std::function<void()>& step) {
  const std::size_t kept = frontier.kept.size();
  const std::size_t stalled = frontier.stalled.size();
  const Frontier::Part scope(frontier, part.set.box());
  step();
  for (const auto children : {std::span(frontier.kept).subspan(kept), std::span(frontier.stalled).subspan(stalled)}) {
    for (Subset& child : children) std::get<Region>(child.shape).part = part.label;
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
