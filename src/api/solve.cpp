#include "api/internals.hpp"
#include "cluster/run_threads.hpp"
#include "numeric/rounding.hpp"
#include "polybb/polybb.hpp"

namespace polybb {

Result solve(const Problem& problem, const Options& options) {
  const RoundToNearest nearest;
  const auto started = std::chrono::steady_clock::now();
  const LoadedModel loaded = Internals::load(problem);
  Settings settings;
  settings.options = options;
  if (options.progress) settings.options.progress = nearest.inCallersEnvironment(options.progress);
  Result result = runInProcess(loaded.model, settings, started).result;
  loaded.complete(result);
  return result;
}

}  // namespace polybb
