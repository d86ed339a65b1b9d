#pragma once

#include "proof/multiplier_bound.hpp"
#include "relax/grid/grid.hpp"

namespace polybb {

// The least value of the Lagrangian's tables over all nodes of a grid, by dynamic programming.
//
// Take a point x of the grid's cells that satisfies the rows, and at which the objective is defined. Round each
// variable at random to an end of its cell, independently and with the mean x. The mean of a table is then its
// multilinear interpolation at x, and linear terms keep their values. So the objective at x is at least the mean of the
// Lagrangian's tables, for any multipliers. That is at least their least value; and, for any one variable, at least the
// lesser of their least values with that variable fixed at either end of its cell. Needs RoundUpward.
class Elimination {
 public:
  // All must outlive it, and the grid must be usable.
  Elimination(const Coupling& coupling, const Grid& grid, const IntervalRows& rows, Watchdog& watchdog);

  // The first bound. The rest needs it to be above minus infinity.
  double minimize(std::span<const double> multipliers);
  // A node of each variable, where it is reached.
  [[nodiscard]] std::vector<std::uint32_t> minimizer();
  // The second bound, for each cell of each variable.
  [[nodiscard]] std::vector<std::vector<double>> boundsOfCells();

  [[nodiscard]] double work() const { return work_; }

 private:
  using Strides = std::array<std::size_t, tuning::kMostVariablesOfBucket>;
  // A table that a bucket adds. Its entries for the nodes of the bucket's own variable are adjacent.
  struct Input {
    const double* depths;
    Strides strides;  // by the places in the bucket's scope
  };
  struct Stage {
    std::vector<Input> inputs;   // the children's results come first
    std::vector<double> linear;  // the depths of its variable's priced linear term
    std::vector<double> result;  // the greatest sum over that variable
    std::vector<double> rest;    // the greatest sum of all that the result leaves out
  };

  [[nodiscard]] std::size_t nodeCount(std::uint32_t variable) const { return grid_.axes()[variable].nodes.size(); }
  void sumRow(const Stage& stage, const Strides& places, std::size_t count);
  template <class Visitor>
  void forEachRow(std::size_t bucket, Visitor visit);

  const Coupling& coupling_;
  const Grid& grid_;
  const IntervalRows& rows_;
  Watchdog& watchdog_;
  std::vector<Stage> stages_;
  Box prices_;
  std::vector<double> row_;
  std::vector<std::size_t> offsets_;  // of the row in each input
  double depth_ = 0;                  // minus the first bound
  double work_ = 0;
};

}  // namespace polybb
