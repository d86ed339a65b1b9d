#include "random/judge.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace polybb::oracle {
namespace {

constexpr double kLastDouble = std::numeric_limits<double>::max();
constexpr double kNoBound = std::numeric_limits<double>::infinity();

// The sign of a - b.
int compare(double a, const Exact& b) {
  return std::isinf(a) ? static_cast<int>(std::copysign(1, a)) : cmp(Exact(a), b);
}

std::string shown(const Point& point) {
  std::vector<std::string> coordinates;
  for (const Exact& x : point) coordinates.push_back(x.get_str());
  return fmt::format("({})", fmt::join(coordinates, ", "));
}

// Holds all numbers whose nearest double is x. The floor keeps the rationals short.
Span roundingTo(double x, bool is_extreme) {
  const Exact radius = std::max(std::abs(x) * 0x1p-52, is_extreme ? 0x1p-1073 : 0x1p-200);
  return {x - radius, x + radius};
}

// Another formula may have a rational value too, as max(ln(x), 0) has, but intervals need not find it.
bool isAlgebraic(const Tree& tree) {
  if (tree->kind == Kind::Pi || tree->kind == Kind::Atan2) return false;
  if (tree->kind == Kind::Power && tree->operands[1]->has_variables) return false;
  if (const Function* f = tree->function;
      f != nullptr && f->shape != Shape::Root && (f->rounded != nullptr || f->shape == Shape::Tangent))
    return false;
  return std::ranges::all_of(tree->operands, isAlgebraic);
}

}  // namespace

Judge::Judge(const RandomModel& model) : model_(model) {
  if (model.has("impossible")) return;
  for (const Point& point : model.samples) {
    const std::optional<Span> cost = evaluate(model.cost, point).certain();
    if (!cost) continue;
    witnesses_.push_back({&point, *cost});
    if (&point == model.samples.data() && model.has("planted")) minimum_ = cost;
  }
}

const Point* Judge::bestPoint() const {
  if (minimum_) return model_.samples.data();
  const auto best = std::ranges::min_element(witnesses_, {}, [](const Witness& w) { return w.cost.upper; });
  return best == witnesses_.end() || model_.has("planted") ? nullptr : best->point;
}

std::string Judge::faultOf(const Result& result, bool all_minimizers, std::optional<std::size_t> substituted) const {
  const Bounds bounds = model_.has("maximize") ? Bounds{-result.upper_bound, -result.lower_bound}
                                               : Bounds{result.lower_bound, result.upper_bound};
  if (!(bounds.lower <= bounds.upper)) return "bounds out of order: ";
  if (result.status == Status::Infeasible && !witnesses_.empty()) {
    return "false infeasible: see " + shown(*witnesses_[0].point);
  }
  if (model_.has("impossible") && (!result.x.empty() || bounds.upper < kNoBound)) return "false feasible: ";
  if (model_.has("enumerated") && (result.status == Status::Stalled || result.status == Status::SubsetLimit))
    return "few assignments left open: ";
  if (minimum_ && result.status == Status::Unbounded) return "false unbounded: ";
  if (minimum_ && compare(bounds.upper, minimum_->lower) < 0) return "bound better than the optimum: ";
  if (std::string fault = faultAtSamples(result, bounds, all_minimizers); !fault.empty()) return fault;
  if (result.x.empty()) return std::isinf(bounds.upper) && result.status != Status::Optimal ? "" : "no x: ";
  return faultAtX(result, bounds, substituted);
}

std::string Judge::faultAtSamples(const Result& result, Bounds bounds, bool all_minimizers) const {
  for (const auto& [point, cost] : witnesses_) {
    if (minimum_ && cost.upper < minimum_->lower) return "fault of the generator: a better point is " + shown(*point);
    if (compare(bounds.lower, cost.upper) > 0) {
      return fmt::format("wrong bound: the cost is {} at {}", cost.upper.get_d(), shown(*point));
    }
    const bool is_minimizer = compare(bounds.lower, cost.upper) == 0 ||
                              (minimum_ && (point == model_.samples.data() || cost.upper <= minimum_->lower));
    if (all_minimizers && is_minimizer && !isListed(*point, result)) return "lost minimizer: " + shown(*point);
  }
  return "";
}

