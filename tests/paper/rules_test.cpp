// Each rule that discards or shrinks a subset, on its own. A linear objective inside a wide gradient enclosure stands
// for any objective, since the rules see nothing but the enclosure; and its minimizers are known exactly.

#include <gmock/gmock.h>

#include <numeric>
#include <set>

#include "common/random_expression.hpp"
#include "expr/point_value.hpp"
#include "geometry/polytope/cut.hpp"
#include "geometry/random_polytope.hpp"
#include "io/read/minibex.hpp"
#include "methods/paper/bisection.hpp"
#include "methods/paper/box_constraints.hpp"
#include "methods/paper/descent.hpp"
#include "methods/paper/first_order.hpp"
#include "methods/paper/membership.hpp"
#include "methods/paper/poles.hpp"

namespace polybb {
namespace {

ExactPoint meanOf(const std::vector<ExactPoint>& points) {
  ExactPoint mean(points[0].size());
  for (const ExactPoint& point : points) {
    for (std::size_t i = 0; i < mean.size(); ++i) mean[i] += point[i] / points.size();
  }
  return mean;
}

struct LinearProblem : ExplicitSet {
  explicit LinearProblem(int seed)
      : LinearProblem(seed, randomDomain(seed, 2 + static_cast<std::size_t>(seed / 2 % 4))) {}

  LinearProblem(int seed, const Domain& given) : ExplicitSet(given), domain(given), dice(seed) {
    ExactPoint slope;
    for (std::size_t i = 0; i < root.variable_count; ++i) {
      const double entry = dice.roll(-2, 2);
      slope.emplace_back(entry);
      gradient.push_back(between(entry - 0.75 * dice.roll(0, 2), entry + 0.75 * dice.roll(0, 2)));
    }
    const auto value = [&](const ExactPoint& x) {
      return std::inner_product(x.begin(), x.end(), slope.begin(), Rational());
    };
    for (const ExactPoint& vertex : exactVertices(root)) {
      if (!best_vertices.empty() && value(vertex) < value(best_vertices[0])) best_vertices.clear();
      if (best_vertices.empty() || value(vertex) == value(best_vertices[0])) best_vertices.push_back(vertex);
    }
  }

  [[nodiscard]] std::vector<ExactPoint> minimizers() const {
    std::vector<ExactPoint> points = best_vertices;
    points.push_back(meanOf(best_vertices));
    for (const ExactPoint& vertex : best_vertices) points.push_back(meanOf({vertex, best_vertices[0]}));
    return points;
  }

  // Divides and reduces in a random order, and collects what is left.
  void search(const Polytope& polytope, bool simplices, int depth, std::vector<Polytope>& leaves) {
    ASSERT_TRUE(polytope.isConsistent());
    if (depth == 0 || polytope.dimension == 0) {
      leaves.push_back(polytope);
      return;
    }
    const auto descents =
        findDescents(polytope, centreOf(polytope, polytope.hull()), gradient, simplices, table, watchdog);
    std::vector<Polytope> parts;
    if (!descents.empty() && dice.roll(0, 1) == 0) {
      ++reductions;
      parts = reduce(polytope, descents, watchdog);
      for (const Polytope& part : parts) ASSERT_LT(part.dimension, polytope.dimension);
    } else if (const auto halves = simplices ? bisectLongestEdge(polytope, watchdog)
                                             : bisectWidestCoordinate(polytope, table, watchdog)) {
      parts.assign(halves->begin(), halves->end());
    }
    // Each step on its own, as the debug solution sees it.
    const auto membership = simplices ? membershipInSimplex : membershipInPolytope;
    for (const ExactPoint& x : minimizers()) {
      const bool is_inside = membership(polytope, x, table, watchdog) == Membership::Inside;
      ASSERT_TRUE(!is_inside || simplices || holds(polytope, x));
      if (!is_inside) continue;
      ++watched_steps;
      ASSERT_TRUE(std::ranges::any_of(
          parts, [&](const Polytope& part) { return membership(part, x, table, watchdog) != Membership::Outside; }));
    }
    for (const Polytope& part : parts) search(part, simplices, depth - 1, leaves);
  }

