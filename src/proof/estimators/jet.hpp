#pragma once

#include "proof/estimators/curve.hpp"

namespace polybb {

// Enclosures of a value and two derivatives, as Unary gives them.
struct Jet {
  Interval value;
  Interval slope;
  Interval curvature;
  Regularity regularity = Regularity::Lipschitz;
};

// By forward differentiation of a tape with one variable. The value is empty if the function is defined nowhere on `u`.
// `slots` is scratch space.
Jet jetOn(const Tape& tape, const Interval& u, std::vector<Jet>& slots);
Interval valueOn(const Tape& tape, const Interval& u, Box& slots);

// At a point of the curve's domain, or the limit at an edge of it. Unbounded or empty elsewhere.
Jet jetAt(const Curve& curve, double u, std::vector<Jet>& slots);

}  // namespace polybb
