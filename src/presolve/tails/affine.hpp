#pragma once

#include <map>
#include <optional>

#include "expr/graph.hpp"
#include "geometry/domain.hpp"

namespace polybb {

// An exact affine function, as the nonzero coefficients of its variables and of the number 1.
using Affine = std::map<std::uint32_t, Rational>;
inline constexpr std::uint32_t kUnit = std::numeric_limits<std::uint32_t>::max();

void addTerm(Affine& sum, std::uint32_t variable, const Rational& coefficient);
void addMultiple(Affine& sum, const Rational& factor, const Affine& part);

// Nothing unless the node is a sum of variables and a rational constant.
std::optional<Affine> affineOf(const Graph& graph, NodeId node);
NodeId nodeOf(Graph& graph, const Affine& affine);

// The row `form` = 0 with integer coefficients, for a form with no constant.
LinearConstraint equationOf(const Affine& form);

}  // namespace polybb
