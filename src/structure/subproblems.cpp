#include "structure/subproblems.hpp"

#include "presolve/guards.hpp"
#include "structure/symmetries.hpp"
#include "tuning/search.hpp"

namespace polybb {

std::vector<Model> facesAcrossRays(const Model& original, const FeasibleSet& set) {
  const auto fixes_scale = [](const Range& range) { return range.isEquation() && *range.lower != 0; };
  if (!original.domain.isContinuous() || !set.isExact() || std::ranges::any_of(set.bounds(), fixes_scale) ||
      std::ranges::any_of(set.rows(), fixes_scale, &LinearConstraint::range) || !ignoresScale(original.guarded)) {
    return {};
  }
  Model whole{original.guarded, original.objective, original.constraints};
  for (const Range& range : set.bounds()) whole.domain.variables.push_back({"", range, ""});
  whole.domain.constraints = set.rows();
  const auto range_of = [&](Model& model, std::size_t k) -> Range& {
    return k < set.variableCount() ? model.domain.variables[k].range
                                   : model.domain.constraints[k - set.variableCount()].range;
  };
  std::vector<Model> faces;
  for (std::size_t k = 0; k < set.variableCount() + set.rows().size(); ++k) {
    const Range& range = range_of(whole, k);
    if (range.upper && *range.upper > 0) range_of(faces.emplace_back(whole), k).lower = range.upper;
    if (range.lower && *range.lower < 0) range_of(faces.emplace_back(whole), k).upper = range.lower;
    if (faces.size() > tuning::kMostSubproblems) return {};
  }
  return faces;
}

// Weak duality: multiplier * (row - the end that its sign points to) is not negative on the feasible set.
PricedBlocks priceBlocks(const Blocks& blocks, const Model& original, const FeasibleSet& set,
                         std::span<const Rational> multipliers) {
  PricedBlocks priced{blocks.constant, {}};
  std::vector<Rational> costs(set.variableCount());
  for (std::size_t i = 0; i < set.rows().size(); ++i) {
    const LinearConstraint& row = set.rows()[i];
    const std::optional<Rational>& end = multipliers[i] > 0 ? row.range.lower : row.range.upper;
    const auto holds_row = [&](const Blocks::Block& block) { return std::ranges::count(block.rows, &row) > 0; };
    if (!end || std::ranges::any_of(blocks.parts, holds_row)) continue;
    priced.constant += multipliers[i] * *end;
    for (const auto& [variable, coefficient] : row.terms) costs[variable] -= multipliers[i] * coefficient;
  }
  for (const Blocks::Block& block : blocks.parts) {
    Model& model = priced.models.emplace_back(modelOf(block, original, set));
    Combination total{0, {{model.objective, 1}}};
    for (std::uint32_t j = 0; j < block.variables.size(); ++j) {
      total.terms.push_back({model.guarded.graph.variable(j), costs[block.variables[j]]});
      // The rows that are gone may have been all that bounded it.
      const Interval& side = set.box()[block.variables[j]];
      Range& range = model.domain.variables[j].range;
      if (!range.lower) range.lower = side.lower();
      if (!range.upper) range.upper = side.upper();
    }
    model.objective = model.guarded.graph.sum(total);
    model.guarded.root = addGuards(model.guarded.graph, model.objective, model.constraints);
  }
  return priced;
}

}  // namespace polybb
