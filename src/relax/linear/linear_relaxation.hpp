#pragma once

#include "relax/gap_shares.hpp"
#include "relax/linear/envelopes.hpp"
#include "relax/linear/rounding_cuts.hpp"
#include "relax/linear/scope.hpp"
#include "relax/linear/semidefinite_cuts.hpp"

namespace polybb {

// A linear program with a column for each nonlinear step, which planes tie to its operands (Smith and Pantelides,
// 1999). It is the skeleton, the region's envelopes, and cuts. Every row holds at the enclosed points, so leaving any
// out only relaxes. Needs RoundUpward.
class LinearRelaxation {
 public:
  // Both must outlive it.
  LinearRelaxation(const Analysis& analysis, Watchdog& watchdog)
      : skeleton_(findSkeleton(analysis, watchdog)), watchdog_(watchdog), program_(watchdog) {}
  LinearRelaxation(const LinearRelaxation&) = delete;
  LinearRelaxation& operator=(const LinearRelaxation&) = delete;
  ~LinearRelaxation() = default;

  struct Request {
    std::span<const double> reference;  // the slots' values at which to begin with tangents
    bool is_at_incumbent = false;       // those are the incumbent's
    double cutoff = kInfinity;          // these two as in LinearProgram::minimize()
    double tolerance = 0;
    double closing = kInfinity;  // a bound that needs no more cuts
    bool is_root = false;
    bool has_integers = false;
  };
  // Becomes the program of the region, and returns its proved minimum: infinity if no point is left. It starts from
  // the basis in `warm`, which may hold anything, and leaves its own there. The enclosures must outlive what follows.
  double solve(const Region& region, const Enclosures& enclosures, const Request& request,
               std::vector<std::uint32_t>& warm);

  // The rest needs a minimizer.
  [[nodiscard]] bool hasSolution() const { return has_solution_; }
  [[nodiscard]] const Skeleton& skeleton() const { return skeleton_; }
  // Solving it anew changes nothing of what follows.
  [[nodiscard]] LinearProgram& program() { return program_; }
  // Of all columns, which begin with the variables.
  [[nodiscard]] std::span<const double> values() const { return values_; }
  // Of the constraints, and of the other slots that were cut.
  [[nodiscard]] std::span<const Price> prices() const { return prices_; }
  // By how far each step is from its function of its operands, and what that is worth.
  void chargeGap(const Box& whole, double gap, GapShares& shares) const;

 private:
  using Place = LinearProgram::Place;

  void findReference(std::span<const double> slots);
  void build(const Request& request, std::span<const std::uint32_t> warm);
  void findValues();
  std::size_t separate(const Request& request, double gap, bool rounds);
  double addCuts(const Request& request, double bound, bool rounds);
  double solveAfresh(const Request& request);
  void takeSolution();
  void passToTerms(std::uint32_t form, std::span<double> amounts) const;
  void storeBasis(std::vector<std::uint32_t>& warm) const;

  const Skeleton skeleton_;
  Watchdog& watchdog_;
  LinearProgram program_;
  Envelopes envelopes_{skeleton_, program_};
  CutPool pool_{program_};
  SemidefiniteCuts semidefinite_;
  RoundingCuts rounding_{skeleton_.is_whole, program_};
  Scope scope_;                    // of the rounding cuts
  std::size_t next_rounding_ = 0;  // the program's work from which they may be made for another scope
  bool is_in_scope_ = false;
  const Enclosures* enclosures_ = nullptr;

  std::vector<std::uint8_t> wanted_;
  std::vector<Place> places_;  // by key
  std::vector<Place> places_of_columns_;
  std::vector<double> reference_;
  std::vector<double> values_;
  std::vector<double> worths_;  // of one unit of each step
  std::vector<Price> prices_;
  bool has_solution_ = false;
};

}  // namespace polybb
