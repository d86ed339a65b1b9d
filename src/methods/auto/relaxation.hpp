#pragma once

#include "methods/auto/convexifier.hpp"
#include "methods/auto/corner_products.hpp"
#include "methods/auto/rows.hpp"
#include "methods/auto/splitter.hpp"
#include "methods/auto/underestimator.hpp"
#include "qp/safe_program.hpp"

namespace polybb {

// Narrows a quantity of the region, which must not be a variable. Returns false if nothing is left of it.
bool restrict(Region& region, std::uint32_t quantity, const Interval& range);

// The minimum of a convex quadratic below the objective, over the region; and what its multipliers say beyond that.
// Every call needs the enclosures, frame and rows of a box around the region's.
class Relaxation {
 public:
  Relaxation(Structure& structure, const Enclosures& enclosures, const Rows& rows, const Splitter& splitter,
             Techniques techniques, Watchdog& watchdog);

  // As SafeProgram::minimize(). The bound is best if the minimizer lies near `reference`.
  // For `touching`, see Underestimator::Request.
  double bound(const Region& region, const Frame& frame, std::span<const double> reference, double cutoff,
               double tolerance, std::span<const double> touching = {});

  // For a quadratic objective, with the enclosures of the whole feasible set. Afterwards bound() tries two models.
  void findCornerProducts(const Region& region, const Frame& frame, int sweeps);

  // These refer to the last bound().
  [[nodiscard]] bool hasSolution() const { return has_solution_; }
  void solution(const Region& region, const Frame& frame, std::vector<double>& x) const;
  // Keeps the points whose value may be at most `upper`. Returns false if there is none.
  bool contract(Region& region, const Frame& frame, double upper);
  // The least share of its width that an inner quantity kept in contract().
  [[nodiscard]] double innerShrinkage() const { return inner_shrinkage_; }
  // `values` are the slots at the solution.
  void assignBlame(const Frame& frame, std::span<const double> values, Blame& blame) const;

  // These narrow the box, or the inner quantities, to the feasible set, by minimizing and maximizing each.
  // They return false if no point is left.
  bool fitBox(Region& region, const Frame& frame);
  bool fitInnerQuantities(Region& region, const Frame& frame);

 private:
  bool setConstraints(const Region& region, const Frame& frame);
  double minimize(const Region& region, const Frame& frame, const Underestimator::Request& request, double cutoff,
                  double tolerance);

  const Enclosures& enclosures_;
  const Rows& rows_;
  const Splitter& splitter_;
  Techniques techniques_;
  Underestimator underestimator_;
  Convexifier convexifier_;
  SafeProgram program_;
  Watchdog& watchdog_;
  CornerProducts corner_products_;
  bool uses_corner_products_ = false;
  dense::Vector reference_;
  dense::Vector slope_;
  bool has_solution_ = false;
  double inner_shrinkage_ = 1;
};

}  // namespace polybb
