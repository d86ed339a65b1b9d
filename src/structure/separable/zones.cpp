#include "structure/separable/zones.hpp"

#include "numeric/elementary.hpp"
#include "tuning/search.hpp"

namespace polybb {
namespace {

Jet jetOfCurve(const Curve& curve, const Interval& u) {
  if (!curve.elementary()) {
    thread_local std::vector<Jet> slots;
    Jet jet = jetOn(curve.tape(), u, slots);
    if (jet.regularity == Regularity::Edge) jet.regularity = Regularity::Pole;
    return jet;
  }
  const Unary& function = *curve.elementary();
  if (!function.isDefinedOn(u)) return {{}, {}, {}, Regularity::Pole};
  const Interval y = function.value(u);
  return {y, function.slope(u, y), function.curvature(u, y)};
}

// Holds the z of `span` at which the line through (from, height) with a slope in `slope` is not above zero. `from` is
// an end of the span.
Interval whereLineIsLow(const Interval& span, double from, double height, const Interval& slope) {
  if (!(height > 0)) return span;
  const bool starts_left = from == span.lower();
  const double fall = starts_left ? -slope.lower() : slope.upper();
  if (fall <= 0) return Interval::empty();
  const double distance = fall > 0 ? divDown(height, fall) : 0;
  return meet(span, starts_left ? between(addDown(from, distance), kInfinity) : between(-kInfinity, from - distance));
}

double heightOf(const Jet& jet, double z, double price) { return subDown(jet.value.lower(), price * z); }

}  // namespace

Jet jetOfColumn(const SeparableForm::Column& column, const Interval& z) {
  Jet total{column.square * enclosure::square(z), 2.0 * column.square * z, 2.0 * column.square};
  for (const auto& [coefficient, curve, argument] : column.parts) {
    const Jet jet = jetOfCurve(*curve, argument.scale * z + argument.shift);
    if (jet.regularity == Regularity::Pole || isEmpty(jet.value) || isEmpty(jet.slope) || isEmpty(jet.curvature)) {
      return {wholeLine(), wholeLine(), wholeLine(), Regularity::Pole};
    }
    total.value += coefficient * jet.value;
    total.slope += coefficient * argument.scale * jet.slope;
    total.curvature += coefficient * enclosure::square(argument.scale) * jet.curvature;
  }
  return total;
}

// A function whose second derivative is at most k lies above its chord less k * width^2 / 8. Neighbours of one kind are
// joined: the jets on both hold the slopes on either side of their common end, so a kink there would show in both.
std::optional<std::vector<Zone>> findZones(const SeparableForm::Column& column, const Interval& range,
                                           Watchdog& watchdog) {
  if (!isBounded(range)) return std::nullopt;
  const auto sag_of = [](double bend, const Interval& span) {
    return bend > 0 ? 0.125 * bend * widthOf(span) * widthOf(span) : 0;
  };
  std::vector<Zone> zones;
  double last_bend = 0;
  Box pending{range};
  for (int count = 0; !pending.empty(); ++count) {
    if (count == tuning::kMostZonePieces) return std::nullopt;
    watchdog.poll(1000 * (1 + column.parts.size()));
    const Interval piece = pending.back();
    pending.pop_back();
    const Jet jet = jetOfColumn(column, piece);
    const bool is_convex = jet.curvature.lower() >= 0;
    const double bend = jet.curvature.upper();
    const double negligible = tuning::kNegligibleSag * (1 + magnitude(jet.value));
    if (jet.regularity == Regularity::Pole || !isBounded(jet.value) ||
        (!is_convex && !(sag_of(bend, piece) <= negligible))) {
      pending.insert(pending.end(), {between(midpoint(piece), piece.upper()), between(piece.lower(), midpoint(piece))});
      continue;
    }
    const Interval both = zones.empty() ? piece : join(zones.back().span, piece);
    const double joint_sag = sag_of(std::max(bend, last_bend), both);
    if (!zones.empty() && zones.back().is_convex == is_convex && (is_convex || joint_sag <= negligible)) {
      zones.back() = {both, is_convex, joint_sag, {}, {}};
      last_bend = std::max(bend, last_bend);
    } else {
      zones.push_back({piece, is_convex, sag_of(bend, piece), {}, {}});
      last_bend = bend;
    }
  }
  for (Zone& zone : zones) {
    zone.left = jetOfColumn(column, Interval(zone.span.lower()));
    zone.right = jetOfColumn(column, Interval(zone.span.upper()));
  }
  return zones;
}

void clipZones(const SeparableForm::Column& column, std::span<const Zone> zones, const Interval& range,
               std::vector<Zone>& clipped) {
  clipped.clear();
  for (const Zone& zone : zones) {
    const Interval span = meet(zone.span, range);
    if (isEmpty(span) || (isPoint(span) && (!isPoint(range) || !clipped.empty()))) continue;
    Zone& part = clipped.emplace_back(zone);
    part.span = span;
    if (span.lower() != zone.span.lower()) part.left = jetOfColumn(column, Interval(span.lower()));
    if (span.upper() != zone.span.upper())
      part.right = isPoint(span) ? part.left : jetOfColumn(column, Interval(span.upper()));
  }
}

// A chord is least at an end, and a convex function lies above its tangent.
double leastOnZone(const Zone& zone, double price, double touch, const Jet& at) {
  if (zone.is_convex) return addDown(heightOf(at, touch, price), ((at.slope - price) * (zone.span - touch)).lower());
  const double left = heightOf(zone.left, zone.span.lower(), price);
  const double right = heightOf(zone.right, zone.span.upper(), price);
  return std::isunordered(left, right) ? -kInfinity : subDown(std::min(left, right), zone.sag);
}

// The same lines show where the function is too high: the tangents at both ends, or the chord.
Interval sublevelOnZone(const Zone& zone, double price, double level) {
  const Interval& span = zone.span;
  if (!zone.is_convex) level += zone.sag;
  const double left = subDown(heightOf(zone.left, span.lower(), price), level);
  const double right = subDown(heightOf(zone.right, span.upper(), price), level);
  if (isPoint(span) || !std::isfinite(left) || !std::isfinite(right))
    return isPoint(span) && left > 0 ? Interval::empty() : span;
  const Interval chord = (Interval(right) - left) / (Interval(span.upper()) - span.lower());
  const Interval by_left = whereLineIsLow(span, span.lower(), left, zone.is_convex ? zone.left.slope - price : chord);
  const Interval by_right =
      whereLineIsLow(span, span.upper(), right, zone.is_convex ? zone.right.slope - price : chord);
  return isEmpty(by_left) || isEmpty(by_right) ? Interval::empty() : meet(by_left, by_right);
}

}  // namespace polybb
