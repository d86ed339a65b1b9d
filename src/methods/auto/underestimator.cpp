#include "methods/auto/underestimator.hpp"

#include "expr/binary.hpp"
#include "methods/auto/convex_patterns.hpp"

namespace polybb {
namespace {

// A square that was fitted to a range far narrower than its affine enclosure would drown the model in rounding errors.
constexpr double kMostOverreach = 1000;
constexpr std::size_t kMostKinks = 300;
// Relative to their radii. Beyond it, McCormick's planes bound a product better than squares do.
constexpr double kMostErrorOfFactors = 0.2;

}  // namespace

Underestimator::Underestimator(Structure& structure, const Enclosures& enclosures, Watchdog& watchdog)
    : structure_(structure), enclosures_(enclosures), watchdog_(watchdog), range_matters_(structure.slotCount(), 1) {}

// slot - centre = form + e with |e| <= errorOf(slot).
QuadraticModel::Form Underestimator::formOf(std::uint32_t slot, double centre) const {
  return {enclosures_.linear(slot), enclosures_.reach(slot), Interval(midpoint(enclosures_.rest(slot))) - centre};
}

double Underestimator::errorOf(std::uint32_t slot) const {
  const Interval& rest = enclosures_.rest(slot);
  return isBounded(rest) ? reachFrom(rest, midpoint(rest)) : kInfinity;
}

double Underestimator::referenceOf(std::uint32_t slot) const {
  if (!request_->touching.empty() && std::isfinite(request_->touching[slot])) return request_->touching[slot];
  const Interval& rest = enclosures_.rest(slot);
  return (isBounded(rest) ? midpoint(rest) : 0) +
         dense::dot(enclosures_.linear(slot), request_->reference.data(), mixed_.size());
}

void Underestimator::addPolynomial() {
  const Polynomial& polynomial = structure_.polynomial;
  const Frame& frame = *frame_;
  model_->addConstant((polynomial.constant() + polynomial.remainder()).lower());
  if (!isBounded(polynomial.range())) return model_->addConstant(-kInfinity);
  for (std::uint32_t i = 0; i < frame.centre.size(); ++i) {
    const Interval coefficient = polynomial.linear(i) * frame.radius[i];
    if (frame.column_of[i] == Frame::kFixed) {
      model_->addConstant(-magnitude(coefficient));
    } else {
      model_->addLinear(frame.column_of[i], coefficient);
    }
  }
  polynomial.forEachQuadratic([&](std::uint32_t i, std::uint32_t j, const Interval& unscaled) {
    const double least = mulDown(frame.radius[i], frame.radius[j]);
    const double most = frame.radius[i] * frame.radius[j];
    const Interval coefficient = between(std::min(mulDown(unscaled.lower(), least), mulDown(unscaled.lower(), most)),
                                         std::max(unscaled.upper() * least, unscaled.upper() * most));
    if (frame.column_of[i] == Frame::kFixed || frame.column_of[j] == Frame::kFixed) {
      model_->addConstant(-magnitude(coefficient));
    } else {
      model_->addProduct(frame.column_of[i], frame.column_of[j], coefficient);
    }
  });
  model_->endGroup();
}

void Underestimator::addRange(std::uint32_t slot, double weight, bool has_pole) {
  const Interval term = weight * enclosures_.range(slot);
  model_->addConstant(term.lower());
  shortfalls_.push_back({has_pole ? Shortfall::Kind::Pole : Shortfall::Kind::Width, slot, slot, 0, {}, widthOf(term)});
}

// (x + e)^2 >= k x^2 - e^2 k / (1 - k) for every k in [0, 1). `span` is about the largest |x + e|.
// Returns about how much is lost.
double Underestimator::addConvexSquare(double weight, const QuadraticModel::Form& form, double error, double span) {
  const double keep = subDown(1, error / (0.4 * std::min(form.reach, span)));
  if (!(keep > 0.3) || !request_->with_curvature || form.reach > kMostOverreach * span)
    return 0.1 * weight * span * span;
  const double loss = error == 0 ? 0 : weight * error * error * keep / subDown(1, keep);
  model_->addSquare(mulDown(weight, keep), form);
  model_->addConstant(-loss);
  return loss;
}

// (x + e)^2 <= k x^2 + e^2 k / (k - 1) for every k > 1.
void Underestimator::offerBump(Shortfall& shortfall, double weight, const Bump& bump) {
  if (!(bump.height > 0) || !request_->with_curvature) return;
  const double error = errorOf(shortfall.operand);
  const double radius = std::sqrt(bump.height / bump.curvature);
  const double stretch = 1 + error / (0.6 * radius);
  const double height =
      error == 0 ? bump.height : subDown(bump.height, bump.curvature * error * error * stretch / subDown(stretch, 1));
  if (!(height > 0.5 * bump.height) || enclosures_.reach(shortfall.operand) == 0 ||
      enclosures_.reach(shortfall.operand) > kMostOverreach * radius) {
    return;
  }
  OptionalTerm term{formOf(shortfall.operand, bump.centre), mulDown(weight, height), weight * bump.curvature * stretch};
  // A bump as wide as one variable's range goes in whole: convexifying takes out again what does not pay.
  if (structure_.unscaled[shortfall.operand] < structure_.variableCount() && radius > 0.95 * term.form.reach &&
      radius < 1.05 * term.form.reach) {
    term.share = 1;
    term.addTo(*model_);
  }
  shortfall.optional = static_cast<std::uint32_t>(optional_terms_.size());
  optional_terms_.push_back(term);
}

bool Underestimator::addCurve(std::uint32_t slot, double weight) {
  const Tape::Step& step = structure_.tape.steps[slot];
  Curve& curve = structure_.curves[step.b];
  Interval argument = enclosures_.range(step.a);
  if (!(widthOf(argument) > 0.9 * widthOf(curve.argument())) && !curve.prepare(argument)) return false;
  if (!curve.isTame()) {
    addRange(slot, weight, curve.jet().regularity == Regularity::Pole);
    return true;
  }
  const int sign = weight > 0 ? 1 : -1;
  const double size = std::abs(weight);
  // The model of the argument will err toward lower values of this term; touch the curve over there.
  double near = referenceOf(step.a);
  const double error = errorOf(step.a);
  const bool touching = !request_->touching.empty();
  if (error < kInfinity && !touching) near += std::clamp(curve.lowSide(sign, near) - near, -error, error);

  const Support support = curve.support(sign, near, touching);
  const Parabola& below = support.convex;
  if (!std::isfinite(below.value + below.slope + below.curvature) ||
      (!touching && support.worst_gap > 30 * widthOf(enclosures_.range(slot)) + 1e-300)) {
    addRange(slot, weight, false);
    return true;
  }
  const Interval tilt = Interval(size) * below.slope;
  weights_[step.a] += tilt;
  model_->addConstant((Interval(size) * below.value - tilt * below.centre).lower());
  if (curve.is(Op::Abs) && sign > 0 && curve.breaksAtZero()) {
    addKink({size, {step.a, below.slope}, {{step.a, 1}, {step.a, -1}}}, step.a, size * support.worst_gap);
    return true;
  }
  Shortfall shortfall{Shortfall::Kind::Curve, step.a, slot, weight, below, size * support.worst_gap};
  shortfall.is_tangent = support.is_tangent;
  if (below.curvature > 0 && error < (touching ? 1e-12 * enclosures_.reach(step.a) : kInfinity)) {
    shortfall.lost = addConvexSquare(mulDown(size, below.curvature), formOf(step.a, below.centre), error,
                                     reachFrom(curve.argument(), below.centre));
  }
  offerBump(shortfall, size, support.bump);
  shortfalls_.push_back(shortfall);
  return true;
}

bool Underestimator::addPattern(std::uint32_t slot, double weight) {
  if (request_->touching.empty() || weight < 0) return false;
  const auto plane = tangentOfPattern(structure_, slot, request_->touching);
  if (!plane) return false;
  model_->addConstant((weight * plane->constant).lower());
  for (const Tape::Term& term : plane->terms) weights_[term.slot] += weight * term.coefficient;
  return true;
}

// With a column of its own, a kink loses only the errors of its pieces' affine enclosures.
void Underestimator::addKink(Kink kink, std::uint32_t slot, double worst) {
  if (kinks_.size() < kMostKinks) {
    double error = 0;
    for (const Kink::Piece& piece : kink.pieces) error = std::max(error, errorOf(piece.slot));
    worst = std::min(worst, kink.weight * error);
    kinks_.push_back(std::move(kink));
  }
  shortfalls_.push_back({Shortfall::Kind::Width, slot, slot, 0, {}, worst});
}

// A maximum is at least any of its operands, through all maxima nested in it; likewise a negated minimum.
void Underestimator::addExtremum(std::uint32_t slot, double weight) {
  const Tape& tape = structure_.tape;
  Kink kink{std::abs(weight), {slot, weight > 0 ? 1.0 : -1.0}, {}};
  const double sign = kink.taken.factor;
  const double floor = (sign * enclosures_.range(slot)).lower();
  double highest = -kInfinity;
  std::vector<std::uint32_t> pending{slot};
  for (std::size_t opened = 0; !pending.empty();) {
    const std::uint32_t next = pending.back();
    pending.pop_back();
    if (tape.steps[next].op == tape.steps[slot].op && ++opened < kMostKinks) {
      pending.insert(pending.end(), {tape.steps[next].a, tape.steps[next].b});
    } else if ((sign * enclosures_.range(next)).upper() >= floor) {
      kink.pieces.push_back({next, sign});
      if (const double value = sign * referenceOf(next); !(value < highest))
        std::tie(highest, kink.taken.slot) = std::pair(value, next);
    }
  }
  if (kink.pieces.empty()) return addRange(slot, weight, false);
  weights_[kink.taken.slot] += weight;
  if (kink.pieces.size() > 1) addKink(std::move(kink), slot, std::abs(weight) * widthOf(enclosures_.range(slot)));
}

void Underestimator::addPlane(const Tape::Step& step, double weight, const Enclosures::Plane& plane) {
  weights_[step.a] += weight * plane.slope_a;
  weights_[step.b] += weight * plane.slope_b;
  model_->addConstant((weight * plane.offset).lower());
}

// With p and q the distances of u and v from their midpoints, and t the ratio of their radii,
// +-2 t p q = (p +- t q)^2 - p^2 - t^2 q^2. The last two are bounded by the radii, and offered back as bumps.
void Underestimator::addCrossTerm(std::uint32_t u, std::uint32_t v, const Interval& weight) {
  const std::array slots{u, v};
  const std::array centres{midpoint(enclosures_.range(u)), midpoint(enclosures_.range(v))};
  const std::array radii{reachFrom(enclosures_.range(u), centres[0]), reachFrom(enclosures_.range(v), centres[1])};
  const double size = std::abs(weight.upper());
  model_->addConstant(-(widthOf(weight) * radii[0] * radii[1]));

  const double ratio = radii[0] / radii[1];
  const double tilt = weight.upper() > 0 ? ratio : -ratio;
  const QuadraticModel::Form p = formOf(u, centres[0]);
  const QuadraticModel::Form q = formOf(v, centres[1]);
  std::copy_n(p.slope, mixed_.size(), mixed_.begin());
  dense::addMultiple(mixed_.data(), tilt, q.slope, mixed_.size());
  const double reach = (p.reach + ratio * q.reach) * (1 + 4 * kUlp);
  const double lost = addConvexSquare(divDown(size, 2 * ratio), {mixed_.data(), reach, p.shift + tilt * q.shift},
                                      errorOf(u) + ratio * errorOf(v) + 4 * kUlp * reach + 1e-300, 2 * radii[0]);
  const std::array weights{size / (2 * ratio), 0.5 * size * ratio};
  for (std::size_t k = 0; k < 2; ++k) {
    const double depth = radii[k] * radii[k];
    model_->addConstant(-(weights[k] * depth));
    Shortfall shortfall{Shortfall::Kind::Product,   slots[k],           kNone,     weights[k],
                        {centres[k], depth, 0, -1}, weights[k] * depth, 0.5 * lost};
    offerBump(shortfall, weights[k], {centres[k], depth, 1});
    shortfalls_.push_back(shortfall);
  }
}

void Underestimator::addBinary(std::uint32_t slot, double weight) {
  const Tape::Step& step = structure_.tape.steps[slot];
  const std::uint32_t u = step.op == Op::Quotient ? slot : step.a;
  const Interval& first = enclosures_.range(u);
  const Interval& second = enclosures_.range(step.b);
  const bool has_pole = binary::hasPole(step.op, enclosures_.range(step.a), second);
  if (has_pole || !isBounded(first) || !isBounded(second)) return addRange(slot, weight, true);
  const double first_radius = 0.5 * widthOf(first);
  const double second_radius = 0.5 * widthOf(second);
  if ((step.op != Op::Product && step.op != Op::Quotient) || first_radius < 1e-100 || second_radius < 1e-100) {
    const Enclosures::Plane plane = enclosures_.plane(slot);
    addPlane(step, weight, plane);
    shortfalls_.push_back({Shortfall::Kind::Width, slot, slot, 0, {}, std::abs(weight) * widthOf(plane.offset)});
    return;
  }

  const bool overreaches = enclosures_.reach(u) > 10 * first_radius || enclosures_.reach(step.b) > 10 * second_radius;
  if (request_->with_curvature && !overreaches &&
      errorOf(u) / first_radius + errorOf(step.b) / second_radius < kMostErrorOfFactors) {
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
  model_->addConstant(lowest);
  shortfalls_.push_back({Shortfall::Kind::Product,
                         u,
                         step.b,
                         cross_weight.upper(),
                         {touch_first, lowest, touch_second, 0},
                         2 * magnitude(cross_weight) * first_radius * second_radius});
}

bool Underestimator::build(const Frame& frame, const Request& request, QuadraticModel& model) {
  const Tape& tape = structure_.tape;
  frame_ = &frame;
  request_ = &request;
  model_ = &model;
  model.reset(frame.size());
  dense::setZero(mixed_, frame.size());
  optional_terms_.clear();
  shortfalls_.clear();
  weights_.assign(tape.steps.size(), Interval(0.0));
  kinks_.clear();
  const std::uint32_t result = request.sign != 0 ? request.slot : structure_.slotCount() - 1;
  weights_[result] = request.sign != 0 ? request.sign : 1.0;

  if (request.sign == 0) addPolynomial();
  for (std::uint32_t slot = result + 1; slot-- > tape.variable_count;) {
    const Tape::Step& step = tape.steps[slot];
    const Interval weight = weights_[slot];
    const Interval& range = enclosures_.range(slot);
    if (magnitude(weight) == 0) continue;
    watchdog_.poll(100 + frame.size() * frame.size());
    if (step.op == Op::Sum) {
      model.addConstant((weight * tape.constantOf(step)).lower());
      for (const Tape::Term& term : tape.termsOf(step)) weights_[term.slot] += weight * term.coefficient;
    } else if (contains(weight, 0.0) || !isBounded(weight)) {
      model.addConstant((weight * range).lower());
    } else {
      // One number must stand for the weight. Its error counts against the slot's lower end, or its upper one.
      const double chosen = range.lower() > -kInfinity ? weight.lower() : weight.upper();
      model.addConstant(((weight - chosen) * range).lower());
      if (step.op == (chosen > 0 ? Op::Max : Op::Min)) {
        addExtremum(slot, chosen);
      } else if (step.op != Op::Curve) {
        addBinary(slot, chosen);
      } else if (!addPattern(slot, chosen) && !addCurve(slot, chosen)) {
        return false;
      }
    }
  }
  for (std::uint32_t i = 0; i < tape.variable_count; ++i) {
    model.addConstant((weights_[i] * enclosures_.rest(i)).lower());
    if (frame.column_of[i] != Frame::kFixed) model.addLinear(frame.column_of[i], weights_[i] * frame.radius[i]);
  }
  model.endGroup();

  if (request.sign != 0) return true;
  range_matters_.assign(tape.steps.size(), model.isUsable() ? 0 : 1);
  for (const Shortfall& shortfall : shortfalls_) {
    if (!(shortfall.worst > 0)) continue;
    range_matters_[structure_.unscaled[shortfall.operand]] = 1;
    if (shortfall.other != kNone) range_matters_[structure_.unscaled[shortfall.other]] = 1;
  }
  return true;
}

void Underestimator::assignBlame(std::span<const double> values, const dense::Vector& d, Blame& blame) const {
  structure_.polynomial.shareRemainder(blame.by_box);
  for (const Shortfall& shortfall : shortfalls_) {
    const std::uint32_t operand = shortfall.operand;
    if (shortfall.kind == Shortfall::Kind::Pole || shortfall.kind == Shortfall::Kind::Width) {
      (shortfall.kind == Shortfall::Kind::Pole ? blame.by_pole : blame.by_box)[operand] += shortfall.worst;
      continue;
    }
    const Parabola& below = shortfall.below;
    const double u = clampTo(enclosures_.range(operand), values[operand]);
    double here = 0;
    if (shortfall.kind == Shortfall::Kind::Curve) {
      here = shortfall.weight * values[shortfall.other] - std::abs(shortfall.weight) * below.near(values[operand]);
      if (u != values[operand]) here = std::min(here, 0.25 * shortfall.worst);
    } else if (shortfall.other == kNone) {
      here = shortfall.weight * below.near(u);
    } else {
      const double v = clampTo(enclosures_.range(shortfall.other), values[shortfall.other]);
      here = shortfall.weight * (u - below.centre) * (v - below.slope) - below.value;
    }
    double worst = shortfall.worst;
    if (shortfall.optional != kNone) {
      const OptionalTerm& term = optional_terms_[shortfall.optional];
      const double distance = dense::dot(term.form.slope, d.data(), mixed_.size()) + term.form.shift.upper();
      here -= term.share * std::max(0.0, term.height - term.curvature * distance * distance);
      worst = std::max(0.0, worst - term.share * term.height);
    }
    here = std::isnan(here) ? worst : std::clamp(here, 0.0, std::max(shortfall.worst, 0.0));
    if (shortfall.is_tangent) blame.by_reference += here;
    // The next minimizer will be elsewhere, but a tangent will have followed it.
    const double amount = here + (shortfall.is_tangent ? 0.02 : 0.4) * worst;
    const bool is_shared = shortfall.kind == Shortfall::Kind::Product && shortfall.other != kNone;
    blame.by_range[operand] += is_shared ? 0.5 * amount : amount;
    if (is_shared) blame.by_range[shortfall.other] += 0.5 * amount;
    blame.by_box[operand] += shortfall.lost;
  }
}

}  // namespace polybb
