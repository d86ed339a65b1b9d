#include "proof/estimators/curve_fit.hpp"

#include "numeric/elementary.hpp"
#include "support/check.hpp"
#include "tuning/search.hpp"

namespace polybb {
namespace {

Interval signedBy(int sign, const Interval& x) { return sign > 0 ? x : -x; }

double middleOf(const Interval& x) { return 0.5 * x.lower() + 0.5 * x.upper(); }

}  // namespace

CurveFit::CurveFit(const Curve& curve, std::size_t cache_size, Watchdog& watchdog) : curve_(&curve) {
  if (curve.mayInflect()) grid_ = std::make_unique<PieceGrid>(curve.tape(), cache_size, watchdog);
}

Jet CurveFit::pointJet(double u) const {
  std::vector<Jet> slots;  // stays empty for an elementary function
  return jetAt(*curve_, u, slots);
}

bool CurveFit::hasMonotoneCurvature() const {
  if (shape_ == Shape::Pieces) return false;
  const Curvature shape = curve_->elementary()->entry().shape;
  return shape == Curvature::Monotone ||
         (shape == Curvature::MonotoneOnEachSide && (argument_.lower() >= 0 || argument_.upper() <= 0));
}

// Returns whether the function is convex or concave, with bounded values.
bool CurveFit::fitFromEnds() {
  const Unary& function = *curve_->elementary();
  shape_ = Shape::Unbounded;
  jet_.regularity = function.regularityOn(argument_);
  if (!isBounded(argument_) || jet_.regularity == Regularity::Pole) return false;
  const bool monotone_curvature = hasMonotoneCurvature();
  if (!monotone_curvature) {
    if (!function.isDefinedOn(argument_)) return false;
    jet_.value = function.value(argument_);
    jet_.curvature = function.curvature(argument_, jet_.value);
    if (jet_.curvature.lower() < 0 && jet_.curvature.upper() > 0) return false;
  }
  left_ = pointJet(argument_.lower());
  right_ = pointJet(argument_.upper());
  jet_.slope = join(left_.slope, right_.slope);
  if (monotone_curvature) {
    jet_.curvature = join(left_.curvature, right_.curvature);
    jet_.value = contains(jet_.slope, 0.0) ? function.value(argument_) : join(left_.value, right_.value);
  }
  shape_ = jet_.curvature.lower() >= 0 ? Shape::Convex : Shape::Concave;
  return isBounded(jet_.value) && (shape_ == Shape::Convex || jet_.curvature.upper() <= 0);
}

// Every point of the domain is in the inverse image of the values.
Interval CurveFit::withinDomain(const Interval& argument) const {
  if (curve_->takesNoNegatives()) return meet(argument, between(0, kInfinity));
  const std::optional<Unary>& function = curve_->elementary();
  if (!function || function->op == Op::IntegerPower || function->isDefinedOn(argument)) return argument;
  const Interval values = function->value(argument);
  return isEmpty(values) ? values : function->preimage(argument, values);
}

bool CurveFit::assign(Interval argument) {
  argument = withinDomain(argument);
  if (argument.lower() == argument_.lower() && argument.upper() == argument_.upper()) return true;
  const std::optional<Unary>& elementary = curve_->elementary();
  argument_ = argument;
  pieces_.clear();
  if (isEmpty(argument)) {
    jet_.value = Interval::empty();
  } else if (curve_->isSquare()) {
    jet_ = {enclosure::square(argument), argument + argument, Interval(2.0)};
    shape_ = isBounded(jet_.value) ? Shape::Square : Shape::Unbounded;
  } else if (curve_->jumps() && isBounded(argument) && elementary->regularityOn(argument) == Regularity::Pole) {
    piecewise::coverSteps(*elementary, argument, pieces_);
    jet_ = {elementary->value(argument), wholeLine(), wholeLine(), Regularity::Pole};
    shape_ = Shape::Pieces;
  } else if (elementary && fitFromEnds()) {
    if (elementary->entry().shape == Curvature::KinkAtZero) shape_ = Shape::Kink;
  } else if (grid_ && isBounded(argument)) {
    argument_ = Interval::empty();  // in case the watchdog stops this
    jet_ = grid_->cover(argument, pieces_);
    if (!pieces_.empty()) argument_ = piecewise::spanOf(pieces_);
    shape_ = isBounded(jet_.value) ? Shape::Pieces : Shape::Unbounded;
  } else {
    jet_ = {elementary ? elementary->value(argument) : grid_->valueOn(argument), wholeLine(), wholeLine(),
            Regularity::Pole};
    shape_ = Shape::Unbounded;
  }
  if (isEmpty(jet_.value)) argument_ = Interval::empty();
  return !isEmpty(jet_.value);
}

Interval CurveFit::chordSlope() const {
  return (right_.value - left_.value) / (Interval(argument_.upper()) - argument_.lower());
}

// The least of three bounds: the range, the error of linear interpolation, and where the end tangents meet.
double CurveFit::chordGap() const {
  const double length = widthOf(argument_);
  double gap = std::min(widthOf(jet_.value), 0.125 * magnitude(jet_.curvature) * length * length);
  const Interval chord = chordSlope();
  const double before = magnitude(chord - left_.slope);
  const double after = magnitude(right_.slope - chord);
  const double by_tangents = length / addDown(divDown(1, before), divDown(1, after));
  if (before >= 0 && after >= 0 && by_tangents < gap) gap = by_tangents;
  return gap;
}

LinearEnclosure CurveFit::linearEnclosure() const {
  POLYBB_CHECK(hasEstimators());
  if (shape_ == Shape::Pieces) return piecewise::linearEnclosure(pieces_);
  const double centre = midpoint(argument_);
  if (shape_ == Shape::Square) {
    return {centre, 2 * centre, enclosure::square(Interval(centre)) + enclosure::square(argument_ - centre)};
  }
  const double slope = isPoint(argument_) ? kInfinity : middleOf(chordSlope());
  if (!std::isfinite(slope)) return {centre, 0, jet_.value};
  const Interval ends = join(left_.value - slope * (Interval(argument_.lower()) - centre),
                             right_.value - slope * (Interval(argument_.upper()) - centre));
  return {centre, slope, ends + (shape_ == Shape::Concave ? between(0, chordGap()) : between(-chordGap(), 0))};
}

// f(u) = f(t) + f'(t) (u - t) + f[t, t, u] (u - t)^2. The divided difference is half of some second derivative, and
// if that is monotone it is least at an end.
CurveEstimator CurveFit::tangent(int sign, double near) const {
  const double margin = tuning::kTangentMargin * widthOf(argument_);
  double t = clampTo(argument_, near);
  if (t == argument_.lower() && !isBounded(left_.slope)) t = clampTo(argument_, t + margin);
  if (t == argument_.upper() && !isBounded(right_.slope)) t = clampTo(argument_, t - margin);
  const Jet touch = pointJet(t);
  const Interval value = signedBy(sign, touch.value);
  const Interval slope = signedBy(sign, touch.slope);
  if (!isBounded(slope)) return {{t, signedBy(sign, jet_.value).lower(), 0, 0}, {}, widthOf(jet_.value)};

  double curvature = std::max(0.0, mulDown(0.5, signedBy(sign, jet_.curvature).lower()));
  if (hasMonotoneCurvature()) {
    const auto towards = [&](double end, const Jet& there) {
      if (end == t) return mulDown(0.5, signedBy(sign, touch.curvature).lower());
      const Interval run = Interval(end) - t;
      return divDown((signedBy(sign, there.value) - value - slope * run).lower(), enclosure::square(run).upper());
    };
    const double by_left = towards(argument_.lower(), left_);
    const double by_right = towards(argument_.upper(), right_);
    if (by_left > curvature && by_right > curvature) curvature = std::min(by_left, by_right);  // false after overflow
  }
  const Parabola below{t, subDown(value.lower(), widthOf(slope) * reachFrom(argument_, t)), slope.lower(), curvature};
  return {below,
          {},
          std::max(signedBy(sign, left_.value).upper() - below.near(argument_.lower()),
                   signedBy(sign, right_.value).upper() - below.near(argument_.upper())),
          true};
}

// f(u) = chord(u) - f[l, h, u] (u - l) (h - u), with the same remarks on the divided difference.
CurveEstimator CurveFit::chord(int sign) const {
  const LinearEnclosure line = linearEnclosure();
  CurveEstimator result{
      {line.centre, signedBy(sign, line.offset).lower(), sign * line.slope, 0}, {}, widthOf(line.offset)};
  if (isPoint(argument_) || shape_ == Shape::Kink || !std::isfinite(middleOf(chordSlope()))) return result;
  double bend = mulDown(0.5, signedBy(-sign, jet_.curvature).lower());
  if (hasMonotoneCurvature()) {
    const Interval slope = chordSlope();
    const double by_left = signedBy(sign, left_.slope - slope).lower();
    const double by_right = signedBy(sign, slope - right_.slope).lower();
    if (by_left > 0 && by_right > 0) bend = std::max(bend, divDown(std::min(by_left, by_right), widthOf(argument_)));
  }
  if (bend > 0) result.concave = ConcaveTerm::over(argument_, bend);
  return result;
}

CurveEstimator CurveFit::estimator(int sign, double near, bool touching) const {
  POLYBB_CHECK(hasEstimators());
  near = clampTo(argument_, near);
  if (shape_ == Shape::Pieces) {
    const bool is_convex = jet_.regularity == Regularity::Lipschitz && signedBy(sign, jet_.curvature).lower() >= 0;
    return touching && is_convex ? CurveEstimator{tangent(sign, near).convex, {}, 0}
                                 : piecewise::estimator(pieces_, sign, near);
  }
  if (shape_ == Shape::Square) {
    if (sign > 0) return {{near, mulDown(near, near), 2 * near, 1}, {}, 0};
    // -u^2 = -c^2 - 2c (u - c) - (u - c)^2, and the concave term gives back exactly what the line takes off.
    const double centre = midpoint(argument_);
    const double depth = enclosure::square(argument_ - centre).upper();
    return {{centre, -(centre * centre + depth), -2 * centre, 0}, {centre, depth, 1}, depth};
  }
  if (shape_ == Shape::Kink && sign > 0) {
    // |u| >= s u for every s in [-1, 1].
    const bool has_kink = argument_.lower() < 0 && argument_.upper() > 0;
    const double lean = has_kink ? tuning::kLeanOfKink * near / widthOf(argument_) : (argument_.upper() > 0 ? 1 : -1);
    return {{0, 0, std::clamp(lean, -1.0, 1.0), 0}, {}, has_kink ? magnitude(argument_) : 0};
  }
  return (shape_ == Shape::Concave) == (sign < 0) ? tangent(sign, near) : chord(sign);
}

double CurveFit::lowSide(int sign, double otherwise) const {
  if (sign > 0 && (shape_ == Shape::Square || shape_ == Shape::Kink)) return 0;
  if (contains(jet_.slope, 0.0)) return otherwise;
  return (jet_.slope.lower() > 0) == (sign > 0) ? argument_.lower() : argument_.upper();
}

Interval CurveFit::preimage(const Interval& values) const {
  const Interval found = curve_->elementary() ? curve_->elementary()->preimage(argument_, values) : argument_;
  if (isEmpty(found) || pieces_.empty()) return found;
  const Interval by_pieces = piecewise::preimage(pieces_, values);
  return isEmpty(by_pieces) ? by_pieces : meet(found, by_pieces);
}

bool CurveFit::breaksAtZero() const {
  const std::optional<Unary>& function = curve_->elementary();
  return function && argument_.lower() < 0 && argument_.upper() > 0 &&
         (function->entry().shape == Curvature::KinkAtZero || !function->isDefinedOn(Interval(0.0)));
}

}  // namespace polybb
