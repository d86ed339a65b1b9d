#include "proof/estimators/piecewise.hpp"

#include <bit>

#include "numeric/elementary.hpp"
#include "numeric/underflow.hpp"
#include "proof/estimators/knot_fit.hpp"
#include "support/check.hpp"
#include "tuning/formulas.hpp"
#include "tuning/search.hpp"

namespace polybb {
namespace {

// The slack of an arc whose numbers are so large that their sums may overflow.
constexpr double kSlackOfOverflow = 1e290;

// The least of (1 - t) * left + t * right - sag * t * (1 - t) for t in [0, 1], up to a few roundings.
double lowestOnArc(double left, double right, double sag) {
  const double excess = sag - std::abs(right - left);
  return std::min(left, right) - (excess > 0 ? 0.25 * excess * (excess / sag) : 0);
}

double lowerOfSigned(const Interval& x, int sign) { return sign > 0 ? x.lower() : -x.upper(); }

// The range of a function with these end values and this second derivative.
Interval rangeOfArc(const Interval& left, const Interval& right, const Interval& bend, double length) {
  const double half_square = 0.5 * length * length;
  const double slack = 8 * kUlp * (magnitude(left) + magnitude(right) + magnitude(bend) * half_square);
  if (!(slack < kSlackOfOverflow)) return wholeLine();
  return between(subDown(lowestOnArc(left.lower(), right.lower(), bend.upper() * half_square), slack),
                 slack - lowestOnArc(-left.upper(), -right.upper(), -bend.lower() * half_square));
}

// The largest value that lets the parabola lie below sign * function.
// On a piece, the parabola is its own chord minus curvature * (u - lower) * (upper - u), so the difference from the
// function has the form that lowestOnArc() takes. The slack covers the dozen roundings of each piece.
double highestValue(piecewise::Pieces pieces, const Parabola& shape, int sign) {
  const Parabola through_zero{shape.centre, 0, shape.slope, shape.curvature};
  const double reach = reachFrom(piecewise::spanOf(pieces), shape.centre);
  const double shape_size = reach * (std::abs(shape.slope) + 4 * reach * std::abs(shape.curvature));
  double lowest = kInfinity;
  for (const Piece& piece : pieces) {
    const double length = widthOf(piece.span);
    const double left = lowerOfSigned(piece.left, sign);
    const double right = lowerOfSigned(piece.right, sign);
    const double sag = (-0.5 * lowerOfSigned(piece.bend, -sign) - shape.curvature) * length * length;
    const double gap =
        lowestOnArc(left - through_zero.near(piece.span.lower()), right - through_zero.near(piece.span.upper()), sag);
    const double slack = 16 * kUlp * (std::abs(left) + std::abs(right) + std::abs(sag) + shape_size) + kUnderflow;
    if (!(slack < kSlackOfOverflow)) return -kInfinity;
    lowest = std::min(lowest, subDown(gap, slack));
  }
  return lowest;
}

}  // namespace

PieceGrid::PieceGrid(const Tape& tape, std::size_t cache_size, Watchdog& watchdog)
    : tape_(tape), cache_size_(cache_size), watchdog_(watchdog) {
  POLYBB_CHECK(tape.variable_count == 1 && std::has_single_bit(cache_size));
  const auto may_be_singular = [&](const Tape::Step& step) {
    bool divides = step.op == Op::Exp || step.op == Op::Sinh || step.op == Op::Cosh || step.op == Op::Tan;
    forEachDivisor(tape, step, [&](std::uint32_t /*operand*/) { divides = true; });
    return divides;
  };
  if (tape.steps.size() > 2 && std::ranges::any_of(tape.steps, may_be_singular))
    singular_ = std::make_unique<SingularRanges>();
}

Interval PieceGrid::valueOn(const Interval& u) {
  watchdog_.poll(20 * tape_.steps.size());
  return polybb::valueOn(tape_, u, values_);
}

Interval PieceGrid::singularValues() {
  values_.resize(jets_.size());
  std::ranges::transform(jets_, values_.begin(), &Jet::value);
  if (!singular_->refine(tape_, values_)) return Interval::empty();
  if (!singular_->wasSingular()) return wholeLine();
  watchdog_.poll(1000 * tape_.steps.size());
  return values_.back();
}

Piece PieceGrid::measure(const Interval& span) {
  watchdog_.poll(100 * tape_.steps.size());
  Piece piece{span, {}, {}, Interval(0.0), jetOn(tape_, span, jets_), false};
  Jet& jet = piece.jet;
  if (singular_ && !isEmpty(jet.value)) {
    const Interval values = singularValues();
    jet.value = isEmpty(values) ? values : meet(jet.value, values);
    if (isEmpty(jet.value)) return piece;
  }
  const double length = widthOf(span);
  if (jet.regularity == Regularity::Lipschitz && length > 0 && isBounded(jet.value)) {
    const Interval left = valueOn(Interval(span.lower()));
    const Interval right = valueOn(Interval(span.upper()));
    if (isBounded(jet.curvature)) {
      const Interval chord = (right - left) / (Interval(span.upper()) - span.lower());
      const double turn = 0.5 * magnitude(jet.curvature) * length;
      jet.slope = meet(jet.slope, chord + between(-turn, turn));
      // Interpolation errs by bend * length^2 / 8, which must beat the range.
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

Piece PieceGrid::part(const Piece& whole, const Interval& span) {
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

void PieceGrid::layPieces(const Interval& argument, int most, std::vector<Piece>& pieces) {
  pieces.clear();
  const double length = widthOf(argument);
  if (length < tuning::kTiny || length > 1 / tuning::kTiny || length < tuning::kNarrowestGrid * magnitude(argument)) {
    pieces.push_back(measure(argument));
    return;
  }
  constexpr int kStrideOfLevel = 157;  // keeps the levels apart in the cache
  if (cache_.empty()) cache_.resize(cache_size_);
  const int level = std::ilogb(length / most) + 1;
  const double step = std::ldexp(1.0, level);
  // Products with a power of two are exact, but for a tiny argument that underflows; hence the rounding down.
  auto index = static_cast<std::int64_t>(std::floor(divDown(argument.lower(), step)));
  for (; static_cast<double>(index) * step < argument.upper(); ++index) {
    const Interval span = between(static_cast<double>(index) * step, static_cast<double>(index + 1) * step);
    Piece& cached = cache_[static_cast<std::size_t>(index + kStrideOfLevel * std::int64_t{level}) & (cache_size_ - 1)];
    if (cached.span.lower() != span.lower() || cached.span.upper() != span.upper()) cached = measure(span);
    pieces.push_back(contains(argument, span) ? cached : part(cached, meet(argument, span)));
  }
}

// Beside a pole, terms that oppose each other are large, and a piece of the grid may reach far below the function.
void PieceGrid::halveLowestPieces(std::vector<Piece>& pieces) {
  const auto lowest_of = [](const Piece& piece) {
    return isEmpty(piece.jet.value) ? kInfinity : piece.jet.value.lower();
  };
  for (int count = 0; count < tuning::kMostHalvedPieces; ++count) {
    double attained = kInfinity;
    for (const Piece& piece : pieces) {
      if (piece.smooth) attained = std::min({attained, piece.left.upper(), piece.right.upper()});
    }
    const auto lowest = std::ranges::min_element(pieces, {}, lowest_of);
    const Interval span = lowest->span;
    const double middle = midpoint(span);
    const double depth = attained - lowest_of(*lowest);
    if (!(depth > tuning::kLooseShareOfPiece * std::abs(attained) && depth < kInfinity) || middle == span.lower() ||
        middle == span.upper())
      return;
    *lowest = measure(between(middle, span.upper()));
    pieces.insert(lowest, measure(between(span.lower(), middle)));
  }
}

Jet PieceGrid::cover(const Interval& argument, std::vector<Piece>& pieces) {
  POLYBB_CHECK(isBounded(argument));
  layPieces(argument, tuning::kMostCoarsePieces, pieces);
  // A function that changes between convex and concave in several pieces is not resolved yet.
  const auto is_unresolved = [](const Piece& piece) {
    return !piece.smooth || (piece.bend.lower() < 0 && piece.bend.upper() > 0);
  };
  if (std::ranges::count_if(pieces, is_unresolved) > 1) layPieces(argument, tuning::kMostFinePieces, pieces);
  const auto is_rough = [](const Piece& piece) { return !piece.smooth; };
  if (singular_ && std::ranges::any_of(pieces, is_rough)) halveLowestPieces(pieces);

  const bool dropped = std::erase_if(pieces, [](const Piece& piece) { return isEmpty(piece.jet.value); }) > 0;
  if (pieces.empty()) return {Interval::empty(), {}, {}};
  Jet all = pieces.front().jet;
  for (const Piece& piece : pieces) {
    all = {join(all.value, piece.jet.value), join(all.slope, piece.jet.slope), join(all.curvature, piece.jet.curvature),
           std::max(all.regularity, piece.jet.regularity)};
  }
  if (dropped) all.regularity = Regularity::Pole;
  return all;
}

LinearEnclosure piecewise::linearEnclosure(Pieces pieces) {
  const Interval argument = piecewise::spanOf(pieces);
  const double rise = midpoint(pieces.back().right) - midpoint(pieces.front().left);
  const double centre = midpoint(argument);
  const double slope = pieces.size() > 1 ? rise / widthOf(argument) : 0;
  return {centre, slope,
          between(highestValue(pieces, {centre, 0, slope, 0}, 1), -highestValue(pieces, {centre, 0, -slope, 0}, -1))};
}

CurveEstimator piecewise::estimator(Pieces pieces, int sign, double near) {
  Knots knots;
  for (const Piece& piece : pieces) {
    knots.add(piece.span.lower(), lowerOfSigned(piece.left, sign));
    knots.add(piece.span.upper(), lowerOfSigned(piece.right, sign));
  }
  CurveEstimator result;
  Parabola curved = knots.parabolaBelow(near);
  curved.value = highestValue(pieces, curved, sign);
  result.convex = curved;
  if (curved.curvature < 0) {
    Parabola& line = result.convex;
    line = {curved.centre, 0, knots.slopeBelow(near), 0};
    line.value = highestValue(pieces, line, sign);
    // The difference is value + tilt * v - curvature * v^2 for v = u - centre; write it about its top.
    const double curvature = -curved.curvature;
    const Interval tilt = Interval(curved.slope) - line.slope;
    const double top = curved.centre + tilt.upper() / (2 * curvature);
    const Interval shift = Interval(top) - curved.centre;
    const Interval v = piecewise::spanOf(pieces) - curved.centre;
    const Interval height = Interval(curved.value) - line.value + curvature * enclosure::square(shift) +
                            (tilt - 2.0 * (curvature * shift)) * v;
    if (std::isfinite(top) && isBounded(height)) result.concave = {top, height.lower(), curvature};
  }
  result.worst_gap = knots.largestGapAbove(result.convex);
  result.is_tangent = std::ranges::all_of(
      pieces, [&](const Piece& piece) { return piece.smooth && lowerOfSigned(piece.bend, sign) > 0; });
  return result;
}

Interval piecewise::preimage(Pieces pieces, const Interval& values) {
  const auto reaches = [&](const Piece& piece) { return !isEmpty(meet(piece.jet.value, values)); };
  const auto first = std::ranges::find_if(pieces, reaches);
  if (first == pieces.end()) return Interval::empty();
  return join(first->span, std::find_if(pieces.rbegin(), pieces.rend(), reaches)->span);
}

}  // namespace polybb
