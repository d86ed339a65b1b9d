#pragma once

#include "relax/separable/row_guesses.hpp"

namespace polybb {

// The least of the sum of the columns' convex envelopes, under the rows and McCormick's inequalities. A linear program
// through points of each function guesses the multipliers, and gains a point wherever they show one to be missing.
// All that it returns is proved in lagrangian.hpp. Needs RoundUpward.
class SeparableRelaxation {
 public:
  // The model must outlive it.
  SeparableRelaxation(const SeparableModel& model, IntervalRows rows, Watchdog& watchdog);

  struct Goal {
    double upper;      // the incumbent's value
    double closing;    // a bound that is enough
    double tolerance;  // what may be given away
  };
  // Becomes the relaxation on `box`, which has a bounded range for each column. Returns a lower bound on the points
  // that are not above the incumbent, and infinity if there is none.
  double solve(Box box, const Goal& goal);

  // The rest refers to that box.
  [[nodiscard]] const Box& box() const { return box_; }
  // By the best multipliers.
  [[nodiscard]] Interval narrowed(std::uint32_t column, double upper) const {
    return bound_.value > -kInfinity ? narrowByLagrangian(bound_, column, box_[column], zones_[column], upper)
                                     : box_[column];
  }
  [[nodiscard]] const IntervalRows& rows() const { return rows_; }
  [[nodiscard]] const RowGuesses& guesses() const { return guesses_; }

  // For a region to keep, and back. It may be anything.
  void storeBasis(std::vector<std::uint32_t>& basis) const {
    basis.assign(program_.basis().begin(), program_.basis().end());
  }
  void restoreBasis(const std::vector<std::uint32_t>& basis) {
    if (!basis.empty()) program_.setBasis(basis);
  }
  // Empty if the program was not solved.
  [[nodiscard]] const std::vector<double>& solution() const { return solution_; }
  // About how far the column's function lies above its envelope at the solution.
  [[nodiscard]] double gapOf(std::uint32_t column) const;

 private:
  struct Sample {
    double z;
    double value;
  };

  void setRows(double upper);
  void layEnvelope(std::uint32_t column);
  [[nodiscard]] double envelopeAt(std::uint32_t column, double z) const;
  Touch findTouch(std::uint32_t column, const Zone& zone, double price);
  void addSample(std::uint32_t column, const Sample& sample);

  const SeparableModel& model_;
  Watchdog& watchdog_;
  IntervalRows rows_;
  std::size_t fixed_entries_;
  std::size_t fixed_rows_;
  RowGuesses guesses_;
  Box guessed_box_;  // on whose parts they serve
  DualSimplex program_;

  Box box_;
  std::vector<std::vector<Zone>> zones_;
  std::vector<std::vector<Sample>> samples_;  // inside the convex zones, from this region and earlier ones
  std::vector<std::vector<Sample>> envelopes_;
  std::vector<Touch> last_touches_;
  std::vector<std::uint32_t> stale_;  // columns with a new sample
  std::vector<Sample> points_;
  double least_gain_ = 0;  // of a sample that is worth adding
  LagrangianBound bound_;
  LagrangianBound trial_;
  std::vector<double> solution_;
};

}  // namespace polybb
