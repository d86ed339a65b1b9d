#include "search/search.hpp"

#include <algorithm>
#include <stdexcept>
#include <utility>

namespace polybb {

Search::Search(const Model& model, const Settings& settings)
    : frontier_(model, {settings.options.abs_gap, settings.options.rel_gap}, settings.options.method != Method::Auto),
      variable_count_(model.domain.variables.size()),
      keeps_closed_(settings.keeps_closed_subsets || settings.options.all_minimizers ||
                    !settings.options.checkpoint_path.empty() || settings.plot_axes.has_value()) {
  if (settings.plot_axes) frontier_.partition.emplace(*settings.plot_axes);
}

void Search::useMethod(SearchMethod& method, std::uint64_t layout, Box set_box) {
  method_ = &method;
  layout_ = layout;
  set_box_ = std::move(set_box);
}

void Search::add(Entry entry) { place(std::move(entry), open_); }

void Search::adopt(const Incumbent& incumbent) {
  if (frontier_.adopt(incumbent)) cutOff();
}

void Search::step() {
  const auto selected = open_.select();
  const double upper_before = frontier_.upperBound();
  frontier_.kept.clear();
  frontier_.stalled.clear();
  try {
    branch(*selected);
  } catch (...) {
    cutOff();  // the incumbent may have improved all the same
    throw;
  }

  // Depth first, the best child has to come last.
  if (open_.isDepthFirst()) std::ranges::stable_sort(frontier_.kept, std::greater<>(), &Subset::lower);
  for (Subset& child : frontier_.kept) place({std::move(child), layout_}, open_);
  // A later run may have a method that gets further, so a stalled subset is not tied to this one.
  for (Subset& child : frontier_.stalled) place({std::move(child), Entry::kHullOnly}, stalled_);
  open_.erase(selected);

  if (frontier_.upperBound() < upper_before) cutOff();
  chooseOrder();
}

// Covering is sound for a subset of any origin: its hull in the model's variables, with any weights left free,
// holds all of its points.
void Search::branch(const Entry& entry) {
  if (entry.layout == layout_ && method_->canExpand(entry.subset)) {
    method_->expand(entry.subset, frontier_);
    return;
  }
  const Box hull = entry.subset.hull();
  Box box = set_box_;
  for (std::size_t i = 0; i < variable_count_; ++i) {
    box[i] = meet(box[i], hull[i]);
    if (isEmpty(box[i])) return;
  }
  method_->cover(box, entry.subset.lower, frontier_);
}

// CutOff is sound because the incumbent's value is at least the minimum, so a subset whose bound exceeds it holds
// no global minimizer. One whose bound equals it may.
void Search::place(Entry&& entry, SubsetList& list_if_open) {
  const double lower = entry.subset.lower;
  if (lower < frontier_.closingBound()) {
    list_if_open.insert(std::move(entry));
  } else if (lower > frontier_.upperBound() || lower == kInfinity) {
    frontier_.record(entry.subset, Fate::CutOff);
  } else if (std::isnan(lower)) {
    throw std::logic_error("a subset's lower bound is not a number");
  } else {
    floor_ = std::min(floor_, lower);
    if (keeps_closed_) closed_.insert(std::move(entry));
  }
}

void Search::cutOff() {
  while (closed_.highest() > frontier_.upperBound()) frontier_.record(closed_.takeHighest().subset, Fate::CutOff);
  for (SubsetList* list : {&open_, &stalled_}) {
    while (!list->empty() && list->highest() >= frontier_.closingBound()) place(list->takeHighest(), *list);
  }
}

void Search::discardOpen() {
  while (!open_.empty()) open_.erase(open_.begin());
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
  return std::max(frontier_.global_bound, std::min({open_.lowest(), stalled_.lowest(), floor_}));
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
