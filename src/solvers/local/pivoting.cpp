#include "solvers/local/pivoting.hpp"

#include <bit>
#include <deque>
#include <set>

#include "tuning/points.hpp"

namespace polybb {

// Markowitz's rule with threshold pivoting. A row that cancels entirely depends on the others.
class SquarePart::Elimination {
 public:
  Elimination(const std::vector<SparseVector>& rows, std::span<const std::uint8_t> ranks, std::span<const double> rooms,
              double share, SquarePart& part)
      : ranks_(ranks),
        rooms_(rooms),
        share_(share),
        part_(part),
        rows_(rows.size()),
        factors_(rows.size()),
        rows_of_(rooms.size()),
        counts_(rooms.size()),
        places_(rooms.size(), kNowhere) {
    for (std::uint32_t i = 0; i < rows.size(); ++i) {
      for (const auto& [column, value] : rows[i]) {
        if (value != 0) add(i, {column, value, std::abs(value)});
      }
      if (!rows_[i].empty()) by_length_.insert(keyOf(i));
    }
    for (std::uint32_t j = 0; j < counts_.size(); ++j) {
      if (counts_[j] == 1) lone_columns_.push_back(j);
    }
  }

  void run(Watchdog& watchdog) {
    while (!by_length_.empty()) {
      const Pivot pivot = choosePivot();
      by_length_.erase(keyOf(pivot.row));
      const std::vector<Entry> source = std::exchange(rows_[pivot.row], {});
      SparseVector& upper = part_.upper_.emplace_back();
      for (const Entry& entry : source) {
        leave(entry.column);
        entry.column == pivot.column ? part_.diagonal_.push_back(entry.value)
                                     : upper.push_back({entry.column, entry.value});
      }
      part_.lower_.push_back(std::move(factors_[pivot.row]));
      for (const std::uint32_t target : std::exchange(rows_of_[pivot.column], {})) {
        watchdog.poll(10 * (rows_[target].size() + source.size()));
        eliminate(target, source, pivot.column);
      }
      part_.pivots_.push_back(pivot);
    }
    for (std::uint32_t k = 0; k < part_.pivots_.size(); ++k) places_[part_.pivots_[k].column] = k;
    for (SparseVector& upper : part_.upper_) {
      for (SparseTerm& term : upper) term.index = places_[term.index];
      std::erase_if(upper, [](const SparseTerm& term) { return term.index == kNowhere; });
    }
  }

 private:
  static constexpr std::uint32_t kNowhere = ~0U;
  struct Entry {
    std::uint32_t column;
    double value;
    double mass;  // the greatest magnitude that was added up in it
  };

  // A long row would fill the others, whatever its rank.
  [[nodiscard]] std::pair<std::size_t, std::uint32_t> keyOf(std::uint32_t row) const {
    return {ranks_[row] * tuning::kEntriesPerRank + rows_[row].size(), row};
  }
  void add(std::uint32_t row, const Entry& entry) {
    rows_[row].push_back(entry);
    rows_of_[entry.column].push_back(row);
    ++counts_[entry.column];
  }
  void leave(std::uint32_t column) {
    if (--counts_[column] == 1) lone_columns_.push_back(column);
  }
  [[nodiscard]] double weightOf(const Entry& entry) const { return std::abs(entry.value) * rooms_[entry.column]; }
  [[nodiscard]] double largestIn(std::uint32_t row) const {
    double largest = 0;
    for (const Entry& entry : rows_[row]) largest = std::max(largest, weightOf(entry));
    return largest;
  }

  // A column with one entry causes no fill, which is worth a smaller pivot.
  std::optional<Pivot> takeLoneColumn() {
    while (!lone_columns_.empty()) {
      const std::uint32_t column = lone_columns_.front();
      lone_columns_.pop_front();
      if (counts_[column] != 1) continue;
      for (const std::uint32_t row : rows_of_[column]) {
        const auto entry = std::ranges::find(rows_[row], column, &Entry::column);
        if (entry != rows_[row].end() && weightOf(*entry) >= share_ * share_ * largestIn(row))
          return Pivot{row, column};
      }
    }
    return std::nullopt;
  }

