#pragma once

#include "relax/kinks.hpp"
#include "structure/objective/price.hpp"

namespace polybb {

struct UnderestimateRequest {
  // The model is closest around this d.
  const dense::Vector& reference;
  // If not empty, the slots' values at the reference. The model then touches convex parts exactly there, and
  // takes no square that would cost anything there. It is valid for any values.
  std::span<const double> touching{};
  bool with_curvature = true;
  // Bounds sign * slot in place of the objective, unless the sign is 0.
  std::uint32_t slot = 0;
  double sign = 0;
  // Bounds the Lagrangian with these multipliers, which is nowhere above the objective. It is valid for any.
  std::span<const Price> prices{};
};

// One place where a model falls short, to be charged to `operand`. No proof depends on it.
struct Shortfall {
  static constexpr std::uint32_t kNone = std::numeric_limits<std::uint32_t>::max();
  enum class Kind : std::uint8_t { Curve, Product, Width, Pole };
  Kind kind;
  std::uint32_t operand;
  std::uint32_t other;  // the curve's own slot, or the second factor
  double weight;
  Parabola below;  // of a product: its centre and slope are the point of tangency
  double worst;
  double lost = 0;                 // to the errors of affine enclosures
  std::uint32_t optional = kNone;  // the term that gives some of it back
  bool is_tangent = false;
};

// What comes with a model.
struct Underestimate {
  // Concave terms that would raise it. The caller chooses their shares.
  std::vector<OptionalTerm> optional_terms;
  // What it leaves out of its convex kinks.
  std::vector<Kink> kinks;
  std::vector<Shortfall> shortfalls;
  // Scratch space.
  Box weights;
  dense::Vector mixed;
};

// Builds a quadratic in the frame's d that lies below the objective at the enclosed points, in one sweep from the
// result to the variables. Throughout, objective >= model + the sum of weight * slot. Each step is replaced by
// something below it that is linear in its operands, plus squares of their affine enclosures. The error falls with the
// cube of the width.
void underestimate(const Enclosures& enclosures, const UnderestimateRequest& request, QuadraticModel& model,
                   Underestimate& parts, Watchdog& watchdog);

}  // namespace polybb
