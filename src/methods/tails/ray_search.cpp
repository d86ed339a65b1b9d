#include "methods/tails/ray_search.hpp"

#include "geometry/exact_simplex.hpp"
#include "presolve/tails/restatement.hpp"
#include "tuning/tails.hpp"

namespace polybb {
namespace {

// The first convergent of the continued fraction that is near enough, for a number in [-1, 1].
Rational fractionNear(double x, double tolerance) {
  std::array<double, 2> above{1, 0};
  std::array<double, 2> below{0, 1};
  for (double rest = std::abs(x); std::abs(std::abs(x) - above[1] / below[1]) > tolerance && rest > 0;) {
    const double whole = std::floor(1 / rest);
    rest = 1 / rest - whole;
    above = {above[1], whole * above[1] + above[0]};
    below = {below[1], whole * below[1] + below[0]};
  }
  return Rational(std::copysign(above[1], x)) / Rational(below[1]);
}

// Whether the form's terms cancel along the direction, up to that share of their sizes.
bool isLevel(const Affine& form, const ExactPoint& direction, double level) {
  double total = 0;
  double mass = 0;
  for (const auto& [i, coefficient] : form) {
    const double term = coefficient.get_d() * direction[i].get_d();
    total += term;
    mass += std::abs(term);
  }
  return std::abs(total) <= level * mass;
}

}  // namespace

const std::vector<Affine>& RaySearch::forms() {
  if (!forms_) forms_ = restate(inputs_.model.guarded, inputs_.set, Restating::Squares, inputs_.watchdog).value().forms;
  return *forms_;
}

std::size_t RaySearch::costOfDirection() {
  return 1 + inputs_.model.guarded.graph.size() / tuning::kNodesOfRay +
         inputs_.set.variableCount() * (inputs_.set.rows().size() + forms().size()) / tuning::kEntriesOfRay;
}

// A direction near the guess that the rows allow for ever, and that holds the nearly level forms exactly.
std::optional<ExactPoint> RaySearch::exactDirection(const ExactPoint& guess, double level) {
  const FeasibleSet& set = inputs_.set;
  std::vector<Range> bounds;
  std::ranges::transform(set.bounds(), std::back_inserter(bounds), recessionOf);
  const auto lead = std::ranges::max_element(guess, {}, [](const Rational& x) { return Rational(abs(x)); });
  Range& leading = bounds[lead - guess.begin()];
  if (!leading.holds(*lead)) return std::nullopt;
  leading.lower = leading.upper = *lead;

  std::vector<LinearConstraint> rows = set.rows();
  for (LinearConstraint& row : rows) row.range = recessionOf(row.range);
  for (const Affine& form : forms()) {
    if (level > 0 && isLevel(form, guess, level)) rows.push_back(equationOf(form));
  }
  ExactSimplex simplex(bounds, rows, guess, false, inputs_.watchdog);
  return simplex.makeFeasible() ? std::optional(simplex.point()) : std::nullopt;
}

// A start near the origin reads best, but the fall may need the point's other coordinates.
std::optional<Ray> RaySearch::tryDirection(const ExactPoint& guess, double level, std::span<const double> point) {
  const std::optional<ExactPoint> direction = exactDirection(guess, level);
  if (!direction) return std::nullopt;
  const std::vector<double> origin(point.size());
  for (const std::span<const double> near : {std::span(origin), point}) {
    if (near.data() == origin.data() && !tried_from_origin_.insert(*direction).second) continue;
    std::vector<double> rounded(near.begin(), near.end());
    for (std::size_t i = 0; i < rounded.size(); ++i)
      rounded[i] = inputs_.set.isInteger(i) ? std::round(near[i]) : near[i];
    const std::optional<ExactPoint> start = inputs_.set.pointNear(rounded, inputs_.watchdog);
    if (!start) return std::nullopt;
    if (auto ray = proveUnbounded({*start, *direction}, inputs_.model.guarded, inputs_.set, inputs_.watchdog))
      return ray;
  }
  return std::nullopt;
}

std::optional<Ray> RaySearch::along(std::span<const double> from, std::span<const double> to) {
  std::vector<double> move(to.size());
  double longest = 0;
  for (std::size_t i = 0; i < move.size(); ++i) {
    move[i] = isBounded(inputs_.set.box()[i]) ? 0 : to[i] - from[i];
    longest = std::max(longest, std::abs(move[i]));
  }
  if (!(longest > 0 && longest < kInfinity)) return std::nullopt;
  ExactPoint last;
  for (const double tolerance : tuning::kRayRoundings) {
    ExactPoint guess;
    for (const double step : move) guess.push_back(fractionNear(step / longest, tolerance));
    if (guess == last || cost_of_guesses_ >= tuning::kMostGuessedRays) continue;
    cost_of_guesses_ += costOfDirection();
    if (auto ray = tryDirection(guess, last.empty() ? 0 : tuning::kLevelForm, to)) return ray;
    last = std::move(guess);
  }
  return std::nullopt;
}

std::optional<Ray> RaySearch::alongAxes(std::span<const double> point) {
  std::size_t cost = 0;
  for (std::size_t i = 0; i < point.size(); ++i) {
    for (const int sign : {1, -1}) {
      if ((static_cast<double>(sign) * inputs_.set.box()[i]).upper() < kInfinity) continue;
      ExactPoint axis(point.size());
      axis[i] = sign;
      // Holding no form, and then all of them.
      for (const double level : {0.0, 1.0}) {
        if (cost >= tuning::kMostAxisRays) return std::nullopt;
        cost += costOfDirection();
        if (auto ray = tryDirection(axis, level, point)) return ray;
      }
    }
  }
  return std::nullopt;
}

}  // namespace polybb