  // For a feasible point.
  bool holds(const Polytope& polytope, const ExactPoint& point) {
    const ExactPoint inner = meanOf(exactVertices(polytope));
    return std::ranges::all_of(polytope.face, [&](const auto& plane) { return side(plane, point) == 0; }) &&
           std::ranges::all_of(polytope.planes,
                               [&](const auto& plane) { return side(plane, point) * side(plane, inner) >= 0; });
  }

  Domain domain;
  Dice dice;
  Box gradient;
  std::vector<ExactPoint> best_vertices;
  int reductions = 0;
  int watched_steps = 0;
};

bool boxHolds(const Box& box, const ExactPoint& point) {
  return std::ranges::equal(box, enclose(point), [](const Interval& x, const Interval& y) { return contains(x, y); });
}

TEST(Reduction, PolytopesLoseNoMinimizer) {
  int reductions = 0;
  for (int seed = 0; seed < 600; ++seed) {
    LinearProblem problem(seed);
    std::vector<Polytope> leaves;
    problem.search(problem.root, false, 6, leaves);
    EXPECT_TRUE(problem.watched_steps > 0 || problem.root.dimension == 0) << "seed " << seed;
    reductions += problem.reductions;
    for (const ExactPoint& x : problem.minimizers()) {
      EXPECT_TRUE(std::ranges::any_of(
          leaves, [&](const Polytope& leaf) { return boxHolds(leaf.hull(), x) && problem.holds(leaf, x); }))
          << "seed " << seed;
    }
  }
  EXPECT_GT(reductions, 1000);
}

TEST(Reduction, SimplicesLoseNoMinimizerThatTheyShare) {
  int reductions = 0;
  for (int seed = 0; seed < 300; ++seed) {
    LinearProblem problem(seed);
    if (problem.root.dimension > 4) continue;
    std::vector<Polytope> leaves;
    triangulate(
        problem.root, [&](const Polytope& simplex) { problem.search(simplex, true, 3, leaves); }, problem.watchdog);
    EXPECT_TRUE(problem.watched_steps > 0 || problem.root.dimension == 0) << "seed " << seed;
    reductions += problem.reductions;
    for (const ExactPoint& x : problem.minimizers()) {
      EXPECT_TRUE(std::ranges::any_of(leaves, [&](const Polytope& leaf) { return boxHolds(leaf.hull(), x); }))
          << "seed " << seed;
    }
    for (const ExactPoint& x : problem.best_vertices) {
      EXPECT_TRUE(std::ranges::any_of(leaves,
                                      [&](const Polytope& leaf) {
                                        return boxHolds(leaf.hull(), x) &&
                                               std::ranges::count(problem.exactVertices(leaf), x) > 0;
                                      }))
          << "seed " << seed;
    }
  }
  EXPECT_GT(reductions, 1000);
}

TEST(Membership, APointOfACutBelongsToOneHalfOnly) {
  ExplicitSet set(cubeDomain(2));
  const auto halves = bisectWidestCoordinate(set.root, set.table, set.watchdog).value_or(std::array<Polytope, 2>{});
  const Interval side = set.root.hull()[0];
  const auto in = [&](std::size_t half, const Rational& x) {
    return membershipInPolytope(halves[half], {x, Rational(1, 3)}, set.table, set.watchdog);
  };
  EXPECT_EQ(in(0, midpoint(side)), Membership::Inside);
  EXPECT_EQ(in(1, midpoint(side)), Membership::Outside);
  EXPECT_EQ(in(0, midpoint(side) + Rational(0x1p-90)), Membership::Outside);
  EXPECT_EQ(in(1, midpoint(side) + Rational(0x1p-90)), Membership::Inside);
}

TEST(Membership, APointOffTheDiagonalsIsInOneSimplexOnly) {
  ExplicitSet set(cubeDomain(3));
  std::multiset<Membership> found;
  const ExactPoint point{Rational(1, 3), Rational(1, 5), Rational(1, 7)};
  triangulate(
      set.root,
      [&](const Polytope& simplex) { found.insert(membershipInSimplex(simplex, point, set.table, set.watchdog)); },
      set.watchdog);
  EXPECT_EQ(found.count(Membership::Inside), 1);
  EXPECT_EQ(found.count(Membership::Outside), 5);
}

TEST(Reduction, CedingVisitsEachFaceOfACubeOnce) {
  ExplicitSet set(cubeDomain(4));
  std::vector<Polytope> faces{set.root};
  std::set<std::vector<ExactPoint>> distinct;
  for (std::size_t k = 0; k < faces.size(); ++k) {
    distinct.insert(set.exactVertices(faces[k]));
    FallingDirection blocked_everywhere;
    blocked_everywhere.blockers.resize(faces[k].planes.size(), true);
    for (Polytope& part : reduce(faces[k], {blocked_everywhere}, set.watchdog)) faces.push_back(std::move(part));
  }
  EXPECT_EQ(faces.size(), 81U);
  EXPECT_EQ(distinct.size(), 81U);
}

TEST(Descent, NoDirectionMovesAVariableWithAnUnboundedSlope) {
  ExplicitSet set(cubeDomain(2));
  const Box gradient{between(1, kInfinity), between(1, 2)};
  const auto descents = findDescents(set.root, Box(2, 0.0), gradient, true, set.table, set.watchdog);
  ASSERT_FALSE(descents.empty());
  for (const FallingDirection& descent : descents) EXPECT_EQ(magnitude(descent.direction[0]), 0);
}

// In this flat triangle only directions very near the first axis descend, and no vertex or centre lies that way.
TEST(Descent, TheLocalSearchFindsWhatVerticesAndTheCentreMiss) {
  Domain domain = cubeDomain(3);
  domain.hulls.emplace_back().points = {{0, 0, 0}, {1, 0.75, 1}, {1, -0.25, 1}};
  ExplicitSet set(domain);
  const Box gradient{between(-2, -1), between(-10, 10), 0.0};
  const Box centre = centreOf(set.root, set.root.hull());
  EXPECT_TRUE(findDescents(set.root, centre, gradient, false, set.table, set.watchdog).empty());
  const auto descents = findDescents(set.root, centre, gradient, true, set.table, set.watchdog);
  ASSERT_EQ(descents.size(), 1U);
  EXPECT_LT(steepestRise(gradient, descents[0].direction), 0);
}

TEST(BoxRules, LoseNoMinimizer) {
  int shrunk = 0;
  for (int seed = 0; seed < 600; ++seed) {
    LinearProblem problem(seed);
    const BoxConstraints constraints(problem.domain, problem.set, problem.watchdog);
    for (const ExactPoint& x : problem.minimizers()) {
      Box box = enclose(x);
      for (std::size_t i = 0; i < box.size(); ++i) {
        const Interval reach = between(-0.1 * problem.dice.roll(0, 2), 0.1 * problem.dice.roll(0, 2));
        box[i] = meet(box[i] + reach, constraints.outerBox()[i]);
      }
      EXPECT_NE(constraints.classify(box), BoxClass::Infeasible) << "seed " << seed;
      Box direction;
      const std::optional<Box> part = constraints.reduce(box, problem.gradient, direction);
      EXPECT_TRUE(part && boxHolds(*part, x)) << "seed " << seed;
      shrunk += std::ranges::all_of(direction, [](const Interval& d) { return contains(d, 0.0); }) ? 0 : 1;
    }
  }
  EXPECT_GT(shrunk, 100);
}

TEST(BoxRules, PointsAreLabelledAsInThePaper) {
  Domain domain = cubeDomain(2);
  domain.constraints.push_back(atMost({2, 2}, 1));
  domain.constraints.push_back(atMost({-3, 1}, 1));
  ExplicitSet set(domain);
  const BoxConstraints constraints(domain, set.set, set.watchdog);
  EXPECT_EQ(constraints.label({0.25, 0.25}), "F0");
  EXPECT_EQ(constraints.label({0.25, 0.248}), "Fe-3");
  EXPECT_EQ(constraints.label({0.25, 0.27}), "Ie-2");
  EXPECT_THAT(constraints.label({0.0, 1.0}), testing::StartsWith("I"));
  EXPECT_THAT(constraints.label({-0.5, -0.5}), testing::StartsWith("Ue-1"));
}

TEST(Poles, TheCasesHoldEveryValueOfRandomExpressions) {
  const RoundUpward upward;
  int narrower = 0;
  for (int seed = 0; seed < 20'000; ++seed) {
    test::Dice dice(seed);
    const test::RandomExpression expression(dice, 2);
    Evaluator evaluator(transcribe(expression.formula(), 2));
    const auto side = [&] { return between(dice.real(-2, 0.5), dice.real(0.5, 2)); };
    const Box box{side(), side()};
    const Interval natural = evaluator.value(box);
    const Interval range = rangeAcrossPoles(evaluator.tape(), box);
    if (isEmpty(natural) || (!isEmpty(range) && contains(range, natural))) continue;
    ++narrower;
    for (int k = 0; k < 20; ++k) {
      const auto exact = expression.valueAt(std::vector<double>{dice.pointIn(box[0]), dice.pointIn(box[1])});
      ASSERT_TRUE(!exact || !exact->isDefined() || exact->isIn(range, 1e-25)) << seed;
    }
  }
  EXPECT_GT(narrower, 100);
}

TEST(FirstOrderBounds, ChangesFromTheCentreAreTheSteepestRises) {
  const RoundUpward upward;
  for (int seed = 0; seed < 2000; ++seed) {
    test::Dice dice(seed);
    const auto some_box = [&] { return Box{dice.interval(), dice.interval(), dice.interval()}; };
    Box gradient = some_box();
    Box centre = some_box();
    Box corner = some_box();
    gradient[0] = dice.pick({gradient[0], Interval(0.0), wholeLine(), between(1, kInfinity)});
    if (dice.oneIn(2)) corner[0] = centre[0] = 0.5;
    const Packed change = changesFromCentre(gradient, centre, corner).at(0);
    ASSERT_EQ(change.upper(), steepestRise(gradient, centre, corner)) << seed;
    ASSERT_EQ((-change).upper(), steepestRise(gradient, corner, centre)) << seed;
  }
}

TEST(FirstOrderBounds, EncloseTheValuesOnEverySubset) {
  int centred_is_better = 0;
  for (const char* formula :
       {"a*b - b*c + a^2 - a", "sin(3*a + b)*exp(c) - a*c", "abs(a - b) + c*a", "sqrt(a + b) - a*c + c"}) {
    const Model model = parseMinibex(std::string("variables a; b; c; minimize ") + formula + "; end", "test");
    for (int seed = 0; seed < 40; ++seed) {
      ExplicitSet set(randomDomain(seed, 3));
      Dice dice(seed);
      Frontier frontier(model, {});
      FirstOrderBounds bounds(3);
      Polytope polytope = set.root;
      for (int depth = 0; depth < 12; ++depth) {
        auto halves = bisectWidestCoordinate(polytope, set.table, set.watchdog);
        if (!halves) break;
        polytope = std::move((*halves)[dice.below(2)]);
        Subset subset;
        const bool discarded = bounds.boundOnHull(subset, polytope.hull(), frontier).has_value();
        const double natural = subset.lower;
        if (!discarded)
          bounds.boundFromCentre(subset, centreOf(polytope, polytope.hull()), polytope.coordinates, frontier);
        centred_is_better += subset.lower > natural ? 1 : 0;
        std::vector<ExactPoint> points = set.exactVertices(polytope);
        points.push_back(meanOf(points));
        for (const ExactPoint& x : points) {
          const auto value = valueAt(model.guarded.graph, model.guarded.root, x);
          EXPECT_TRUE(!value || (!discarded && subset.lower <= value->upper() && value->lower() <= subset.upper))
              << formula << ", seed " << seed;
        }
      }
    }
  }
  EXPECT_GT(centred_is_better, 100);
}

}  // namespace
}  // namespace polybb
