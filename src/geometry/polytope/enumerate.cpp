#include "geometry/polytope/enumerate.hpp"

#include "geometry/polytope/cut.hpp"
#include "geometry/polytope/faces.hpp"

namespace polybb {
namespace {

// A simplex that holds the solutions of the equations within the box. Its sides are the table's own lower bounds, or
// else new rows that stay clear of the box, and so of the final polytope.
Polytope simplexAround(PlaneTable& table, const Box& box, Watchdog& watchdog) {
  std::vector<Polytope::Plane> equations;
  std::vector<std::optional<std::uint32_t>> floor_of(box.size());
  for (std::uint32_t number = 0; number < table.size(); ++number) {
    const auto& terms = table[number].terms();
    if (table[number].isEquation()) {
      equations.push_back({.number = number});
    } else if (terms.size() == 1 && terms[0].coefficient < 0) {
      floor_of[terms[0].variable] = number;
    }
  }

  std::vector<Polytope::Plane> sides;
  std::vector<LinearConstraint::Term> diagonal;
  Range top;
  top.upper = 0;
  for (const std::size_t i : table.freeVariables(equations, watchdog)) {
    // A power of two, of the order of the width and above zero.
    const Rational unit = std::ldexp(1.0, std::clamp(std::ilogb(widthOf(box[i])), -1000, 1000));
    const auto variable = static_cast<std::uint32_t>(i);
    if (!floor_of[i]) {
      floor_of[i] = table.size();
      Range floor;
      floor.lower = box[i].lower() - unit;
      table.add(std::vector<LinearConstraint::Term>{{variable, 1}}, floor);
    }
    sides.push_back({.number = floor_of[i].value_or(0)});
    diagonal.push_back({variable, 1 / unit});
    *top.upper += box[i].upper() / unit + 1;
  }
  if (!diagonal.empty()) {
    sides.push_back({.number = table.size()});
    table.add(diagonal, top);
  }
  return simplexBetween(std::move(equations), std::move(sides), table, watchdog);
}

// Labels the points as if all were vertices. Nothing if one lies outside a halfspace.
std::optional<Polytope> labelPoints(const PlaneTable& table, const std::vector<ExactPoint>& points,
                                    Watchdog& watchdog) {
  Polytope cloud;
  cloud.variable_count = static_cast<std::uint32_t>(table.variableCount());
  cloud.vertex_count = static_cast<std::uint32_t>(points.size());
  for (std::uint32_t number = 0; number < table.size(); ++number) cloud.planes.push_back({.number = number});
  watchdog.reserve(4 * points.size() * cloud.labelWords() * sizeof(std::uint64_t));
  cloud.incidence.resize(points.size() * cloud.labelWords());
  for (std::size_t v = 0; v < points.size(); ++v) {
    const Box point = enclose(points[v]);
    cloud.coordinates.insert(cloud.coordinates.end(), point.begin(), point.end());
    for (std::size_t j = 0; j < table.size(); ++j) {
      watchdog.poll(20 * point.size());
      const Interval excess = table[j].excess(point);
      if (excess.upper() < 0 && !table[j].isEquation()) continue;
      const int side = excess.lower() == 0 && excess.upper() == 0 ? 0 : table[j].side(points[v]);
      if (side > 0 || (side < 0 && table[j].isEquation())) return std::nullopt;
      if (side == 0) cloud.putOn(v, j);
    }
  }
  return cloud;
}

}  // namespace

Polytope simplexBetween(std::vector<Polytope::Plane> face, std::vector<Polytope::Plane> sides, const PlaneTable& table,
                        Watchdog& watchdog) {
  Polytope simplex;
  simplex.variable_count = static_cast<std::uint32_t>(table.variableCount());
  simplex.vertex_count = std::max(1U, static_cast<std::uint32_t>(sides.size()));
  simplex.dimension = simplex.vertex_count - 1;
  simplex.face = std::move(face);
  simplex.planes = std::move(sides);
  const std::size_t size = std::size_t{simplex.vertex_count} * simplex.variable_count;
  watchdog.reserve(2 * size * sizeof(Interval));
  simplex.coordinates.resize(size);
  simplex.incidence.resize(simplex.vertex_count * simplex.labelWords());
  for (std::uint32_t v = 0; v < simplex.vertex_count; ++v) {
    for (std::uint32_t other = 0; other < simplex.vertex_count; ++other) {
      if (other != v) simplex.putOn(v, other);
      if (other < v) simplex.edges.insert(simplex.edges.end(), {other, v});
    }
    std::ranges::copy(enclose(table.exactVertex(simplex, v, watchdog)), simplex.vertex(v).begin());
  }
  return simplex;
}

Polytope enumerateVertices(const PlaneTable& table, const Box& box, Watchdog& watchdog) {
  return enumerateFewVertices(table, box, std::numeric_limits<std::size_t>::max(), watchdog).value_or(Polytope());
}

std::optional<Polytope> enumerateFewVertices(const PlaneTable& table, const Box& box, std::size_t most,
                                             Watchdog& watchdog) {
  PlaneTable extended = table;
  Polytope polytope = simplexAround(extended, box, watchdog);
  const std::vector<Polytope::Plane> applied = polytope.planes;
  for (std::uint32_t number = 0; number < table.size(); ++number) {
    if (table[number].isEquation() || std::ranges::count(applied, number, &Polytope::Plane::number) > 0) continue;
    auto part = clip(std::move(polytope), {.number = number}, Side::Below, extended, watchdog);
    if (!part) throw std::logic_error("the halfspaces to enumerate have no common point");
    if (part->vertex_count > most) return std::nullopt;
    polytope = std::move(*part);
  }
  dropRedundantPlanes(polytope, watchdog);
  return polytope;
}

std::optional<SpannedPolytope> spanPoints(const PlaneTable& table, const std::vector<ExactPoint>& points,
                                          Watchdog& watchdog) {
  const std::optional<Polytope> cloud = labelPoints(table, points, watchdog);
  if (!cloud) return std::nullopt;

  // A point is a vertex if no other lies on all its planes.
  SpannedPolytope spanned;
  const std::vector<VertexSet> contacts = contactsOf(*cloud, watchdog);
  VertexSet vertices(points.size());
  for (std::size_t v = 0; v < points.size(); ++v) {
    VertexSet company = allVertices(*cloud);
    watchdog.poll(company.num_blocks() * (cloud->variable_count + 1) + contacts.size());
    cloud->forEachPlaneOf(v, [&](std::size_t j) { company &= contacts[j]; });
    if (company.count() > 1) continue;
    vertices.set(v);
    spanned.point_of_vertex.push_back(v);
  }

  Polytope& polytope = spanned.polytope;
  polytope = selectVertices(*cloud, vertices, watchdog);
  dropRedundantPlanes(polytope, watchdog);
  polytope.dimension = dimensionOf(allVertices(polytope), contactsOf(polytope, watchdog), watchdog);
  findEdges(polytope, watchdog);
  return spanned;
}

std::vector<ExactPoint> distinctPoints(std::vector<ExactPoint> points, Watchdog& watchdog) {
  std::sort(points.begin(), points.end(), [&](const ExactPoint& a, const ExactPoint& b) {
    watchdog.poll(50);
    return std::lexicographical_compare(a.begin(), a.end(), b.begin(), b.end());
  });
  points.erase(std::unique(points.begin(), points.end()), points.end());
  return points;
}

}  // namespace polybb
