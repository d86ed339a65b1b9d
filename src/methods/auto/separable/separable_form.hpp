#pragma once

#include "methods/auto/structure/decomposition.hpp"

namespace polybb {

// An objective that is a sum of functions, products and quotients of variables and linear forms, written with one
// column for each of those. It is then a sum over the columns, which only linear rows and the products tie together.
// Every interval holds one exact coefficient.
struct SeparableForm {
  // scale * column + shift
  struct Operand {
    std::uint32_t column;
    Interval scale;
    Interval shift;
  };
  // coefficient * curve(argument)
  struct Part {
    Interval coefficient;
    const Curve* curve;
    Operand argument;
  };
  // It adds cost * z + square * z^2 + its parts to the objective.
  struct Column {
    std::uint32_t slot;
    Interval cost{0.0};
    Interval square{0.0};
    std::vector<Part> parts{};

    [[nodiscard]] bool isLinear() const { return parts.empty() && magnitude(square) == 0; }
  };
  // result = first * second. A quotient q = a / b is a = q * b.
  struct Product {
    Operand result;
    Operand first;
    Operand second;
  };

  Interval constant{0.0};
  std::vector<Column> columns;       // the variables come first
  std::vector<std::uint32_t> forms;  // columns whose slots are sums of variables
  std::vector<Product> products;
};

// Nothing if the objective has no such form. It refers to the objective's curves. Needs RoundUpward.
std::optional<SeparableForm> findSeparableForm(const Decomposition& objective);

}  // namespace polybb
