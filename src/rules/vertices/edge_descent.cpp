// The paper's descent to the border, along the edges of a polytope.
#include "geometry/polytope/faces.hpp"
#include "rules/rule.hpp"
#include "structure/vertices/shapes.hpp"

namespace polybb {
namespace {

// The vertices on the facets of the feasible set that may stop a move along `direction`, which leads from the vertex
// `start` to a feasible point. So no facet through `start` can, and no plane that holds the whole polytope.
VertexSet verticesOnBlockers(const Polytope& polytope, std::size_t start, const Box& direction, const PlaneTable& table,
                             const std::vector<VertexSet>& contacts) {
  VertexSet blocked(polytope.vertex_count);
  for (std::size_t j = 0; j < polytope.planes.size(); ++j) {
    const Polytope::Plane& plane = polytope.planes[j];
    if (!plane.isCut() && !polytope.liesOn(start, j) && table[plane.number].along(direction).upper() > 0)
      blocked |= contacts[j];
  }
  return blocked;
}

// If the objective falls along an edge's direction at every point of the region, a minimizer there lies on a facet of
// the feasible set that stops the move. Then so do all vertices of the least face that holds it. Where the move may
// leave the objective's domain the slope is unbounded, and nothing is concluded.
Effect descendAlongEdges(Visit& visit) {
  if (!visit.work.polytope) return Effect::Skipped;
  const Polytope& polytope = *visit.work.polytope;
  const std::vector<VertexSet> contacts = contactsOf(polytope, visit.work.watchdog);
  VertexSet kept = allVertices(polytope);
  Box direction(polytope.variable_count);
  for (std::size_t e = 0; e < polytope.edges.size() && kept.any(); e += 2) {
    visit.work.watchdog.poll(direction.size() * (4 + contacts.size()));
    const std::uint32_t first = polytope.edges[e];
    const std::uint32_t second = polytope.edges[e + 1];
    Interval slope;
    for (std::size_t i = 0; i < direction.size(); ++i) {
      direction[i] = polytope.vertex(second)[i] - polytope.vertex(first)[i];
      slope += visit.gradient()[i] * direction[i];
    }
    if (!isBounded(slope) || contains(slope, 0.0)) continue;
    const bool rises = slope.lower() > 0;
    if (rises) std::ranges::transform(direction, direction.begin(), std::negate());
    kept &= verticesOnBlockers(polytope, rises ? second : first, direction, visit.analysis.shapes->planes, contacts);
  }
  if (kept.none()) return Effect::NoneOptimal;
  if (kept.all()) return Effect::Done;
  for (std::uint32_t i = 0; i < direction.size(); ++i) {
    Interval side = polytope.vertex(kept.find_first())[i];
    forEachMember(kept, [&](std::size_t v) { side = join(side, polytope.vertex(v)[i]); });
    if (!visit.narrow(i, side)) return Effect::NoneOptimal;
  }
  return Effect::Done;
}

}  // namespace

void addEdgeDescent(const Analysis& analysis, Workspace& /*work*/, Rules& rules) {
  // A true facet with an irrational side lies slightly inside the polytope's.
  if (!analysis.shapes || !analysis.shapes->whole || !analysis.set.isExact() || !analysis.has(Technique::Monotonicity))
    return;
  rules.addReduction(Stage::Enclosed, "descent along edges", Keeps::Minimizers, descendAlongEdges,
                     {.continuous = true, .vertices = true});
}

}  // namespace polybb
