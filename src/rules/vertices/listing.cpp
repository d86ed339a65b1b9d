// Brings the vertices in the workspace up to date, and shrinks the region's box to their hull, which holds its points.
#include "rules/rule.hpp"
#include "structure/vertices/shapes.hpp"

namespace polybb {
namespace {

Effect narrowToHull(Visit& visit) {
  const Box hull = visit.work.vertices.hull();
  for (std::uint32_t i = 0; i < hull.size(); ++i) {
    if (!visit.narrow(i, hull[i])) return Effect::NoneBelowIncumbent;
  }
  return Effect::Done;
}

// A slack is affine. If it is positive at no vertex, a feasible mixture has no weight where it is negative.
Effect listSimplex(Visit& visit) {
  Vertices& vertices = visit.work.vertices;
  visit.analysis.shapes->simplex->list(*visit.region.simplex, vertices);
  visit.work.watchdog.poll(vertices.entries.size());
  for (std::size_t row = 0; row < vertices.row_count; ++row) {
    if (vertices.slackRange(row).upper() > 0) continue;
    for (std::size_t v = vertices.count; v-- > 0;) {
      if (vertices.slack(v, row).upper() < 0 && !visit.dropVertex(v)) return Effect::NoneFeasible;
    }
  }
  return narrowToHull(visit);
}

// A region only shrinks during a visit, so each round cuts what the last one left.
class PolytopeListing {
 public:
  Effect operator()(Visit& visit) {
    const Shapes& shapes = *visit.analysis.shapes;
    std::optional<Polytope>& polytope = visit.work.polytope;
    if (std::exchange(visit_, visit.number) != visit.number) {
      polytope = shapes.whole;
      is_small_ = true;
    }
    is_small_ = is_small_ && shapes.clip(polytope, visit.region.box, visit.work.watchdog);
    if (!is_small_) return Effect::Skipped;
    listVertices(polytope, visit.work.vertices);
    visit.was_listed = true;
    return polytope ? narrowToHull(visit) : Effect::NoneFeasible;
  }

 private:
  std::uint64_t visit_ = 0;
  bool is_small_ = true;
};

}  // namespace

void addVertexListing(const Analysis& analysis, Workspace& /*work*/, Rules& rules) {
  if (!analysis.shapes) return;
  constexpr Keeps kKeeps = Keeps::PointsBelowIncumbent;
  if (analysis.shapes->simplex)
    rules.addReduction(Stage::Vertices, "hull of a simplex", kKeeps, listSimplex, {.simplex = true});
  if (analysis.shapes->whole)
    rules.addReduction(Stage::Vertices, "hull of a polytope", kKeeps, PolytopeListing(), {.box = true});
}

}  // namespace polybb
