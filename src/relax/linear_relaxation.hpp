#pragma once

#include "relax/relaxation.hpp"
#include "relax/step_columns.hpp"

namespace polybb {

// A linear program with a column for each nonlinear step, which planes tie to its operands (Smith and Pantelides,
// 1999). On wide regions it follows nonlinear constraints far better than one row for each could. Every row holds at
// the enclosed points, so leaving any out only relaxes. Needs RoundUpward.
class LinearRelaxation {
 public:
  explicit LinearRelaxation(Watchdog& watchdog) : watchdog_(watchdog), program_(watchdog) {}

  // Becomes the program of the region, with tangents where the slots have the values `reference`. Returns its proved
  // minimum, infinity if no point is left, or nothing if it would be too large. The others are as in SafeProgram.
  std::optional<double> solve(const EnclosedRegion& enclosed, std::span<const double> reference, double cutoff,
                              double tolerance);

  // The rest needs a minimizer.
  [[nodiscard]] bool hasSolution() const { return has_solution_; }
  // Its first columns are the frame's. Solving it anew changes nothing of what follows.
  [[nodiscard]] SafeProgram& program() { return program_; }
  [[nodiscard]] const std::vector<double>& point() const { return point_; }
  // Of the constraints, and of the other slots that were cut.
  [[nodiscard]] std::span<const Price> prices() const { return prices_; }
  // By how far each step is from its function of its operands, and what that is worth.
  void chargeGap(const Enclosures& enclosures, const Box& whole, double gap, GapShares& shares) const;

 private:
  // What a row does: it ties a step to its operands, or keeps a slot in its range.
  struct Origin {
    std::uint32_t slot;
    bool is_cut;
    double scale;
  };

  void findNeeds(const EnclosedRegion& enclosed);
  bool addRows(const EnclosedRegion& enclosed, std::span<const double> reference);
  bool addCurveRows(const Enclosures& enclosures, std::uint32_t slot, int sign, double near);
  bool addProductRows(const Enclosures& enclosures, std::uint32_t slot);
  bool addPlaneRows(const Enclosures& enclosures, std::uint32_t slot);
  bool addIdentities(const Enclosures& enclosures);
  bool finishRow(std::uint32_t slot, const Interval& range, bool is_cut = false);
  void setObjective(const Enclosures& enclosures);
  void takeSolution(const EnclosedRegion& enclosed);

  Watchdog& watchdog_;
  StepColumns columns_;
  SafeProgram program_;
  std::vector<std::uint8_t> needs_;
  std::vector<Origin> origins_;
  std::vector<double> values_;
  std::vector<double> worths_;  // of one unit of each step
  std::vector<double> point_;
  std::vector<Price> prices_;
  bool has_solution_ = false;
};

}  // namespace polybb
