#include "geometry/polytope.hpp"

namespace polybb {

Box Polytope::hull() const {
  Box box(vertex(0).begin(), vertex(0).end());
  for (std::size_t v = 1; v < vertex_count; ++v) {
    const auto point = vertex(v);
    for (std::size_t i = 0; i < variable_count; ++i) box[i] = join(box[i], point[i]);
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
  if (edges.size() % 2 != 0) return false;

  bool labels_fit = true;
  for (std::size_t v = 0; v < count; ++v) {
    forEachPlaneOf(v, [&](std::size_t plane) { labels_fit = labels_fit && plane < planes.size(); });
  }
  const auto plane_fits = [&](const Plane& plane) {
    return plane.ceded <= 1 && std::isfinite(plane.at) && (!plane.isCut() || plane.variable() < variable_count);
  };
  return labels_fit && std::ranges::all_of(face, plane_fits) && std::ranges::all_of(planes, plane_fits) &&
         std::ranges::all_of(edges, [&](std::uint32_t v) { return v < count; }) &&
         std::ranges::all_of(coordinates, [](const Interval& x) { return !isEmpty(x) && isBounded(x); });
}

}  // namespace polybb
