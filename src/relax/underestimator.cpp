#include "relax/underestimator.hpp"

#include "expr/binary.hpp"
#include "relax/convex_patterns.hpp"
#include "tuning/constraints.hpp"

namespace polybb {
namespace {

class Underestimator {
 public:
  Underestimator(const Enclosures& enclosures, const UnderestimateRequest& request, QuadraticModel& model,
                 Underestimate& parts, Watchdog& watchdog)
      : objective_(enclosures.objective()),
        enclosures_(enclosures),
        request_(request),
        model_(model),
        parts_(parts),
        watchdog_(watchdog) {}

  void build();

 private:
  [[nodiscard]] QuadraticModel::Form formOf(std::uint32_t slot, double centre) const;
  [[nodiscard]] double errorOf(std::uint32_t slot) const;
  [[nodiscard]] double referenceOf(std::uint32_t slot) const;

  void addPolynomial();
  void addPrices();
  void addPenalties();
  void addRange(std::uint32_t slot, double weight, bool has_pole);
  void addCurve(std::uint32_t slot, double weight);
  bool addPattern(std::uint32_t slot, double weight);
  void addExtremum(std::uint32_t slot, double weight);
  void addKink(Kink kink, std::uint32_t slot, double worst);
  void addBinary(std::uint32_t slot, double weight);
  void addPlane(const Tape::Step& step, double weight, const Plane& plane);
  void addCrossTerm(std::uint32_t u, std::uint32_t v, const Interval& weight);
  double addConvexSquare(double weight, const QuadraticModel::Form& form, double error, double span);
  void offerConcaveTerm(Shortfall& shortfall, double weight, const ConcaveTerm& concave);

