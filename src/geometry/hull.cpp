#include "geometry/hull.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <map>
#include <set>
#include <utility>

#include "geometry/echelon.hpp"
#include "geometry/polytope/cut.hpp"
#include "geometry/polytope/enumerate.hpp"
#include "geometry/polytope/faces.hpp"
#include "geometry/solid_hull.hpp"
#include "polybb/error.hpp"

namespace polybb {
namespace {

// The smallest affine space that holds some points.
struct AffineHull {
  Echelon directions;                // its pivots are coordinates that determine the others
  std::vector<std::size_t> simplex;  // affinely independent points that span it
};

AffineHull affineHullOf(const std::vector<ExactPoint>& points, Watchdog& watchdog) {
  const std::size_t n = points[0].size();
  AffineHull hull{Echelon(n), {0}};
  for (std::size_t k = 1; k < points.size() && hull.directions.rank() < n; ++k) {
    watchdog.poll(200 * n);
    ExactPoint difference = points[k];
    for (std::size_t i = 0; i < n; ++i) difference[i] -= points[0][i];
    if (hull.directions.add(clearDenominators(difference), watchdog)) hull.simplex.push_back(k);
  }
  return hull;
}

// normal.(x - origin) <= offset
LinearConstraint constraintFrom(const ExactPoint& normal, const ExactPoint& origin, Rational offset) {
  LinearConstraint constraint;
  for (std::uint32_t i = 0; i < normal.size(); ++i) {
    if (normal[i] == 0) continue;
    constraint.terms.push_back({i, normal[i]});
    offset += normal[i] * origin[i];
  }
  constraint.range.upper = std::move(offset);
  return constraint;
}

std::vector<LinearConstraint> equationsOf(const Echelon& directions, const ExactPoint& origin, Watchdog& watchdog) {
  std::vector<LinearConstraint> equations;
  for (const std::size_t dependent : directions.freeColumns()) {
    watchdog.poll(100 * origin.size());
    ExactPoint normal(origin.size());
    normal[dependent] = directions.scale();
    for (std::size_t r = 0; r < directions.rank(); ++r) {
      normal[directions.pivots()[r]] = -directions.rows()[r][dependent];
    }
    equations.push_back(constraintFrom(normal, origin, 0));
    equations.back().range.lower = equations.back().range.upper;
  }
  return equations;
}

// The sides of a polygon, by Andrew's monotone chain. The polar would take time in the square of their number.
std::vector<LinearConstraint> sidesOf(const std::vector<ExactPoint>& points, std::size_t x, std::size_t y,
                                      Watchdog& watchdog) {
  const auto outward_normal = [&](const ExactPoint& from, const ExactPoint& to) {
    ExactPoint normal(from.size());
    normal[x] = to[y] - from[y];
    normal[y] = from[x] - to[x];
    return normal;
  };
  const auto turns_left = [&](const ExactPoint& a, const ExactPoint& b, const ExactPoint& c) {
    watchdog.poll(2000);
    return (b[x] - a[x]) * (c[y] - a[y]) > (b[y] - a[y]) * (c[x] - a[x]);
  };
  // Lexicographic order sweeps the polygon's plane, whichever coordinates describe it. The two passes find the
  // chains on either side.
  std::vector<const ExactPoint*> order;
  order.reserve(points.size());
  for (const ExactPoint& point : points) order.push_back(&point);
  std::vector<LinearConstraint> sides;
  for (int pass = 0; pass < 2; ++pass) {
    std::vector<const ExactPoint*> chain;
    for (const ExactPoint* point : order) {
      while (chain.size() > 1 && !turns_left(*chain[chain.size() - 2], *chain.back(), *point)) chain.pop_back();
      chain.push_back(point);
    }
    for (std::size_t k = 1; k < chain.size(); ++k) {
      watchdog.poll(2000);
      sides.push_back(constraintFrom(outward_normal(*chain[k - 1], *chain[k]), *chain[k], 0));
    }
    std::ranges::reverse(order);
  }
  return sides;
}

// With an inner point c, each facet y.(x - c) <= 1 is a vertex y of the polar, which has the halfspace
// (p - c).y <= 1 for each point p. Points taken in lexicographic order keep the polars on the way small.
std::optional<std::vector<LinearConstraint>> facetsOf(const std::vector<ExactPoint>& points, const AffineHull& hull,
                                                      std::size_t facet_limit, Watchdog& watchdog) {
  std::vector<LinearConstraint> facets;
  const std::vector<std::size_t>& axes = hull.directions.pivots();
  if (axes.empty()) return facets;
  if (axes.size() == 2) {
    facets = sidesOf(points, axes[0], axes[1], watchdog);
    return facets.size() <= facet_limit ? std::optional(std::move(facets)) : std::nullopt;
  }
  ExactPoint centre(points[0].size());
  std::vector<Polytope::Plane> sides;
  for (const std::size_t k : hull.simplex) {
    for (const std::size_t i : axes) centre[i] += points[k][i] / hull.simplex.size();
    sides.push_back({.number = static_cast<std::uint32_t>(k)});
  }
  PlaneTable table(axes.size());
  Range at_most_one;
  at_most_one.upper = 1;
  for (const ExactPoint& point : points) {
    watchdog.poll(1000 * axes.size());
    std::vector<LinearConstraint::Term> terms;
    for (std::uint32_t a = 0; a < axes.size(); ++a) {
      if (point[axes[a]] != centre[axes[a]]) terms.push_back({a, point[axes[a]] - centre[axes[a]]});
    }
    table.add(terms, at_most_one);
  }

  Polytope polar = simplexBetween({}, std::move(sides), table, watchdog);
  for (std::uint32_t k = 0; k < table.size() && polar.vertex_count <= facet_limit; ++k) {
    if (std::ranges::binary_search(hull.simplex, std::size_t{k})) continue;
    // Never empty: the origin lies inside every halfspace.
    if (auto part = clip(std::exchange(polar, {}), {.number = k}, Side::Below, table, watchdog)) {
      polar = std::move(*part);
    }
  }
  if (polar.vertex_count > facet_limit) return std::nullopt;

  for (std::size_t v = 0; v < polar.vertex_count; ++v) {
    ExactPoint y = table.exactVertex(polar, v, watchdog);
    ExactPoint normal(centre.size());
    for (std::size_t a = 0; a < axes.size(); ++a) normal[axes[a]] = std::move(y[a]);
    facets.push_back(constraintFrom(normal, centre, 1));
  }
  return facets;
}

std::vector<LinearConstraint> facetsByQuickhull(const std::vector<ExactPoint>& points, const AffineHull& hull,
                                                Watchdog& watchdog) {
  const std::vector<std::size_t>& axes = hull.directions.pivots();
  std::vector<std::array<Rational, 3>> projected;
  projected.reserve(points.size());
  for (const ExactPoint& point : points) projected.push_back({point[axes[0]], point[axes[1]], point[axes[2]]});
  std::vector<LinearConstraint> facets;
  for (const SolidFacet& facet : facetsOfSolid(projected, hull.simplex, watchdog)) {
    ExactPoint normal(points[0].size());
    for (std::size_t a = 0; a < axes.size(); ++a) normal[axes[a]] = facet.normal[a];
    facets.push_back(constraintFrom(normal, points[facet.corner], 0));
  }
  return facets;
}

// Compares the edges and facets that a list states with those of its hull.
class ListCheck {
 public:
  ListCheck(const VertexList& list, const std::vector<ExactPoint>& points, const SpannedPolytope& hull)
      : list_(list), hull_(hull.polytope) {
    // A repeated point goes by the number of its first mention.
    std::map<ExactPoint, std::uint32_t> first_mention;
    for (std::uint32_t k = 0; k < list.points.size(); ++k) {
      name_of_point_.push_back(first_mention.emplace(list.points[k], k + 1).first->second);
    }
    for (const std::size_t k : hull.point_of_vertex) name_of_vertex_.push_back(first_mention.at(points[k]));
  }

