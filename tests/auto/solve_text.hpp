#pragma once

#include "cluster/run.hpp"
#include "io/read/minibex.hpp"

namespace polybb::test {

inline Result solveText(const std::string& text, Settings settings, std::uint64_t subset_limit = 2000,
                        const Adjustments& adjustments = {}) {
  settings.options.subset_limit = subset_limit;
  const LoadedModel loaded = readMinibex(text, "test").finish(adjustments);
  // As the reader of --debug-solution does.
  if (settings.debug_solution && loaded.objective_variable)
    (*settings.debug_solution)[loaded.objective_variable->index] = 0;
  Result result = runAlone(loaded.model, settings, std::chrono::steady_clock::now()).result;
  loaded.complete(result);
  return result;
}

inline bool holdsPoint(const BoundingBox& box, const ExactPoint& point) {
  return std::ranges::equal(box.lower, point, std::less_equal()) &&
         std::ranges::equal(box.upper, point, std::greater_equal());
}

}  // namespace polybb::test
