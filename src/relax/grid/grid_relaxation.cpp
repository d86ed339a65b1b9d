#include "relax/grid/grid_relaxation.hpp"

#include <utility>

#include "support/check.hpp"

namespace polybb {
namespace {

void appendHalves(const Interval& cell, Box& cells) {
  const double middle = midpoint(cell);
  if (middle > cell.lower() && middle < cell.upper()) {
    cells.insert(cells.end(), {between(cell.lower(), middle), between(middle, cell.upper())});
  } else {
    cells.push_back(cell);
  }
}

// Of tables on these scopes, with as many cells for each variable.
template <class Parts>
double entriesOf(const Parts& parts, std::size_t cells) {
  double entries = 0;
  for (const auto& part : parts) entries += std::pow(cells + 1, part.scope.size());
  return entries;
}

}  // namespace

Interval Sieve::hullIn(std::size_t variable, const Interval& side) const {
  const Box& own = cells[variable];
  const auto first = std::ranges::lower_bound(own, side.lower(), {}, &Interval::upper);
  const auto last = std::ranges::upper_bound(own, side.upper(), {}, &Interval::lower);
  return first < last ? meet(side, join(*first, *std::prev(last))) : Interval::empty();
}

Sieve Sieve::within(const Box& part) const {
  Sieve inner{part, cutoff, lower, std::vector<Box>(cells.size()), grid, multipliers};
  for (std::size_t i = 0; i < cells.size(); ++i) {
    Box& kept = inner.cells[i];
    for (const Interval& cell : cells[i]) {
      const Interval left = meet(cell, part[i]);
      if (polybb::isEmpty(left) || (!kept.empty() && contains(kept.back(), left))) continue;
      if (!kept.empty() && contains(left, kept.back())) kept.pop_back();
      kept.push_back(left);
    }
  }
  return inner;
}

GridRelaxation::GridRelaxation(Coupling coupling, const Rows& rows, Watchdog& watchdog)
    : coupling_(std::move(coupling)),
      watchdog_(watchdog),
      coupled_count_(std::ranges::count(coupling_.is_nonlinear, true)) {
  for (std::size_t row = 0; row < rows.count(); ++row) {
    rows_.add(rows.enclosedTermsOf(row));
    rows_.finishRow(rows.outer(row));
  }
  for (const Coupling::Bucket& bucket : coupling_.buckets)
    largest_bucket_ = std::max(largest_bucket_, bucket.scope.size());
  while (most_cells_ >= tuning::kFirstCells &&
         (entriesOf(coupling_.buckets, most_cells_) > tuning::kMostEliminationEntries ||
          entriesOf(coupling_.factors, most_cells_) > tuning::kMostTableEntries)) {
    --most_cells_;
  }
}

bool GridRelaxation::isPromising() const {
  return largest_bucket_ > 1 && most_cells_ >= tuning::kFirstCells &&
         static_cast<double>(coupled_count_) >= tuning::kLeastVariablesPerBucket * static_cast<double>(largest_bucket_);
}

Sieve GridRelaxation::start(const Box& box) const {
  Sieve sieve{box};
  sieve.multipliers.resize(rows_.ranges.size());
  for (std::size_t i = 0; i < box.size(); ++i) {
    Box cells{box[i]};
    for (std::size_t count = 1; count < tuning::kFirstCells && coupling_.is_nonlinear[i]; count *= 2) {
      for (const Interval& cell : std::exchange(cells, {})) appendHalves(cell, cells);
    }
    sieve.cells.push_back(std::move(cells));
  }
  return sieve;
}

double GridRelaxation::workOfStart() const {
  return entriesOf(coupling_.buckets, tuning::kFirstCells) * tuning::kLeastPricingSteps +
         entriesOf(coupling_.factors, tuning::kFirstCells) * tuning::kWorkOfFunction * 4 * tuning::kWorkOfJet;
}

// Elimination says why each bound holds. A cell goes only if all of it is strictly above the cutoff, so ties stay.
GridRelaxation::Outcome GridRelaxation::sift(Sieve& sieve, double cutoff, double enough) const {
  POLYBB_CHECK(cutoff <= sieve.cutoff && !sieve.isEmpty());
  std::vector<Axis> axes(sieve.cells.begin(), sieve.cells.end());
  sieve.grid = std::make_shared<const Grid>(coupling_, std::move(axes), sieve.grid.get(), watchdog_);
  const Grid& grid = *sieve.grid;
  Outcome outcome{grid.work()};
  if (!grid.isUsable()) return outcome;

  Elimination elimination(coupling_, grid, rows_, watchdog_);
  RowPricing pricing(rows_, sieve.box, watchdog_);
  std::vector<double> errors;
  std::vector<double> multipliers = sieve.multipliers;
  double best = -kInfinity;
  bool is_last_best = false;
  const std::size_t most_steps = tuning::kLeastPricingSteps + tuning::kPricingStepsPerRow * multipliers.size();
  for (std::size_t step = 0; step < most_steps; ++step) {
    const double bound = elimination.minimize(multipliers);
    is_last_best = bound > best;
    if (bound == -kInfinity) break;
    best = std::max(best, bound);
    const std::vector<std::uint32_t> nodes = elimination.minimizer();
    std::vector<double> x;
    for (std::size_t i = 0; i < nodes.size(); ++i) x.push_back(grid.axes()[i].nodes[nodes[i]]);
    errors.push_back(grid.errorAt(coupling_, nodes));
    pricing.add(multipliers, bound, std::move(x));
    if (best >= enough) break;
    outcome.work +=
        tuning::kWorkOfFunction * static_cast<double>((step + 10) * (multipliers.size() + 1) * multipliers.size());
    std::optional<std::vector<double>> next = pricing.propose(cutoff < kInfinity ? cutoff - best : 1 + std::abs(best));
    if (!next) break;
    multipliers = std::move(*next);
  }
  if (best == -kInfinity) return outcome;
  sieve.multipliers = pricing.best();
  if (!is_last_best && elimination.minimize(sieve.multipliers) == -kInfinity) return outcome;
  const std::vector<std::vector<double>> bounds = elimination.boundsOfCells();

  sieve.cutoff = cutoff;
  sieve.lower = std::max(sieve.lower, best);
  sieve.priorities.assign(bounds.size(), {});
  sieve.errors.assign(bounds.size(), {});
  for (std::size_t i = 0; i < bounds.size(); ++i) {
    sieve.cells[i].clear();
    for (std::size_t c = 0; c < bounds[i].size(); ++c) {
      if (bounds[i][c] > cutoff) continue;
      sieve.cells[i].push_back(grid.axes()[i].cells[c]);
      sieve.errors[i].push_back(grid.errorOfCell(i, c));
      sieve.priorities[i].push_back(grid.errorOfCell(i, c) - (bounds[i][c] - best));
    }
  }
  outcome.work += 2 * elimination.work() / static_cast<double>(errors.size()) + elimination.work();
  for (std::size_t s = 0; s < errors.size(); ++s) outcome.error += pricing.points()[s].weight * errors[s];
  outcome.points = pricing.points();
  std::ranges::sort(outcome.points, std::greater(), &RowPricing::Point::weight);
  return outcome;
}

bool GridRelaxation::refine(Sieve& sieve, double gap) const {
  const double least_error = tuning::kErrorOfCellToRefine * gap / static_cast<double>(coupled_count_);
  bool has_grown = false;
  for (std::size_t i = 0; i < sieve.errors.size(); ++i) {
    const Box cells = std::exchange(sieve.cells[i], {});
    std::vector<std::size_t> chosen;
    for (std::size_t c = 0; c < cells.size(); ++c) {
      if (sieve.errors[i][c] > least_error) chosen.push_back(c);
    }
    std::ranges::stable_sort(chosen, std::greater(), [&](std::size_t c) { return sieve.priorities[i][c]; });
    chosen.resize(std::min(chosen.size(), most_cells_ - cells.size()));
    for (std::size_t c = 0; c < cells.size(); ++c) {
      if (std::ranges::find(chosen, c) != chosen.end()) {
        appendHalves(cells[c], sieve.cells[i]);
      } else {
        sieve.cells[i].push_back(cells[c]);
      }
    }
    has_grown = has_grown || sieve.cells[i].size() > cells.size();
  }
  sieve.errors.clear();
  return has_grown;
}

}  // namespace polybb
