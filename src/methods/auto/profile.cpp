#include "methods/auto/profile.hpp"

#include "expr/binary.hpp"
#include "methods/auto/knot_fit.hpp"

namespace polybb {
namespace {

using enclosure::square;

constexpr int kMostCoarsePieces = 12;
constexpr int kMostFinePieces = 48;

Jet jetOfBinary(Op op, const Jet& a, const Jet& b) {
  Jet y{binary::value(op, a.value, b.value), wholeLine(), wholeLine(), std::max(a.regularity, b.regularity)};
  if (isEmpty(y.value) || binary::hasPole(op, a.value, b.value)) {
    y.regularity = Regularity::Pole;
  } else if (op == Op::Product) {
    y.slope = a.slope * b.value + a.value * b.slope;
    y.curvature = a.curvature * b.value + 2.0 * a.slope * b.slope + a.value * b.curvature;
  } else if (op == Op::Quotient) {
    y.slope = (a.slope - y.value * b.slope) / b.value;
    y.curvature = (a.curvature - 2.0 * y.slope * b.slope - y.value * b.curvature) / b.value;
  } else {
    const auto [by_a, by_b] = binary::slopes(op, a.value, b.value, y.value);
    y.slope = by_a * a.slope + by_b * b.slope;
  }
  return y;
}

Jet jetOfUnary(const Unary& function, const Jet& a) {
  const Interval y = function.value(a.value);
  if (isEmpty(y)) return {y, y, y, Regularity::Pole};
  const Interval slope = function.slope(a.value, y);
  return {y, slope * a.slope, function.curvature(a.value, y) * square(a.slope) + slope * a.curvature,
          std::max(a.regularity, function.regularityOn(a.value))};
}

// The least of (1 - t) * left + t * right - sag * t * (1 - t) for t in [0, 1], up to a few roundings.
double lowestOnArc(double left, double right, double sag) {
  const double excess = sag - std::abs(right - left);
  return std::min(left, right) - (excess > 0 ? excess * (excess / (4 * sag)) : 0);
}

double lowerOfSigned(const Interval& x, int sign) { return sign > 0 ? x.lower() : -x.upper(); }

// The range of a function with these end values and this second derivative.
Interval rangeOfArc(const Interval& left, const Interval& right, const Interval& bend, double length) {
  const double half_square = 0.5 * length * length;
  const double slack = 8 * kUlp * (magnitude(left) + magnitude(right) + magnitude(bend) * half_square);
  return between(subDown(lowestOnArc(left.lower(), right.lower(), bend.upper() * half_square), slack),
                 slack - lowestOnArc(-left.upper(), -right.upper(), -bend.lower() * half_square));
}

}  // namespace

Profile::Profile(Tape tape, std::size_t cache_size, Watchdog& watchdog)
    : tape_(std::move(tape)),
      jets_(tape_.steps.size()),
      values_(tape_.steps.size()),
      cache_size_(cache_size),
      watchdog_(watchdog) {}

Jet Profile::jetOn(const Interval& u) {
  watchdog_.poll(100 * jets_.size());
  jets_[0] = {u, Interval(1.0), Interval(0.0)};
  for (std::size_t slot = 1; slot < jets_.size(); ++slot) {
    const Tape::Step& step = tape_.steps[slot];
    Jet& y = jets_[slot];
    if (step.op == Op::Sum) {
      y = {tape_.constantOf(step), Interval(0.0), Interval(0.0)};
      for (const auto& [coefficient, operand, unit] : tape_.termsOf(step)) {
        const Jet& a = jets_[operand];
        y = {y.value + coefficient * a.value, y.slope + coefficient * a.slope, y.curvature + coefficient * a.curvature,
             std::max(y.regularity, a.regularity)};
      }
    } else {
      y = isBinary(step.op) ? jetOfBinary(step.op, jets_[step.a], jets_[step.b])
                            : jetOfUnary(tape_.functions[step.b], jets_[step.a]);
      if (isEmpty(y.value)) return y;
    }
  }
  return jets_.back();
}

Interval Profile::valueOn(const Interval& u) {
  watchdog_.poll(20 * values_.size());
  values_[0] = u;
  return tape_.fill(values_);
}

Profile::Piece Profile::measure(const Interval& span) {
  Piece piece{span, {}, {}, Interval(0.0), jetOn(span), false};
  Jet& jet = piece.jet;
  const double length = widthOf(span);
  if (jet.regularity == Regularity::Lipschitz && length > 0 && isBounded(jet.value)) {
    const Interval left = valueOn(Interval(span.lower()));
    const Interval right = valueOn(Interval(span.upper()));
    if (isBounded(jet.curvature)) {
      const Interval chord = (right - left) / (Interval(span.upper()) - span.lower());
      const double turn = 0.5 * magnitude(jet.curvature) * length;
      jet.slope = meet(jet.slope, chord + between(-turn, turn));
      piece.smooth = widthOf(jet.curvature) * length * length < 8 * widthOf(jet.value);
    }
    if (!contains(jet.slope, 0.0)) jet.value = meet(jet.value, join(left, right));
    if (piece.smooth) {
      jet.value = meet(jet.value, rangeOfArc(left, right, jet.curvature, length));
      return {span, left, right, jet.curvature, jet, true};
    }
  }
  piece.left = piece.right = jet.value;
  return piece;
}

Profile::Piece Profile::part(const Piece& whole, const Interval& span) {
  if (!whole.smooth) return isEmpty(whole.jet.value) ? whole : measure(span);
  const auto value_at = [&](double u) {
    const Interval before = Interval(u) - whole.span.lower();
    const Interval after = Interval(whole.span.upper()) - u;
    return whole.left + (whole.right - whole.left) * (before / (before + after)) - 0.5 * whole.bend * before * after;
  };
  Piece piece = whole;
  piece.span = span;
  if (span.lower() != whole.span.lower()) piece.left = value_at(span.lower());
  if (span.upper() != whole.span.upper()) piece.right = value_at(span.upper());
  piece.jet.value = meet(whole.jet.value, rangeOfArc(piece.left, piece.right, piece.bend, widthOf(span)));
  return piece;
}

void Profile::layPieces(const Interval& argument, int most) {
  pieces_.clear();
  const double length = widthOf(argument);
  if (length < 1e-290 || length > 1e290 || length < 1e-13 * magnitude(argument)) {
    pieces_.push_back(measure(argument));
    return;
  }
  if (cache_.empty()) cache_.resize(cache_size_);
  const int level = std::ilogb(length / most) + 1;
  const double step = std::ldexp(1.0, level);
  // Products with a power of two are exact, but for a tiny argument that underflows; hence the rounding down.
  auto index = static_cast<std::int64_t>(std::floor(divDown(argument.lower(), step)));
  for (; static_cast<double>(index) * step < argument.upper(); ++index) {
    const Interval span = between(static_cast<double>(index) * step, static_cast<double>(index + 1) * step);
    Piece& cached = cache_[static_cast<std::size_t>(index + 157 * std::int64_t{level}) & (cache_size_ - 1)];
    if (cached.span.lower() != span.lower() || cached.span.upper() != span.upper()) cached = measure(span);
    pieces_.push_back(contains(argument, span) ? cached : part(cached, meet(argument, span)));
  }
}

Jet Profile::cover(Interval& argument) {
  layPieces(argument, kMostCoarsePieces);
  // A function that changes between convex and concave in several pieces is not resolved yet.
  const auto is_unresolved = [](const Piece& piece) {
    return !piece.smooth || (piece.bend.lower() < 0 && piece.bend.upper() > 0);
  };
  if (std::ranges::count_if(pieces_, is_unresolved) > 1) layPieces(argument, kMostFinePieces);

  const bool dropped = std::erase_if(pieces_, [](const Piece& piece) { return isEmpty(piece.jet.value); }) > 0;
  if (pieces_.empty()) return {Interval::empty(), {}, {}};
  argument = between(pieces_.front().span.lower(), pieces_.back().span.upper());
  Jet all = pieces_.front().jet;
  for (const Piece& piece : pieces_) {
    all = {join(all.value, piece.jet.value), join(all.slope, piece.jet.slope), join(all.curvature, piece.jet.curvature),
           std::max(all.regularity, piece.jet.regularity)};
  }
  if (dropped) all.regularity = Regularity::Pole;
  return all;
}

// On a piece, the parabola is its own chord minus curvature * (u - lower) * (upper - u), so the difference from the
// function has the form that lowestOnArc() takes. The slack covers the dozen roundings of each piece.
double Profile::highestValue(const Parabola& shape, int sign) const {
  const Parabola through_zero{shape.centre, 0, shape.slope, shape.curvature};
  const double reach = reachFrom(join(pieces_.front().span, pieces_.back().span), shape.centre);
  const double shape_size = reach * (std::abs(shape.slope) + 4 * reach * std::abs(shape.curvature));
  double lowest = kInfinity;
  for (const Piece& piece : pieces_) {
    const double length = widthOf(piece.span);
    const double left = lowerOfSigned(piece.left, sign);
    const double right = lowerOfSigned(piece.right, sign);
    const double sag = (-0.5 * lowerOfSigned(piece.bend, -sign) - shape.curvature) * length * length;
    const double gap =
        lowestOnArc(left - through_zero.near(piece.span.lower()), right - through_zero.near(piece.span.upper()), sag);
    const double slack = 16 * kUlp * (std::abs(left) + std::abs(right) + std::abs(sag) + shape_size);
    if (!(slack < kInfinity)) return -kInfinity;
    lowest = std::min(lowest, subDown(gap, slack));
  }
  return lowest;
}

Strip Profile::strip() const {
  const Interval argument = join(pieces_.front().span, pieces_.back().span);
  const double rise = midpoint(pieces_.back().right) - midpoint(pieces_.front().left);
  const double centre = midpoint(argument);
  const double slope = pieces_.size() > 1 ? rise / widthOf(argument) : 0;
  return {centre, slope, between(highestValue({centre, 0, slope, 0}, 1), -highestValue({centre, 0, -slope, 0}, -1))};
}

Support Profile::support(int sign, double near) const {
  Knots knots;
  for (const Piece& piece : pieces_) {
    knots.add(piece.span.lower(), lowerOfSigned(piece.left, sign));
    knots.add(piece.span.upper(), lowerOfSigned(piece.right, sign));
  }
  Support result;
  Parabola curved = knots.parabolaBelow(near);
  curved.value = highestValue(curved, sign);
  result.convex = curved;
  if (curved.curvature < 0) {
    Parabola& line = result.convex;
    line = {curved.centre, 0, knots.slopeBelow(near), 0};
    line.value = highestValue(line, sign);
    // The difference is value + tilt * v - curvature * v^2 for v = u - centre; write it about its top.
    const double curvature = -curved.curvature;
    const Interval tilt = Interval(curved.slope) - line.slope;
    const double top = curved.centre + tilt.upper() / (2 * curvature);
    const Interval shift = Interval(top) - curved.centre;
    const Interval v = join(pieces_.front().span, pieces_.back().span) - curved.centre;
    const Interval height =
        Interval(curved.value) - line.value + curvature * square(shift) + (tilt - 2 * curvature * shift) * v;
    if (std::isfinite(top) && isBounded(height)) result.bump = {top, height.lower(), curvature};
  }
  result.worst_gap = knots.largestGapAbove(result.convex);
  result.is_tangent = std::ranges::all_of(
      pieces_, [&](const Piece& piece) { return piece.smooth && lowerOfSigned(piece.bend, sign) > 0; });
  return result;
}

Interval Profile::preimage(const Interval& values) const {
  const auto reaches = [&](const Piece& piece) { return !isEmpty(meet(piece.jet.value, values)); };
  const auto first = std::ranges::find_if(pieces_, reaches);
  if (first == pieces_.end()) return Interval::empty();
  return join(first->span, std::find_if(pieces_.rbegin(), pieces_.rend(), reaches)->span);
}

}  // namespace polybb
