#pragma once

#include <optional>
#include <vector>

#include "expr/graph.hpp"

namespace polybb {

// A real number that lies within `radius` of `centre`. The radius is zero for a rational one.
struct Ball {
  Rational centre;
  Rational radius;
};

// The value of a node without variables. Nothing unless it is proved to be defined and within the range of doubles;
// rational numbers may have any size.
std::optional<Ball> constantValue(const Graph& graph, NodeId node);

struct LinearForm {
  struct Term {
    std::uint32_t variable = 0;
    Ball coefficient;
  };
  Ball constant;
  std::vector<Term> terms;  // by ascending variable
};

enum class NotLinear { Nonlinear, UndefinedConstant };

// Writes `node` as a constant plus multiples of variables, where the numbers may be irrational, as in pi*(x + 1).
// Takes time in the size of the expression. On failure `why` is set.
std::optional<LinearForm> linearForm(const Graph& graph, NodeId node, NotLinear& why);

}  // namespace polybb
