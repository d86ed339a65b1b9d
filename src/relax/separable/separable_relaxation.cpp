#include "relax/separable/separable_relaxation.hpp"

#include "enclose/frame.hpp"
#include "relax/separable/touch.hpp"

namespace polybb {
namespace {

std::size_t rowCountOf(const SeparableModel& model, const IntervalRows& rows) {
  const bool has_cutoff = !model.has_functions && !model.form.products.empty();
  return rows.ranges.size() + 4 * model.form.products.size() + (has_cutoff ? 1 : 0);
}

}  // namespace

SeparableRelaxation::SeparableRelaxation(const SeparableModel& model, IntervalRows rows, Watchdog& watchdog)
    : model_(model),
      watchdog_(watchdog),
      rows_(std::move(rows)),
      fixed_entries_(rows_.entries.size()),
      fixed_rows_(rows_.ranges.size()),
      program_(model.zones.size(), rowCountOf(model, rows_), watchdog),
      box_(model.zones.size(), Interval::empty()),
      zones_(box_.size()),
      samples_(box_.size()),
      envelopes_(box_.size()),
      last_touches_(box_.size(), {kInfinity, {}}) {}

void SeparableRelaxation::setRows(double upper) {
  const bool has_same_rows = guesses_.matrix && model_.form.products.empty();
  if (has_same_rows && contains(guessed_box_, box_)) return;
  guessed_box_.resize(box_.size());
  for (std::size_t j = 0; j < box_.size(); ++j)
    guessed_box_[j] = has_same_rows ? join(guessed_box_[j], box_[j]) : box_[j];
  rows_.entries.resize(fixed_entries_);
  rows_.ranges.resize(fixed_rows_);
  addProductRows(model_.form, box_, rows_);
  if (rows_.ranges.size() < program_.multipliers().size()) addCutoffRow(model_.form, upper, rows_);
  guesses_ = RowGuesses(rows_, guessed_box_);
  guesses_.giveTo(program_);
}

// The lower convex hull of the zones' ends and the samples.
void SeparableRelaxation::layEnvelope(std::uint32_t column) {
  const Interval& range = box_[column];
  const double cost = roughly(model_.form.columns[column].cost);
  std::vector<Sample>& hull = envelopes_[column];
  hull.clear();
  points_.clear();
  for (const Zone& zone : zones_[column]) points_.push_back({zone.span.lower(), roughly(zone.left.value)});
  if (!zones_[column].empty()) points_.push_back({range.upper(), roughly(zones_[column].back().right.value)});
  std::ranges::copy_if(samples_[column], std::back_inserter(points_),
                       [&](const Sample& sample) { return contains(range, sample.z); });
  std::ranges::sort(points_, {}, &Sample::z);
  const auto slope = [](const Sample& a, const Sample& b) { return (b.value - a.value) / (b.z - a.z); };
  for (const Sample& point : points_) {
    if (!hull.empty() && hull.back().z == point.z) continue;
    while (hull.size() > 1 && slope(hull[hull.size() - 2], hull.back()) >= slope(hull.back(), point)) hull.pop_back();
    hull.push_back(point);
  }
  PiecewiseCost& piecewise = program_.cost(column);
  piecewise.assign(range, cost);
  if (hull.size() < 2) return;
  piecewise.breaks.resize(hull.size());
  piecewise.slopes.resize(hull.size() - 1);
  for (std::size_t k = 1; k < hull.size(); ++k) {
    piecewise.breaks[k] = hull[k].z;
    piecewise.slopes[k - 1] = cost + slope(hull[k - 1], hull[k]);
  }
}

double SeparableRelaxation::envelopeAt(std::uint32_t column, double z) const {
  const std::vector<Sample>& hull = envelopes_[column];
  if (hull.size() < 2) return hull.empty() ? 0 : hull[0].value;
  const auto right = std::ranges::lower_bound(hull.begin() + 1, hull.end() - 1, z, {}, &Sample::z);
  const Sample& left = *std::prev(right);
  return left.value + (right->value - left.value) * ((z - left.z) / (right->z - left.z));
}

double SeparableRelaxation::gapOf(std::uint32_t column) const {
  const std::vector<Sample>& hull = envelopes_[column];
  const double z = solution_[column];
  if (hull.empty() || std::ranges::binary_search(hull, z, {}, &Sample::z)) return 0;
  return roughly(jetOfColumn(model_.form.columns[column], Interval(z)).value) - envelopeAt(column, z);
}

// The sample furthest from the new one makes room.
void SeparableRelaxation::addSample(std::uint32_t column, const Sample& sample) {
  std::vector<Sample>& samples = samples_[column];
  if (samples.size() < tuning::kMostSamples) {
    samples.push_back(sample);
  } else {
    *std::ranges::max_element(samples, {}, [&](const Sample& other) { return std::abs(other.z - sample.z); }) = sample;
  }
  stale_.push_back(column);
}

Touch SeparableRelaxation::findTouch(std::uint32_t column, const Zone& zone, double price) {
  if (const auto end = touchAtEnd(zone, price)) return *end;
  Touch& touch = last_touches_[column];
  moveTouch(model_.form.columns[column], zone, price, least_gain_, touch, watchdog_);
  const Sample sample{touch.z, roughly(touch.jet.value)};
  double least = kInfinity;
  for (const Sample& known : envelopes_[column]) least = std::min(least, known.value - price * known.z);
  if (sample.value - price * sample.z < least - least_gain_) addSample(column, sample);
  return touch;
}

double SeparableRelaxation::solve(Box box, const Goal& goal) {
  std::swap(box, box_);
  for (std::uint32_t j = 0; j < box_.size(); ++j) {
    if (box[j].lower() == box_[j].lower() && box[j].upper() == box_[j].upper()) continue;
    watchdog_.poll(500);
    clipZones(model_.form.columns[j], model_.zones[j], box_[j], zones_[j]);
    layEnvelope(j);
  }
  setRows(goal.upper);
  bound_.value = -kInfinity;
  solution_.clear();
  least_gain_ = goal.tolerance / static_cast<double>(box_.size());
  for (int round = 0; round < tuning::kMostPricingRounds; ++round) {
    const DualSimplex::Outcome outcome = program_.solve(goal.tolerance);
    if (outcome == DualSimplex::Outcome::Infeasible) {
      return boundOfSum(rows_, program_.multipliers(), box_, {}) > 0 ? kInfinity : bound_.value;
    }
    double value = roughly(model_.form.constant);
    solution_.resize(box_.size());
    for (std::uint32_t j = 0; j < box_.size(); ++j) {
      solution_[j] = clampTo(box_[j], program_.values()[j]);
      value += roughly(model_.form.columns[j].cost) * solution_[j] + envelopeAt(j, solution_[j]);
    }
    if (outcome != DualSimplex::Outcome::Solved || !std::isfinite(value)) solution_.clear();
    proveLagrangianBound(
        model_.form, rows_, program_.multipliers(), box_, zones_,
        [this](std::uint32_t j, const Zone& zone, double price) { return findTouch(j, zone, price); }, trial_);
    if (trial_.value > bound_.value) std::swap(trial_, bound_);
    const bool has_news = !stale_.empty();
    for (const std::uint32_t j : std::exchange(stale_, {})) layEnvelope(j);
    const double enough =
        goal.closing < kInfinity ? tuning::kPricingGap * (goal.closing - value) : tuning::kPricingGap * std::abs(value);
    if (!has_news || bound_.value >= goal.closing || value - bound_.value <= enough) break;
  }
  return bound_.value;
}

}  // namespace polybb
