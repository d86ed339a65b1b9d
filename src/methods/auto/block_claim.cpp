#include "methods/auto/block_claim.hpp"

#include "methods/auto/rule.hpp"

namespace polybb {
namespace {

// In place of a quantity. fitsModel() refuses it, so a release that knows no claims covers the subset's hull.
constexpr std::uint32_t kInsideBlock = kByBlocks - 1;
constexpr std::size_t kFieldsOfAnyClaim = 2;
constexpr std::size_t kFieldsOfInsideClaim = 7;

bool isIndex(const Interval& field) {
  return field.lower() >= 0 && field.lower() <= kByBlocks && field.lower() == std::floor(field.lower());
}

}  // namespace

std::optional<BlockClaim> BlockClaim::of(const Subset& subset) {
  const auto* region = std::get_if<Region>(&subset.shape);
  const Box& fields = subset.gradient;
  if (region == nullptr || fields.size() < kFieldsOfAnyClaim || !isIndex(fields[0])) return std::nullopt;
  const auto index = [&](std::size_t i) { return static_cast<std::uint32_t>(fields[i].lower()); };
  BlockClaim claim{index(0), fields[1].lower(), std::nullopt, {}};
  if (region->split_quantity == kByBlocks) {
    const Box point(fields.begin() + kFieldsOfAnyClaim, fields.end());
    if (point.size() != region->box.size() || !std::ranges::all_of(point, isBounded)) return std::nullopt;
    claim.point = midpoints(point);
    return claim;
  }
  if (region->split_quantity != kInsideBlock || fields.size() != kFieldsOfInsideClaim || !isIndex(fields[5]) ||
      !isIndex(fields[6])) {
    return std::nullopt;
  }
  claim.inside = Inside{fields[2].upper(), fields[3].lower(), fields[4].lower(), index(5), index(6)};
  return claim;
}

void BlockClaim::attachTo(Subset& subset) const {
  const auto exactly = [](double value) { return between(value, value); };
  const auto from = [](double lower) { return between(lower, kInfinity); };
  std::get<Region>(subset.shape).split_quantity = inside ? kInsideBlock : kByBlocks;
  Box& fields = subset.gradient;
  fields = {exactly(block), from(earlier)};
  if (inside) {
    fields.insert(fields.end(), {between(-kInfinity, inside->threshold), from(inside->lower), from(inside->later),
                                 exactly(inside->split_quantity), exactly(inside->layout)});
  } else {
    std::ranges::transform(point, std::back_inserter(fields), exactly);
  }
}

}  // namespace polybb
