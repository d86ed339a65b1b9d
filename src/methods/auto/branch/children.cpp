#include "methods/auto/branch/children.hpp"

#include "methods/auto/enclose/restrictions.hpp"

namespace polybb {
namespace {

bool takeHalf(Region& region, bool lower_half) {
  const Interval half = lower_half ? between(-kInfinity, region.split_at) : between(region.split_at, kInfinity);
  if (region.split_quantity >= region.box.size()) return restrict(region, region.split_quantity, half);
  Interval& side = region.box[region.split_quantity];
  side = meet(side, half);
  return !isEmpty(side);
}

// Child k leaves the points on the earlier facets to its elder siblings, so each face is visited once.
bool takeFace(Region& region, std::size_t k, const Facets& facets) {
  if (!facets.restrictTo(region, region.split_facets[k])) return false;
  for (std::size_t earlier = 0; earlier < k; ++earlier) {
    const std::uint32_t facet = region.split_facets[earlier];
    if (facets.mayLieOn(region, facet)) region.ceded_facets.push_back(facet);
  }
  return true;
}

}  // namespace

std::optional<Region> childOf(const Region& parent, std::size_t k, const Facets& facets) {
  std::optional<Region> child = parent;
  if (!(parent.split_facets.empty() ? takeHalf(*child, k == 0) : takeFace(*child, k, facets))) child.reset();
  return child;
}

}  // namespace polybb
