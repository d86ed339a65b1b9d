#include "methods/convex/convexity.hpp"

#include "proof/estimators/jet.hpp"
#include "tuning/search.hpp"

namespace polybb {
namespace {

// The w of a term w * z * ln(c z), whose second derivative is w / z; nothing for any other term.
std::optional<Rational> weightOfEntropy(const LiftedModel::Term& term) {
  const auto& function = term.elementary;
  if (!function || function->op != Op::XLogX || function->factor <= 0 || function->shift != 0) return std::nullopt;
  return term.coefficient * function->factor;
}

// A function is convex on an interval if it is defined there and its second derivative is nowhere negative. A kink is
// refused, since the interior-point method could not follow it. A function of the table that takes no
// negatives has a half-line for its domain, so it may end inside the interval.
bool isSmoothAndConvex(const LiftedModel::Term& term, const Interval& range, Watchdog& watchdog) {
  const bool has_half_line =
      term.elementary && entryOf(term.elementary->op).domain.extent == Function::Domain::Extent::NoNegatives;
  std::vector<Jet> slots;
  Box pending{range};
  for (int count = 0; count < tuning::kMostConvexityPieces && !pending.empty(); ++count) {
    watchdog.poll(100 * term.function.steps.size());
    const Interval piece = pending.back();
    pending.pop_back();
    const Jet jet = jetOn(term.function, piece, slots);
    if (isEmpty(jet.value)) return false;
    const Interval curvature = enclose(term.coefficient) * jet.curvature;
    if (curvature.upper() < 0) return false;
    if (curvature.lower() >= 0 && (has_half_line || jet.regularity == Regularity::Lipschitz)) continue;
    if (!isBounded(piece)) return false;
    pending.insert(pending.end(), {between(piece.lower(), midpoint(piece)), between(midpoint(piece), piece.upper())});
  }
  const auto has_kink = [](const Unary& function) { return function.entry().shape == Curvature::KinkAtZero; };
  return pending.empty() && std::ranges::none_of(term.function.functions, has_kink);
}

}  // namespace

// For s = sum of a z with positive a and z, (sum of a d)^2 / s <= sum of a d^2 / z by Cauchy and Schwarz. So the
// curvature of -w s ln(s) is covered if each z has w a to spare in its own z ln(z), which also keeps it positive.
bool ConvexModel::coverByEntropies(const LiftedModel::Term& total, std::vector<Rational>& spare) {
  const std::optional<Rational> weight = weightOfEntropy(total);
  const std::size_t given = lifted_.set.variableCount();
  if (!weight || *weight >= 0 || total.variable < given) return false;
  const LinearConstraint& definition = lifted_.definitions[total.variable - given];
  if (*definition.range.lower != 0) return false;
  is_in_entropy_[total.variable] = true;
  for (const auto& [variable, coefficient] : std::span(definition.terms).first(definition.terms.size() - 1)) {
    spare[variable] += *weight * coefficient;
    if (coefficient <= 0 || spare[variable] < 0) return false;
    is_in_entropy_[variable] = true;
  }
  return true;
}

bool ConvexModel::proveTerms(Watchdog& watchdog) {
  std::vector<Rational> spare(lifted_.variableCount());
  for (const LiftedModel::Term& term : lifted_.terms) {  // the forms come last
    if (isSmoothAndConvex(term, lifted_.box[term.variable], watchdog)) {
      spare[term.variable] += weightOfEntropy(term).value_or(0);
    } else if (!coverByEntropies(term, spare)) {
      return false;
    }
  }
  return true;
}

std::optional<ConvexModel> ConvexModel::prove(LiftedModel model, Watchdog& watchdog) {
  ConvexModel convex(std::move(model));
  if (!convex.proveTerms(watchdog)) return std::nullopt;
  std::vector<bool> is_unbounded;
  for (const Interval& side : convex.lifted_.box) is_unbounded.push_back(!isBounded(side));
  auto curvatures = proveLeastCurvatures(convex.lifted_.hessian, is_unbounded, watchdog);
  if (!curvatures) return std::nullopt;
  convex.least_curvatures_ = std::move(*curvatures);
  return convex;
}

}  // namespace polybb
