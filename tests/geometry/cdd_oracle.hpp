#pragma once

#include <set>

#include "geometry/domain.hpp"

namespace polybb {

// A polytope's faces by their exact vertices, so that two descriptions compare whatever their order.
struct FaceSets {
  using Face = std::set<ExactPoint>;

  std::size_t dimension = 0;
  Face vertices;
  std::set<Face> edges;
  std::set<Face> facets;
};

// By cddlib, in rationals. The rows must describe a polytope that is not empty.
FaceSets facesByCdd(const std::vector<LinearConstraint>& rows, std::size_t variable_count);

// The facets and equations of a convex hull, by cddlib.
std::vector<LinearConstraint> hullByCdd(const std::vector<ExactPoint>& points);

}  // namespace polybb
