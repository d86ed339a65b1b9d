#include "geometry/polytope/polytope.hpp"

#include <numeric>

#include "numeric/packed.hpp"

namespace polybb {
namespace {

// Each of the planes holds some vertices but not all.
bool planesAreProper(const Polytope& polytope) {
  std::vector<std::uint32_t> contacts(polytope.labelWords() * Polytope::kWordBits);
  for (std::size_t v = 0; v < polytope.vertex_count; ++v) {
    polytope.forEachPlaneOf(v, [&](std::size_t plane) { ++contacts[plane]; });
  }
  for (std::size_t j = 0; j < contacts.size(); ++j) {
    if ((contacts[j] > 0) != (j < polytope.planes.size()) || contacts[j] == polytope.vertex_count) return false;
  }
  return true;
}

// Only a simplex may do without edges. With them, a vertex has at least as many edges and planes as there are
// dimensions, and a label of its own.
bool edgesFit(const Polytope& polytope) {
  const std::vector<std::uint32_t>& edges = polytope.edges;
  if (edges.empty()) return polytope.vertex_count == std::size_t{polytope.dimension} + 1;
  if (edges.size() % 2 != 0) return false;
  std::vector<std::size_t> degrees(polytope.vertex_count);
  for (std::size_t e = 0; e < edges.size(); ++e) {
    if (edges[e] >= polytope.vertex_count || edges[e] == edges[e ^ 1U]) return false;
    ++degrees[edges[e]];
  }
  for (std::size_t v = 0; v < polytope.vertex_count; ++v) {
    std::size_t planes = 0;
    polytope.forEachPlaneOf(v, [&](std::size_t /*plane*/) { ++planes; });
    if (std::min(degrees[v], planes) < polytope.dimension) return false;
  }
  std::vector<std::size_t> order(polytope.vertex_count);
  std::iota(order.begin(), order.end(), 0);
  const auto label = [&](std::size_t v) { return polytope.label(v); };
  std::ranges::sort(order, std::ranges::lexicographical_compare, label);
  return std::ranges::adjacent_find(order, std::ranges::equal, label) == order.end();
}

}  // namespace

Box Polytope::hull() const {
  Box box(variable_count);
  for (std::size_t i = 0; i < variable_count; ++i) {
    // From both ends, since each maximum has to wait for the one before it.
    Packed front(vertex(0)[i]);
    Packed back = front;
    for (std::size_t v = 1; 2 * v <= vertex_count; ++v) {
      front = join(front, Packed(vertex(v)[i]));
      back = join(back, Packed(vertex(vertex_count - v)[i]));
    }
    box[i] = join(front, back).interval();
  }
  return box;
}

std::size_t Polytope::heapBytes() const {
  return coordinates.capacity() * sizeof(Interval) + edges.capacity() * sizeof(std::uint32_t) +
         (face.capacity() + planes.capacity()) * sizeof(Plane) + incidence.capacity() * sizeof(std::uint64_t);
}

bool Polytope::isConsistent() const {
  const std::size_t count = vertex_count;
  if (dimension > variable_count || count <= dimension || (dimension == 0 && count > 1)) return false;
  if (coordinates.size() != count * variable_count || incidence.size() != count * labelWords()) return false;
  if (!planesAreProper(*this) || !edgesFit(*this)) return false;

  const auto plane_fits = [&](const Plane& plane) {
    return plane.ceded <= 1 && std::isfinite(plane.at) && (!plane.isCut() || plane.variable() < variable_count);
  };
  return std::ranges::all_of(face, plane_fits) && std::ranges::all_of(planes, plane_fits) &&
         std::ranges::all_of(coordinates, [](const Interval& x) { return !isEmpty(x) && isBounded(x); });
}

}  // namespace polybb
