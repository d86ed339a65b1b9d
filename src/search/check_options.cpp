#include "search/check_options.hpp"

#include <fmt/core.h>

#include <cmath>

#include "polybb/error.hpp"

namespace polybb {
namespace {

void requireOption(bool holds, const char* field, double value, const char* range) {
  if (!holds) throw InputError("", fmt::format("{} is {}, but must be {}", field, value, range));
}

}  // namespace

// Every condition is false for a value that is not a number.
void checkOptions(const Options& options) {
  requireOption(options.method >= Method::Auto && options.method <= Method::Ibblc, "method",
                static_cast<int>(options.method), "one of Auto, Pbb, Sbb and Ibblc");
  requireOption(options.subsets >= Subsets::Auto && options.subsets <= Subsets::Polytopes, "subsets",
                static_cast<int>(options.subsets), "one of Auto, Boxes and Polytopes");
  if (options.subsets != Subsets::Auto && options.method != Method::Auto)
    throw InputError("", "the paper's methods have their own shapes; leave out --subsets, or use --method auto");
  requireOption(options.abs_gap >= 0 && std::isfinite(options.abs_gap), "abs_gap", options.abs_gap,
                "finite and at least 0");
  requireOption(options.rel_gap >= 0 && options.rel_gap < 1, "rel_gap", options.rel_gap, "at least 0 and below 1");
  requireOption(options.time_limit_seconds >= 0, "time_limit_seconds", options.time_limit_seconds, "at least 0");
  requireOption(options.memory_limit_mb >= 0, "memory_limit_mb", options.memory_limit_mb, "at least 0");
  requireOption(options.checkpoint_every_seconds > 0, "checkpoint_every_seconds", options.checkpoint_every_seconds,
                "above 0");
  requireOption(options.progress_every_seconds >= 0, "progress_every_seconds", options.progress_every_seconds,
                "at least 0");
  requireOption(!std::isnan(options.cutoff.value_or(0)), "cutoff", options.cutoff.value_or(0), "a number");
  requireOption(!std::isnan(options.target.value_or(0)), "target", options.target.value_or(0), "a number");
  for (const double x : options.start) requireOption(!std::isinf(x), "an entry of start", x, "finite, or NaN if open");
  requireOption(options.threads >= 0 && options.threads <= kMostThreads, "threads", options.threads, "from 0 to 4096");
  requireOption(options.silence_limit_seconds >= kLeastSilenceLimitSeconds, "silence_limit_seconds",
                options.silence_limit_seconds, "at least 1");
}

}  // namespace polybb
