#include <gmock/gmock.h>

#include <map>

#include "geometry/cdd_oracle.hpp"
#include "geometry/echelon.hpp"
#include "geometry/polytope/cut.hpp"
#include "geometry/polytope/faces.hpp"
#include "geometry/random_polytope.hpp"
#include "polybb/error.hpp"

namespace polybb {
namespace {

using Plane = Polytope::Plane;
using Rows = std::vector<LinearConstraint>;
using testing::HasSubstr;

Rows rowsOf(const Domain& domain) {
  Rows rows = domain.constraints;
  for (std::uint32_t i = 0; i < domain.variables.size(); ++i) rows.push_back({{{i, 1}}, domain.variables[i].range, ""});
  return rows;
}

LinearConstraint rowOf(const Plane& plane, Side side, const PlaneTable& table) {
  LinearConstraint row;
  Rational bound = plane.at;
  if (plane.isCut()) {
    row.terms.push_back({plane.variable(), 1});
  } else {
    for (const auto& term : table[plane.number].terms()) row.terms.push_back({term.variable, term.coefficient});
    bound = table[plane.number].bound();
  }
  if (side != Side::Above) row.range.upper = bound;
  if (side != Side::Below) row.range.lower = bound;
  return row;
}

void expectLabelsAndEnclosures(ExplicitSet& set, const Polytope& polytope, const std::vector<ExactPoint>& vertices) {
  for (std::size_t v = 0; v < vertices.size(); ++v) {
    for (std::size_t i = 0; i < polytope.variable_count; ++i) {
      ASSERT_TRUE(contains(polytope.vertex(v)[i], enclose(vertices[v][i])));
    }
    for (std::size_t j = 0; j < polytope.planes.size(); ++j) {
      ASSERT_EQ(polytope.liesOn(v, j), set.side(polytope.planes[j], vertices[v]) == 0);
    }
    // Reduction relies on knowing every facet of the feasible set that a subset touches.
    for (const Plane& facet : set.root.planes) {
      const auto mentions = std::ranges::count(polytope.planes, facet.number, &Plane::number) +
                            std::ranges::count(polytope.face, facet.number, &Plane::number);
      ASSERT_TRUE(mentions == 1 || set.side(facet, vertices[v]) < 0);
    }
  }
}

void expectAgreesWithCdd(ExplicitSet& set, const Polytope& polytope, const Rows& rows) {
  ASSERT_TRUE(polytope.isConsistent());
  const FaceSets expected = facesByCdd(rows, polytope.variable_count);
  const std::vector<ExactPoint> vertices = set.exactVertices(polytope);
  ASSERT_EQ(polytope.dimension, expected.dimension);
  ASSERT_EQ(vertices.size(), expected.vertices.size());
  ASSERT_TRUE(FaceSets::Face(vertices.begin(), vertices.end()) == expected.vertices);
  expectLabelsAndEnclosures(set, polytope, vertices);

  std::set<FaceSets::Face> edges;
  for (std::size_t e = 0; e < polytope.edges.size(); e += 2) {
    edges.insert({vertices[polytope.edges[e]], vertices[polytope.edges[e + 1]]});
  }
  ASSERT_EQ(polytope.edges.size(), 2 * expected.edges.size());
  ASSERT_TRUE(edges == expected.edges);

  std::vector<VertexSet> contacts = contactsOf(polytope, set.watchdog);
  keepMaximal(contacts, set.watchdog);
  std::set<FaceSets::Face> facets;
  for (const VertexSet& contact : contacts) {
    FaceSets::Face facet;
    forEachMember(contact, [&](std::size_t v) { facet.insert(vertices[v]); });
    facets.insert(facet);
  }
  ASSERT_TRUE(facets == expected.facets);
}

// Replaces the polytope by a half. Every other cut aims at a vertex, and so hits it or misses it by a rounding error.
bool cutAtRandom(ExplicitSet& set, Polytope& polytope, Rows& rows, Dice& dice) {
  const std::size_t axis = dice.below(polytope.variable_count);
  const Interval range =
      dice.roll(0, 1) == 0 ? polytope.hull()[axis] : polytope.vertex(dice.below(polytope.vertex_count))[axis];
  const Plane plane = Plane::cut(axis, midpoint(range));
  auto halves = divide(polytope, plane, set.table, set.watchdog);
  if (!halves) return false;
  const std::size_t chosen = dice.below(2);
  polytope = std::move((*halves)[chosen]);
  rows.push_back(rowOf(plane, chosen == 0 ? Side::Below : Side::Above, set.table));
  return true;
}

// Points on a small grid, so that many are repeated, inner or coplanar; every third set is flat.
Domain randomHull(int seed, std::size_t n) {
  Dice dice(seed);
  Domain domain = cubeDomain(n);
  for (VariableInfo& variable : domain.variables) variable.range = {};
  VertexList& list = domain.hulls.emplace_back();
  for (int count = dice.roll(1, 14); count > 0; --count) {
    ExactPoint& point = list.points.emplace_back(n);
    for (Rational& x : point) x = seed % 2 == 1 ? dice.fraction(-1, 1, 1) : dice.fraction(-20, 20, 10);
    if (seed % 3 == 0 && n > 2) point[0] = (point[1] - 2 * point[2]) / 3;
  }
  return domain;
}

std::size_t dimensionFor(int seed) { return 1 + static_cast<std::size_t>(seed / 2 % 6); }

TEST(Polytope, EnumerationAgreesWithCdd) {
  for (int seed = 0; seed < 90; ++seed) {
    SCOPED_TRACE(seed);
    const Domain domain = randomDomain(seed, dimensionFor(seed));
    ExplicitSet set(domain);
    ASSERT_NO_FATAL_FAILURE(expectAgreesWithCdd(set, set.root, rowsOf(domain)));
    std::vector<VertexSet> facets = contactsOf(set.root, set.watchdog);
    keepMaximal(facets, set.watchdog);
    EXPECT_EQ(set.root.planes.size(), facets.size());
  }
}

TEST(Polytope, ConvexHullsAgreeWithCddAlsoWhenConstraintsCutThem) {
  for (int seed = 0; seed < 60; ++seed) {
    SCOPED_TRACE(seed);
    Domain domain = randomHull(seed, dimensionFor(seed));
    const std::vector<ExactPoint>& points = domain.hulls[0].points;
    Rows rows = hullByCdd(points);
    if (seed % 5 == 0) {
      domain.constraints.push_back({{{0, 1}}, {}, ""});
      domain.constraints.back().range.upper = (points.front()[0] + points.back()[0]) / 2;
      rows.push_back(domain.constraints.back());
    }
    ExplicitSet set(domain);
    ASSERT_NO_FATAL_FAILURE(expectAgreesWithCdd(set, set.root, rows));
  }
}

TEST(Polytope, DivisionAndReductionAgreeWithCdd) {
  for (int seed = 0; seed < 96; ++seed) {
    SCOPED_TRACE(seed);
    const Domain domain = randomDomain(seed, dimensionFor(seed));
    ExplicitSet set(domain);
    Dice dice(seed);
    Polytope polytope = set.root;
    Rows rows = rowsOf(domain);
    for (int step = 0; step < 8 && polytope.dimension > 0; ++step) {
      if (step % 3 == 2) {
        const std::size_t j = dice.below(polytope.planes.size());
        rows.push_back(rowOf(polytope.planes[j], Side::On, set.table));
        polytope = faceOf(polytope, contactsOf(polytope, set.watchdog)[j], set.watchdog);
      } else if (!cutAtRandom(set, polytope, rows, dice)) {
        continue;
      }
      ASSERT_NO_FATAL_FAILURE(expectAgreesWithCdd(set, polytope, rows));
    }
  }
}

TEST(Polytope, SixtyNestedCutsAgreeWithCdd) {
  for (int seed = 4; seed < 24; ++seed) {
    SCOPED_TRACE(seed);
    const Domain domain = randomDomain(seed, std::max<std::size_t>(3, dimensionFor(seed)));
    ExplicitSet set(domain);
    if (set.root.dimension < 2) continue;
    Polytope polytope = set.root;
    Rows rows = rowsOf(domain);
    // Following one vertex keeps the pieces tilted, where a random walk would end in a box.
    const ExactPoint followed = set.exactVertices(polytope).front();
    for (int cuts = 1; cuts <= 60; ++cuts) {
      const Box hull = polytope.hull();
      const auto axis = static_cast<std::size_t>(std::ranges::max_element(hull, {}, widthOf) - hull.begin());
      const Plane plane = Plane::cut(axis, midpoint(hull[axis]));
      auto halves = divide(polytope, plane, set.table, set.watchdog);
      ASSERT_TRUE(halves.has_value());
      const bool above = set.side(plane, followed) > 0;
      polytope = std::move((*halves)[above ? 1 : 0]);
      rows.push_back(rowOf(plane, above ? Side::Above : Side::Below, set.table));
      if (cuts % 30 == 0) {
        ASSERT_NO_FATAL_FAILURE(expectAgreesWithCdd(set, polytope, rows));
      }
    }
    for (const Interval& x : polytope.coordinates) EXPECT_LT(widthOf(x), 1e-11);
  }
}

TEST(Polytope, ClippingByABoxKeepsAMereContactAndReportsAMiss) {
  Domain domain = cubeDomain(2);
  domain.constraints.push_back(atMost({1, 1}, 1));
  ExplicitSet set(domain);
  const auto corner = clip(set.root, Box(2, between(0.5, 1)), set.table, set.watchdog);
  ASSERT_TRUE(corner.has_value());
  EXPECT_EQ(corner->dimension, 0U);
  EXPECT_TRUE(set.exactVertices(*corner)[0] == ExactPoint(2, 0.5));
  EXPECT_FALSE(clip(set.root, Box(2, between(std::nextafter(0.5, 1), 1)), set.table, set.watchdog));
}

// n! times the volume.
Rational volumeOf(std::vector<ExactPoint> simplex) {
  constexpr int kCommonDenominator = 10;
  Watchdog watchdog;
  Echelon echelon(simplex.size());
  for (ExactPoint& point : simplex) {
    point.emplace_back(Rational(1, kCommonDenominator));
    Echelon::Row row;
    for (const Rational& x : point) row.emplace_back(x * kCommonDenominator);
    if (!echelon.add(row, watchdog)) return 0;
  }
  return abs(echelon.scale());
}

// Simplices of full dimension tile a polytope if each of their facets is on its boundary or shared by just two, and
// the volumes add up.
TEST(Polytope, TriangulationsTileThePolytope) {
  for (int seed = 0; seed < 90; ++seed) {
    SCOPED_TRACE(seed);
    Domain domain = randomHull(seed, dimensionFor(seed));
    std::array<Rational, 2> volumes;
    for (Rational& volume : volumes) {
      ExplicitSet set(domain);
      std::map<FaceSets::Face, int> inner_facets;
      const auto visit = [&](const Polytope& simplex) {
        ASSERT_EQ(simplex.vertex_count, set.root.dimension + 1);
        const std::vector<ExactPoint> vertices = set.exactVertices(simplex);
        if (simplex.dimension == simplex.variable_count) volume += volumeOf(vertices);
        for (std::size_t v = 0; v < vertices.size(); ++v) {
          FaceSets::Face facet(vertices.begin(), vertices.end());
          facet.erase(vertices[v]);
          const auto holds_facet = [&](const Plane& plane) {
            return std::ranges::all_of(facet, [&](const ExactPoint& x) { return set.side(plane, x) == 0; });
          };
          if (!facet.empty() && std::ranges::none_of(set.root.planes, holds_facet)) ++inner_facets[facet];
        }
      };
      triangulate(set.root, visit, set.watchdog);
      for (const auto& entry : inner_facets) EXPECT_EQ(entry.second, 2);
      EXPECT_EQ(volume > 0, set.root.dimension == set.root.variable_count);
      // The mirror image has the same volume, and its vertices in another order.
      for (ExactPoint& point : domain.hulls[0].points) point[0] = -point[0];
    }
    EXPECT_TRUE(volumes[0] == volumes[1]);
  }
}

TEST(Polytope, EnumeratingAHugeCubeStopsAtTheMemoryLimit) {
  const RoundUpward rounding;
  Watchdog watchdog([](std::size_t more_bytes) {
    return more_bytes > 4'000'000 ? std::optional(Status::MemoryLimit) : std::nullopt;
  });
  const Domain domain = cubeDomain(26);
  const FeasibleSet set(domain, watchdog);
  EXPECT_THROW(polytopeOf(domain, set, planesOf(set, watchdog), watchdog), Stopped);
}

TEST(Polytope, DamageIsFound) {
  const ExplicitSet set(cubeDomain(3));
  const std::vector<std::function<void(Polytope&)>> damages{
      [](Polytope& p) { p.dimension = 4; },
      [](Polytope& p) { ++p.vertex_count; },
      [](Polytope& p) { p.coordinates.pop_back(); },
      [](Polytope& p) { p.coordinates[0] = between(1, 0); },
      [](Polytope& p) { p.coordinates[0] = wholeLine(); },
      [](Polytope& p) { p.edges.pop_back(); },
      [](Polytope& p) { p.edges[0] = 8; },
      [](Polytope& p) { p.incidence[0] |= 64U; },
      [](Polytope& p) { p.incidence.clear(); },
      [](Polytope& p) { p.planes[0] = Plane::cut(3, 0); },
      [](Polytope& p) { p.face.push_back(Plane::cut(0, kInfinity)); }};
  for (const auto& damage : damages) {
    Polytope polytope = set.root;
    damage(polytope);
    EXPECT_FALSE(polytope.isConsistent());
  }
}

// The unit square, with its first point repeated and its centre added.
VertexList squareList(const std::vector<std::vector<std::uint32_t>>& edges,
                      const std::vector<std::vector<std::uint32_t>>& facets = {}) {
  VertexList list;
  list.points = {{0, 0}, {1, 0}, {1, 1}, {0, 1}, {0, 0}, {0.5, 0.5}};
  for (const auto& edge : edges) list.edges.push_back({edge, "edges"});
  for (const auto& facet : facets) list.facets.push_back({facet, "facets"});
  return list;
}

std::string complaintAbout(const VertexList& list) {
  const RoundUpward rounding;
  Watchdog watchdog;
  try {
    return describeHull(list, 0, watchdog) ? "" : "the limit applied";
  } catch (const InputError& error) {
    return error.what();
  }
}

TEST(Hull, StatedEdgesAndFacetsAreChecked) {
  const std::vector<std::vector<std::uint32_t>> edges{{0, 1}, {2, 1}, {2, 3}, {3, 4}};
  EXPECT_EQ(complaintAbout(squareList(edges, {{0}, {1}, {2}, {3}})), "");
  EXPECT_THAT(complaintAbout(squareList({{0, 1}, {0, 2}})), HasSubstr("edges: error: (1, 3) is not an edge"));
  EXPECT_THAT(complaintAbout(squareList({{0, 5}})), HasSubstr("(1, 6) is not an edge"));
  EXPECT_THAT(complaintAbout(squareList({{0, 1}, {1, 2}, {2, 3}})), HasSubstr("the edge (1, 4) of"));
  EXPECT_THAT(complaintAbout(squareList({{0, 6}})), HasSubstr("from 1 to 6"));
  EXPECT_THAT(complaintAbout(squareList(edges, {{0, 1}})), HasSubstr("facets: error: these are not the edges"));
  EXPECT_THAT(complaintAbout(squareList(edges, {{0}, {1}, {3}})), HasSubstr("vertices 3, 4 is missing"));
  EXPECT_THAT(complaintAbout(squareList(edges, {{4}})), HasSubstr("names edge 5"));
}

TEST(Hull, TheFacetLimitEndsTheSearch) {
  const RoundUpward rounding;
  Watchdog watchdog;
  VertexList cross;
  for (std::size_t k = 0; k < 12; ++k) cross.points.emplace_back(6)[k / 2] = k % 2 == 0 ? 1 : -1;
  EXPECT_FALSE(describeHull(cross, 63, watchdog));
  EXPECT_THAT(describeHull(cross, 64, watchdog), testing::Optional(testing::SizeIs(64)));
}

TEST(Hull, PolygonsInAnyPlaneAgreeWithCdd) {
  for (int seed = 0; seed < 60; ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    Domain domain = cubeDomain(4);
    std::array<ExactPoint, 2> spans{ExactPoint(4), ExactPoint(4)};
    for (ExactPoint& span : spans) std::ranges::generate(span, [&] { return dice.fraction(-2, 2, 20); });
    for (ExactPoint& point : domain.hulls.emplace_back().points = std::vector(12, ExactPoint(4))) {
      const std::array<int, 2> steps{dice.roll(-2, 2), dice.roll(-2, 2)};
      for (std::size_t i = 0; i < 4; ++i) point[i] = steps[0] * spans[0][i] + steps[1] * spans[1][i];
    }
    ExplicitSet set(domain);
    ASSERT_NO_FATAL_FAILURE(expectAgreesWithCdd(set, set.root, hullByCdd(domain.hulls[0].points)));
  }
}

TEST(Hull, PointsBeyondTheResolutionOfDoublesKeepTheirFacets) {
  const Rational tiny = Rational(1) >> 1100;
  Domain domain = cubeDomain(3);
  domain.hulls.emplace_back().points = {{0, 0, 0},          {1, 0, 0},      {0, tiny, 0}, {1, tiny, 0},
                                        {0.5, 2 * tiny, 0}, {0.5, tiny, 0}, {0, 0, 1}};
  ExplicitSet set(domain);
  EXPECT_EQ(set.root.vertex_count, 6U);
  expectAgreesWithCdd(set, set.root, hullByCdd(domain.hulls[0].points));
}

}  // namespace
}  // namespace polybb
