#pragma once

#include "model/model.hpp"
#include "polybb/options.hpp"
#include "random/judge.hpp"

namespace polybb::oracle {

// Draws a cutoff or a target near the cost of the best sample, and a start, or some of these.
void drawGoals(std::uint64_t seed, const RandomModel& model, const Point* best, std::size_t variables,
               Options& options);

// What the judge cannot know: whether the status agrees with the goals, and whether a feasible start was kept.
std::string faultUnderGoals(const Result& result, const Model& model, const Options& options);

// Whether the boxes must hold every minimizer.
bool listsAllMinimizers(const Result& result, const Model& model, const Options& options);

}  // namespace polybb::oracle
