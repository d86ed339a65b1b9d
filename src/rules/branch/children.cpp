#include "rules/branch/children.hpp"

namespace polybb {
namespace {

bool takeHalf(Region& region, bool lower_half) {
  return region.restrict(region.split_quantity,
                         lower_half ? between(-kInfinity, region.split_at) : between(region.split_at, kInfinity));
}

// Child k leaves the points on the earlier facets to its elder siblings, so each face is visited once.
bool takeFace(Region& region, std::size_t k, const Facets& facets) {
  const std::uint32_t own = region.split_facets[k];
  if (!facets.mayLieOn(region, own) || !region.restrict(Facets::variableOf(own), facets.placeOf(own))) return false;
  for (std::size_t earlier = 0; earlier < k; ++earlier) {
    const std::uint32_t facet = region.split_facets[earlier];
    if (facets.mayLieOn(region, facet)) region.ceded_facets.push_back(facet);
  }
  return true;
}

}  // namespace

std::optional<Region> childOf(const Region& parent, std::size_t k, const Facets& facets) {
  std::optional<Region> child = parent;
  if (const Simplex* simplex = parent.simplex.get()) {
    child->simplex =
        std::make_shared<const Simplex>(simplex->after(k == 0 ? simplex->split : simplex->split.opposite()));
  } else if (!(parent.split_facets.empty() ? takeHalf(*child, k == 0) : takeFace(*child, k, facets))) {
    child.reset();
  }
  return child;
}

}  // namespace polybb