  void checkEdges() const {
    std::set<Edge> missing = edgesWithin(allVertices(hull_));
    const std::set<Edge> edges = missing;
    for (const VertexList::Item& item : list_.edges) {
      const Edge edge = edgeOf(item);
      if (!edges.contains(edge)) {
        throw InputError(item.place, fmt::format("({}, {}) is not an edge of the vertices' convex hull; correct it, or "
                                                 "leave out the edges and facets, which are optional",
                                                 item.numbers[0] + 1, item.numbers[1] + 1));
      }
      missing.erase(edge);
    }
    if (list_.edges.empty() || missing.empty()) return;
    throw InputError(list_.edges.back().place,
                     fmt::format("the edge ({}, {}) of the vertices' convex hull is missing; add it, or leave out the "
                                 "edges and facets, which are optional",
                                 missing.begin()->first, missing.begin()->second));
  }

  void checkFacets(Watchdog& watchdog) const {
    if (list_.facets.empty()) return;
    std::map<std::set<Edge>, bool> stated;
    for (const VertexSet& facet : contactsOf(hull_, watchdog)) {
      watchdog.poll(hull_.edges.size());
      stated.emplace(edgesWithin(facet), false);
    }
    for (const VertexList::Item& item : list_.facets) {
      std::set<Edge> edges;
      for (const std::uint32_t number : item.numbers) {
        if (number >= list_.edges.size()) {
          throw InputError(item.place, fmt::format("this facet names edge {}, but {} edges are listed", number + 1,
                                                   list_.edges.size()));
        }
        edges.insert(edgeOf(list_.edges[number]));
      }
      const auto facet = stated.find(edges);
      if (facet == stated.end()) {
        throw InputError(item.place,
                         "these are not the edges of a facet of the vertices' convex hull; correct them, or leave out "
                         "the facets, which are optional");
      }
      facet->second = true;
    }
    for (const auto& [edges, is_stated] : stated) {
      if (is_stated) continue;
      std::set<std::uint32_t> names;
      for (const auto& [u, v] : edges) names.insert({u, v});
      throw InputError(list_.facets.back().place,
                       fmt::format("the facet through the vertices {} is missing; add it, or leave out the facets, "
                                   "which are optional",
                                   fmt::join(names, ", ")));
    }
  }

