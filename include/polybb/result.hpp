#pragma once

#include <cstdint>
#include <limits>
#include <string>
#include <vector>

namespace polybb {

// Under every status, lower_bound <= optimum <= upper_bound holds in exact arithmetic.
enum class Status {
  Optimal,      // the bounds are within the requested gap
  Infeasible,   // proved: no point satisfies the constraints and has a defined objective
  TimeLimit,    // stopped by time_limit_seconds
  SubsetLimit,  // stopped by subset_limit
  MemoryLimit,  // stopped by memory_limit_mb, although the search had gone depth first
  Interrupted,  // stopped by a signal or by the progress callback
  Stalled,      // the gap cannot be closed, as near a pole or toward infinity; `stalled_at` says where
  Unbounded,    // proved: the objective improves without limit on a ray from `x`, which a note gives
  Cutoff,       // proved: no point is better than Options::cutoff, as the bound shows
  Target,       // `x` is at least as good as Options::target
};

// As in the JSON output: "optimal", "time_limit", ...
const char* toString(Status status);

enum class SubsetShape { Boxes, Polytopes, Mixed };

// As in the JSON output: "boxes", "polytopes" or "mixed".
const char* toString(SubsetShape shape);

// Coordinates are in the order in which the variables were declared.
struct BoundingBox {
  std::vector<double> lower;
  std::vector<double> upper;
};

// A point that nearly meets the constraints. Nothing is proved of it, and no bound rests on it.
struct UnprovedPoint {
  std::vector<double> x;  // empty if there is none
  double value = 0;
  double violation = 0;  // the greatest of any constraint, in its own units
};

struct RankStatistics {
  std::uint64_t subsets = 0;
  double busy_seconds = 0;
  double idle_seconds = 0;
  std::uint64_t messages_sent = 0;
  std::uint64_t bytes_sent = 0;
  std::uint64_t peak_memory_bytes = 0;
  std::uint64_t subsets_sent = 0;  // to other workers
};

// The names of rules and findings are for people, and may change between releases.
struct RuleStatistics {
  std::string name;
  std::uint64_t calls = 0;
  std::uint64_t successes = 0;  // calls that raised a bound, shrank or divided a subset, or found a better point
  double seconds = 0;
};

struct Finding {
  std::string name;
  std::uint64_t count = 0;
};

struct Statistics {
  std::vector<Finding> detected;
  std::vector<RuleStatistics> rules;  // summed over all ranks
};

struct Result {
  Status status = Status::Interrupted;
  double lower_bound = -std::numeric_limits<double>::infinity();
  double upper_bound = std::numeric_limits<double>::infinity();

  // The nearest doubles to an exactly feasible point whose value lies within the bounds. Empty if none is known.
  std::vector<double> x;
  // With all_minimizers: boxes that together hold every global minimizer.
  std::vector<BoundingBox> minimizers;
  BoundingBox stalled_at;

  std::uint64_t subsets = 0;  // generated, over all ranks
  std::uint64_t points = 0;   // at which the objective was evaluated
  double seconds = 0;         // of the search alone
  std::vector<RankStatistics> ranks;

  // Remarks for the user, such as the size of the conflict in an infeasible model.
  std::vector<std::string> notes;

  // Empty without Options::statistics.
  Statistics statistics;

  // Empty unless that point is only proved to exist, as on a nonlinear equation. Then this holds both it and `x`.
  BoundingBox x_box;

  SubsetShape subset_shape = SubsetShape::Boxes;  // of the subsets that this run examined

  // For each constraint, in the model's order: the rate at which the objective at `x` changes as its right side rises.
  // They are estimates, and not proved. Empty without a point, under Unbounded, or if a note says so.
  std::vector<double> multipliers{};

  // The best nearly feasible point of a run that has no `x`.
  UnprovedPoint unproved_point{};
};

}  // namespace polybb
