#include "geometry/solid_hull.hpp"

#include <gtest/gtest.h>

#include <set>

#include "common/dice.hpp"

namespace polybb::test {
namespace {

using SolidPoint = std::array<Rational, 3>;
using SolidPlane = std::array<Rational, 4>;  // a normal and its greatest value, scaled to a sum of magnitudes of 1

Rational dotOf(const SolidPoint& a, const SolidPoint& b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }

SolidPlane planeThrough(const SolidPoint& normal, const SolidPoint& point) {
  const Rational size = abs(normal[0]) + abs(normal[1]) + abs(normal[2]);
  return {normal[0] / size, normal[1] / size, normal[2] / size, dotOf(normal, point) / size};
}

// The oracle tries every plane through three of the points.
std::set<SolidPlane> supportingPlanes(const std::vector<SolidPoint>& points) {
  std::set<SolidPlane> planes;
  for (const SolidPoint& a : points) {
    for (const SolidPoint& b : points) {
      for (const SolidPoint& c : points) {
        if (!(a < b && a < c)) continue;
        const SolidPoint u{b[0] - a[0], b[1] - a[1], b[2] - a[2]};
        const SolidPoint v{c[0] - a[0], c[1] - a[1], c[2] - a[2]};
        const SolidPoint normal{u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]};
        const auto is_below = [&](const SolidPoint& point) { return dotOf(normal, point) <= dotOf(normal, a); };
        if (dotOf(normal, normal) > 0 && std::ranges::all_of(points, is_below)) planes.insert(planeThrough(normal, a));
      }
    }
  }
  return planes;
}

// Small lattices put many points on one line or plane. Some lie off it by less than doubles can tell.
TEST(SolidHull, HasExactlyTheSupportingPlanes) {
  const RoundUpward upward;
  Watchdog watchdog;
  for (int seed = 0; seed < 150; ++seed) {
    Dice dice(seed);
    const int reach = dice.pick({1, 2, 3, 50});
    const Rational nudge = dice.oneIn(3) ? Rational(Rational(1) >> 80) : Rational(0);
    std::vector<SolidPoint> points{{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    for (int count = dice.integer(0, 20); count > 0; --count) {
      for (Rational& x : points.emplace_back()) x = dice.integer(-reach, reach) + nudge * dice.integer(-1, 1);
    }
    std::set<SolidPlane> found;
    for (const SolidFacet& facet : facetsOfSolid(points, std::vector<std::size_t>{0, 1, 2, 3}, watchdog))
      found.insert(planeThrough(facet.normal, points[facet.corner]));
    ASSERT_TRUE(found == supportingPlanes(points)) << seed;
  }
}

}  // namespace
}  // namespace polybb::test
