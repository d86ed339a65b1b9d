#pragma once

#include "search/search_method.hpp"

namespace polybb {

// Searches growing boxes around the incumbent, or around `centre` if there is none, with a limited effort. Returns the
// largest box in which no point is proved to beat the incumbent by more than the gap. Its ends are short decimals, and
// the proof includes a double beyond each. Better points go to the frontier. Needs RoundUpward.
std::optional<Box> findProvedBox(const MethodInputs& inputs, std::vector<double> centre, Frontier& frontier);

// Whether a short search proves that no point in the bounded box is below the frontier's closing bound.
bool closesGapOnSlice(const MethodInputs& inputs, const Box& box, Frontier& frontier);

// Searches ever wider boxes around `centre` until it has a point, or has used that many subsets. Returns whether it
// has.
bool findFirstPoint(const MethodInputs& inputs, std::span<const double> centre, std::uint64_t subsets,
                    Frontier& frontier);

}  // namespace polybb
