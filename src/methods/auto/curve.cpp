#include "methods/auto/curve.hpp"

#include "numeric/elementary.hpp"

namespace polybb {
namespace {

Interval signedBy(int sign, const Interval& x) { return sign > 0 ? x : -x; }

bool needsPositive(Op op) {
  return op == Op::Log || op == Op::LogOfBase || op == Op::Sqrt || op == Op::RealPower || op == Op::XLogX;
}

// The part of `argument` whose magnitudes lie in `sizes`.
Interval withMagnitudeIn(const Interval& argument, const Interval& sizes) {
  if (isEmpty(sizes)) return sizes;
  const Interval positive = meet(argument, sizes);
  const Interval negative = meet(argument, -sizes);
  if (isEmpty(positive)) return negative;
  return isEmpty(negative) ? positive : join(negative, positive);
}

// Holds the x >= 0 with x^exponent in `values`.
Interval rootOf(const Interval& values, const Interval& exponent) {
  if (values.upper() < 0) return Interval::empty();
  if (values.upper() == 0) return exponent.lower() > 0 ? Interval(0.0) : between(0, kInfinity);
  return enclosure::power(values, 1.0 / exponent);
}

double approximate(const Interval& x) { return 0.5 * x.lower() + 0.5 * x.upper(); }

}  // namespace

Curve::Curve(Tape tape, std::size_t cache_size, Watchdog& watchdog) {
  if (tape.steps.size() == 2 && isUnary(tape.steps[1].op)) elementary_ = tape.functions[0];
  if (!elementary_ || !neverInflects(*elementary_)) {
    profile_ = std::make_unique<Profile>(std::move(tape), cache_size, watchdog);
  }
}

bool Curve::neverInflects(const Unary& function) {
  return needsPositive(function.op) || function.op == Op::Exp || function.op == Op::Abs ||
         (function.op == Op::IntegerPower && function.power == 2);
}

// At a point of the domain, or the limit at zero.
Jet Curve::pointJet(double u) const {
  if (!elementary_) return profile_->jetOn(Interval(u));
  const Unary& function = *elementary_;
  const Interval x(u);
  if (u == 0 && function.op == Op::XLogX) return {x, between(-kInfinity, -kLargest), between(kLargest, kInfinity)};
  const Interval y = function.value(x);
  if (isEmpty(y)) return {wholeLine(), wholeLine(), wholeLine()};
  if (function.op == Op::RealPower && u > 0) {
    const Interval slope = function.exponent * y / x;
    return {y, slope, (function.exponent - 1.0) * slope / x};
  }
  return {y, function.slope(x, y), function.curvature(x, y)};
}

bool Curve::hasMonotoneCurvature() const {
  if (shape_ == Shape::Profiled) return false;
  const Op op = elementary_->op;
  return op == Op::Exp || needsPositive(op) ||
         (op == Op::IntegerPower && (argument_.lower() >= 0 || argument_.upper() <= 0));
}

// Returns whether the function is convex or concave, with bounded values.
bool Curve::prepareFromEnds() {
  const Unary& function = *elementary_;
  shape_ = Shape::Wild;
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

bool Curve::prepare(Interval& argument) {
  if (argument.lower() == argument_.lower() && argument.upper() == argument_.upper()) return true;
  if (elementary_ && needsPositive(elementary_->op)) argument = meet(argument, between(0, kInfinity));
  argument_ = argument;
  if (isEmpty(argument)) {
    jet_.value = Interval::empty();
  } else if (isSquare()) {
    jet_ = {enclosure::square(argument), argument + argument, Interval(2.0)};
    shape_ = isBounded(jet_.value) ? Shape::Square : Shape::Wild;
  } else if (elementary_ && prepareFromEnds()) {
    if (elementary_->op == Op::Abs) shape_ = Shape::Kink;
  } else if (profile_ && isBounded(argument)) {
    jet_ = profile_->cover(argument);
    argument_ = argument;
    shape_ = isBounded(jet_.value) ? Shape::Profiled : Shape::Wild;
  } else {
    jet_ = {elementary_ ? elementary_->value(argument) : profile_->valueOn(argument), wholeLine(), wholeLine(),
            Regularity::Pole};
    shape_ = Shape::Wild;
  }
  if (isEmpty(jet_.value)) argument_ = Interval::empty();
  return !isEmpty(jet_.value);
}

Interval Curve::chordSlope() const {
  return (right_.value - left_.value) / (Interval(argument_.upper()) - argument_.lower());
}

// The least of three bounds: the range, the error of linear interpolation, and where the end tangents meet.
double Curve::chordGap() const {
  const double length = widthOf(argument_);
  double gap = std::min(widthOf(jet_.value), 0.125 * magnitude(jet_.curvature) * length * length);
  const Interval chord = chordSlope();
  const double before = magnitude(chord - left_.slope);
  const double after = magnitude(right_.slope - chord);
  const double by_tangents = length / addDown(divDown(1, before), divDown(1, after));
  if (by_tangents < gap) gap = by_tangents;
  return gap;
}

Strip Curve::strip() const {
  if (shape_ == Shape::Profiled) return profile_->strip();
  const double centre = midpoint(argument_);
  if (shape_ == Shape::Square) {
    return {centre, 2 * centre, enclosure::square(Interval(centre)) + enclosure::square(argument_ - centre)};
  }
  const double slope = isPoint(argument_) ? kInfinity : approximate(chordSlope());
  if (!std::isfinite(slope)) return {centre, 0, jet_.value};
  const Interval ends = join(left_.value - slope * (Interval(argument_.lower()) - centre),
                             right_.value - slope * (Interval(argument_.upper()) - centre));
  return {centre, slope, ends + (shape_ == Shape::Concave ? between(0, chordGap()) : between(-chordGap(), 0))};
}

// f(u) = f(t) + f'(t) (u - t) + f[t, t, u] (u - t)^2. The divided difference is half of some second derivative, and
// if that is monotone it is least at an end.
Support Curve::tangent(int sign, double near) const {
  const double margin = 0.02 * widthOf(argument_);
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
    curvature = std::max(curvature, std::min(towards(argument_.lower(), left_), towards(argument_.upper(), right_)));
  }
  const Parabola below{t, subDown(value.lower(), widthOf(slope) * reachFrom(argument_, t)), slope.lower(), curvature};
  return {below,
          {},
          std::max(signedBy(sign, left_.value).upper() - below.near(argument_.lower()),
                   signedBy(sign, right_.value).upper() - below.near(argument_.upper())),
          true};
}

// f(u) = chord(u) - f[l, h, u] (u - l) (h - u), with the same remarks on the divided difference.
Support Curve::chord(int sign) const {
  const Strip line = strip();
  Support result{{line.centre, signedBy(sign, line.offset).lower(), sign * line.slope, 0}, {}, widthOf(line.offset)};
  if (isPoint(argument_) || shape_ == Shape::Kink || !std::isfinite(approximate(chordSlope()))) return result;
  double bend = mulDown(0.5, signedBy(-sign, jet_.curvature).lower());
  if (hasMonotoneCurvature()) {
    const Interval slope = chordSlope();
    const double turn =
        std::min(signedBy(sign, left_.slope - slope).lower(), signedBy(sign, slope - right_.slope).lower());
    bend = std::max(bend, divDown(turn, widthOf(argument_)));
  }
  if (bend > 0) result.bump = Bump::over(argument_, bend);
  return result;
}

Support Curve::support(int sign, double near, bool touching) const {
  near = clampTo(argument_, near);
  if (shape_ == Shape::Profiled) {
    const bool is_convex = jet_.regularity == Regularity::Lipschitz && signedBy(sign, jet_.curvature).lower() >= 0;
    return touching && is_convex ? Support{tangent(sign, near).convex, {}, 0} : profile_->support(sign, near);
  }
  if (shape_ == Shape::Square) {
    if (sign > 0) return {{near, mulDown(near, near), 2 * near, 1}, {}, 0};
    // -u^2 = -c^2 - 2c (u - c) - (u - c)^2, and the bump gives back exactly what the line takes off.
    const double centre = midpoint(argument_);
    const double depth = enclosure::square(argument_ - centre).upper();
    return {{centre, -(centre * centre + depth), -2 * centre, 0}, {centre, depth, 1}, depth};
  }
  if (shape_ == Shape::Kink && sign > 0) {
    // |u| >= s u for every s in [-1, 1].
    const bool has_kink = argument_.lower() < 0 && argument_.upper() > 0;
    const double lean = has_kink ? 4 * near / widthOf(argument_) : (argument_.upper() > 0 ? 1 : -1);
    return {{0, 0, std::clamp(lean, -1.0, 1.0), 0}, {}, has_kink ? magnitude(argument_) : 0};
  }
  return (shape_ == Shape::Concave) == (sign < 0) ? tangent(sign, near) : chord(sign);
}

double Curve::lowSide(int sign, double otherwise) const {
  if (sign > 0 && (shape_ == Shape::Square || shape_ == Shape::Kink)) return 0;
  if (contains(jet_.slope, 0.0)) return otherwise;
  return (jet_.slope.lower() > 0) == (sign > 0) ? argument_.lower() : argument_.upper();
}

Interval Curve::preimage(const Interval& values) const {
  if (!elementary_) return isBounded(argument_) ? profile_->preimage(values) : argument_;
  const Unary& function = *elementary_;
  const auto within = [&](const Interval& x) { return isEmpty(x) ? x : meet(argument_, x); };
  switch (function.op) {
    case Op::Exp: return within(enclosure::log(values));
    case Op::Log:
    case Op::LogOfBase: return within(enclosure::exp(values));
    case Op::Sqrt: return within(enclosure::square(values));
    case Op::RealPower: return within(rootOf(values, function.exponent));
    case Op::Abs: return withMagnitudeIn(argument_, meet(values, between(0, kInfinity)));
    case Op::IntegerPower:
      if (function.power == 2) return withMagnitudeIn(argument_, enclosure::sqrt(values));
      if (function.power == -1) return within(1.0 / values);
      return withMagnitudeIn(argument_, rootOf(function.power % 2 == 0 ? values : enclosure::abs(values),
                                               Interval(static_cast<double>(function.power))));
    default: return shape_ == Shape::Profiled ? profile_->preimage(values) : argument_;
  }
}

bool Curve::breaksAtZero() const {
  return elementary_ && argument_.lower() < 0 && argument_.upper() > 0 &&
         (elementary_->op == Op::Abs || (elementary_->op == Op::IntegerPower && elementary_->power < 0));
}

double Curve::valueNear(double u) {
  if (!std::isfinite(u)) return std::numeric_limits<double>::quiet_NaN();
  // Rounding may put a point just outside the domain; making it exact will bring it back.
  if (elementary_ && needsPositive(elementary_->op) && u < 0 && u > -1e-10) u = 0;
  if (!elementary_) return approximate(profile_->valueOn(Interval(u)));
  return isSquare() ? u * u : approximate(elementary_->value(Interval(u)));
}

std::array<double, 3> Curve::derivativesNear(double u) {
  if (isSquare()) return {u * u, 2 * u, 2};
  const Jet jet = pointJet(u);
  return {approximate(jet.value), approximate(jet.slope), approximate(jet.curvature)};
}

}  // namespace polybb
