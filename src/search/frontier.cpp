#include "search/frontier.hpp"

#include "expr/point_value.hpp"

namespace polybb {

Frontier::Frontier(const Model& model, Gap gap, bool merges_sums)
    : model_(model), gap_(gap), merges_sums_(merges_sums) {}

Evaluator& Frontier::evaluator() {
  if (evaluator_) return *evaluator_;
  const std::size_t count = model_.domain.variables.size();
  return evaluator_.emplace(merges_sums_ ? compile(model_.guarded, count) : transcribe(model_.guarded, count));
}

Frontier::Part::Part(Frontier& frontier, const Box& box) : frontier_(frontier) {
  ++frontier.parts_;
  if (frontier.debug_solution && !frontier.debug_solution->liesIn(box)) hidden_.swap(frontier.debug_solution);
}

Frontier::Part::~Part() {
  --frontier_.parts_;
  if (hidden_) hidden_.swap(frontier_.debug_solution);
}

bool Frontier::fitsVariables(const Box& box) const {
  for (std::size_t i = 0; i < box.size(); ++i) {
    const bool is_integer = isPoint(box[i]) && box[i].lower() == std::floor(box[i].lower());
    if (!isBounded(box[i]) || (model_.domain.isInteger(i) && !is_integer)) return false;
  }
  return true;
}

// The guards make the value undefined where a nonlinear constraint fails.
bool Frontier::offer(const ExactPoint& point, bool in_a_hurry) {
  const Box around = enclose(point);
  if (!fitsVariables(around)) return false;
  const Interval value = evaluator().value(around);
  if (isEmpty(value) || value.lower() >= incumbent_.value) return false;
  double upper = evaluator().isDefined() ? value.upper() : kInfinity;
  // Rationals decide a point at the edge of the domain, and undo rounding that would show in the bound.
  // For a point of many long fractions that takes seconds, so there it is done only if the gap needs it.
  constexpr std::size_t kMostBitsOfShortPoint = 100'000;
  std::size_t bits = 0;
  for (const Rational& coordinate : point) bits += bitSize(coordinate);
  const double tolerated =
      std::min(bits > kMostBitsOfShortPoint ? kInfinity : 1e-8, 0.01 * (upper - gap_.closingBound(upper)));
  if (!in_a_hurry && (upper == kInfinity || widthOf(value) > tolerated)) {
    if (const auto exact = valueAt(model_.guarded.graph, model_.guarded.root, point)) {
      upper = std::min(upper, exact->upper());
    }
  }
  if (upper >= incumbent_.value || !(set_ != nullptr ? set_->contains(point) : model_.domain.plainlyHolds(point)))
    return false;
  Incumbent better{upper, {}, {}, std::make_shared<const ExactPoint>(point)};
  for (const Rational& coordinate : point) better.x.push_back(nearestDouble(coordinate));
  return adopt(better);
}

bool Frontier::offerSolution(const Box& box) {
  const Interval value = evaluator().value(box);
  return !isEmpty(value) && evaluator().isDefined(true) && adoptBox(value.upper(), box);
}

// The box holds a point within the ranges, and rounding is monotone, so x stays in the box.
bool Frontier::adoptBox(double upper, const Box& box) {
  if (!fitsVariables(box)) return false;
  std::vector<double> x = midpoints(box);
  for (std::size_t i = 0; i < model_.domain.variables.size(); ++i) {
    const Range& range = model_.domain.variables[i].range;
    if (range.lower) x[i] = std::max(x[i], nearestDouble(*range.lower));
    if (range.upper) x[i] = std::min(x[i], nearestDouble(*range.upper));
  }
  return adopt({upper, std::move(x), box});
}

bool Frontier::adopt(const Incumbent& other) {
  if (!(other.value < incumbent_.value)) return false;
  incumbent_ = other;
  upper_bound_ = std::min(upper_bound_, other.value);
  closing_bound_ = gap_.closingBound(upper_bound_);
  return true;
}

}  // namespace polybb
