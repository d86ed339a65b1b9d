#include "methods/auto/relaxation.hpp"

namespace polybb {
namespace {

// Keeps a region of 20 variables under a kilobyte. Divisions may add more.
bool hasRoomFor(const Region& region, std::uint32_t quantity) {
  return region.restrictions.size() + std::min<std::size_t>(region.box.size(), 20) < 30 ||
         std::ranges::binary_search(region.restrictions, quantity, {}, &Region::Restriction::quantity);
}

}  // namespace

bool restrict(Region& region, std::uint32_t quantity, const Interval& range) {
  auto& restrictions = region.restrictions;
  const auto place = std::ranges::lower_bound(restrictions, quantity, {}, &Region::Restriction::quantity);
  if (place != restrictions.end() && place->quantity == quantity) {
    place->range = meet(place->range, range);
    return !isEmpty(place->range);
  }
  const auto position = place - restrictions.begin();
  restrictions.reserve(restrictions.size() + 1);  // inserting would double the capacity
  restrictions.insert(restrictions.begin() + position, {quantity, range});
  return true;
}

Relaxation::Relaxation(Structure& structure, const Enclosures& enclosures, const Rows& rows, const Splitter& splitter,
                       Techniques techniques, Watchdog& watchdog)
    : enclosures_(enclosures),
      rows_(rows),
      splitter_(splitter),
      techniques_(techniques),
      underestimator_(structure, enclosures, watchdog),
      convexifier_(watchdog),
      program_(watchdog),
      watchdog_(watchdog) {}

// A restricted quantity lies in its range and in linear . d + rest, which makes a row.
bool Relaxation::setConstraints(const Region& region, const Frame& frame) {
  Constraints& constraints = program_.constraints();
  constraints.reset(frame.size());
  for (std::size_t j = 0; j < frame.size(); ++j) {
    constraints.box[j] = frame.toColumn(frame.free[j], region.box[frame.free[j]]);
  }
  return rows_.addTo(constraints, frame) && std::ranges::all_of(region.restrictions, [&](const auto& restriction) {
           const std::uint32_t slot = restriction.quantity;
           std::copy_n(enclosures_.linear(slot), frame.size(), constraints.startRow());
           return constraints.finishRow(enclosures_.range(slot) - enclosures_.rest(slot));
         });
}

double Relaxation::minimize(const Region& region, const Frame& frame, const Underestimator::Request& request,
                            double cutoff, double tolerance) {
  has_solution_ = false;
  QuadraticModel& model = program_.model();
  if (!setConstraints(region, frame) || !underestimator_.build(frame, request, model)) return kInfinity;
  if (uses_corner_products_) corner_products_.subtractFrom(model, frame);
  if (!model.isUsable()) return -kInfinity;
  convexifier_.convexify(model, underestimator_.optionalTerms(), program_.constraints());
  addKinkColumns(underestimator_.kinks(), enclosures_, model, program_.constraints());
  return program_.minimize(cutoff, tolerance);
}

double Relaxation::bound(const Region& region, const Frame& frame, std::span<const double> reference, double cutoff,
                         double tolerance, std::span<const double> touching) {
  dense::setZero(reference_, frame.size());
  for (std::size_t j = 0; j < frame.size(); ++j) {
    const std::uint32_t i = frame.free[j];
    reference_[j] = (clampTo(region.box[i], reference[i]) - frame.centre[i]) / frame.radius[i];
  }
  const Underestimator::Request request{reference_, touching, techniques_.has(Technique::Curvature)};
  const auto solve = [&](bool with_corner_products) {
    uses_corner_products_ = with_corner_products;
    return minimize(region, frame, request, cutoff, tolerance);
  };
  double lower = solve(false);
  if (corner_products_.areKnown() && lower <= cutoff) {
    // The multipliers must be those of the better model.
    const double other = solve(true);
    lower = other >= lower ? other : solve(false);
  }
  has_solution_ = std::isfinite(lower) && program_.hasSolution();
  return lower;
}

void Relaxation::findCornerProducts(const Region& region, const Frame& frame, int sweeps) {
  has_solution_ = false;
  dense::setZero(reference_, frame.size());
  QuadraticModel& model = program_.model();
  if (setConstraints(region, frame) && underestimator_.build(frame, {reference_, {}}, model) && model.isUsable()) {
    corner_products_.find(model, program_.constraints(), frame, sweeps, watchdog_);
  }
}

void Relaxation::solution(const Region& region, const Frame& frame, std::vector<double>& x) const {
  x = frame.centre;
  for (std::size_t j = 0; j < frame.size(); ++j) {
    const std::uint32_t i = frame.free[j];
    const Interval& side = region.box[i];
    x[i] += frame.radius[i] * program_.solution()[j];
    x[i] = !program_.isAtBound(j) ? clampTo(side, x[i]) : x[i] < midpoint(side) ? side.lower() : side.upper();
  }
}

bool Relaxation::contract(Region& region, const Frame& frame, double upper) {
  inner_shrinkage_ = 1;
  const auto narrow_variable = [&](std::size_t column, const Interval& d) {
    if (isEmpty(d)) return false;
    Interval& side = region.box[frame.free[column]];
    side = meet(side, frame.toVariable(frame.free[column], d));
    return !isEmpty(side);
  };
  for (std::size_t j = 0; j < frame.size(); ++j) {
    if (!narrow_variable(j, program_.byReducedCost(j, upper))) return false;
  }
  for (std::size_t j = 0; j < frame.size(); ++j) {
    if (!program_.isAtBound(j) &&
        !narrow_variable(j, program_.narrow(nullptr, j, program_.constraints().box[j], upper))) {
      return false;
    }
  }
  for (const std::uint32_t slot : splitter_.innerQuantities()) {
    const Interval& range = enclosures_.range(slot);
    const Interval& rest = enclosures_.rest(slot);
    if (!(widthOf(rest) < 0.5 * widthOf(range)) || !underestimator_.dependsOnRangeOf(slot) || !hasRoomFor(region, slot))
      continue;
    dense::setZero(slope_, program_.constraints().size());
    std::copy_n(enclosures_.linear(slot), frame.size(), slope_.begin());
    const Interval linear = program_.narrow(slope_.data(), 0, range - rest, upper);
    const Interval narrowed = isEmpty(linear) ? linear : meet(range, linear + rest);
    if (isEmpty(narrowed)) return false;
    const double share = widthOf(narrowed) / widthOf(range);
    if (share < 0.95) restrict(region, slot, narrowed);
    inner_shrinkage_ = std::min(inner_shrinkage_, share);
  }
  return true;
}

void Relaxation::assignBlame(const Frame& frame, std::span<const double> values, Blame& blame) const {
  const dense::Vector& d = program_.solution();
  underestimator_.assignBlame(values, d, blame);
  if (uses_corner_products_) corner_products_.shareLoss(frame, d, blame.by_range);
  for (std::size_t j = 0; j < frame.size(); ++j) {
    blame.by_range[frame.free[j]] += 0.5 * convexifier_.added()[j] * std::max(0.8, 1.8 - d[j] * d[j]);
  }
}

bool Relaxation::fitBox(Region& region, const Frame& frame) {
  has_solution_ = false;
  if (!setConstraints(region, frame)) return false;
  if (program_.constraints().ranges.empty()) return true;
  // A side that some solution has reached cannot move.
  std::vector<bool> is_reached(2 * frame.size());
  for (std::size_t side = 0; side < is_reached.size(); ++side) {
    if (is_reached[side]) continue;
    const std::size_t column = side / 2;
    const double sign = side % 2 == 0 ? 1 : -1;
    QuadraticModel& model = program_.model();
    model.reset(frame.size());
    model.addLinear(column, Interval(sign));
    const double least = program_.minimize(kInfinity, 1e-8);
    if (least > 1) return false;
    Interval& range = region.box[frame.free[column]];
    range = meet(range, frame.toVariable(frame.free[column], sign * between(std::max(least, -1.0), 1)));
    if (isEmpty(range)) return false;
    for (std::size_t j = 0; j < frame.size() && program_.hasSolution(); ++j) {
      if (program_.isAtBound(j)) is_reached[2 * j + (program_.solution()[j] < 0 ? 0 : 1)] = true;
    }
  }
  return true;
}

bool Relaxation::fitInnerQuantities(Region& region, const Frame& frame) {
  // The outer ones first, in case the room runs out.
  for (std::size_t k = splitter_.innerQuantities().size(); k-- > 0;) {
    const std::uint32_t slot = splitter_.innerQuantities()[k];
    if (!underestimator_.dependsOnRangeOf(slot) || !hasRoomFor(region, slot)) continue;
    const Interval& range = enclosures_.range(slot);
    Interval fitted = range;
    for (const double sign : {1.0, -1.0}) {
      const double least =
          minimize(region, frame, {reference_, {}, true, slot, sign}, kInfinity, 1e-9 * widthOf(range));
      if (least == kInfinity) return false;
      fitted = meet(fitted, sign * between(least, kInfinity));
      if (isEmpty(fitted)) return false;
    }
    if (widthOf(fitted) < 0.95 * widthOf(range) || (fitted.lower() > 0 && range.lower() <= 0))
      restrict(region, slot, fitted);
  }
  return true;
}

}  // namespace polybb
