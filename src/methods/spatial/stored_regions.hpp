#pragma once

#include "structure/analysis.hpp"

// What a region from a checkpoint must satisfy before its numbers are used.
namespace polybb {

// Tells apart the ways in which a release may number the quantities of this objective.
std::uint64_t layoutOfRegions(const Analysis& analysis);

// Whether the region names only variables, quantities and facets that exist, and has numbers that the rules can take.
bool fitsModel(const Region& region, const Analysis& analysis);

}  // namespace polybb
