#pragma once

#include "search/search_method.hpp"

// The point that the user gave to start from. All of it needs RoundUpward.
namespace polybb {

// That of the options, or else the model's own; empty if there is none. Throws InputError if its length is wrong.
std::span<const double> startOf(const Model& model, const Options& options);

// The start as an incumbent, if it is feasible without any repair. That needs no set-up, so no limit can lose it.
Incumbent startAsItIs(const Model& model, const Options& options);

// Completes, repairs and polishes the start, and offers what comes of it.
void tryStart(const MethodInputs& inputs, SearchMethod& method, Frontier& frontier);

// Appends the weights that the set has for its hulls. Nothing if the point is outside the set and its margins.
std::optional<ExactPoint> withWeights(const FeasibleSet& set, ExactPoint point, Watchdog& watchdog);

}  // namespace polybb
