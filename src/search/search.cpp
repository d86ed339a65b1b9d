#include "search/search.hpp"

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "search/goals.hpp"
#include "search/minimizers/separation.hpp"
#include "tuning/linear.hpp"

namespace polybb {
namespace {

// A better point may yet close the first few subsets that stall by rounding noise. After this many it hardly will.
constexpr std::size_t kNoisySubsetsToFallBack = 16;

}  // namespace

Search::Search(const Model& model, const Settings& settings)
    : frontier_(model, Gap::askedBy(settings.options, Goals(model, settings.options).cutoff),
                settings.options.method != Method::Auto),
      fallback_(Gap::fallbackOf(settings.options, frontier_.cutoff())),
      variable_count_(model.domain.variables.size()),
      plunges_(!model.domain.isContinuous()),
      keeps_closed_(settings.keeps_closed_subsets || settings.options.all_minimizers ||
                    !settings.options.checkpoint_path.empty() || settings.plot_axes.has_value()) {
  if (settings.plot_axes) frontier_.partition.emplace(*settings.plot_axes);
}

void Search::useMethod(SearchMethod& method, std::uint64_t layout, Box set_box) {
  frontier_.evaluator();  // while the set-up lasts
  method_ = &method;
  frontier_.list_vertices = std::bind_front(&SearchMethod::verticesOf, method_);
  layout_ = layout;
  set_box_ = std::move(set_box);
}

void Search::add(Entry entry) { place(std::move(entry), open_); }

void Search::adopt(const Incumbent& incumbent) {
  if (frontier_.adopt(incumbent)) cutOff();
}

void Search::findPoints(const std::function<void(Frontier&)>& find) {
  find(frontier_);
  cutOff();
}

void Search::step() {
  const auto selected = open_.select();
  const double upper_before = frontier_.upperBound();
  const std::size_t noisy_before = noisy_bounds_.size();
  frontier_.kept.clear();
  frontier_.stalled.clear();
  try {
    branch(*selected);
  } catch (...) {
    cutOff();  // the incumbent may have improved all the same
    throw;
  }

  plunge();
  // Depth first, the best child has to come last.
  if (open_.isDepthFirst()) std::ranges::stable_sort(frontier_.kept, std::greater<>(), &Subset::lower);
  for (Subset& child : frontier_.kept) place({std::move(child), layout_}, open_);
  // A later run may have a method that gets further, so a stalled subset is not tied to this one.
  for (Subset& child : frontier_.stalled) place({std::move(child), Entry::kHullOnly}, stalled_);
  open_.erase(selected);

  if (frontier_.upperBound() < upper_before || noisy_bounds_.size() > noisy_before) cutOff();
  chooseOrder();
}

// Points with whole values are found deep in the tree. So the search stays with the last children while they are not
// much worse than the best subset, and takes a few steps back if it has no incumbent.
void Search::plunge() {
  if (!plunges_) return;
  const double gap = frontier_.upperBound() - open_.lowest();
  const auto is_promising = [&](const Subset& child) {
    return !(child.lower - open_.lowest() > tuning::kDepthOfPlunge * gap);
  };
  is_plunging_ = std::ranges::any_of(frontier_.kept, is_promising) ||
                 (gap == kInfinity && ++steps_back_ % tuning::kStepsBackOfPlunge != 0);
  chooseOrder();
}

bool Search::isExpandable(const Entry& entry) const {
  return entry.layout == layout_ && method_->canExpand(entry.subset);
}

// Covering is sound for a subset of any origin, since the box around it holds all of its feasible points. That goes for
// a half too, which any other method or release takes for a subset of a foreign layout.
void Search::branch(const Entry& entry) {
  for (const std::size_t half : {0U, 1U}) {
    if (entry.layout == layoutOfHalf(half) && method_->canExpand(entry.subset) && method_->hasHalves(entry.subset))
      return method_->expandHalf(entry.subset, half, frontier_);
  }
  if (isExpandable(entry)) {
    method_->expand(entry.subset, frontier_);
  } else if (const std::optional<Box> box = boxAround(entry)) {
    method_->cover(*box, entry.subset.lower, frontier_);
  }
}

std::optional<Box> Search::boxAround(const Entry& entry) const {
  const Box hull = entry.subset.hull();
  Box box = set_box_;
  for (std::size_t i = 0; i < variable_count_; ++i) {
    box[i] = meet(box[i], hull[i]);
    if (isEmpty(box[i])) return std::nullopt;
  }
  return box;
}

// Closing early is sound, since the bound of a closed subset still counts in lowerBound().
double Search::closingBoundOf(const SubsetList& list) const {
  const bool falls_back = &list == &stalled_ || noisy_bounds_.size() == kNoisySubsetsToFallBack;
  return falls_back ? fallback_.closingBound(frontier_.upperBound()) : frontier_.closingBound();
}

// CutOff is sound because the incumbent's value is at least the minimum, so a subset whose bound exceeds it holds
// no global minimizer. One whose bound equals it may. A checkpoint has one subset for all values from a cutoff's
// ceiling on, and gets it anew from each run that has no point below that.
void Search::place(Entry&& entry, SubsetList& list_if_open) {
  const double lower = entry.subset.lower;
  if (lower < closingBoundOf(list_if_open)) {
    list_if_open.insert(std::move(entry));
  } else if (lower > frontier_.upperBound() || lower >= frontier_.cutoff().ceiling) {
    frontier_.record(entry.subset, Fate::CutOff);
  } else if (std::isnan(lower)) {
    throw std::logic_error("a subset's lower bound is not a number");
  } else {
    if (lower < frontier_.closingBound() && noisy_bounds_.size() < kNoisySubsetsToFallBack)
      noisy_bounds_.push_back(lower);
    floor_ = std::min(floor_, lower);
    if (keeps_closed_) closed_.insert(std::move(entry));
  }
}

void Search::cutOff() {
  while (closed_.highest() > frontier_.upperBound()) frontier_.record(closed_.takeHighest().subset, Fate::CutOff);
  std::erase_if(noisy_bounds_, [&](double lower) { return lower >= frontier_.closingBound(); });
  for (SubsetList* list : {&stalled_, &open_}) {
    while (!list->empty() && list->highest() >= closingBoundOf(*list)) place(list->takeHighest(), *list);
  }
}

void Search::discardOpen() {
  while (!open_.empty()) open_.erase(open_.begin());
}

// Both entries are the whole subset with its bound, and differ only in their tags.
void Search::halveLastSubset() {
  if (open_.size() != 1 || method_ == nullptr) return;
  const auto last = open_.select();
  if (!isExpandable(*last) || !method_->hasHalves(last->subset)) return;
  for (const std::size_t half : {0U, 1U}) open_.insert({last->subset, layoutOfHalf(half)});
  open_.erase(last);
}

std::vector<Entry> Search::share(double below, std::size_t max_count, std::size_t max_bytes) {
  std::vector<Entry> shared;
  std::size_t bytes = 0;
  for (auto kept = open_.begin(); kept != open_.end() && shared.size() < max_count && bytes < max_bytes; ++kept) {
    const auto given = std::next(kept);
    if (given == open_.end() || given->subset.lower >= below) break;
    bytes += SubsetList::bytesOf(*given);
    shared.push_back(open_.take(given));
  }
  return shared;
}

void Search::setByteBudget(std::size_t bytes) {
  byte_budget_ = bytes;
  chooseOrder();
}

double Search::lowerBound() const {
  return std::max(frontier_.globalBound(), std::min({open_.lowest(), stalled_.lowest(), floor_}));
}

std::optional<Subset> Search::worst() const {
  if (!stalled_.empty() && stalled_.lowest() <= open_.lowest()) return stalled_.begin()->subset.unpacked();
  if (open_.empty()) return std::nullopt;
  Entry entry{open_.begin()->subset.unpacked(), open_.begin()->layout};
  if (isExpandable(entry)) return std::move(entry.subset);
  std::optional<Box> box = boxAround(entry);
  if (!box) return std::nullopt;
  return Entry::ofHull(std::move(*box), entry.subset.lower).subset;
}

std::vector<Box> Search::takeSeparatedMinimizers() {
  std::vector<Entry> closed;
  while (!closed_.empty()) closed.push_back(closed_.takeHighest());
  const auto counts = std::pair(frontier_.subsets, frontier_.points);
  std::vector<Box> boxes = separateMinimizers(std::move(closed), set_box_, [&](const Entry& entry) {
    frontier_.kept.clear();
    frontier_.stalled.clear();
    branch({entry.subset.unpacked(), entry.layout});
    std::vector<Entry> children;
    for (Subset& child : frontier_.kept) children.push_back({std::move(child), layout_});
    for (Subset& child : frontier_.stalled) children.push_back({std::move(child), Entry::kHullOnly});
    std::erase_if(children, [&](const Entry& child) { return child.subset.lower > frontier_.upperBound(); });
    return children;
  });
  std::tie(frontier_.subsets, frontier_.points) = counts;
  return boxes;
}

std::optional<Partition> Search::takePartition() {
  if (!frontier_.partition) return std::nullopt;
  if (method_ != nullptr) {  // before that, the only subset is the whole space
    for (const Entry& entry : stalled_) frontier_.record(entry.subset, Fate::Stalled);
    for (const Entry& entry : closed_) frontier_.record(entry.subset, Fate::Open);
    for (const Entry& entry : open_) frontier_.record(entry.subset, Fate::Open);
  }
  return std::exchange(frontier_.partition, std::nullopt);
}

}  // namespace polybb
