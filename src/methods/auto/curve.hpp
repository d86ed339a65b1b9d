#pragma once

#include <array>
#include <memory>
#include <optional>

#include "methods/auto/profile.hpp"

namespace polybb {

// A function of one argument, bounded as a unit. An elementary function that is convex or concave on the interval is
// fitted from its ends; all else goes through a Profile.
class Curve {
 public:
  // `tape` has one variable.
  Curve(Tape tape, std::size_t cache_size, Watchdog& watchdog);

  // Whether the function needs no Profile on any interval.
  static bool neverInflects(const Unary& function);

  [[nodiscard]] bool is(Op op) const { return elementary_ && elementary_->op == op; }
  [[nodiscard]] bool isSquare() const { return is(Op::IntegerPower) && elementary_->power == 2; }

  // Studies the function on `argument`, which it trims to where the function may be defined. Returns false if that
  // is nowhere. The functions below refer to the last call.
  bool prepare(Interval& argument);

  [[nodiscard]] const Interval& argument() const { return argument_; }
  [[nodiscard]] const Jet& jet() const { return jet_; }
  // Whether strip() and support() are available.
  [[nodiscard]] bool isTame() const { return shape_ != Shape::Wild; }
  [[nodiscard]] Strip strip() const;
  // Of sign * function, and closest around `near`. With `touching`, exact there if the function is convex.
  [[nodiscard]] Support support(int sign, double near, bool touching) const;
  // Roughly where sign * function is least, if that is plain.
  [[nodiscard]] double lowSide(int sign, double otherwise) const;
  // Holds all arguments whose values lie in `values`.
  [[nodiscard]] Interval preimage(const Interval& values) const;
  // Whether dividing the argument at zero removes a kink or a pole.
  [[nodiscard]] bool breaksAtZero() const;

  // Approximations at any point; not a number where the function is undefined.
  double valueNear(double u);
  std::array<double, 3> derivativesNear(double u);

 private:
  enum class Shape : std::uint8_t { Wild, Square, Kink, Convex, Concave, Profiled };

  [[nodiscard]] Jet pointJet(double u) const;
  bool prepareFromEnds();
  [[nodiscard]] bool hasMonotoneCurvature() const;
  [[nodiscard]] Interval chordSlope() const;
  // About how far a convex or concave function strays from its chord; never too little.
  [[nodiscard]] double chordGap() const;
  [[nodiscard]] Support tangent(int sign, double near) const;
  [[nodiscard]] Support chord(int sign) const;

  std::optional<Unary> elementary_;
  std::unique_ptr<Profile> profile_;
  Shape shape_ = Shape::Wild;
  Interval argument_ = Interval::empty();
  Jet jet_;
  Jet left_;
  Jet right_;
};

}  // namespace polybb
