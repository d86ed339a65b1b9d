#pragma once

#include "expr/graph.hpp"
#include "support/watchdog.hpp"

// Both change the formula's top sum, and return whether they found anything to change.
namespace polybb {

// Multiplies out the terms that are polynomials of a degree above two, unless they grow too long. Polynomials are
// defined everywhere, so values and domain stay the same.
bool expandPolynomials(Formula& formula);

// Replaces each product of powers of several unbounded variables by powers of one variable each, which are at most
// that product on `box`. They are defined everywhere, so the domain can only grow. Needs RoundUpward.
bool separateMonomials(Formula& formula, const Box& box);

}  // namespace polybb
