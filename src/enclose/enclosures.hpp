#pragma once

#include "enclose/row_ranges.hpp"
#include "enclose/taylor_form.hpp"
#include "expr/adjoints.hpp"
#include "geometry/region.hpp"
#include "numeric/dense.hpp"
#include "proof/estimators/curve_fit.hpp"
#include "proof/estimators/products.hpp"
#include "structure/objective/decomposition.hpp"

namespace polybb {

// Every slot of the objective on one region, as an interval and as an affine function of the frame's d.
// All statements are about the points of the region at which the objective is defined, one point at a time. So they
// stay true when the region shrinks. A slot is minus infinity where a power's base is zero, and a range holds that
// value if its lower end is infinite.
class Enclosures {
 public:
  // The objective must outlive the enclosures.
  Enclosures(const Decomposition& objective, Watchdog& watchdog);

  // These three return false if no point is left.
  // Becomes the enclosures on `region`. Without `with_columns`, the affine functions are constant.
  bool assign(const Region& region, bool with_columns) { return assign(region, with_columns, objective_.limits); }
  // The same for the points at which the slots lie in `known`.
  // With `rows`, it is also only for the feasible points, and the sums are narrowed by those.
  bool assign(const Region& region, bool with_columns, const Box& known, const RowActivity* rows = nullptr);
  // Leaves out the points at which the slot is not in `allowed`.
  bool narrow(std::uint32_t slot, const Interval& allowed);
  // Fits the curves anew whose arguments have narrowed much.
  bool refitCurves();

  [[nodiscard]] const Decomposition& objective() const { return objective_; }
  [[nodiscard]] const Frame& frame() const { return frame_; }
  [[nodiscard]] const TaylorForm& polynomial() const { return polynomial_; }
  [[nodiscard]] const CurveFit& curve(std::uint32_t index) const { return curves_[index]; }
  [[nodiscard]] std::span<const CurveFit> curves() const { return curves_; }

  [[nodiscard]] Interval rangeOfObjective() const { return ranges_.back() + polynomial_.range(); }
  [[nodiscard]] const Interval& range(std::uint32_t slot) const { return ranges_[slot]; }
  // Whether the range is notably narrower than the operands imply.
  [[nodiscard]] bool isNarrowed(std::uint32_t slot) const { return narrowed_[slot] != 0; }

  // Whether some step but a floor or a step function may be unbounded or have no limit.
  [[nodiscard]] bool hasPole() const;

  // A slot whose range the domain of a function has cut, or the value that a floor or a step is restricted to.
  struct Cut {
    std::uint32_t slot;
    Interval allowed;  // infinite on a side that was not cut
  };
  [[nodiscard]] std::span<const Cut> cuts() const { return cuts_; }

  // The slot lies in linear(slot) . d + rest(slot), and reach(slot) bounds the first term.
  // Only slots that feed a nonlinear step have this.
  [[nodiscard]] const double* linear(std::uint32_t slot) const { return linear_[slot]; }
  [[nodiscard]] const Interval& rest(std::uint32_t slot) const { return rests_[slot]; }
  [[nodiscard]] double reach(std::uint32_t slot) const { return reaches_[slot]; }

  // With the meaning that Evaluator::gradient() gives it. `adjoints` is scratch space.
  void gradient(Box& gradient, Adjoints& adjoints) const;

  // For a Product it is the tangent at a = first, b = second; for a Quotient, at a / b = first, b = second. Its
  // offset then lacks the term factor * (u - first) * (b - second), where u is a, or a / b.
  struct Tangent {
    Plane plane;
    Interval factor;
  };
  static Tangent tangent(Op op, double first, double second);
  // Encloses a binary step. Unbounded if it has a pole.
  [[nodiscard]] Plane plane(std::uint32_t slot) const;

 private:
  [[nodiscard]] Plane planeOfExtremum(const Tape::Step& step) const;
  bool encloseStep(std::uint32_t slot, Interval allowed);
  bool cut(std::uint32_t slot, const Interval& allowed, bool counts_touching);
  bool cutArgumentOfJump(const Tape::Step& step, const Interval& values);
  [[nodiscard]] bool jumpsAgree() const;
  void findAffine(std::uint32_t slot);
  void addOperand(std::uint32_t slot, const Interval& factor, std::uint32_t operand);

  const Decomposition& objective_;
  Watchdog& watchdog_;
  Frame frame_;
  RowRanges row_ranges_;
  TaylorForm polynomial_;
  std::vector<CurveFit> curves_;
  Box ranges_;
  dense::Matrix linear_;
  Box rests_;
  std::vector<double> reaches_;
  double rounding_mass_ = 0;
  double coefficient_error_ = 0;
  std::vector<std::uint8_t> narrowed_;
  std::vector<Cut> cuts_;
};

}  // namespace polybb
