#pragma once

#include <cstdint>
#include <functional>
#include <limits>
#include <optional>
#include <string>
#include <vector>

namespace polybb {

enum class Method {
  Auto,   // the fastest that we can make
  Pbb,    // the paper's polytopal branch and bound
  Sbb,    // its simplicial counterpart
  Ibblc,  // its baseline: boxes with linear constraints
};

// The shape of the subsets of Method::Auto.
enum class Subsets {
  Auto,       // whichever suits the model
  Boxes,      // cut by the rows, without a list of vertices
  Polytopes,  // with their vertices, unless those are too many
};

// The state of a running search. The bounds enclose the optimum.
struct Progress {
  double seconds = 0;
  std::uint64_t subsets = 0;       // generated so far
  std::uint64_t open_subsets = 0;  // waiting in the lists
  double lower_bound = -std::numeric_limits<double>::infinity();
  double upper_bound = std::numeric_limits<double>::infinity();
};

struct Options {
  Method method = Method::Auto;

  // The search ends when either gap holds. The relative one refers to the smaller of the bounds' magnitudes.
  // If you set neither, and rounding noise keeps the gap above 1e-6, a relative gap of 1e-9 is enough. The defaults
  // are the double just below 1e-6 and a negative zero, so that setting 1e-6 or 0 counts as setting a gap.
  double abs_gap = 9.999999999999997e-7;
  double rel_gap = -0.0;

  double time_limit_seconds = std::numeric_limits<double>::infinity();
  std::uint64_t subset_limit = std::numeric_limits<std::uint64_t>::max();
  // For each process. 0 picks a safe share of what the process may really use.
  double memory_limit_mb = 0;

  // Also report boxes that together hold every global minimizer.
  bool all_minimizers = false;

  // Saves the search here, periodically and whenever it stops. Empty: no checkpoints.
  std::string checkpoint_path;
  double checkpoint_every_seconds = 600;
  // Continues the search that this file holds. Empty: starts afresh.
  std::string resume_path;

  // Called about every `progress_every_seconds`, in the caller's rounding mode. Return false to stop the run.
  std::function<bool(const Progress&)> progress;
  double progress_every_seconds = 1;

  // Also report what was detected in the model, and what each rule did.
  bool statistics = false;

  // How many threads search; 0 for as many as the process may use. Under MPI it must be 1.
  int threads = 1;
  // Under MPI, a rank that is frozen or cut off ends the job within this time. At least 1; infinity waits for ever.
  double silence_limit_seconds = 300;

  Subsets subsets = Subsets::Auto;

  // A point to start from, with an entry for each variable and NaN for those that you leave open. It need not be
  // feasible. If it is, the result is no worse. Empty: the initial values of an .nl file, if there are any.
  std::vector<double> start{};
  // Only points that are better than this matter. If there is none, the status is Cutoff.
  std::optional<double> cutoff{};
  // Stops with Status::Target at the first proved point that is at least as good as this.
  std::optional<double> target{};
};

}  // namespace polybb
