#include "geometry/domain.hpp"

#include "numeric/rational_sum.hpp"

namespace polybb {

Range Domain::safeRangeOf(std::size_t i) const {
  Range range = variables[i].range.inner();
  if (default_bound > 0 && !range.lower) range.lower = -default_bound;
  if (default_bound > 0 && !range.upper) range.upper = default_bound;
  return range;
}

bool Domain::plainlyHolds(const ExactPoint& point) const {
  for (std::size_t i = 0; i < variables.size(); ++i) {
    if (!safeRangeOf(i).holds(point[i])) return false;
  }
  const auto meets = [&](const LinearConstraint& row) {
    RationalSum value;
    for (const auto& [variable, coefficient] : row.terms) {
      if (point[variable] != 0) value += coefficient * point[variable];
    }
    return row.range.inner().holds(std::move(value).total());
  };
  return std::ranges::all_of(constraints, meets) &&
         std::ranges::all_of(hulls, [&](const VertexList& hull) { return hull.points.front() == point; });
}

}  // namespace polybb
