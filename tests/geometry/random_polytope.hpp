#pragma once

#include <random>

#include "geometry/polytope/feasible_polytope.hpp"

namespace polybb {

// The same numbers with every standard library.
class Dice {
 public:
  explicit Dice(int seed) : engine_(static_cast<std::uint32_t>(seed)) {}
  int roll(int least, int most) { return least + static_cast<int>(below(static_cast<std::size_t>(most - least) + 1)); }
  std::size_t below(std::size_t count) { return engine_() % count; }
  Rational fraction(int least, int most, int denominator) { return Rational(roll(least, most)) / denominator; }

 private:
  std::mt19937 engine_;
};

inline LinearConstraint atMost(const ExactPoint& normal, const Rational& bound) {
  LinearConstraint row;
  for (std::uint32_t i = 0; i < normal.size(); ++i) {
    if (normal[i] != 0) row.terms.push_back({i, normal[i]});
  }
  row.range.upper = bound;
  return row;
}

inline Domain cubeDomain(std::size_t n) {
  Domain domain;
  domain.variables.resize(n);
  for (std::size_t i = 0; i < n; ++i) {
    domain.variables[i].name = std::string(1, static_cast<char>('a' + i));
    domain.variables[i].range.lower = -1;
    domain.variables[i].range.upper = 1;
  }
  return domain;
}

// The cube [-1, 1]^n cut by rows that keep the origin. Odd seeds have tiny integers, and so many degenerate vertices.
// Some rows are equations, and some of those are hidden in two inequalities that are not parallel.
inline Domain randomDomain(int seed, std::size_t n) {
  Dice dice(seed);
  Domain domain = cubeDomain(n);
  const bool degenerate = seed % 2 == 1;
  const auto random_normal = [&] {
    ExactPoint normal(n);
    for (Rational& a : normal) a = degenerate ? dice.fraction(-1, 1, 1) : dice.fraction(-30, 30, 7);
    normal[dice.below(n)] = 1;
    return normal;
  };
  for (int rows = dice.roll(1, 5); rows > 0; --rows) {
    domain.constraints.push_back(
        atMost(random_normal(), degenerate ? dice.fraction(1, 2, 1) : dice.fraction(1, 30, 9)));
  }
  if (seed % 3 == 0) {
    domain.constraints.push_back(atMost(random_normal(), 0));
    domain.constraints.back().range.lower = 0;
  }
  if (seed % 5 == 0 && n > 2) {
    const ExactPoint first = random_normal();
    const ExactPoint second = random_normal();
    ExactPoint third(n);
    for (std::size_t i = 0; i < n; ++i) third[i] = -first[i] - second[i];
    for (const ExactPoint& normal : {first, second, third}) domain.constraints.push_back(atMost(normal, 0));
  }
  return domain;
}

// A domain in explicit form, with the environment that geometry needs.
struct ExplicitSet {
  explicit ExplicitSet(const Domain& domain)
      : set(domain, watchdog), table(planesOf(set, watchdog)), root(polytopeOf(domain, set, table, watchdog)) {}

  std::vector<ExactPoint> exactVertices(const Polytope& polytope) {
    std::vector<ExactPoint> points;
    for (std::size_t v = 0; v < polytope.vertex_count; ++v) points.push_back(table.exactVertex(polytope, v, watchdog));
    return points;
  }

  // The sign of the plane's left side minus its right side.
  [[nodiscard]] int side(const Polytope::Plane& plane, const ExactPoint& point) const {
    return plane.isCut() ? sgn(point[plane.variable()] - plane.at) : table[plane.number].side(point);
  }

  RoundUpward rounding;
  Watchdog watchdog;
  FeasibleSet set;
  PlaneTable table;
  Polytope root;
};

}  // namespace polybb