  Pivot choosePivot() {
    if (const std::optional<Pivot> lone = takeLoneColumn()) return *lone;
    auto candidate = by_length_.begin();
    Pivot best{candidate->second, rows_[candidate->second].front().column};
    double least_cost = kInfinity;
    for (int k = 0; k < tuning::kRowsOfPivotSearch && candidate != by_length_.end(); ++k, ++candidate) {
      const std::uint32_t row = candidate->second;
      const std::size_t length = rows_[row].size();
      if (ranks_[row] != ranks_[best.row]) break;
      const double largest = largestIn(row);
      for (const Entry& entry : rows_[row]) {
        const double share = weightOf(entry) / largest;
        const double cost = static_cast<double>((length - 1) * (counts_[entry.column] - 1)) - share;
        if (!(share >= share_) || cost >= least_cost) continue;
        least_cost = cost;
        best = {row, entry.column};
      }
    }
    return best;
  }

  void eliminate(std::uint32_t target, const std::vector<Entry>& source, std::uint32_t column) {
    std::vector<Entry>& row = rows_[target];
    const auto hit = std::ranges::find(row, column, &Entry::column);
    if (hit == row.end()) return;  // it has cancelled, or was a pivot's row
    const double factor = hit->value / part_.diagonal_.back();
    const double factor_mass = hit->mass / std::abs(part_.diagonal_.back());
    factors_[target].push_back({static_cast<std::uint32_t>(part_.pivots_.size()), factor});
    by_length_.erase(keyOf(target));
    for (std::uint32_t k = 0; k < row.size(); ++k) places_[row[k].column] = k;
    for (const Entry& other : source) {
      const double mass = std::max(std::abs(factor) * other.mass, factor_mass * std::abs(other.value));
      if (places_[other.column] == kNowhere) {
        add(target, {other.column, -factor * other.value, mass});
      } else {
        Entry& own = row[places_[other.column]];
        own = {own.column, own.value - factor * other.value, std::max(own.mass, mass)};
      }
    }
    std::erase_if(row, [&](const Entry& entry) {
      places_[entry.column] = kNowhere;
      const bool goes = entry.column == column || !(std::abs(entry.value) > tuning::kCancelledEntry * entry.mass);
      if (goes) leave(entry.column);
      return goes;
    });
    if (!row.empty()) by_length_.insert(keyOf(target));
  }

  std::span<const std::uint8_t> ranks_;
  std::span<const double> rooms_;
  double share_;
  SquarePart& part_;
  std::vector<std::vector<Entry>> rows_;
  std::vector<SparseVector> factors_;
  std::set<std::pair<std::size_t, std::uint32_t>> by_length_;
  std::vector<std::vector<std::uint32_t>> rows_of_;  // each column's, and some that have lost it
  std::vector<std::size_t> counts_;
  std::deque<std::uint32_t> lone_columns_;
  std::vector<std::uint32_t> places_;
};

SquarePart::SquarePart(const std::vector<SparseVector>& rows, std::span<const std::uint8_t> ranks,
                       std::span<const double> rooms, double share, Watchdog& watchdog) {
  Elimination(rows, ranks, rooms, share, *this).run(watchdog);
  values_.resize(pivots_.size());
  marks_.resize(pivots_.size() / 64 + 1);
}

void SquarePart::solve(std::span<double> x) const {
  for (std::size_t k = 0; k < x.size(); ++k) {
    for (const auto& [index, value] : lower_[k]) x[k] -= value * x[index];
  }
  for (std::size_t k = x.size(); k-- > 0;) {
    for (const auto& [index, value] : upper_[k]) x[k] -= value * x[index];
    x[k] /= diagonal_[k];
  }
}

const SparseVector& SquarePart::rowOfInverse(std::size_t k) {
  constexpr std::uint64_t kOne = 1;
  const auto take_off = [&](const SparseVector& terms, double factor) {
    if (std::abs(factor) < tuning::kSmall) return;  // entries often decay with the distance
    for (const auto& [index, value] : terms) {
      values_[index] -= factor * value;
      marks_[index / 64] |= kOne << (index % 64);
    }
  };
  values_[k] = 1;
  marks_[k / 64] = kOne << (k % 64);
  for (std::size_t word = k / 64; word < marks_.size(); ++word) {
    for (std::uint64_t done = 0; marks_[word] != done;) {
      const int bit = std::countr_zero(marks_[word] & ~done);
      const std::size_t j = 64 * word + bit;
      done |= kOne << bit;
      take_off(upper_[j], values_[j] /= diagonal_[j]);
    }
  }
  row_.clear();
  for (std::size_t word = marks_.size(); word-- > 0;) {
    while (marks_[word] != 0) {
      const int bit = 63 - std::countl_zero(marks_[word]);
      const auto j = static_cast<std::uint32_t>(64 * word + bit);
      marks_[word] ^= kOne << bit;
      row_.push_back({j, std::exchange(values_[j], 0)});
      take_off(lower_[j], row_.back().value);
    }
  }
  return row_;
}

}  // namespace polybb
