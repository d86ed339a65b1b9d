#include "cluster/advice.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "numeric/interval.hpp"

namespace polybb {
namespace {

// A search that made fewer subsets than this for each worker had too few to share among more.
constexpr std::uint64_t kSubsetsWorthSharing = 100;
// A bound has stopped if it has closed less than this share of the gap in the second half of a run, in which at least
// so many subsets were made.
constexpr double kShareOfStoppedBound = 1e-3;
constexpr std::uint64_t kSubsetsToJudgeBound = 200;

// The margin covers the rounding to three digits, and what Gap keeps to spare.
std::string gapThatHolds(double gap) { return fmt::format("{:.3g}", 1.007 * gap); }

std::string adviceOnGap(double lower, double upper) {
  const double width = upper - lower;
  if (!(width > 0 && width < kLargest / 2)) return "";
  const double ratio = width / std::min(std::abs(lower), std::abs(upper));
  return "these bounds meet --abs-gap " + gapThatHolds(width) +
         (ratio < 0.5 ? " or --rel-gap " + gapThatHolds(ratio) : "");
}

std::string adviceOnLimit(const Result& result, const Options& options, const Circumstances& run) {
  // A search that lacks memory goes depth first, which holds its bound still.
  const bool lacks_memory = result.status == Status::MemoryLimit;
  if (run.subsets_in_vain > 0 && !lacks_memory) {
    return fmt::format(
        "the bound has all but stopped moving in the last {} subsets, so a longer run is unlikely to "
        "close the gap",
        run.subsets_in_vain);
  }
  const std::string more = lacks_memory                         ? "a higher --memory-limit, or on more nodes"
                           : result.status == Status::TimeLimit ? "a higher --time-limit"
                                                                : "a higher --subset-limit";
  std::string advice = run.has_checkpoint
                           ? fmt::format("to go on, use --resume {} with {}", options.checkpoint_path, more)
                           : fmt::format("run again with {}", more);
  if (options.checkpoint_path.empty()) advice += "; --checkpoint FILE saves a stopped search for --resume FILE";
  if (result.status == Status::TimeLimit && result.subsets >= kSubsetsWorthSharing * result.ranks.size()) {
    advice += options.threads != 1 ? "; polybb-mpi shares the work among the cores of several machines"
              : run.workers > 1    ? "; more ranks share the work"
                                   : "; --threads, or the ranks of polybb-mpi, share the work";
  }
  return advice;
}

}  // namespace

std::uint64_t BoundHistory::subsetsInVain(std::uint64_t subsets, double lower, double upper) const {
  const double gap = upper - lower;
  const double allowed = std::isfinite(gap) ? kShareOfStoppedBound * gap : 0;
  const auto since =
      std::ranges::find_if(samples_, [&](const auto& sample) { return sample.second + allowed >= lower; });
  const std::uint64_t count = since == samples_.end() ? 0 : subsets - since->first;
  return count >= std::max(subsets / 2, kSubsetsToJudgeBound) ? count : 0;
}

bool callsForAdvice(Status status) {
  return status == Status::Stalled || status == Status::TimeLimit || status == Status::SubsetLimit ||
         status == Status::MemoryLimit;
}

std::vector<std::string> generalAdvice(const Result& result, const Options& options, const Circumstances& run) {
  std::vector<std::string> notes{adviceOnGap(result.lower_bound, result.upper_bound)};
  if (result.status != Status::Stalled) notes.push_back(adviceOnLimit(result, options, run));
  if (result.x.empty() && !run.has_start && !options.cutoff && result.subsets > 0)
    notes.emplace_back("if you know a feasible point, or one near it, give it with --start");
  std::erase(notes, "");
  return notes;
}

}  // namespace polybb
