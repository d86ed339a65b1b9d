#include "relax/grid/row_pricing.hpp"

#include "solvers/lp/dual_simplex.hpp"
#include "tuning/couplings.hpp"
#include "tuning/search.hpp"

namespace polybb {
namespace {

// The most that multipliers from `least` to `most` charge a row's activity, on `span`, for leaving `range`.
void assignPenalty(PiecewiseCost& cost, const Interval& span, const Interval& range, double least, double most) {
  cost.breaks.assign(1, span.lower());
  cost.slopes.clear();
  for (const auto& [end, multiplier] :
       {std::pair(range.lower(), most), std::pair(range.upper(), std::clamp(0.0, least, most)),
        std::pair(kInfinity, least)}) {
    if (!(clampTo(span, end) > cost.breaks.back())) continue;
    cost.breaks.push_back(clampTo(span, end));
    cost.slopes.push_back(-multiplier);
  }
}

// multiplier * (the end of the range that it points to - activity)
double chargeOf(double multiplier, const Interval& range, double activity) {
  const double end = multiplier > 0 ? range.lower() : range.upper();
  return std::isfinite(end) ? multiplier * (end - activity) : 0;
}

}  // namespace

RowPricing::RowPricing(const IntervalRows& rows, const Box& box, Watchdog& watchdog)
    : rows_(rows), watchdog_(watchdog), spans_(rows.ranges.size()), step_(tuning::kFirstStepOfPrice) {
  for (const auto& [row, column, value] : rows.entries) spans_[row] += value * box[column];
}

void RowPricing::add(const std::vector<double>& multipliers, double bound, std::vector<double> x) {
  Point& point = points_.emplace_back(Point{std::move(x), std::vector<double>(spans_.size()), bound});
  point.weight = points_.size() == 1 ? 1 : 0;
  for (const auto& [row, column, value] : rows_.entries) point.activities[row] += midpoint(value) * point.x[column];
  for (std::size_t i = 0; i < spans_.size(); ++i)
    point.cost -= chargeOf(multipliers[i], rows_.ranges[i], point.activities[i]);
  if (!(bound > bound_)) return;
  if (points_.size() > 1) step_ *= 1.5;
  bound_ = bound;
  best_ = multipliers;
}

// The linear program mixes the points. Its rows are scaled to [-1/2, 1/2], and its costs are in gaps.
std::optional<std::vector<double>> RowPricing::propose(double gap) {
  std::vector<std::uint32_t> priced;
  for (std::uint32_t i = 0; i < spans_.size(); ++i) {
    const double unit = gap / widthOf(spans_[i]);
    if (unit > tuning::kSmall && unit < tuning::kLarge && (!contains(rows_.ranges[i], spans_[i]) || best_[i] != 0))
      priced.push_back(i);
  }
  if (priced.empty()) return std::nullopt;
  const auto count = static_cast<std::uint32_t>(points_.size());
  DualSimplex simplex(count, priced.size() + 1, watchdog_);
  std::vector<SparseEntry> entries;
  for (std::uint32_t s = 0; s < count; ++s) {
    const double cost = (points_[s].cost - bound_) / gap;
    if (!(std::abs(cost) < tuning::kLarge)) return std::nullopt;
    simplex.cost(s).assign(between(0, 2), cost);
    entries.push_back({0, s, 1});
  }
  simplex.cost(count).assign(Interval(1.0), 0);
  for (std::uint32_t r = 1; r <= priced.size(); ++r) {
    const std::uint32_t i = priced[r - 1];
    const double middle = midpoint(spans_[i]);
    const double width = widthOf(spans_[i]);
    for (std::uint32_t s = 0; s < count; ++s) entries.push_back({r, s, (points_[s].activities[i] - middle) / width});
    const Interval& range = rows_.ranges[i];
    const Interval signs =
        between(range.upper() < kInfinity ? -kInfinity : 0, range.lower() > -kInfinity ? kInfinity : 0);
    const double centre = best_[i] * width / gap;
    if (!(std::abs(centre) < tuning::kLarge)) return std::nullopt;
    assignPenalty(simplex.cost(count + r), between(-1, 1), (range - middle) / width, clampTo(signs, centre - step_),
                  clampTo(signs, centre + step_));
  }
  simplex.setMatrix(std::make_shared<const SimplexMatrix>(count, priced.size() + 1, entries));
  simplex.setBasis({});
  if (simplex.solve(0.01 * tuning::kGainOfPrices) != DualSimplex::Outcome::Solved) return std::nullopt;

  std::vector<double> next = best_;
  for (std::size_t r = 0; r < priced.size(); ++r) {
    const std::uint32_t i = priced[r];
    next[i] = simplex.multipliers()[r + 1] * gap / widthOf(spans_[i]);
    if (!std::isfinite((next[i] * rows_.ranges[i]).lower())) next[i] = 0;
  }
  double promised = kInfinity;
  for (std::uint32_t s = 0; s < count; ++s) {
    points_[s].weight = simplex.values()[s];
    double value = points_[s].cost;
    for (std::size_t i = 0; i < next.size(); ++i) value += chargeOf(next[i], rows_.ranges[i], points_[s].activities[i]);
    promised = std::min(promised, value);
  }
  if (!(promised - bound_ > tuning::kGainOfPrices * gap)) return std::nullopt;
  return next;
}

}  // namespace polybb
