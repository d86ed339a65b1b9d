#pragma once

#include "structure/objective/decomposition.hpp"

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

    [[nodiscard]] Interval rangeOn(const Box& box) const { return scale * box[column] + shift; }
    [[nodiscard]] double roughlyAt(std::span<const double> z) const {
      return scale.upper() * z[column] + shift.upper();
    }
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
    bool is_quotient;
  };

  Interval constant{0.0};
  std::vector<Column> columns;       // the variables come first
  std::vector<std::uint32_t> forms;  // columns whose slots are sums of variables
  std::vector<Product> products;
};

// Nothing if the objective has no such form. It refers to the objective's curves. Needs RoundUpward.
std::optional<SeparableForm> findSeparableForm(const Decomposition& objective);

// The objective plus, for each argument of a function that is no variable, price * (its definition - its column). That
// adds zero, and the definition cancels all that ties the column to others. So the result equals the objective where
// every column has its slot's value, and it has no forms. `prices` are by slot, and may be anything. Nothing if the
// objective has products.
std::optional<SeparableForm> separateAtPrices(const Decomposition& objective, std::span<const double> prices);

}  // namespace polybb
