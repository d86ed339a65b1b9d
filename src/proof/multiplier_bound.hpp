#pragma once

#include <span>

#include "expr/tape.hpp"

// Weak duality on sparse rows. For any multipliers y, a point z that satisfies the rows has
//   (rows' y) . z >= the sum of min(y * range),
// so an objective is at least that sum plus the least of (objective - prices . z), where prices = rows' y.
// safe_bound.hpp has the same inequality for small dense programs. Needs RoundUpward.
namespace polybb {

// Each interval holds one exact coefficient.
struct IntervalRows {
  struct Entry {
    std::uint32_t row;
    std::uint32_t column;
    Interval value;
  };
  std::vector<Entry> entries;  // by ascending row
  Box ranges;

  void add(std::uint32_t column, const Interval& value) {
    entries.push_back({static_cast<std::uint32_t>(ranges.size()), column, value});
  }
  void add(std::span<const Tape::Term> terms) {
    for (const Tape::Term& term : terms) add(term.slot, term.coefficient);
  }
  void finishRow(const Interval& range) { ranges.push_back(range); }
};

// Encloses the prices, and returns the right side of the inequality, for each y in `multipliers`.
double findPrices(const IntervalRows& rows, std::span<const Interval> multipliers, Box& prices);
// For a guess at y. A multiplier that is not finite, or leads to a side which its row lacks, is taken for zero.
double findPrices(const IntervalRows& rows, std::span<const double> multipliers, Box& prices);

}  // namespace polybb
