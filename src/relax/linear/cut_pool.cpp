#include "relax/linear/cut_pool.hpp"

#include "tuning/linear.hpp"

namespace polybb {

void CutPool::dropLocalCuts() {
  for (Slot& slot : slots_) {
    if (slot.cut.is_local) slot = {};
  }
}

void CutPool::beginProgram(bool is_in_scope) {
  is_in_scope_ = is_in_scope;
  is_all_in_use_ = false;
  ++programs_;
  loaded_.clear();
}

void CutPool::add(Cut cut) {
  std::size_t number = slots_.size();
  if (number >= tuning::kMostPooledCuts && !is_all_in_use_) {
    const auto idlest = std::ranges::min_element(slots_, {}, &Slot::active_in);
    is_all_in_use_ = idlest->active_in == programs_ || idlest->loaded_in == programs_;
    if (!is_all_in_use_) number = idlest - slots_.begin();
  }
  slots_.resize(std::max(slots_.size(), number + 1));
  slots_[number] = {std::move(cut), 0, programs_};
  load(static_cast<std::uint32_t>(number), LinearProgram::Place::Free);
}

void CutPool::load(std::uint32_t number, LinearProgram::Place place) {
  if (number >= slots_.size() || !canLoad(slots_[number])) return;
  slots_[number].loaded_in = programs_;
  program_.add(slots_[number].cut.terms);
  if (program_.finishRow(between(slots_[number].cut.least, kInfinity), place))
    loaded_.push_back({program_.rowCount() - 1, number});
}

double CutPool::depthOf(const Cut& cut, std::span<const double> values) const {
  double excess = cut.least;
  for (const Tape::Term& term : cut.terms) excess -= term.coefficient.upper() * values[term.slot];
  if (!(excess > 0)) return 0;
  double squares = 0;
  for (const Tape::Term& term : cut.terms) {
    const double entry = program_.moves(term.slot) ? term.coefficient.upper() * program_.unitOf(term.slot) : 0;
    squares += entry * entry;
  }
  return excess / (std::sqrt(squares) + tuning::kNoiseOfTangent * std::abs(cut.least));
}

std::size_t CutPool::separate(std::span<const double> values) {
  violated_.clear();
  for (std::uint32_t number = 0; number < slots_.size(); ++number) {
    if (!canLoad(slots_[number])) continue;
    const double depth = depthOf(slots_[number].cut, values);
    if (depth > tuning::kLeastDepthOfCut) violated_.emplace_back(-depth, number);
  }
  const std::size_t count = std::min<std::size_t>(violated_.size(), tuning::kMostPooledCutsPerRound);
  std::ranges::partial_sort(violated_, violated_.begin() + static_cast<std::ptrdiff_t>(count));
  for (std::size_t k = 0; k < count; ++k) load(violated_[k].second, LinearProgram::Place::Free);
  return count;
}

void CutPool::age() {
  for (const auto& [row, number] : loaded_) {
    if (program_.placeOfRow(row) != LinearProgram::Place::Free) slots_[number].active_in = programs_;
  }
}

}  // namespace polybb
