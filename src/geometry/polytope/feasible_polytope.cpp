#include "geometry/polytope/feasible_polytope.hpp"

#include "geometry/polytope/enumerate.hpp"

namespace polybb {

// Enumeration follows this order. Upper bounds come last because the rows often make them redundant, and a whole box
// has 2^n vertices.
PlaneTable planesOf(const FeasibleSet& set, Watchdog& watchdog) {
  PlaneTable table(set.variableCount());
  const auto add_bound = [&](std::uint32_t variable, const Range& range) {
    watchdog.poll();
    table.add(std::vector<LinearConstraint::Term>{{variable, 1}}, range);
  };
  for (std::uint32_t i = 0; i < set.variableCount(); ++i) {
    Range range = set.bounds()[i];
    if (!range.isEquation()) range.upper.reset();
    add_bound(i, range);
  }
  for (const LinearConstraint& row : set.rows()) {
    watchdog.poll(1000 * row.terms.size());
    table.add(row.terms, row.range);
  }
  for (std::uint32_t i = 0; i < set.variableCount(); ++i) {
    Range range = set.bounds()[i];
    if (range.isEquation()) continue;
    range.lower.reset();
    add_bound(i, range);
  }
  return table;
}

Polytope polytopeOf(const Domain& domain, const FeasibleSet& set, const PlaneTable& table, Watchdog& watchdog) {
  if (set.variableCount() == domain.variables.size()) {
    for (const VertexList& list : domain.hulls) {
      if (auto spanned = spanPoints(table, distinctPoints(list.points, watchdog), watchdog)) {
        return std::move(spanned->polytope);
      }
    }
  }
  return enumerateVertices(table, set.box(), watchdog);
}

}  // namespace polybb