  const Decomposition& objective_;
  const Enclosures& enclosures_;
  const UnderestimateRequest& request_;
  QuadraticModel& model_;
  Underestimate& parts_;
  Watchdog& watchdog_;
};

// slot - centre = form + e with |e| <= errorOf(slot).
QuadraticModel::Form Underestimator::formOf(std::uint32_t slot, double centre) const {
  return {enclosures_.linear(slot), enclosures_.reach(slot), Interval(midpoint(enclosures_.rest(slot))) - centre};
}

double Underestimator::errorOf(std::uint32_t slot) const {
  const Interval& rest = enclosures_.rest(slot);
  return isBounded(rest) ? reachFrom(rest, midpoint(rest)) : kInfinity;
}

double Underestimator::referenceOf(std::uint32_t slot) const {
  if (!request_.touching.empty() && std::isfinite(request_.touching[slot])) return request_.touching[slot];
  const Interval& rest = enclosures_.rest(slot);
  return (isBounded(rest) ? midpoint(rest) : 0) +
         dense::dot(enclosures_.linear(slot), request_.reference.data(), parts_.mixed.size());
}

void Underestimator::addPolynomial() {
  const TaylorForm& polynomial = enclosures_.polynomial();
  const Frame& frame = enclosures_.frame();
  model_.addConstant((polynomial.constant() + polynomial.remainder()).lower());
  if (!isBounded(polynomial.range())) return model_.addConstant(-kInfinity);
  for (std::uint32_t i = 0; i < frame.centre.size(); ++i) {
    const Interval coefficient = polynomial.linear(i) * frame.radius[i];
    if (frame.column_of[i] == Frame::kFixed) {
      model_.addConstant(-magnitude(coefficient));
    } else {
      model_.addLinear(frame.column_of[i], coefficient);
    }
  }
  polynomial.forEachQuadratic([&](std::uint32_t i, std::uint32_t j, const Interval& unscaled) {
    const double least = mulDown(frame.radius[i], frame.radius[j]);
    const double most = frame.radius[i] * frame.radius[j];
    if (!isBounded(unscaled) || most == kInfinity)
      return model_.addConstant(-kInfinity);  // or 0 * infinity would follow
    const Interval coefficient = between(std::min(mulDown(unscaled.lower(), least), mulDown(unscaled.lower(), most)),
                                         std::max(unscaled.upper() * least, unscaled.upper() * most));
    if (frame.column_of[i] == Frame::kFixed || frame.column_of[j] == Frame::kFixed) {
      model_.addConstant(-magnitude(coefficient));
    } else {
      model_.addProduct(frame.column_of[i], frame.column_of[j], coefficient);
    }
  });
  model_.endGroup();
}

// price * (slot - the end of its range that the price points to) is never negative.
void Underestimator::addPrices() {
  for (const auto& [slot, price] : request_.prices) {
    const double least = (price * enclosures_.range(slot)).lower();
    if (!std::isfinite(least) || !std::isfinite(price)) continue;
    parts_.weights[slot] -= price;
    model_.addConstant(least);
  }
}

// At a minimizer the Lagrangian need be convex only along the constraints. What addPrices() took off is |price| * s,
// where s is the slot's distance from that end. That is at least weight * s^2 if weight * width <= |price|, which for
// an equation allows any weight. With s = x + e as in addConvexSquare(), s^2 >= x^2 / 2 - e^2.
void Underestimator::addPenalties() {
  double bend = 0;
  for (std::size_t i = 0; i < model_.size() && !request_.prices.empty(); ++i)
    bend = std::max(bend, dense::sumOfMagnitudes(model_.hessian()[i], model_.hessian().width()));
  for (const auto& [slot, price] : request_.prices) {
    const Interval& range = enclosures_.range(slot);
    const double reach = enclosures_.reach(slot);
    const double error = errorOf(slot);
    if (!(error < tuning::kMostErrorOfPenalty * reach) || !isBounded(price * range) || !std::isfinite(price)) continue;
    double weight = std::min(tuning::kWeightOfPenalty * bend / (reach * reach), bend / (reach * error));
    if (!isPoint(range)) weight = std::min(weight, divDown(std::abs(price), widthOf(range)));
    if (!(weight > 0 && weight < kInfinity)) continue;
    model_.addSquare(mulDown(0.5, weight), formOf(slot, price > 0 ? range.lower() : range.upper()));
    model_.addConstant(-(weight * error * error));
  }
}

void Underestimator::addRange(std::uint32_t slot, double weight, bool has_pole) {
  const Interval term = weight * enclosures_.range(slot);
  model_.addConstant(term.lower());
  parts_.shortfalls.push_back(
      {has_pole ? Shortfall::Kind::Pole : Shortfall::Kind::Width, slot, slot, 0, {}, widthOf(term)});
}

// (x + e)^2 >= k x^2 - e^2 k / (1 - k) for every k in [0, 1). `span` is about the largest |x + e|.
// Returns about how much is lost.
double Underestimator::addConvexSquare(double weight, const QuadraticModel::Form& form, double error, double span) {
  const double keep = subDown(1, error / (tuning::kBalanceOfConvexSquare * std::min(form.reach, span)));
  if (!(keep > tuning::kLeastConvexShare) || !request_.with_curvature || form.reach > tuning::kMostOverreach * span)
    return tuning::kLossOfDroppedSquare * weight * span * span;
  const double loss = error == 0 ? 0 : weight * error * error * keep / std::abs(subDown(1, keep));
  model_.addSquare(mulDown(weight, keep), form);
  model_.addConstant(-loss);
  return loss;
}

// (x + e)^2 <= k x^2 + e^2 k / (k - 1) for every k > 1.
void Underestimator::offerConcaveTerm(Shortfall& shortfall, double weight, const ConcaveTerm& concave) {
  if (!(concave.height > 0) || !request_.with_curvature) return;
  const double error = errorOf(shortfall.operand);
  const double radius = std::sqrt(concave.height / concave.curvature);
  const double stretch = 1 + error / (tuning::kBalanceOfConcaveSquare * radius);
  const double height =
      error == 0 ? concave.height
                 : subDown(concave.height, concave.curvature * error * error * stretch / std::abs(subDown(stretch, 1)));
  if (!(height > tuning::kLeastConcaveShare * concave.height) || enclosures_.reach(shortfall.operand) == 0 ||
      enclosures_.reach(shortfall.operand) > tuning::kMostOverreach * radius) {
    return;
  }
  OptionalTerm term{formOf(shortfall.operand, concave.centre), mulDown(weight, height),
                    weight * concave.curvature * stretch};
  // A concave term as wide as one variable's range goes in whole: alpha-BB takes out again what does not pay.
  if (objective_.unscaled[shortfall.operand] < objective_.variableCount() &&
      std::abs(radius - term.form.reach) < tuning::kSameWidth * term.form.reach) {
    term.share = 1;
    term.addTo(model_);
  }
  shortfall.optional = static_cast<std::uint32_t>(parts_.optional_terms.size());
  parts_.optional_terms.push_back(term);
}

void Underestimator::addCurve(std::uint32_t slot, double weight) {
  const Tape::Step& step = objective_.tape.steps[slot];
  const CurveFit& curve = enclosures_.curve(step.b);
  if (!curve.hasEstimators()) return addRange(slot, weight, curve.jet().regularity == Regularity::Pole);
  const int sign = weight > 0 ? 1 : -1;
  const double size = std::abs(weight);
  // The model of the argument will err toward lower values of this term; touch the curve over there.
  double near = referenceOf(step.a);
  const double error = errorOf(step.a);
  const bool touching = !request_.touching.empty();
  if (error < kInfinity && !touching) near += std::clamp(curve.lowSide(sign, near) - near, -error, error);

  const CurveEstimator estimator = curve.estimator(sign, near, touching);
  const Parabola& below = estimator.convex;
  if (!std::isfinite(below.value + below.slope + below.curvature) ||
      (!touching && estimator.worst_gap > tuning::kWorstFit * widthOf(enclosures_.range(slot)) + kUnderflow)) {
    return addRange(slot, weight, false);
  }
  const Interval tilt = Interval(size) * below.slope;
  parts_.weights[step.a] += tilt;
  model_.addConstant((Interval(size) * below.value - tilt * below.centre).lower());
  if (objective_.curves[step.b].is(Op::Abs) && sign > 0 && curve.breaksAtZero()) {
    return addKink({size, {step.a, below.slope}, {{step.a, 1}, {step.a, -1}}}, step.a, size * estimator.worst_gap);
  }
  Shortfall shortfall{Shortfall::Kind::Curve, step.a, slot, weight, below, size * estimator.worst_gap};
  shortfall.is_tangent = estimator.is_tangent;
  if (below.curvature > 0 && error < (touching ? tuning::kExactAffine * enclosures_.reach(step.a) : kInfinity)) {
    shortfall.lost = addConvexSquare(mulDown(size, below.curvature), formOf(step.a, below.centre), error,
                                     reachFrom(curve.argument(), below.centre));
  }
  offerConcaveTerm(shortfall, size, estimator.concave);
  parts_.shortfalls.push_back(shortfall);
}

bool Underestimator::addPattern(std::uint32_t slot, double weight) {
  if (request_.touching.empty() || weight < 0) return false;
  const auto plane = tangentOfPattern(objective_, slot, request_.touching);
  if (!plane) return false;
  model_.addConstant((weight * plane->constant).lower());
  for (const Tape::Term& term : plane->terms) parts_.weights[term.slot] += weight * term.coefficient;
  return true;
}

// With a column of its own, a kink loses only the errors of its pieces' affine enclosures.
void Underestimator::addKink(Kink kink, std::uint32_t slot, double worst) {
  if (parts_.kinks.size() < tuning::kMostKinks) {
    double error = 0;
    for (const Kink::Piece& piece : kink.pieces) error = std::max(error, errorOf(piece.slot));
    worst = std::min(worst, kink.weight * error);
    parts_.kinks.push_back(std::move(kink));
  }
  parts_.shortfalls.push_back({Shortfall::Kind::Width, slot, slot, 0, {}, worst});
}

// A maximum is at least any of its operands, through all maxima nested in it; likewise a negated minimum.
void Underestimator::addExtremum(std::uint32_t slot, double weight) {
  const Tape& tape = objective_.tape;
  Kink kink{std::abs(weight), {slot, weight > 0 ? 1.0 : -1.0}, {}};
  const double sign = kink.taken.factor;
  const double floor = (sign * enclosures_.range(slot)).lower();
  double highest = -kInfinity;
  std::vector<std::uint32_t> pending{slot};
  for (std::size_t opened = 0; !pending.empty();) {
    const std::uint32_t next = pending.back();
    pending.pop_back();
    if (tape.steps[next].op == tape.steps[slot].op && ++opened < tuning::kMostKinks) {
      pending.insert(pending.end(), {tape.steps[next].a, tape.steps[next].b});
    } else if ((sign * enclosures_.range(next)).upper() >= floor) {
      kink.pieces.push_back({next, sign});
      if (const double value = sign * referenceOf(next); !(value < highest))
        std::tie(highest, kink.taken.slot) = std::pair(value, next);
    }
  }
  if (kink.pieces.empty()) return addRange(slot, weight, false);
  parts_.weights[kink.taken.slot] += weight;
  if (kink.pieces.size() > 1) addKink(std::move(kink), slot, std::abs(weight) * widthOf(enclosures_.range(slot)));
}

void Underestimator::addPlane(const Tape::Step& step, double weight, const Plane& plane) {
  parts_.weights[step.a] += weight * plane.slope_a;
  parts_.weights[step.b] += weight * plane.slope_b;
  model_.addConstant((weight * plane.offset).lower());
}

// With p and q the distances of u and v from their midpoints, and t the ratio of their radii,
// +-2 t p q = (p +- t q)^2 - p^2 - t^2 q^2. The last two are bounded by the radii, and offered back as concave terms.
void Underestimator::addCrossTerm(std::uint32_t u, std::uint32_t v, const Interval& weight) {
  const std::array slots{u, v};
  const std::array centres{midpoint(enclosures_.range(u)), midpoint(enclosures_.range(v))};
  const std::array radii{reachFrom(enclosures_.range(u), centres[0]), reachFrom(enclosures_.range(v), centres[1])};
  const double size = std::abs(weight.upper());
  model_.addConstant(-(widthOf(weight) * radii[0] * radii[1]));

  const double ratio = radii[0] / radii[1];
  const double tilt = weight.upper() > 0 ? ratio : -ratio;
  const QuadraticModel::Form p = formOf(u, centres[0]);
  const QuadraticModel::Form q = formOf(v, centres[1]);
  std::copy_n(p.slope, parts_.mixed.size(), parts_.mixed.begin());
  dense::addMultiple(parts_.mixed.data(), tilt, q.slope, parts_.mixed.size());
  const double reach = (p.reach + ratio * q.reach) * (1 + 4 * kUlp);
  const double lost = addConvexSquare(divDown(size, 2 * ratio), {parts_.mixed.data(), reach, p.shift + tilt * q.shift},
                                      errorOf(u) + ratio * errorOf(v) + 4 * kUlp * reach + kUnderflow, 2 * radii[0]);
  const std::array weights{size / (2 * ratio), 0.5 * size * ratio};
  for (std::size_t k = 0; k < 2; ++k) {
    const double depth = radii[k] * radii[k];
    model_.addConstant(-(weights[k] * depth));
    Shortfall shortfall{Shortfall::Kind::Product,   slots[k],           Shortfall::kNone, weights[k],
                        {centres[k], depth, 0, -1}, weights[k] * depth, 0.5 * lost};
    offerConcaveTerm(shortfall, weights[k], {centres[k], depth, 1});
    parts_.shortfalls.push_back(shortfall);
  }
}

void Underestimator::addBinary(std::uint32_t slot, double weight) {
  const Tape::Step& step = objective_.tape.steps[slot];
  const std::uint32_t u = step.op == Op::Quotient ? slot : step.a;
  const Interval& first = enclosures_.range(u);
  const Interval& second = enclosures_.range(step.b);
  const bool has_pole = binary::hasPole(step.op, enclosures_.range(step.a), second);
  if (has_pole || !isBounded(first) || !isBounded(second)) return addRange(slot, weight, true);
  const double first_radius = 0.5 * widthOf(first);
  const double second_radius = 0.5 * widthOf(second);
  if ((step.op != Op::Product && step.op != Op::Quotient) || first_radius < tuning::kSmall ||
      second_radius < tuning::kSmall) {
    const Plane plane = enclosures_.plane(slot);
    addPlane(step, weight, plane);
    parts_.shortfalls.push_back({Shortfall::Kind::Width, slot, slot, 0, {}, std::abs(weight) * widthOf(plane.offset)});
    return;
  }

  // A product of two variables is quadratic as it stands. Under constraints there may be thousands.
  if (const Frame& frame = enclosures_.frame();
      !request_.prices.empty() && request_.with_curvature && step.op == Op::Product && step.a != step.b &&
      std::max(step.a, step.b) < frame.centre.size() && frame.column_of[step.a] != Frame::kFixed &&
      frame.column_of[step.b] != Frame::kFixed) {
    addPlane(step, weight, Enclosures::tangent(step.op, frame.centre[step.a], frame.centre[step.b]).plane);
    const Interval cross = Interval(weight) * frame.radius[step.a] * frame.radius[step.b];
    model_.addProduct(frame.column_of[step.a], frame.column_of[step.b], cross);
    return model_.endGroup();
  }
  const bool overreaches = enclosures_.reach(u) > tuning::kMostOverreachOfFactor * first_radius ||
                           enclosures_.reach(step.b) > tuning::kMostOverreachOfFactor * second_radius;
  if (request_.with_curvature && !overreaches &&
      errorOf(u) / first_radius + errorOf(step.b) / second_radius < tuning::kMostErrorOfFactors) {
    const auto [plane, factor] = Enclosures::tangent(step.op, midpoint(first), midpoint(second));
    addPlane(step, weight, plane);
    return addCrossTerm(u, step.b, weight * factor);
  }
  // McCormick's planes touch along the two corners where the cross term is largest; any mixture of them is a
  // tangent at a point of that diagonal, lowered.
  const double sign = (step.op == Op::Quotient && second.lower() > 0) == (weight > 0) ? -1 : 1;
  const double lean = std::clamp(((clampTo(first, referenceOf(u)) - midpoint(first)) / first_radius +
                                  sign * (clampTo(second, referenceOf(step.b)) - midpoint(second)) / second_radius),
                                 -1.0, 1.0);
  const double touch_first = clampTo(first, midpoint(first) + lean * first_radius);
  const double touch_second = clampTo(second, midpoint(second) + sign * lean * second_radius);
  const auto [plane, factor] = Enclosures::tangent(step.op, touch_first, touch_second);
  addPlane(step, weight, plane);
  const Interval cross_weight = weight * factor;
  const double lowest = (cross_weight * ((first - touch_first) * (second - touch_second))).lower();
  model_.addConstant(lowest);
  parts_.shortfalls.push_back({Shortfall::Kind::Product,
                               u,
                               step.b,
                               cross_weight.upper(),
                               {touch_first, lowest, touch_second, 0},
                               2 * magnitude(cross_weight) * first_radius * second_radius});
}

void Underestimator::build() {
  const Tape& tape = objective_.tape;
  const Frame& frame = enclosures_.frame();
  POLYBB_CHECK(request_.reference.size() == dense::padded(frame.size()));
  model_.reset(frame.size());
  dense::setZero(parts_.mixed, frame.size());
  parts_.optional_terms.clear();
  parts_.shortfalls.clear();
  parts_.weights.assign(tape.steps.size(), Interval(0.0));
  parts_.kinks.clear();
  const std::uint32_t result = request_.sign != 0 ? request_.slot : objective_.slotCount() - 1;
  parts_.weights[result] = request_.sign != 0 ? request_.sign : 1.0;

  if (request_.sign == 0) addPolynomial();
  addPrices();
  for (std::uint32_t slot = result + 1; slot-- > tape.variable_count;) {
    const Tape::Step& step = tape.steps[slot];
    const Interval weight = parts_.weights[slot];
    const Interval& range = enclosures_.range(slot);
    if (magnitude(weight) == 0) continue;
    watchdog_.poll(100 + frame.size() * frame.size());
    if (step.op == Op::Sum) {
      model_.addConstant((weight * tape.constantOf(step)).lower());
      for (const Tape::Term& term : tape.termsOf(step)) parts_.weights[term.slot] += weight * term.coefficient;
    } else if (contains(weight, 0.0) || !isBounded(weight)) {
      model_.addConstant((weight * range).lower());
    } else {
      // One number must stand for the weight. Its error counts against the slot's lower end, or its upper one.
      const double chosen = range.lower() > -kInfinity ? weight.lower() : weight.upper();
      model_.addConstant(((weight - chosen) * range).lower());
      if (step.op == (chosen > 0 ? Op::Max : Op::Min)) {
        addExtremum(slot, chosen);
      } else if (step.op != Op::Curve) {
        addBinary(slot, chosen);
      } else if (!addPattern(slot, chosen)) {
        addCurve(slot, chosen);
      }
    }
  }
  for (std::uint32_t i = 0; i < tape.variable_count; ++i) {
    model_.addConstant((parts_.weights[i] * enclosures_.rest(i)).lower());
    if (frame.column_of[i] != Frame::kFixed) model_.addLinear(frame.column_of[i], parts_.weights[i] * frame.radius[i]);
  }
  model_.endGroup();
  if (request_.touching.empty() && request_.with_curvature) addPenalties();
}

}  // namespace

void underestimate(const Enclosures& enclosures, const UnderestimateRequest& request, QuadraticModel& model,
                   Underestimate& parts, Watchdog& watchdog) {
  Underestimator(enclosures, request, model, parts, watchdog).build();
}

}  // namespace polybb
