#pragma once

#include <memory>

#include "proof/estimators/piecewise.hpp"

namespace polybb {

// A curve on one interval, with its enclosures and estimators there. An elementary function that is convex or concave
// on the interval is fitted from its ends, and all else piece by piece.
class CurveFit {
 public:
  // The curve must outlive the fit, which begins with an empty argument.
  CurveFit(const Curve& curve, std::size_t cache_size, Watchdog& watchdog);

  // Becomes the fit on those points of `argument` where the function may be defined. Returns false if there is none.
  bool assign(Interval argument);

  [[nodiscard]] const Interval& argument() const { return argument_; }
  [[nodiscard]] const Jet& jet() const { return jet_; }
  // Holds all arguments whose values lie in `values`.
  [[nodiscard]] Interval preimage(const Interval& values) const;

  // The next two need this. It is false if the argument or the values are unbounded.
  [[nodiscard]] bool hasEstimators() const { return shape_ != Shape::Unbounded; }
  [[nodiscard]] LinearEnclosure linearEnclosure() const;
  // Of sign * function, and closest around `near`. With `touching`, exact there if the function is convex.
  [[nodiscard]] CurveEstimator estimator(int sign, double near, bool touching) const;

  // Roughly where sign * function is least, if that is plain.
  [[nodiscard]] double lowSide(int sign, double otherwise) const;
  // Whether dividing the argument at zero removes a kink or a pole.
  [[nodiscard]] bool breaksAtZero() const;

 private:
  enum class Shape : std::uint8_t { Unbounded, Square, Kink, Convex, Concave, Pieces };

  [[nodiscard]] Jet pointJet(double u) const;
  [[nodiscard]] Interval withinDomain(const Interval& argument) const;
  bool fitFromEnds();
  [[nodiscard]] bool hasMonotoneCurvature() const;
  [[nodiscard]] Interval chordSlope() const;
  // About how far a convex or concave function strays from its chord; never too little.
  [[nodiscard]] double chordGap() const;
  [[nodiscard]] CurveEstimator tangent(int sign, double near) const;
  [[nodiscard]] CurveEstimator chord(int sign) const;

  const Curve* curve_;
  std::unique_ptr<PieceGrid> grid_;
  Shape shape_ = Shape::Unbounded;
  Interval argument_ = Interval::empty();
  Jet jet_;
  Jet left_;
  Jet right_;
  std::vector<Piece> pieces_;  // empty unless they were laid over this argument
};

}  // namespace polybb
