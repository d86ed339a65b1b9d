#pragma once

#include "proof/lifting.hpp"
#include "solvers/sdp/row_space.hpp"
#include "solvers/sdp/spectrum.hpp"
#include "support/watchdog.hpp"

namespace polybb {

// Approximately solves the semidefinite relaxation of a quadratic over [-1, 1]^size and equations, with all triangles
// of lifting.hpp. The alternating direction method of multipliers (ADMM) projects in turn on the triangles, by
// Hildreth's method, and on the semidefinite matrices that satisfy the equations. Its outcome proves nothing.
class SdpSolver {
 public:
  // All that a warm start needs.
  struct State {
    dense::Matrix moments;            // the relaxed y y'
    std::vector<Triangle> triangles;  // with weights in the model's units
    double penalty = 0;               // 0 for a cold start
  };

  explicit SdpSolver(Watchdog& watchdog) : watchdog_(watchdog) {}

  // All rows count as equations.
  void start(const QuadraticModel& model, const Constraints& constraints, State state);
  // Exchanges idle triangles for violated ones, and takes some steps.
  void improve();

  // They make the model convex.
  void findMultipliers(LiftedMultipliers& multipliers);
  [[nodiscard]] const State& state() const { return state_; }

 private:
  // A triangle in the solver's coordinates: constant + the sum of coefficient * entry, within the upper triangle.
  struct Cut {
    struct Term {
      std::uint32_t entry;
      double coefficient;
    };
    std::array<Term, 6> terms{};
    std::uint32_t count = 0;
    double constant = 1;
    double reciprocal = 0;  // of the sum of the squared coefficients
  };

  void chooseCoordinates(const Constraints& constraints);
  [[nodiscard]] Cut cutOf(const Triangle& triangle) const;
  void makeCuts();
  void addWeightedCuts(double factor, dense::Matrix& matrix) const;
  void mirror(dense::Matrix& matrix) const;
  void projectOnCuts();
  void step();
  double normOnFace(const dense::Matrix& matrix);
  void scalePenalty(double factor);
  void shear(dense::Matrix& matrix, double sign) const;

  Watchdog& watchdog_;
  std::size_t order_ = 0;
  State state_;
  std::vector<Cut> cuts_;  // one for each triangle
  dense::Matrix hessian_;  // the model's
  RowSpace rows_;
  bool has_rows_ = false;

  // The solver's matrices stand for z z', where z[0] = lead_ and z[i] = y[i] - centre_[i].
  dense::Vector centre_;
  double lead_ = 1;
  RowSpace face_;
  dense::Matrix costs_;
  dense::Matrix primal_;
  dense::Matrix dual_;  // divided by minus the penalty
  dense::Matrix work_;
  Spectrum spectrum_;
};

}  // namespace polybb
