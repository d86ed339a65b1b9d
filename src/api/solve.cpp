#include "api/internals.hpp"
#include "cluster/run.hpp"
#include "polybb/polybb.hpp"

namespace polybb {

Result solve(const Problem& problem, const Options& options) {
  const auto started = std::chrono::steady_clock::now();
  const LoadedModel loaded = Internals::load(problem);
  Settings settings;
  settings.options = options;
  Result result = runAlone(loaded.model, settings, started).result;
  loaded.complete(result);
  return result;
}

}  // namespace polybb
