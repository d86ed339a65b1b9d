// Quickhull (Barber, Dobkin and Huhdanpaa), with exact signs. The triangles always bound the hull of the points taken
// so far. Every other point either lies in that hull, or waits at one triangle that it is strictly above. A point that
// was above a removed triangle is above a new one, unless it is now inside.
#include "geometry/solid_hull.hpp"

#include <map>
#include <utility>

namespace polybb {
namespace {

template <class Number>
using Triple = std::array<Number, 3>;

template <class Number>
Triple<Number> normalOf(const Triple<Number>& a, const Triple<Number>& b, const Triple<Number>& c) {
  Triple<Number> normal;
  for (std::size_t k = 0; k < 3; ++k) {
    const std::size_t i = (k + 1) % 3;
    const std::size_t j = (k + 2) % 3;
    normal[k] = (b[i] - a[i]) * (c[j] - a[j]) - (b[j] - a[j]) * (c[i] - a[i]);
  }
  return normal;
}

template <class Number>
Number heightOver(const Triple<Number>& normal, const Triple<Number>& corner, const Triple<Number>& point) {
  return normal[0] * (point[0] - corner[0]) + normal[1] * (point[1] - corner[1]) + normal[2] * (point[2] - corner[2]);
}

class Quickhull {
 public:
  Quickhull(const std::vector<Triple<Rational>>& points, Watchdog& watchdog) : points_(points), watchdog_(watchdog) {
    for (const auto& point : points) boxes_.push_back({enclose(point[0]), enclose(point[1]), enclose(point[2])});
  }

  std::vector<SolidFacet> run(std::span<const std::size_t> simplex) {
    for (std::size_t k = 0; k < 4; ++k) {
      Triple<std::size_t> corners{simplex[(k + 1) % 4], simplex[(k + 2) % 4], simplex[(k + 3) % 4]};
      if (isAbove(triangleOf(corners), simplex[k])) std::swap(corners[0], corners[1]);
      add(corners);
    }
    for (std::size_t point = 0; point < points_.size(); ++point) assign(point, 0);
    for (std::size_t t = 0; t < triangles_.size(); ++t) {
      if (!triangles_[t].waiting.empty()) takePointOf(t);
    }
    std::vector<SolidFacet> facets;
    for (const Triangle& triangle : triangles_) {
      watchdog_.poll(2000);
      if (!triangle.is_removed) facets.push_back({exactNormalOf(triangle), triangle.corners[0]});
    }
    return facets;
  }

 private:
  struct Triangle {
    Triple<std::size_t> corners;  // counterclockwise, seen from above
    Triple<Interval> normal;
    std::vector<std::size_t> waiting{};
    bool is_removed = false;
  };
  using Edge = std::pair<std::size_t, std::size_t>;

  [[nodiscard]] Triangle triangleOf(const Triple<std::size_t>& corners) const {
    return {corners, normalOf(boxes_[corners[0]], boxes_[corners[1]], boxes_[corners[2]])};
  }
  [[nodiscard]] Triple<Rational> exactNormalOf(const Triangle& triangle) const {
    return normalOf(points_[triangle.corners[0]], points_[triangle.corners[1]], points_[triangle.corners[2]]);
  }
  [[nodiscard]] Interval heightOf(const Triangle& triangle, std::size_t point) const {
    return heightOver(triangle.normal, boxes_[triangle.corners[0]], boxes_[point]);
  }
  [[nodiscard]] bool isAbove(const Triangle& triangle, std::size_t point) const {
    watchdog_.poll(100);
    const Interval height = heightOf(triangle, point);
    if (height.lower() > 0 || height.upper() <= 0) return height.lower() > 0;
    return heightOver(exactNormalOf(triangle), points_[triangle.corners[0]], points_[point]) > 0;
  }

  void add(const Triple<std::size_t>& corners) {
    for (std::size_t k = 0; k < 3; ++k) owners_[{corners[k], corners[(k + 1) % 3]}] = triangles_.size();
    triangles_.push_back(triangleOf(corners));
  }

  void assign(std::size_t point, std::size_t first_triangle) {
    for (Triangle& triangle : std::span(triangles_).subspan(first_triangle)) {
      if (isAbove(triangle, point)) return triangle.waiting.push_back(point);
    }
  }

  // The triangles that the point is above form one patch. New ones join the point to its rim.
  void takePointOf(std::size_t first) {
    const std::size_t apex = std::ranges::max(
        triangles_[first].waiting, {}, [&](std::size_t point) { return heightOf(triangles_[first], point).lower(); });
    std::vector<std::size_t> patch{first};
    std::vector<Edge> rim;
    triangles_[first].is_removed = true;
    for (std::size_t next = 0; next < patch.size(); ++next) {
      const Triple<std::size_t> corners = triangles_[patch[next]].corners;
      for (std::size_t k = 0; k < 3; ++k) {
        const std::size_t other = owners_.extract({corners[(k + 1) % 3], corners[k]}).mapped();
        if (triangles_[other].is_removed) continue;
        if (isAbove(triangles_[other], apex)) {
          triangles_[other].is_removed = true;
          patch.push_back(other);
        } else {
          rim.emplace_back(corners[k], corners[(k + 1) % 3]);
          owners_[{corners[(k + 1) % 3], corners[k]}] = other;
        }
      }
    }
    const std::size_t first_new = triangles_.size();
    for (const auto& [from, to] : rim) add({from, to, apex});
    for (const std::size_t removed : patch) {
      for (const std::size_t point : std::exchange(triangles_[removed].waiting, {})) {
        if (point != apex) assign(point, first_new);
      }
    }
  }

  const std::vector<Triple<Rational>>& points_;
  Watchdog& watchdog_;
  std::vector<Triple<Interval>> boxes_;
  std::vector<Triangle> triangles_;
  std::map<Edge, std::size_t> owners_;  // the triangle that has each directed edge
};

}  // namespace

std::vector<SolidFacet> facetsOfSolid(const std::vector<std::array<Rational, 3>>& points,
                                      std::span<const std::size_t> simplex, Watchdog& watchdog) {
  return Quickhull(points, watchdog).run(simplex);
}

}  // namespace polybb
