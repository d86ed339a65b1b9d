#pragma once

#include <memory>

#include "enclose/frame.hpp"
#include "relax/grid/elimination.hpp"
#include "relax/grid/row_pricing.hpp"
#include "structure/rows.hpp"

namespace polybb {

// What grids have proved of one box. Each statement is about the points of the box that satisfy the rows, and at which
// the objective is defined and at most `cutoff`.
struct Sieve {
  Box box;
  double cutoff = kInfinity;
  // The objective is at least `lower` at those points.
  double lower = -kInfinity;
  // Each variable lies in one of its cells, in ascending order. There is no point if a variable has none.
  std::vector<Box> cells{};

  // No proof depends on the rest.
  std::shared_ptr<const Grid> grid{};  // the last one; null before the first
  std::vector<double> multipliers{};
  // Of the cells, from sift() until refine(). The priority is the error, less the cell's height above the bound.
  std::vector<std::vector<double>> errors{};
  std::vector<std::vector<double>> priorities{};

  [[nodiscard]] bool isEmpty() const { return std::ranges::any_of(cells, &Box::empty); }
  [[nodiscard]] bool covers(const Box& part, double upper) const { return upper <= cutoff && contains(box, part); }
  // Of the parts of one variable's cells that lie in `side`; it may be empty.
  [[nodiscard]] Interval hullIn(std::size_t variable, const Interval& side) const;
  // The same statements on a part of the box.
  [[nodiscard]] Sieve within(const Box& part) const;
};

// Bounds a sparse objective by dynamic programming on ever finer grids, and drops the cells that are above the cutoff.
// Needs RoundUpward.
class GridRelaxation {
 public:
  GridRelaxation(Coupling coupling, const Rows& rows, Watchdog& watchdog);

  // Whether the coupling is sparse enough for its size.
  [[nodiscard]] bool isPromising() const;
  [[nodiscard]] std::size_t coupledCount() const { return coupled_count_; }
  [[nodiscard]] bool isNonlinear(std::size_t variable) const { return coupling_.is_nonlinear[variable]; }

  // Equal cells on a bounded box.
  [[nodiscard]] Sieve start(const Box& box) const;
  // About the work of the first sift().
  [[nodiscard]] double workOfStart() const;

  struct Outcome {
    double work = 0;
    double error = 0;                         // the part of the gap that is due to the cells' widths
    std::vector<RowPricing::Point> points{};  // by descending weight; empty if nothing was proved
  };
  // Raises the bound, if only up to `enough`, and drops cells. The cutoff must not exceed the sieve's.
  Outcome sift(Sieve& sieve, double cutoff, double enough) const;
  // Halves the cells whose errors matter for this gap, as far as there is room. Returns false if there is none.
  bool refine(Sieve& sieve, double gap) const;

 private:
  Coupling coupling_;
  IntervalRows rows_;
  Watchdog& watchdog_;
  std::size_t coupled_count_;
  std::size_t largest_bucket_ = 0;
  std::size_t most_cells_ = tuning::kMostCells;
};

}  // namespace polybb
