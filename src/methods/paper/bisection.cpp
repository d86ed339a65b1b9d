#include "methods/paper/bisection.hpp"

#include "geometry/polytope/cut.hpp"
#include "geometry/polytope/faces.hpp"
#include "methods/paper/first_order.hpp"

namespace polybb {
namespace {

// A power of two near the width.
double unitOf(const Interval& x) { return std::ldexp(1.0, std::clamp(std::ilogb(widthOf(x)), -1000, 1000)); }

// The midpoint, rounded to about a 4000th of the width. The last bits of an enclosure then cannot move a cut from a
// vertex to just beside it, where it would leave a sliver.
double roundMiddle(const Interval& x) {
  const double middle = midpoint(x);
  const double grid = unitOf(x) / 4096;
  const double rounded = std::round(middle / grid) * grid;
  return x.lower() < rounded && rounded < x.upper() ? rounded : middle;
}

// The squared length in `unit`s, which keep it from overflowing. Only those coordinates count in which the ends are
// apart by more than their enclosures, and have a double between them.
double visibleLength(std::span<const Interval> u, std::span<const Interval> v, double unit) {
  double sum = 0;
  for (std::size_t i = 0; i < u.size(); ++i) {
    const double distance = std::max(subDown(u[i].lower(), v[i].upper()), subDown(v[i].lower(), u[i].upper()));
    const double blur = widthOf(u[i]) + widthOf(v[i]) + 2 * kUlp * std::max(magnitude(u[i]), magnitude(v[i]));
    if (distance > 2 * blur) sum += (distance / unit) * (distance / unit);  // rounded up, so never zero
  }
  return sum;
}

// The simplex with the midpoint of the edge (moved, other) in place of the vertex `moved`.
Polytope halfWithout(Polytope simplex, std::size_t moved, std::size_t other, Watchdog& watchdog) {
  for (std::size_t i = 0; i < simplex.variable_count; ++i) {
    Interval& x = simplex.vertex(moved)[i];
    const Interval& y = simplex.vertex(other)[i];
    x = meet(join(x, y), 0.5 * x + 0.5 * y);
  }
  const std::size_t words = simplex.labelWords();
  for (std::size_t w = 0; w < words; ++w) simplex.incidence[moved * words + w] &= simplex.label(other)[w];
  return selectVertices(simplex, allVertices(simplex), watchdog);
}

}  // namespace

std::optional<std::array<Polytope, 2>> bisectWidestCoordinate(const Polytope& polytope, const PlaneTable& table,
                                                              Watchdog& watchdog) {
  const Box hull = polytope.hull();
  for (const std::size_t i : widestFirst(hull)) {
    if (isPoint(hull[i])) break;
    if (auto halves = divide(polytope, Polytope::Plane::cut(i, roundMiddle(hull[i])), table, watchdog)) {
      (*halves)[1].planes.back().ceded = 1;
      return halves;
    }
  }
  return std::nullopt;
}

std::optional<std::array<Polytope, 2>> bisectLongestEdge(const Polytope& simplex, Watchdog& watchdog) {
  const double unit = unitOf(std::ranges::max(simplex.hull(), {}, widthOf));
  double longest = 0;
  std::array<std::size_t, 2> ends{};
  for (std::size_t u = 0; u < simplex.vertex_count; ++u) {
    watchdog.poll(10 * simplex.coordinates.size());
    for (std::size_t v = u + 1; v < simplex.vertex_count; ++v) {
      if (const double length = visibleLength(simplex.vertex(u), simplex.vertex(v), unit); length > longest) {
        longest = length;
        ends = {u, v};
      }
    }
  }
  if (longest == 0) return std::nullopt;
  return {{halfWithout(simplex, ends[1], ends[0], watchdog), halfWithout(simplex, ends[0], ends[1], watchdog)}};
}

}  // namespace polybb