 private:
  using Edge = std::pair<std::uint32_t, std::uint32_t>;

  [[nodiscard]] Edge edgeOf(const VertexList::Item& item) const {
    if (item.numbers.size() != 2 || std::ranges::max(item.numbers) >= name_of_point_.size()) {
      throw InputError(item.place, fmt::format("an edge needs two vertex numbers from 1 to {}", name_of_point_.size()));
    }
    return std::minmax(name_of_point_[item.numbers[0]], name_of_point_[item.numbers[1]]);
  }

  [[nodiscard]] std::set<Edge> edgesWithin(const VertexSet& face) const {
    std::set<Edge> edges;
    for (std::size_t e = 0; e < hull_.edges.size(); e += 2) {
      const std::uint32_t u = hull_.edges[e];
      const std::uint32_t v = hull_.edges[e + 1];
      if (face[u] && face[v]) edges.insert(std::minmax(name_of_vertex_[u], name_of_vertex_[v]));
    }
    return edges;
  }

  const VertexList& list_;
  const Polytope& hull_;
  std::vector<std::uint32_t> name_of_point_;
  std::vector<std::uint32_t> name_of_vertex_;
};

}  // namespace

std::optional<std::vector<LinearConstraint>> describeHull(const VertexList& list, std::size_t facet_limit,
                                                          Watchdog& watchdog) {
  if (list.points.empty()) throw InputError(list.place, "the list of vertices is empty; give at least one point");
  const bool states_faces = !list.edges.empty() || !list.facets.empty();
  const std::vector<ExactPoint> points = distinctPoints(list.points, watchdog);
  const AffineHull hull = affineHullOf(points, watchdog);
  const bool is_solid = isLargeHull(list) && hull.directions.rank() == 3 && !states_faces;
  auto constraints = is_solid ? facetsByQuickhull(points, hull, watchdog)
                              : facetsOf(points, hull, states_faces ? kAnyNumberOfFacets : facet_limit, watchdog);
  if (!constraints) return std::nullopt;
  std::ranges::move(equationsOf(hull.directions, points[0], watchdog), std::back_inserter(*constraints));
  for (LinearConstraint& constraint : *constraints) constraint.place = list.place;

  if (states_faces) {
    PlaneTable table(points[0].size());
    for (const LinearConstraint& constraint : *constraints) table.add(constraint.terms, constraint.range);
    const std::optional<SpannedPolytope> spanned = spanPoints(table, points, watchdog);
    if (!spanned) throw std::logic_error("a point lies outside its own convex hull");
    const ListCheck check(list, points, *spanned);
    check.checkEdges();
    check.checkFacets(watchdog);
  }
  return constraints;
}

}  // namespace polybb