bool Judge::isListed(const Point& point, const Result& result) const {
  std::vector<Span> whole;
  for (const Exact& x : point) whole.push_back({x, x});
  if (const auto t = model_.best_t ? evaluate(model_.best_t, point).span : std::nullopt) whole.push_back(*t);
  return std::ranges::any_of(result.minimizers, [&](const BoundingBox& box) {
    for (std::size_t i = 0; i < whole.size(); ++i) {
      if (compare(box.lower[i], whole[i].upper) > 0 || compare(box.upper[i], whole[i].lower) < 0) return false;
    }
    return true;
  });
}

// The exactly feasible point is known only to round to x, or to lie in x_box, so each check has to fail on all such
// points.
std::string Judge::faultAtX(const Result& result, Bounds bounds, std::optional<std::size_t> substituted) const {
  std::vector<Span> box;
  for (std::size_t i = 0; i < model_.samples[0].size(); ++i) {
    if (!std::isfinite(result.x[i])) return "x is not finite: ";
    box.push_back(roundingTo(result.x[i], model_.has("extreme")));
    if (!result.x_box.lower.empty()) box.back() = {result.x_box.lower[i], result.x_box.upper[i]};
    if (model_.integers.contains(i)) {
      if (result.x[i] != std::floor(result.x[i])) return "x is not whole: ";
      box.back() = {result.x[i], result.x[i]};
    }
    if (substituted == i) box.back() = {-kLastDouble, kLastDouble};  // it may have few correct digits
  }
  for (const auto& [formula, is_equation] : model_.conditions) {
    const std::optional<Span> slack = evaluate(formula, box).span;
    if (slack && (slack->upper < 0 || (is_equation && slack->lower > 0))) return "x is infeasible: " + textOf(formula);
  }
  const Verdict cost = evaluate(model_.cost, box);
  if (cost.defined == Defined::Nowhere) return "undefined at x: ";
  if (!cost.span || result.status == Status::Unbounded) return "";
  if (compare(bounds.upper, cost.span->lower) < 0 || compare(bounds.lower, cost.span->upper) > 0) {
    return fmt::format("value at x outside the bounds: the cost is {}", cost.span->lower.get_d());
  }
  if (substituted != box.size()) return "";

  // The solver can know t to the last digits only where the formula is algebraic and the point rational.
  const Point doubles(result.x.begin(), result.x.end() - 1);
  const std::optional<Span> t = evaluate(model_.best_t, box).span;
  const bool at_doubles =
      result.x_box.lower.empty() && isAlgebraic(model_.best_t) && evaluate(model_.best_t, doubles).exact();
  const bool may_overflow = model_.has("extreme") || textOf(model_.best_t).find("exp(") != std::string::npos;
  if (!t || !std::isfinite(result.x.back()) || (!at_doubles && may_overflow)) return "";

  if (std::abs(result.x.back()) == kLastDouble || abs(t->upper) > kLastDouble) return "";  // no double is near
  // A power such as 1e160^(3/2) is enclosed through its logarithm, which costs some bits.
  Exact rounding = (1 + abs(t->upper)) * (!at_doubles ? 0x1p-20 : may_overflow ? 0x1p-38 : 0x1p-46);
  if (!at_doubles) {
    // Elsewhere it has an interval of doubles. Cancellation, as in cosh(x) - 1, costs that half the digits of x.
    for (Span& side : box) {
      const Exact blur = (1 + abs(side.upper)) * 0x1p-24;
      side = {side.lower - blur, side.upper + blur};
    }
    const Verdict blurred = evaluate(model_.best_t, box);
    if (!blurred.span) return "";
    rounding += blurred.span->upper - blurred.span->lower;
  }
  if (Span{t->lower - rounding, t->upper + rounding}.holds(result.x.back())) return "";
  return fmt::format("t is not its value at x: that is {}", t->lower.get_d());
}

}  // namespace polybb::oracle
