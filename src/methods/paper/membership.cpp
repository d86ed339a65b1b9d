#include "methods/paper/membership.hpp"

#include <numeric>

#include "geometry/echelon.hpp"

namespace polybb {
namespace {

int sideOfPlane(const Polytope::Plane& plane, const ExactPoint& point, const PlaneTable& table) {
  return plane.isCut() ? sgn(point[plane.variable()] - plane.at) : table[plane.number].side(point);
}

// Whether the point is in the hull and on the face, and has not been ceded.
bool mayBelong(const Polytope& polytope, const ExactPoint& point, const PlaneTable& table) {
  const auto is_within = [](const Interval& side, const Rational& x) { return contains(side, enclose(x)); };
  const auto is_on = [&](const Polytope::Plane& plane) { return sideOfPlane(plane, point, table) == 0; };
  return std::ranges::equal(polytope.hull(), point, is_within) && std::ranges::all_of(polytope.face, is_on) &&
         std::ranges::none_of(polytope.planes, [&](const auto& plane) { return plane.ceded != 0 && is_on(plane); });
}

std::optional<ExactPoint> knownVertex(const Polytope& simplex, std::size_t v, const PlaneTable& table,
                                      Watchdog& watchdog) {
  std::vector<Polytope::Plane> planes = simplex.face;
  simplex.forEachPlaneOf(v, [&](std::size_t j) { planes.push_back(simplex.planes[j]); });
  const auto vertex = simplex.vertex(v);
  for (std::size_t i = 0; i < vertex.size(); ++i) {
    if (isPoint(vertex[i])) planes.push_back(Polytope::Plane::cut(i, vertex[i].lower()));
  }
  if (!table.freeVariables(planes, watchdog).empty()) return std::nullopt;
  return table.pointOn(planes, vertex, watchdog);
}

}  // namespace

// Of the facets only the cuts are left to test. A vertex that is not on a cut shows its inner side.
Membership membershipInPolytope(const Polytope& polytope, const ExactPoint& point, const PlaneTable& table,
                                Watchdog& watchdog) {
  if (!mayBelong(polytope, point, table)) return Membership::Outside;
  for (std::size_t j = 0; j < polytope.planes.size(); ++j) {
    const Polytope::Plane& plane = polytope.planes[j];
    if (!plane.isCut()) continue;
    std::size_t v = 0;
    while (v + 1 < polytope.vertex_count && polytope.liesOn(v, j)) ++v;
    const int inner_side = sideOfPlane(plane, table.exactVertex(polytope, v, watchdog), table);
    if (inner_side * sideOfPlane(plane, point, table) < 0) return Membership::Outside;
  }
  return Membership::Inside;
}

// Solves for the weights of the vertices, which must all exist and not be negative.
Membership membershipInSimplex(const Polytope& simplex, const ExactPoint& point, const PlaneTable& table,
                               Watchdog& watchdog) {
  if (!mayBelong(simplex, point, table)) return Membership::Outside;
  const std::size_t count = simplex.vertex_count;
  // One for each coordinate, and then that the weights add up to 1.
  std::vector<std::vector<Rational>> equations(point.size() + 1, std::vector<Rational>(count + 1, 1));
  for (std::size_t v = 0; v <= count; ++v) {
    const std::optional<ExactPoint> column = v < count ? knownVertex(simplex, v, table, watchdog) : point;
    if (!column) return Membership::Unknown;
    for (std::size_t i = 0; i < point.size(); ++i) equations[i][v] = (*column)[i];
  }
  Echelon echelon(count);
  for (const auto& equation : equations) echelon.add(clearDenominators(equation), watchdog);
  std::vector<Rational> weights(count);
  for (std::size_t r = 0; r < echelon.rank(); ++r) {
    weights[echelon.pivots()[r]] = Rational(echelon.rows()[r].back()) / echelon.scale();
  }
  const auto is_met = [&](const std::vector<Rational>& equation) {
    return std::inner_product(weights.begin(), weights.end(), equation.begin(), Rational()) == equation.back();
  };
  return std::ranges::min(weights) >= 0 && std::ranges::all_of(equations, is_met) ? Membership::Inside
                                                                                  : Membership::Outside;
}

}  // namespace polybb
