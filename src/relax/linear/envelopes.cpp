#include "relax/linear/envelopes.hpp"

#include "expr/binary.hpp"
#include "tuning/linear.hpp"

namespace polybb {
namespace {

using AddedKind = Skeleton::Added::Kind;

std::uint8_t needOfSign(int sign) { return sign > 0 ? Skeleton::kFromBelow : Skeleton::kFromAbove; }

}  // namespace

Envelopes::Link Envelopes::linkOf(std::uint32_t column) const {
  if (column >= skeleton_.slot_count) {
    const Skeleton::Added& added = skeleton_.added[column - skeleton_.slot_count];
    return {added.kind != AddedKind::Product ? Op::Sum
            : added.a == added.b             ? Op::IntegerPower
                                             : Op::Product,
            added.a, added.b};
  }
  const Decomposition& objective = enclosures_->objective();
  const Tape::Step& step = objective.tape.steps[column];
  if (step.op == Op::Curve) return {objective.curves[step.b].isSquare() ? Op::IntegerPower : Op::Curve, step.a, step.a};
  return {step.op == Op::Variable ? Op::Sum : step.op, step.a, step.b};
}

const CurveFit& Envelopes::fitOf(std::uint32_t slot) const {
  return enclosures_->curve(enclosures_->objective().tape.steps[slot].b);
}

bool Envelopes::findAddedRanges() {
  for (std::uint32_t column = skeleton_.slot_count; column < skeleton_.size(); ++column) {
    const auto& [kind, a, b, limit] = skeleton_.added[column - skeleton_.slot_count];
    Interval& range = ranges_[column];
    if (kind == AddedKind::Form) {
      Packed sum;
      for (const Tape::Term& term : skeleton_.termsOf(column)) sum += term.times(Packed(ranges_[term.slot]));
      range = meet(sum.interval(), limit);
      if (isEmpty(range)) return false;
    } else if (kind == AddedKind::Share) {
      range = between(0, 1);
    } else {
      range = a == b ? enclosure::square(ranges_[a]) : ranges_[a] * ranges_[b];
      if (kind == AddedKind::Wave) range *= between(-1, 1);
    }
  }
  return true;
}

void Envelopes::findNeeds() {
  needs_ = skeleton_.needs;
  const Tape& tape = enclosures_->objective().tape;
  for (const auto& [slot, allowed] : enclosures_->cuts()) {
    needs_[slot] |= (allowed.lower() > -kInfinity ? Skeleton::kFromAbove : 0) |
                    (allowed.upper() < kInfinity ? Skeleton::kFromBelow : 0);
  }
  for (std::uint32_t column = skeleton_.size(); column-- > tape.variable_count;) {
    if (needs_[column] == 0) continue;
    const auto pass = [&](std::uint32_t operand, const Interval& slope) {
      needs_[operand] |= needOfOperand(needs_[column], slope);
    };
    const auto [op, a, b] = linkOf(column);
    if (skeleton_.definitions[column] != Skeleton::kNone) {
      for (const Tape::Term& term : skeleton_.termsOf(column)) pass(term.slot, term.coefficient);
    } else if (const Skeleton::Scaled& scaled = skeleton_.slots[column]; scaled.column != column) {
      pass(scaled.column, scaled.factor);
    } else if (op == Op::Curve || op == Op::IntegerPower) {
      pass(a, op == Op::Curve ? fitOf(column).jet().slope : ranges_[a]);
    } else if (op != Op::Sum) {
      pass(a, op == Op::Product || op == Op::Quotient ? ranges_[b] : wholeLine());
      pass(b, op == Op::Product ? ranges_[a] : wholeLine());
    }
  }
}

bool Envelopes::assign(const Region& region, const Enclosures& enclosures) {
  enclosures_ = &enclosures;
  ranges_.resize(skeleton_.size());
  for (std::uint32_t slot = 0; slot < skeleton_.slot_count; ++slot) ranges_[slot] = enclosures.range(slot);
  for (std::size_t i = 0; i < region.box.size(); ++i) {
    if (isEmpty(ranges_[i] = meet(ranges_[i], region.box[i]))) return false;
  }
  if (!findAddedRanges()) return false;
  findNeeds();
  return true;
}

// Only a product, a curve and the like have operands, and those are columns once their scalings are taken off.
void Envelopes::add(std::uint32_t quantity, const Interval& coefficient) {
  const auto& [column, factor, shift] = skeleton_.slots[quantity];
  if (magnitude(coefficient) == 0) return;
  program_.add(column, column == quantity ? coefficient : coefficient * factor);
  if (column != quantity) constant_ += coefficient * shift;
}

void Envelopes::finishRow(std::uint32_t column, std::uint32_t key, const Interval& range, const Tangent& tangent) {
  const bool is_used = program_.finishRow(range - std::exchange(constant_, Interval(0.0)),
                                          key == Skeleton::kNone ? place_of_tangent_ : places_[key]);
  if (is_used) origins_.push_back({program_.rowCount() - 1, column, key, tangent});
}

// For a square, (u - p)(u - q) is not negative if p = q, or if u is whole and p and q are neighbouring integers. It is
// not positive between p and q. Any other curve lies above a convex parabola, and that above its own tangents.
std::optional<Envelopes::Line> Envelopes::lineAt(const Tangent& tangent) const {
  const auto [op, a, b] = linkOf(tangent.column);
  const Interval& argument = op == Op::Curve ? fitOf(tangent.column).argument() : ranges_[a];
  if (!(magnitude(argument) < tuning::kLargestColumn)) return std::nullopt;
  const double at = clampTo(argument, tangent.at);
  if (op == Op::IntegerPower) {
    if (tangent.sign < 0)
      return Line{-(Interval(argument.lower()) + argument.upper()), mulDown(argument.lower(), argument.upper()), true};
    const bool is_whole = skeleton_.is_whole[a] != 0 && std::abs(at) < 0x1p52;
    const double p = is_whole ? std::min(std::floor(at), std::ceil(argument.upper()) - 1) : at;
    const double q = is_whole ? p + 1 : at;
    return Line{Interval(p) + q, -(p * q)};
  }
  const CurveFit& fit = fitOf(tangent.column);
  if (!fit.hasEstimators()) return std::nullopt;
  const Curve& curve = enclosures_->objective().curves[enclosures_->objective().tape.steps[tangent.column].b];
  if (curve.is(Op::Abs) && tangent.sign > 0) return Line{Interval(at < 0 ? -1.0 : 1.0), 0};
  const CurveEstimator estimator = fit.estimator(tangent.sign, at, true);
  const Parabola& below = estimator.convex;
  if (!std::isfinite(below.value + below.slope + below.curvature) || below.curvature < 0) return std::nullopt;
  const Interval run = Interval(at) - below.centre;
  const Interval slope = below.slope + 2.0 * (below.curvature * run);
  return Line{slope, (below.value - below.curvature * enclosure::square(run) - slope * below.centre).lower(),
              !estimator.is_tangent && below.curvature == 0 && !curve.mayInflect()};
}

// The perspective: where a switch is off, the operand is known, and so is the room that the line leaves there.
double Envelopes::slackWhenOff(const Tangent& tangent, const Line& line) const {
  const auto [op, a, b] = linkOf(tangent.column);
  const Skeleton::Scaled& operand = skeleton_.slots[a];
  const std::uint32_t binary = skeleton_.switches[operand.column].binary;
  if (binary == Skeleton::kNone || isPoint(ranges_[binary]) || !isPoint(operand.shift)) return 0;
  const Decomposition& objective = enclosures_->objective();
  const Interval value =
      op == Op::IntegerPower
          ? enclosure::square(operand.shift)
          : jetAt(objective.curves[objective.tape.steps[tangent.column].b], operand.shift.lower(), jets_).value;
  if (isEmpty(value)) return 0;
  const double slack = (tangent.sign * value - line.slope * operand.shift - line.offset).lower();
  return slack > 0 && slack < tuning::kLargestColumn ? slack : 0;
}

void Envelopes::addLine(const Tangent& tangent, const Line& line, std::uint32_t key) {
  const std::uint32_t operand = linkOf(tangent.column).a;
  add(tangent.column, Interval(tangent.sign));
  add(operand, -line.slope);
  if (const double slack = slackWhenOff(tangent, line); slack > 0) {
    const auto [binary, off] = skeleton_.switches[skeleton_.slots[operand].column];
    add(binary, Interval(off == 0 ? slack : -slack));
    if (off == 0) constant_ -= slack;
  }
  finishRow(tangent.column, key, between(line.offset, kInfinity), tangent);
}

void Envelopes::addTangent(const Tangent& tangent, LinearProgram::Place place) {
  if (tangent.column >= skeleton_.size()) return;
  const Op op = linkOf(tangent.column).op;
  const std::optional<Line> line = op == Op::Curve || op == Op::IntegerPower ? lineAt(tangent) : std::nullopt;
  place_of_tangent_ = place;
  if (line) addLine(tangent, *line, Skeleton::kNone);
}

void Envelopes::addLines(std::uint32_t column, int sign, double near) {
  const Interval& argument = ranges_[linkOf(column).a];
  if ((needs_[column] & needOfSign(sign)) == 0 || !isBounded(argument)) return;
  near = std::isnan(near) ? midpoint(argument) : clampTo(argument, near);
  const std::array points{near, argument.lower(), argument.upper(), midpoint(argument)};
  for (std::uint32_t k = 0; k < points.size(); ++k) {
    if (k > 0 && std::abs(points[k] - near) < tuning::kDistanceOfTangents * widthOf(argument)) continue;
    const Tangent tangent{column, sign, points[k]};
    const std::optional<Line> line = lineAt(tangent);
    if (!line) continue;
    addLine(tangent, *line, kKeysPerColumn * column + (sign > 0 ? 1 : 5) + k);
    if (line->is_only) break;
  }
}

// The concave envelope of (p + q)^2, as in a distance: the chords of p^2 and q^2, and each of McCormick's planes above
// 2pq. It is exact at all four corners, and the chord of the sum only at two.
void Envelopes::addPlanesAboveSquare(std::uint32_t column, std::uint32_t operand) {
  const std::uint32_t sum = skeleton_.slots[operand].column;
  const Interval& factor = skeleton_.slots[operand].factor;
  if ((needs_[column] & Skeleton::kFromAbove) == 0 || sum >= skeleton_.slot_count ||
      skeleton_.definitions[sum] == Skeleton::kNone || skeleton_.termsOf(sum).size() != 2)
    return;
  const Tape::Term& first = skeleton_.termsOf(sum)[0];
  const Tape::Term& second = skeleton_.termsOf(sum)[1];
  const Interval constant = skeleton_.slots[operand].shift - factor * skeleton_.rows[skeleton_.definitions[sum]].range;
  const Interval p = factor * first.coefficient * ranges_[first.slot];
  const Interval q = factor * second.coefficient * ranges_[second.slot] + constant;
  if (!isBounded(p) || !isBounded(q)) return;
  std::uint32_t key = kKeysPerColumn * column + 5;  // that of the chord, after which a square's keys are free
  forEachCorner(p, q, [&](const Plane& plane, int sign) {
    if (sign > 0) return true;
    const Interval by_p = Interval(p.lower()) + p.upper() + 2.0 * plane.slope_a;
    const Interval by_q = Interval(q.lower()) + q.upper() + 2.0 * plane.slope_b;
    add(column, Interval(-1.0));
    add(first.slot, by_p * factor * first.coefficient);
    add(second.slot, by_q * factor * second.coefficient);
    const Interval least =
        Interval(p.lower()) * p.upper() + Interval(q.lower()) * q.upper() - 2.0 * plane.offset - by_q * constant;
    finishRow(column, ++key, between(least.lower(), kInfinity));
    return true;
  });
}

// A quotient is a = quotient * b.
void Envelopes::addProductPlanes(std::uint32_t column, const Link& link) {
  const bool is_quotient = link.op == Op::Quotient;
  const std::uint32_t result = is_quotient ? link.a : column;
  const std::uint32_t first = is_quotient ? column : link.a;
  const Interval& u = ranges_[first];
  const Interval& v = ranges_[link.b];
  if (!isBounded(u) || !isBounded(v)) return;
  const unsigned need = is_quotient ? needOfOperand(needs_[column], -v) : needs_[column];
  std::uint32_t key = kKeysPerColumn * column;
  forEachCorner(u, v, [&](const Plane& plane, int sign) {
    ++key;
    // With a fixed factor, the two planes of a side are the same.
    if ((need & needOfSign(sign)) == 0 || ((isPoint(u) || isPoint(v)) && (key - kKeysPerColumn * column) % 2 == 0))
      return true;
    add(result, Interval(1.0));
    add(first, -plane.slope_a);
    add(link.b, -plane.slope_b);
    finishRow(column, key, plane.offset + sign * between(0, kInfinity));
    return true;
  });
}

// Of an extremum or an angle.
void Envelopes::addOtherPlanes(std::uint32_t slot, const Link& link) {
  std::uint32_t key = kKeysPerColumn * slot;
  const auto add_plane = [&](const Plane& plane) {
    add(slot, Interval(1.0));
    add(link.a, -plane.slope_a);
    add(link.b, -plane.slope_b);
    finishRow(slot, ++key, plane.offset);
  };
  if (!isBounded(ranges_[link.a]) || !isBounded(ranges_[link.b])) return;
  add_plane(enclosures_->plane(slot));
  if (link.op == Op::Atan2) return;
  const Interval beyond = link.op == Op::Max ? between(0, kInfinity) : between(-kInfinity, 0);
  add_plane({1.0, 0.0, beyond});
  add_plane({0.0, 1.0, beyond});
}

void Envelopes::addRows(std::span<const double> reference, std::span<const LinearProgram::Place> places) {
  places_ = places;
  origins_.clear();
  for (std::uint32_t column = 0; column < skeleton_.size(); ++column) {
    if (needs_[column] == 0) continue;
    const Link link = linkOf(column);
    if (link.op == Op::Sum || (isPoint(ranges_[link.a]) && isPoint(ranges_[link.b]))) continue;
    if (link.op == Op::Curve || link.op == Op::IntegerPower) {
      for (const int sign : {1, -1}) addLines(column, sign, reference[link.a]);
      if (link.op == Op::IntegerPower) addPlanesAboveSquare(column, link.a);
    } else if (link.op == Op::Product || link.op == Op::Quotient) {
      addProductPlanes(column, link);
    } else {
      addOtherPlanes(column, link);
    }
  }
}

// ---- Guesses ----

double Envelopes::shareOn(std::uint32_t operand, std::span<const double> values) const {
  const auto [binary, off] = skeleton_.switches[skeleton_.slots[operand].column];
  return binary == Skeleton::kNone ? 1
                                   : std::max(off == 0 ? values[binary] : 1 - values[binary], tuning::kLeastShareOn);
}

std::size_t Envelopes::separate(std::span<const double> values, double error) {
  const std::size_t before = origins_.size();
  place_of_tangent_ = LinearProgram::Place::Free;
  for (std::uint32_t column = 0; column < skeleton_.size(); ++column) {
    if (needs_[column] == 0 || !program_.moves(column)) continue;
    const auto [op, a, b] = linkOf(column);
    if (op != Op::Curve && op != Op::IntegerPower) continue;
    const Interval curvature = op == Op::Curve ? fitOf(column).jet().curvature : Interval(2.0);
    for (const int sign : {1, -1}) {
      if ((needs_[column] & needOfSign(sign)) == 0 || !((sign * curvature).upper() > 0)) continue;
      const double on = shareOn(a, values);
      const double shift = skeleton_.slots[a].shift.upper();
      const Tangent tangent{column, sign, shift + (values[a] - shift) / on};
      const std::optional<Line> line = lineAt(tangent);
      if (!line) continue;
      const double rise = line->slope.upper() * values[a];
      const double excess =
          rise + line->offset + (on < 1 ? (1 - on) * slackWhenOff(tangent, *line) : 0) - sign * values[column];
      const double unit = program_.unitOf(column) + magnitude(line->slope) * program_.unitOf(skeleton_.slots[a].column);
      if (excess > std::max(error, tuning::kLeastExcessOfTangent) * unit +
                       tuning::kNoiseOfTangent * (std::abs(rise) + std::abs(line->offset)))
        addLine(tangent, *line, Skeleton::kNone);
    }
  }
  return origins_.size() - before;
}

double Envelopes::errorAt(std::uint32_t column, std::span<const double> values) const {
  const auto [op, a, b] = linkOf(column);
  const auto operand = [&](std::uint32_t k) { return clampTo(ranges_[k], values[k]); };
  const Decomposition& objective = enclosures_->objective();
  const Interval exact = op == Op::Curve
                             ? jetAt(objective.curves[objective.tape.steps[column].b], operand(a), jets_).value
                             : binary::value(op == Op::IntegerPower ? Op::Product : op, operand(a), operand(b));
  return isEmpty(exact) ? kInfinity : magnitude(exact - values[column]);
}

}  // namespace polybb
