#include "primal/rounding_search.hpp"

#include <bit>
#include <boost/container_hash/hash.hpp>

#include "primal/local_search.hpp"
#include "primal/remainder.hpp"
#include "tuning/integers.hpp"

namespace polybb {
namespace {

double distanceToWhole(double x) { return std::abs(x - std::round(x)); }

// Of a side with whole ends. Adding zero turns a negative zero into the positive one.
double nearestIn(const Interval& side, double x) { return clampTo(side, std::round(x)) + 0.0; }

Techniques techniquesOfRemainder() {
  Techniques techniques(0);
  techniques.disable(Technique::Reformulation);  // it serves bounds
  return techniques;
}

}  // namespace

struct RoundingSearch::Part {
  Part(Remainder its_rest, FeasibleSet its_set, Watchdog& watchdog)
      : rest(std::move(its_rest)),
        set(std::move(its_set)),
        objective(decompose(rest.model, set.box(), techniquesOfRemainder(), watchdog)),
        rows(set),
        evaluator(objective, watchdog),
        search(rest.model, set, rows, chooseDescent(objective, set, techniquesOfRemainder()), evaluator, watchdog) {}

  Remainder rest;
  FeasibleSet set;
  Decomposition objective;
  Rows rows;
  PointEvaluator evaluator;
  LocalSearch search;
};

RoundingSearch::RoundingSearch(const Model& model, const FeasibleSet& set, const Rows& rows, PointEvaluator& evaluator,
                               Watchdog& watchdog)
    : model_(model), set_(set), rows_(rows), evaluator_(evaluator), watchdog_(watchdog), activity_(rows, watchdog) {
  for (std::uint32_t i = 0; i < set.variableCount(); ++i) {
    if (set.isInteger(i)) integers_.push_back(i);
  }
}

RoundingSearch::~RoundingSearch() = default;

bool RoundingSearch::fixAtOnce(std::span<const double> start) {
  box_ = set_.box();
  for (const std::uint32_t i : integers_) box_[i] = nearestIn(box_[i], start[i]);
  return activity_.assign(box_, true);
}

// Those that are nearest to an integer go first, and each narrows the others through the rows.
bool RoundingSearch::fixInTurn(std::span<const double> start) {
  std::vector<std::uint32_t> order = integers_;
  const auto distance_of = [&](std::uint32_t i) { return distanceToWhole(clampTo(set_.box()[i], start[i])); };
  std::ranges::stable_sort(order, {}, distance_of);
  box_ = set_.box();
  std::size_t turns = 0;
  for (const std::uint32_t i : order) {
    if (isPoint(box_[i])) continue;
    box_[i] = nearestIn(box_[i], start[i]);
    if (distance_of(i) <= tuning::kNearlyWhole) continue;
    ++cost_;
    if (++turns * rows_.termCount() > tuning::kMostRoundingWork || !activity_.assign(box_, true)) return false;
  }
  return activity_.assign(box_, true);
}

RoundingSearch::Part* RoundingSearch::partOf(const std::vector<double>& assignment) {
  if (const auto known = parts_.find(assignment); known != parts_.end()) return known->second.get();
  if (parts_.size() >= tuning::kCachedRemainders) parts_.clear();
  cost_ += tuning::kCostOfRemainder;
  std::unique_ptr<Part> part;
  if (std::optional<Remainder> rest = remainderOf(model_, set_, box_, watchdog_)) {
    FeasibleSet set = FeasibleSet::unanalysed(rest->model.domain, watchdog_, kAnyNumberOfFacets);
    if (std::ranges::none_of(set.box(), isEmpty))
      part = std::make_unique<Part>(std::move(*rest), std::move(set), watchdog_);
  }
  return (parts_[assignment] = std::move(part)).get();
}

void RoundingSearch::search(Part& part, std::span<const double> start, bool descends, Frontier& frontier) {
  const std::vector<std::uint32_t>& variables = part.rest.variables;
  std::vector<double> x;
  x.reserve(variables.size());
  for (const std::uint32_t i : variables) x.push_back(clampTo(box_[i], start[i]));
  Frontier own(part.rest.model, frontier.gap(), false);
  own.useSet(part.set);
  own.adopt({frontier.incumbent().value, {}});
  const std::uint64_t cost_before = part.search.cost();
  descends ? part.search.run(x, nearlySatisfies(part.rows, x), own) : part.search.offer(x, own);
  cost_ += part.search.cost() - cost_before;
  frontier.points += own.points;
  const Incumbent& found = own.incumbent();
  if (found.x.empty()) return;

  Incumbent whole{found.value, midpoints(box_), box_};
  if (found.exact) {
    ExactPoint point(whole.x.begin(), whole.x.end());
    for (std::size_t j = 0; j < variables.size(); ++j) point[variables[j]] = (*found.exact)[j];
    frontier.offer(point);
    return;
  }
  // It has passed the remainder's gate, which knows as rows some constraints that no interval test could confirm here.
  for (std::size_t j = 0; j < variables.size(); ++j) {
    whole.x[variables[j]] = found.x[j];
    whole.x_box[variables[j]] = found.x_box[j];
  }
  frontier.adopt(whole);
}

bool RoundingSearch::run(std::span<const double> start, bool descends, Frontier& frontier) {
  ++cost_;
  const bool is_whole = std::ranges::all_of(
      integers_, [&](std::uint32_t i) { return distanceToWhole(start[i]) <= tuning::kNearlyWhole; });
  if (!fixAtOnce(start) && (is_whole || !fixInTurn(start))) return false;
  const double before = frontier.upperBound();
  std::vector<double> assignment = midpoints(box_);
  if (std::ranges::all_of(box_, isPoint)) {
    // Without an incumbent, even a point where doubles fail may turn out to be defined.
    return !(evaluator_.value(assignment) > before && before < kInfinity) &&
           frontier.offer(ExactPoint(assignment.begin(), assignment.end()));
  }
  for (std::size_t i = 0; i < box_.size(); ++i) {
    if (!set_.isInteger(i)) assignment[i] = isPoint(box_[i]) ? assignment[i] : kInfinity;
  }
  if (meetings_.size() >= tuning::kRememberedAssignments) meetings_.clear();
  if (!std::has_single_bit(++meetings_[boost::hash_value(assignment)]) && !is_whole) return false;
  const Interval values = frontier.evaluator().value(box_);
  if (isEmpty(values) || values.lower() >= before) return false;
  if (Part* part = partOf(assignment)) search(*part, start, descends, frontier);
  return frontier.upperBound() < before;
}

}  // namespace polybb
