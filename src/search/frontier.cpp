#include "search/frontier.hpp"

#include "expr/point_value.hpp"

namespace polybb {

Frontier::Frontier(const Model& model, Gap gap, bool merges_sums)
    : model_(model), gap_(gap), merges_sums_(merges_sums) {}

Evaluator& Frontier::evaluator() {
  if (evaluator_) return *evaluator_;
  const std::size_t count = model_.domain.variables.size();
  return evaluator_.emplace(merges_sums_ ? compile(model_.objective, count) : transcribe(model_.objective, count));
}

Frontier::Part::Part(Frontier& frontier, const Box& box) : frontier_(frontier) {
  ++frontier.parts_;
  if (frontier.debug_solution && !frontier.debug_solution->liesIn(box)) hidden_.swap(frontier.debug_solution);
}

Frontier::Part::~Part() {
  --frontier_.parts_;
  if (hidden_) hidden_.swap(frontier_.debug_solution);
}

bool Frontier::offer(const ExactPoint& point) {
  const Box around = enclose(point);
  if (!std::ranges::all_of(around, isBounded)) return false;  // it could not be reported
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
  if (upper == kInfinity || widthOf(value) > tolerated) {
    if (const auto exact = valueAt(model_.objective.graph, model_.objective.root, point)) {
      upper = std::min(upper, exact->upper());
    }
  }
  if (upper >= incumbent_.value) return false;
  Incumbent better{upper, {}};
  for (const Rational& coordinate : point) better.x.push_back(nearestDouble(coordinate));
  return adopt(better);
}

bool Frontier::offerSolution(const Box& box) {
  const Interval value = evaluator().value(box);
  return std::ranges::all_of(box, isBounded) && !isEmpty(value) && evaluator().isDefined(true) &&
         adopt({value.upper(), midpoints(box), box});
}

bool Frontier::adopt(const Incumbent& other) {
  if (!(other.value < incumbent_.value)) return false;
  incumbent_ = other;
  closing_bound_ = gap_.closingBound(other.value);
  return true;
}

}  // namespace polybb
