#pragma once

#include "enclose/row_activity.hpp"
#include "proof/lifting.hpp"
#include "relax/gap_shares.hpp"
#include "relax/safe_program.hpp"
#include "solvers/qp/alpha_bb.hpp"

namespace polybb {

// A region, with the rows and enclosures of a superset of it.
struct EnclosedRegion {
  const Region& region;
  const RowActivity& rows;
  const Enclosures& enclosures;
};

// The region's box, rows and restrictions, in the frame of its enclosures. Returns false if no point is left.
bool describe(const EnclosedRegion& enclosed, Constraints& constraints);

// The x of a program's minimizer, whose first columns are the frame's.
void pointOf(const SafeProgram& program, const EnclosedRegion& enclosed, std::vector<double>& x);

// Gives the model back all the concave terms that it lacks, so that it equals an objective of degree two, however that
// is written. Then adds the slack columns.
void prepareForLifting(Underestimate& parts, QuadraticModel& model, Constraints& constraints, Watchdog& watchdog);

// What a semidefinite relaxation of a region has found.
struct Lifting {
  LiftedMultipliers multipliers;  // for the region's constraints after prepareForLifting()
  std::vector<double> losses;     // the part of the gap that is due to each of the frame's columns
};

// A convex quadratic program below the objective on one region, and its solution.
class Relaxation {
 public:
  explicit Relaxation(Watchdog& watchdog) : watchdog_(watchdog), alpha_bb_(watchdog), program_(watchdog) {}

  struct Request {
    std::span<const double> reference;  // the bound is best if the minimizer lies near this x
    double cutoff = kInfinity;          // these two as in SafeProgram::minimize()
    double tolerance = 0;
    bool with_curvature = true;  // these four as in UnderestimateRequest
    std::span<const double> touching{};
    std::uint32_t slot = 0;
    double sign = 0;
    const Lifting* lifting = nullptr;  // in place of alpha-BB
    std::span<const Price> prices{};   // as in UnderestimateRequest
  };
  // Becomes the relaxation of the region, and returns its proved minimum: infinity if no point is left.
  double solve(const EnclosedRegion& enclosed, const Request& request);

  // Whether the model would be better if the slot, a sum, had a narrower range.
  [[nodiscard]] bool dependsOnRangeOf(std::uint32_t slot) const {
    return range_matters_.empty() || range_matters_[slot] != 0;
  }

  // The rest needs a minimizer, and the enclosures that it was found with.
  [[nodiscard]] bool hasSolution() const { return has_solution_; }
  [[nodiscard]] SafeProgram& program() { return program_; }
  void solution(const EnclosedRegion& enclosed, std::vector<double>& x) const { pointOf(program_, enclosed, x); }
  // `values` are the slots at the solution.
  void chargeGap(const Enclosures& enclosures, std::span<const double> values, GapShares& shares) const;

 private:
  void findRangesThatMatter(const Decomposition& objective);

  Watchdog& watchdog_;
  Underestimate parts_;
  AlphaBb alpha_bb_;
  SafeProgram program_;
  const Lifting* lifting_ = nullptr;
  dense::Vector reference_;
  std::vector<std::uint8_t> range_matters_;
  bool has_solution_ = false;
};

}  // namespace polybb
