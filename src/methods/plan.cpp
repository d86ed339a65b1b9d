#include "methods/plan.hpp"

#include "methods/convex/convex_method.hpp"
#include "methods/paper/paper_methods.hpp"
#include "methods/spatial/auto_method.hpp"
#include "methods/tails/unbounded_method.hpp"
#include "polybb/error.hpp"
#include "presolve/passes.hpp"
#include "tuning/search.hpp"

namespace polybb {

// A row costs auto little, but a weight enters its dense matrices.
std::size_t facetLimit(Method method, const Domain& domain) {
  if (method != Method::Auto) return kAnyNumberOfFacets;
  std::size_t points = 0;
  for (const VertexList& hull : domain.hulls) points += hull.points.size();
  return 200 + points * points / 4;
}

// The convex path reports the whole set as the place of its minimizers, and knows no default bound. A small bounded
// model is solved sooner by a tree. A large one takes that path before its set is analysed, which may take long.
Plan makePlan(const Model& model, FeasibleSet& unanalysed, const Settings& settings, Watchdog& watchdog) {
  const bool is_auto = settings.options.method == Method::Auto;
  if (!is_auto && !model.constraints.empty()) {
    throw InputError(
        model.constraints.front().place,
        model.constraints.front().subject + " is not linear, which the paper's methods need; use --method auto");
  }
  if (!is_auto && !model.domain.isContinuous()) {
    const auto integer = std::ranges::find(model.domain.variables, VariableType::Whole, &VariableInfo::type);
    throw InputError(integer->place,
                     "'" + integer->name + "' is an integer, which the paper's methods do not take; use --method auto");
  }
  FeasibleSet& set = unanalysed;
  const std::size_t size = set.variableCount();
  const bool is_huge = size > tuning::kMostDenseVariables;  // a tree makes little headway
  const bool is_large = settings.options.all_minimizers ? is_huge
                                                        : size >= tuning::kLeastVariablesForSparsePath ||
                                                              set.rows().size() >= tuning::kLeastRowsForSparsePath;
  const bool may_be_convex = is_auto && model.domain.isContinuous() && !set.isEmpty() &&
                             std::ranges::none_of(set.box(), isEmpty) &&
                             (model.domain.default_bound == 0 || std::ranges::all_of(set.box(), isBounded));
  const bool is_convex_first = may_be_convex && is_large;
  const auto has_no_tree = [&] { return set.isUnbounded() || set.exceedsDoubles(); };

  if (!is_convex_first) set.analyse(model.domain, watchdog);
  Plan plan{Plan::Path::Convex};
  if (is_convex_first || (may_be_convex && has_no_tree()))
    plan.convex = solveIfConvex({model, set, settings, watchdog});
  const bool has_answer = plan.convex.hasBothBounds();
  if (is_convex_first) {
    if (has_answer && (plan.convex.is_closed || is_huge)) return plan;
    set.analyse(model.domain, watchdog);
  }
  if (has_answer && (set.exceedsDoubles() || (is_large && set.isUnbounded() && model.constraints.empty()))) return plan;
  set.requireDoubles(model.domain);
  if (!is_auto) set.requireBounded(model.domain);
  plan.path = set.isEmpty() ? Plan::Path::Empty : set.isUnbounded() ? Plan::Path::Tails : Plan::Path::Tree;
  return plan;
}

std::unique_ptr<SearchMethod> carryOut(Plan plan, const MethodInputs& inputs, const MethodFactory& for_tree) {
  if (plan.path == Plan::Path::Convex) return makeConvex(std::move(plan.convex));
  if (plan.path == Plan::Path::Tails) return makeUnbounded(inputs, std::move(plan.convex));
  return plan.path == Plan::Path::Tree ? for_tree(inputs) : nullptr;
}

std::vector<RuleStatistics> countsOf(const FeasibleSet& set) {
  Passes passes;
  passes.note(Pass::RowsToBounds, set.rewritings().rows_to_bounds);
  passes.note(Pass::ParallelRows, set.rewritings().parallel_rows);
  passes.note(Pass::HullFacets, set.rewritings().hulls_to_facets);
  passes.note(Pass::HullWeights, set.rewritings().hulls_to_weights);
  passes.note(Pass::RoundedRanges, set.rewritings().rounded_ranges);
  passes.note(Pass::TightenedCoefficients, set.rewritings().tightened_coefficients);
  passes.note(Pass::Probing, set.rewritings().probed_bounds);
  return passes.counts();
}

std::unique_ptr<SearchMethod> makeMethod(const MethodInputs& inputs) {
  switch (inputs.settings.options.method) {
    case Method::Sbb: return makeSbb(inputs);
    case Method::Ibblc: return makeIbblc(inputs);
    case Method::Pbb: return makePbb(inputs);
    case Method::Auto: break;
  }
  return makeOutermostAuto(inputs);
}

}  // namespace polybb
