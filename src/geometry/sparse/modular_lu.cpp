#include "geometry/sparse/modular_lu.hpp"

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

namespace polybb {
namespace {

// Share of its row's largest weight that a pivot must have. Less keeps the factors sparser, and moves columns further.
constexpr double kPivotThreshold = 0.05;
// Shortest rows among which Markowitz's rule chooses.
constexpr int kRowsSearched = 4;

// By Fermat's little theorem.
std::uint64_t inverseOf(std::uint64_t a) {
  std::uint64_t result = 1;
  for (std::uint64_t exponent = modular::kPrime - 2; exponent != 0; exponent >>= 1U) {
    if ((exponent & 1U) != 0) result = modular::multiply(result, a);
    a = modular::multiply(a, a);
  }
  return result;
}

}  // namespace

class ModularLu::Elimination {
 public:
  Elimination(std::vector<std::vector<Entry>>& rows, std::size_t column_count, ModularLu& factors)
      : rows_(rows), factors_(factors), rows_of_(column_count), counts_(column_count), is_open_(rows.size(), 1) {
    for (std::uint32_t i = 0; i < rows.size(); ++i) {
      if (!rows[i].empty()) by_length_.emplace(rows[i].size(), i);
      for (const Entry& entry : rows[i]) enter(i, entry.column);
    }
  }

  void run(Watchdog& watchdog) {
    while (!by_length_.empty()) {
      const auto [row, pivot] = choosePivot();
      by_length_.erase({rows_[row].size(), row});
      is_open_[row] = 0;
      for (const Entry& entry : rows_[row]) --counts_[entry.column];
      factors_.pivots_.push_back({row, pivot.column});
      factors_.inverses_.push_back(inverseOf(pivot.residue));
      for (const std::uint32_t target : std::exchange(rows_of_[pivot.column], {})) {
        watchdog.poll(10 * (rows_[target].size() + rows_[row].size()));
        if (is_open_[target] != 0) eliminate(target, row, pivot);
      }
    }
  }

 private:
  void enter(std::uint32_t row, std::uint32_t column) {
    rows_of_[column].push_back(row);
    ++counts_[column];
  }

  [[nodiscard]] std::pair<std::uint32_t, Entry> choosePivot() const {
    auto candidate = by_length_.begin();
    std::pair best(candidate->second, rows_[candidate->second].front());
    std::size_t least_fill = SIZE_MAX;
    for (int k = 0; k < kRowsSearched && candidate != by_length_.end() && least_fill > 0; ++k, ++candidate) {
      const std::vector<Entry>& row = rows_[candidate->second];
      double largest = 0;
      for (const Entry& entry : row) largest = std::max(largest, std::abs(entry.weight));
      for (const Entry& entry : row) {
        const std::size_t fill = (row.size() - 1) * (counts_[entry.column] - 1);
        const bool is_better = fill < least_fill || (fill == least_fill && candidate->second == best.first &&
                                                     std::abs(entry.weight) > std::abs(best.second.weight));
        if (!is_better || std::abs(entry.weight) < kPivotThreshold * largest) continue;
        least_fill = fill;
        best = {candidate->second, entry};
      }
    }
    return best;
  }

  void eliminate(std::uint32_t target, std::uint32_t source, const Entry& pivot) {
    std::vector<Entry>& row = rows_[target];
    const auto hit = std::ranges::lower_bound(row, pivot.column, {}, &Entry::column);
    if (hit == row.end() || hit->column != pivot.column) return;  // it has cancelled since
    const double ratio = pivot.weight != 0 ? hit->weight / pivot.weight : 0;
    const std::uint64_t factor = modular::multiply(hit->residue, factors_.inverses_.back());
    factors_.lower_.push_back({target, source, factor});
    by_length_.erase({row.size(), target});
    merged_.clear();
    auto own = row.begin();
    for (const Entry& other : rows_[source]) {
      for (; own != row.end() && own->column < other.column; ++own) merged_.push_back(*own);
      const bool is_shared = own != row.end() && own->column == other.column;
      Entry entry = is_shared ? *own++ : Entry{other.column, 0, 0};
      entry.weight -= ratio * other.weight;
      entry.residue = modular::subtract(entry.residue, modular::multiply(factor, other.residue));
      if (!is_shared) enter(target, entry.column);
      if (entry.residue == 0) {
        --counts_[entry.column];
      } else {
        merged_.push_back(entry);
      }
    }
    merged_.insert(merged_.end(), own, row.end());
    row = merged_;
    if (!row.empty()) by_length_.emplace(row.size(), target);
  }

  std::vector<std::vector<Entry>>& rows_;
  ModularLu& factors_;
  std::set<std::pair<std::size_t, std::uint32_t>> by_length_;
  std::vector<std::vector<std::uint32_t>> rows_of_;  // each column's, and some that have lost it
  std::vector<std::size_t> counts_;
  std::vector<std::uint8_t> is_open_;
  std::vector<Entry> merged_;
};

ModularLu::ModularLu(std::vector<std::vector<Entry>> rows, std::size_t column_count, Watchdog& watchdog) {
  Elimination(rows, column_count, *this).run(watchdog);
  std::vector<bool> is_basic(column_count);
  for (const Pivot& pivot : pivots_) is_basic[pivot.column] = true;
  for (std::uint32_t k = 0; k < pivots_.size(); ++k) {
    for (const Entry& entry : rows[pivots_[k].row]) {
      if (is_basic[entry.column] && entry.column != pivots_[k].column)
        upper_.push_back({k, entry.column, entry.residue});
    }
  }
}

void ModularLu::solve(std::span<std::uint64_t> right, std::span<std::uint64_t> solution) const {
  for (const auto& [to, from, factor] : lower_)
    right[to] = modular::subtract(right[to], modular::multiply(factor, right[from]));
  auto update = upper_.rbegin();
  for (std::size_t k = pivots_.size(); k-- > 0;) {
    std::uint64_t value = right[pivots_[k].row];
    for (; update != upper_.rend() && update->to == k; ++update) {
      value = modular::subtract(value, modular::multiply(update->factor, solution[update->from]));
    }
    solution[pivots_[k].column] = modular::multiply(value, inverses_[k]);
  }
}

}  // namespace polybb
