#pragma once

#include <optional>

#include "structure/objective/decomposition.hpp"

namespace polybb {

// constant + the sum of coefficient * slot
struct TangentPlane {
  Interval constant;
  std::vector<Tape::Term> terms;
};

// Two functions are convex although their outer step is concave: the norm sqrt(c + sum of w * u^2), and
// log(c + sum of w * exp(u)), with c >= 0 and w > 0. If `slot` is one of them, this is a plane in the u that lies below
// it everywhere, and touches it where the slots have `values`.
std::optional<TangentPlane> tangentOfPattern(const Decomposition& objective, std::uint32_t slot,
                                             std::span<const double> values);

}  // namespace polybb
