#pragma once

#include "numeric/interval.hpp"

namespace polybb {

// slope_a * a + slope_b * b + offset
struct Plane {
  Interval slope_a;
  Interval slope_b;
  Interval offset;
};

// a * b is this plus (a - p) * (b - q).
inline Plane tangentOfProduct(double p, double q) { return {q, p, -Interval(p) * q}; }

// McCormick's planes. At a corner (p, q) of the ranges, (a - p) * (b - q) has one sign on all of them. Calls
// visit(tangent, sign) for each corner, where sign * (a * b - tangent) >= 0, until that returns false. An infinite end
// gives a plane that says nothing.
template <class Visitor>
bool forEachCorner(const Interval& a, const Interval& b, const Visitor& visit) {
  return visit(tangentOfProduct(a.lower(), b.lower()), 1) && visit(tangentOfProduct(a.upper(), b.upper()), 1) &&
         visit(tangentOfProduct(a.lower(), b.upper()), -1) && visit(tangentOfProduct(a.upper(), b.lower()), -1);
}

}  // namespace polybb
