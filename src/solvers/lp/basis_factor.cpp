#include "solvers/lp/basis_factor.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

#include "tuning/linear.hpp"

namespace polybb {
namespace {

constexpr std::uint32_t kAbsent = ~std::uint32_t{0};
// Marks an entry that has cancelled, so that it is not listed twice.
constexpr double kNearlyZero = 1e-200;

}  // namespace

// A vector with one open coordinate, and the only user of a coordinate, cause no fill. The rest go by their lengths.
std::uint32_t BasisFactor::chooseVector() {
  const auto take_last = [](std::vector<std::uint32_t>& list) {
    const std::uint32_t last = list.back();
    list.pop_back();
    return last;
  };
  while (!lone_vectors_.empty()) {
    if (const std::uint32_t k = take_last(lone_vectors_); open_counts_[k] != kAbsent) return k;
  }
  while (!lone_places_.empty()) {
    const std::uint32_t place = take_last(lone_places_);
    if (is_taken_[place] != 0) continue;
    for (const auto& user : users_[place]) {
      if (open_counts_[user.index] != kAbsent) return user.index;
    }
  }
  if (!std::exchange(is_sorted_, true)) {
    std::erase_if(waiting_, [&](std::uint32_t k) { return open_counts_[k] == kAbsent; });
    std::ranges::sort(waiting_, std::greater(), [&](std::uint32_t k) { return std::pair(open_counts_[k], k); });
  }
  while (!waiting_.empty()) {
    if (const std::uint32_t k = take_last(waiting_); open_counts_[k] != kAbsent) return k;
  }
  return kAbsent;
}

// A step changes only places whose own steps come later, so one pass over the bits finds all that are due.
void BasisFactor::applyLowerSteps(std::span<const SparseVectors::Entry> vector) {
  std::size_t first_word = due_steps_.size();
  const auto add = [&](std::uint32_t place, double amount) {
    if (work_[place] == 0) {
      touched_.push_back(place);
      if (const std::uint32_t step = lower_step_of_[place]; step != kAbsent) {
        due_steps_[step / 64] |= std::uint64_t{1} << (step % 64);
        first_word = std::min<std::size_t>(first_word, step / 64);
      }
    }
    work_[place] += amount;
    if (work_[place] == 0) work_[place] = kNearlyZero;
  };
  touched_.clear();
  for (const auto& [place, value] : vector) add(place, value);
  for (std::size_t word = first_word; 64 * word < pivots_.size(); ++word) {
    while (due_steps_[word] != 0) {
      const std::size_t step = 64 * word + std::countr_zero(due_steps_[word]);
      due_steps_[word] &= due_steps_[word] - 1;
      const double factor = work_[pivots_[step].place];
      if (std::abs(factor) < tolerances::kDroppedEntry) continue;
      for (const auto& [place, value] : steps_[step]) add(place, -factor * value);
    }
  }
}

// Of the entries that are large enough, the one whose coordinate has the fewest other users.
std::uint32_t BasisFactor::choosePlace() const {
  double largest = 0;
  for (const std::uint32_t place : touched_) {
    if (is_taken_[place] == 0) largest = std::max(largest, std::abs(work_[place]));
  }
  std::uint32_t best = kAbsent;
  for (const std::uint32_t place : touched_) {
    const double size = std::abs(work_[place]);
    const double share = user_counts_[place] == 0 ? tolerances::kShareOfLonePivot : tolerances::kShareOfPivot;
    if (is_taken_[place] != 0 || !(size > std::max(share * largest, tolerances::kLeastFactorPivot))) continue;
    if (best == kAbsent ||
        std::pair(user_counts_[place], -size) < std::pair(user_counts_[best], -std::abs(work_[best])))
      best = place;
  }
  return best;
}

void BasisFactor::eliminate(const SparseVectors& vectors, std::uint32_t k, std::vector<std::uint32_t>& basis) {
  open_counts_[k] = kAbsent;
  for (const auto& entry : vectors[k]) {
    if (--user_counts_[entry.index] == 1 && is_taken_[entry.index] == 0) lone_places_.push_back(entry.index);
  }
  applyLowerSteps(vectors[k]);
  const std::uint32_t pivot = choosePlace();
  const double inverse = pivot == kAbsent ? 0 : 1 / work_[pivot];
  for (const std::uint32_t place : touched_) {
    const double value = std::exchange(work_[place], 0);
    if (pivot == kAbsent || place == pivot || std::abs(value) < tolerances::kDroppedEntry) continue;
    is_taken_[place] != 0 ? upper_steps_.add(place, value) : steps_.add(place, value * inverse);
  }
  if (pivot == kAbsent) return;
  upper_steps_.finish();
  upper_pivots_.push_back({pivot, inverse});
  if (!steps_.unfinished().empty()) {
    lower_step_of_[pivot] = steps_.size();
    steps_.finish();
    pivots_.push_back({pivot, 1});
  }
  is_taken_[pivot] = 1;
  basis[pivot] = k;
  for (const auto& user : users_[pivot]) {
    if (open_counts_[user.index] != kAbsent && --open_counts_[user.index] == 1) lone_vectors_.push_back(user.index);
  }
}

void BasisFactor::assign(const SparseVectors& vectors, std::uint32_t size, std::vector<std::uint32_t>& basis) {
  undoTo(0);
  upper_pivots_.clear();
  upper_steps_.truncate(0);
  waiting_.clear();
  is_sorted_ = false;
  is_taken_.assign(size, 0);
  for (const std::uint32_t k : basis) k < size ? void(is_taken_[k] = 1) : waiting_.push_back(k);
  users_.transpose(vectors, waiting_, size);
  basis.resize(size);
  user_counts_.resize(size);
  for (std::uint32_t place = 0; place < size; ++place) {
    basis[place] = place;
    user_counts_[place] = static_cast<std::uint32_t>(users_[place].size());
    if (user_counts_[place] == 1 && is_taken_[place] == 0) lone_places_.push_back(place);
  }
  open_counts_.resize(vectors.size());
  for (const std::uint32_t k : waiting_) {
    open_counts_[k] = 0;
    for (const auto& entry : vectors[k]) open_counts_[k] += 1 - is_taken_[entry.index];
    if (open_counts_[k] <= 1) lone_vectors_.push_back(k);
  }
  lower_step_of_.assign(size, kAbsent);
  due_steps_.assign(size / 64 + 1, 0);
  work_.assign(size, 0.0);
  for (std::uint32_t k = chooseVector(); k != kAbsent; k = chooseVector()) eliminate(vectors, k, basis);
  for (std::size_t step = upper_pivots_.size(); step-- > 0;) {
    for (const auto& [place, value] : upper_steps_[step]) steps_.add(place, value);
    steps_.finish();
    pivots_.push_back(upper_pivots_[step]);
  }
  first_length_ = length();
  first_work_ = workOfSolve() + vectors.size();
}

void BasisFactor::express(double* x) const {
  for (std::size_t step = 0; step < pivots_.size(); ++step) {
    double& entry = x[pivots_[step].place];
    if (std::abs(entry) < tolerances::kDroppedEntry) {
      entry = 0;
      continue;
    }
    entry *= pivots_[step].inverse;
    addScaled(x, -entry, steps_[step]);
  }
}

void BasisFactor::solve(double* x) const {
  for (std::size_t step = pivots_.size(); step-- > 0;) {
    double& entry = x[pivots_[step].place];
    entry = (entry - dotProduct(steps_[step], x)) * pivots_[step].inverse;
  }
}

void BasisFactor::replace(std::uint32_t place, std::span<const double> coefficients) {
  for (std::uint32_t i = 0; i < coefficients.size(); ++i) {
    if (std::abs(coefficients[i]) > tolerances::kDroppedEntry && i != place) steps_.add(i, coefficients[i]);
  }
  steps_.finish();
  pivots_.push_back({place, 1 / coefficients[place]});
}

void BasisFactor::undoTo(std::size_t length) {
  pivots_.resize(length);
  steps_.truncate(length);
}

bool BasisFactor::isStale() const {
  const std::size_t replacements = length() - first_length_;
  return replacements > tolerances::kMostReplacements ||
         replacements * workOfSolve() > tolerances::kSolvesPerFactorization * first_work_;
}

}  // namespace polybb
