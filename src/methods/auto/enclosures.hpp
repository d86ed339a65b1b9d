#pragma once

#include "expr/adjoints.hpp"
#include "geometry/region.hpp"
#include "methods/auto/frame.hpp"
#include "methods/auto/structure.hpp"
#include "support/watchdog.hpp"

namespace polybb {

// Encloses every slot of the objective on one region, as an interval and as an affine function of the frame's d.
// All statements are about the points of the region at which the objective is defined, one point at a time.
class Enclosures {
 public:
  Enclosures(Structure& structure, Watchdog& watchdog);

  // Each returns false if no point is left.
  bool sweepForward(const Region& region, const Frame& frame);
  // Narrows the slots and `box` to the points whose value is at most `upper`.
  bool sweepBackward(double upper, Box& box);

  [[nodiscard]] Interval objective() const { return ranges_.back() + structure_.polynomial.range(); }
  [[nodiscard]] const Interval& range(std::uint32_t slot) const { return ranges_[slot]; }

  // The slot lies in linear(slot) . d + rest(slot), and reach(slot) bounds the first term.
  // Only slots that some nonlinear step depends on have this.
  [[nodiscard]] bool hasAffine(std::uint32_t slot) const { return has_affine_[slot] != 0; }
  [[nodiscard]] const double* linear(std::uint32_t slot) const { return linear_[slot]; }
  [[nodiscard]] const Interval& rest(std::uint32_t slot) const { return rests_[slot]; }
  [[nodiscard]] double reach(std::uint32_t slot) const { return reaches_[slot]; }

  // The gradient of the tape alone, with the meaning that Evaluator::gradient() gives it.
  void tapeGradient(Box& gradient);

  // A binary step as slope_a * a + slope_b * b + offset. Unbounded if it has a pole.
  struct Plane {
    Interval slope_a;
    Interval slope_b;
    Interval offset;
  };
  // For a Product it is the tangent at a = first, b = second; for a Quotient, at a / b = first, b = second. Its
  // offset then lacks the term factor * (u - first) * (b - second), where u is a, or a / b.
  struct Tangent {
    Plane plane;
    Interval factor;
  };
  static Tangent tangent(Op op, double first, double second);
  [[nodiscard]] Plane plane(std::uint32_t slot) const;

 private:
  [[nodiscard]] Plane planeOfExtremum(const Tape::Step& step) const;
  bool encloseStep(std::uint32_t slot, const Interval& allowed);
  void findAffine(std::uint32_t slot);
  void addOperand(std::uint32_t slot, const Interval& factor, std::uint32_t operand);
  bool narrow(std::uint32_t slot, const Interval& allowed);
  bool narrowFactor(std::uint32_t slot, const Interval& product, const Interval& other);
  bool narrowOperands(std::uint32_t slot);

  Structure& structure_;
  Watchdog& watchdog_;
  const Frame* frame_ = nullptr;
  std::vector<std::uint8_t> has_affine_;
  Box ranges_;
  dense::Matrix linear_;
  Box rests_;
  std::vector<double> reaches_;
  double rounding_mass_ = 0;
  double coefficient_error_ = 0;
  // Whether the range is narrower than the operands imply.
  std::vector<std::uint8_t> narrowed_;
  Box later_terms_;
  Adjoints adjoints_;
};

}  // namespace polybb
