#include "methods/convex/semidefinite.hpp"

#include <boost/pending/disjoint_sets.hpp>
#include <map>
#include <set>

#include "numeric/packed.hpp"
#include "solvers/qp/sparse_ldl.hpp"
#include "tuning/solvers.hpp"

namespace polybb {
namespace {

// A connected part of the matrix, with indices of its own.
struct Part {
  std::vector<std::uint32_t> columns;
  std::vector<ExactEntry> entries;
  bool needs_exact = false;
};

// With any L and any D >= 0, matrix = L D L' + R, and R - diag(m) is diagonally dominant for the m returned. The
// factors are a guess, and R is enclosed. Rows are weighted by `scales`, which are positive.
std::vector<double> curvaturesLeftBy(const Part& part, const SparseLdl& guess, std::span<const double> scales,
                                     Watchdog& watchdog) {
  const std::size_t size = part.columns.size();
  const std::vector<double> pivots = guess.pivots();
  std::vector<std::vector<std::pair<std::uint32_t, double>>> by_column(size);
  std::vector<std::vector<std::pair<std::uint32_t, double>>> by_row(size);
  std::vector<std::vector<std::pair<std::uint32_t, Interval>>> given(size);
  std::vector<double> weights(size);
  for (std::uint32_t i = 0; i < size; ++i) {
    by_column[i].emplace_back(i, 1);
    by_row[i].emplace_back(i, 1);
    weights[guess.placeOf(i)] = scales[i];
  }
  for (const auto& [row, column, value] : guess.lowerEntries()) {
    by_column[column].emplace_back(row, value);
    by_row[row].emplace_back(column, value);
  }
  for (auto& column : by_column) std::ranges::sort(column);
  for (const auto& [row, column, value] : part.entries) {
    const auto [first, second] = std::minmax({guess.placeOf(row), guess.placeOf(column)});
    given[second].emplace_back(first, enclose(value));
  }

  std::vector<double> least(size);
  std::vector<Packed> rest(size);
  std::vector<std::uint32_t> last_row(size, size);
  std::vector<std::uint32_t> touched;
  for (std::uint32_t i = 0; i < size; ++i) {
    const auto add = [&](std::uint32_t j, const Packed& term) {
      if (std::exchange(last_row[j], i) != i) touched.push_back(j);
      rest[j] += term;
    };
    for (const auto& [j, value] : given[i]) add(j, Packed(value));
    for (const auto& [k, factor] : by_row[i]) {
      watchdog.poll(4 * by_column[k].size());
      const Packed scaled = Packed(Interval(-factor)).times(std::max(pivots[k], 0.0));
      for (const auto& [j, other] : by_column[k]) {
        if (j > i) break;
        add(j, scaled.times(other));
      }
    }
    // 2 |x y| <= t x^2 + y^2 / t for every positive t.
    for (const std::uint32_t j : std::exchange(touched, {})) {
      const Interval entry = std::exchange(rest[j], Packed()).interval();
      const double size_of_entry = isBounded(entry) ? magnitude(entry) : kInfinity;
      least[i] = j == i && isBounded(entry) ? addDown(least[i], entry.lower())
                                            : subDown(least[i], size_of_entry * weights[i] / weights[j]);
      if (j != i) least[j] = subDown(least[j], size_of_entry * weights[j] / weights[i]);
    }
  }
  std::vector<double> curvatures;
  for (std::uint32_t i = 0; i < size; ++i) curvatures.push_back(least[guess.placeOf(i)]);
  return curvatures;
}

// Symmetric elimination in rationals. A matrix is semidefinite if a pivot is positive and its Schur complement is
// semidefinite, or if the pivot's row is zero and the rest is.
bool isExactlySemidefinite(const Part& part, Watchdog& watchdog) {
  std::vector<std::map<std::uint32_t, Rational>> rows(part.columns.size());
  std::vector<Rational> diagonal(rows.size());
  for (const auto& [row, column, value] : part.entries) {
    if (row == column) {
      diagonal[row] = value;
    } else {
      rows[row][column] = rows[column][row] = value;
    }
  }
  std::set<std::pair<std::size_t, std::uint32_t>> by_degree;
  for (std::uint32_t i = 0; i < rows.size(); ++i) by_degree.emplace(rows[i].size(), i);
  for (std::size_t work = 0; !by_degree.empty();) {
    const std::uint32_t k = by_degree.extract(by_degree.begin()).value().second;
    if (diagonal[k] < 0) return false;
    for (const auto& [i, value] : rows[k]) {
      if (diagonal[k] == 0 && value != 0) return false;
      by_degree.erase({rows[i].size(), i});
      rows[i].erase(k);
      if (value != 0) {
        const Rational factor = value / diagonal[k];
        const std::size_t cost = rows[k].size() * (bitSize(factor) + tolerances::kBitsOfShortNumber);
        watchdog.poll(cost);
        if ((work += cost) > tolerances::kMostExactWork) return false;
        for (const auto& [j, other] : rows[k]) {
          if (other != 0) (j == i ? diagonal[i] : rows[i][j]) -= factor * other;
        }
      }
      by_degree.emplace(rows[i].size(), i);
    }
  }
  return true;
}

std::optional<std::vector<double>> curvaturesOf(const Part& part, Watchdog& watchdog) {
  const std::size_t size = part.columns.size();
  std::vector<double> diagonal(size);
  std::vector<SparseEntry> others;
  for (const auto& [row, column, value] : part.entries) {
    if (row == column) {
      diagonal[row] = enclose(value).lower();
    } else {
      others.push_back({row, column, value.get_d()});
    }
  }
  if (size == 1) return diagonal[0] >= 0 ? std::optional(diagonal) : std::nullopt;
  if (!std::ranges::all_of(diagonal, [](double entry) { return entry > 0; })) return std::nullopt;
  SparseLdl guess(size, others);
  if (guess.work() > tolerances::kMostFactorWork) return std::nullopt;
  std::vector<double> scales(size);
  std::ranges::transform(diagonal, scales.begin(), [](double entry) { return std::sqrt(entry); });
  for (const double share : tolerances::kShiftsOfDiagonal) {
    watchdog.poll(static_cast<std::size_t>(guess.work()));
    std::vector<double> shifted = diagonal;
    for (double& entry : shifted) entry -= share * entry;
    if (!guess.factor(shifted) || !(std::ranges::min(guess.pivots()) > 0)) continue;
    std::vector<double> curvatures = curvaturesLeftBy(part, guess, scales, watchdog);
    if (std::ranges::min(curvatures) > 0) return curvatures;
    if (part.needs_exact && isExactlySemidefinite(part, watchdog)) return std::vector<double>(size);
    return part.needs_exact ? std::nullopt : std::optional(curvatures);
  }
  return std::nullopt;
}

}  // namespace

std::optional<std::vector<double>> proveLeastCurvatures(std::span<const ExactEntry> matrix,
                                                        const std::vector<bool>& needs_exact, Watchdog& watchdog) {
  const std::size_t size = needs_exact.size();
  boost::disjoint_sets_with_storage<> sets(size);
  std::vector<bool> is_used(size);
  for (const auto& [row, column, value] : matrix) {
    if (value == 0) continue;
    sets.union_set<std::size_t>(row, column);
    is_used[row] = is_used[column] = true;
  }
  std::map<std::size_t, Part> parts;
  std::vector<std::uint32_t> places(size);
  for (std::uint32_t i = 0; i < size; ++i) {
    if (!is_used[i]) continue;
    Part& part = parts[sets.find_set<std::size_t>(i)];
    places[i] = static_cast<std::uint32_t>(part.columns.size());
    part.columns.push_back(i);
    part.needs_exact = part.needs_exact || needs_exact[i];
  }
  for (const auto& [row, column, value] : matrix) {
    if (value != 0) parts[sets.find_set<std::size_t>(row)].entries.push_back({places[row], places[column], value});
  }
  std::vector<double> all(size);
  for (const auto& [root, part] : parts) {
    const auto curvatures = curvaturesOf(part, watchdog);
    if (!curvatures) return std::nullopt;
    for (std::size_t k = 0; k < part.columns.size(); ++k) all[part.columns[k]] = (*curvatures)[k];
  }
  return all;
}

}  // namespace polybb
