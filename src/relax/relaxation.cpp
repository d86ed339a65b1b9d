#include "relax/relaxation.hpp"

namespace polybb {

// A quantity lies in its range and in linear . d + rest, which makes a row where the range was restricted or cut.
bool describe(const EnclosedRegion& enclosed, Constraints& constraints) {
  const Enclosures& enclosures = enclosed.enclosures;
  const Frame& frame = enclosures.frame();
  constraints.reset(frame.size());
  for (std::size_t j = 0; j < frame.size(); ++j) {
    constraints.box[j] = frame.toColumn(frame.free[j], enclosed.region.box[frame.free[j]]);
  }
  const auto add_row = [&](std::uint32_t slot) {
    if (slot < frame.centre.size()) return true;  // propagation puts that into the box
    POLYBB_CHECK(enclosures.objective().feeds_nonlinear[slot] != 0);
    std::copy_n(enclosures.linear(slot), frame.size(), constraints.startRow());
    return constraints.finishRow(enclosures.range(slot) - enclosures.rest(slot));
  };
  return enclosed.rows.addTo(constraints, frame) &&
         std::ranges::all_of(enclosed.region.restrictions, add_row, &Region::Restriction::quantity) &&
         std::ranges::all_of(enclosures.cuts(), add_row, &Enclosures::Cut::slot);
}

void prepareForLifting(Underestimate& parts, QuadraticModel& model, Constraints& constraints, Watchdog& watchdog) {
  for (OptionalTerm& term : parts.optional_terms) {
    if (term.share != 0) continue;
    watchdog.poll(model.size() * model.size());
    term.share = 1;
    term.addTo(model);
  }
  addSlackColumns(model, constraints);
}

double Relaxation::solve(const EnclosedRegion& enclosed, const Request& request) {
  const Enclosures& enclosures = enclosed.enclosures;
  const Frame& frame = enclosures.frame();
  has_solution_ = false;
  lifting_ = request.lifting;
  if (!describe(enclosed, program_.constraints())) return kInfinity;
  dense::setZero(reference_, frame.size());
  for (std::size_t j = 0; j < frame.size(); ++j) {
    const std::uint32_t i = frame.free[j];
    reference_[j] = (clampTo(enclosed.region.box[i], request.reference[i]) - frame.centre[i]) / frame.radius[i];
  }
  QuadraticModel& model = program_.model();
  underestimate(enclosures,
                {reference_, request.touching, request.with_curvature, request.slot, request.sign, request.prices},
                model, parts_, watchdog_);
  findRangesThatMatter(enclosures.objective());
  if (!model.isUsable()) return -kInfinity;
  if (lifting_ != nullptr) {
    prepareForLifting(parts_, model, program_.constraints(), watchdog_);
    subtractLiftedTerms(lifting_->multipliers, program_.constraints(), model);
  } else {
    alpha_bb_.convexify(model, parts_.optional_terms, program_.constraints());
  }
  addKinkColumns(parts_.kinks, enclosures, model, program_.constraints());
  const double lower = program_.minimize(request.cutoff, request.tolerance);
  has_solution_ = std::isfinite(lower) && program_.hasSolution();
  return lower;
}

void Relaxation::findRangesThatMatter(const Decomposition& objective) {
  range_matters_.assign(objective.slotCount(), program_.model().isUsable() ? 0 : 1);
  for (const Shortfall& shortfall : parts_.shortfalls) {
    if (!(shortfall.worst > 0)) continue;
    range_matters_[objective.unscaled[shortfall.operand]] = 1;
    if (shortfall.other != Shortfall::kNone) range_matters_[objective.unscaled[shortfall.other]] = 1;
  }
}

void pointOf(const SafeProgram& program, const EnclosedRegion& enclosed, std::vector<double>& x) {
  POLYBB_CHECK(program.hasSolution());
  const Frame& frame = enclosed.enclosures.frame();
  x = frame.centre;
  for (std::size_t j = 0; j < frame.size(); ++j) {
    const std::uint32_t i = frame.free[j];
    const Interval& side = enclosed.region.box[i];
    x[i] += frame.radius[i] * program.solution()[j];
    x[i] = !program.isAtBound(j) ? clampTo(side, x[i]) : x[i] < midpoint(side) ? side.lower() : side.upper();
  }
}

void Relaxation::chargeGap(const Enclosures& enclosures, std::span<const double> values, GapShares& shares) const {
  const Frame& frame = enclosures.frame();
  const dense::Vector& d = program_.solution();
  shares.chargeShortfalls(enclosures, parts_, values, d);
  for (std::size_t j = 0; j < frame.size(); ++j) {
    const double share = tuning::kChargeOfAlpha + std::max(0.0, 1 - d[j] * d[j]);
    shares.by_range[frame.free[j]] += lifting_ != nullptr ? lifting_->losses[j] : 0.5 * alpha_bb_.added()[j] * share;
  }
}

}  // namespace polybb
