#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "expr/tape.hpp"
#include "numeric/rational.hpp"

namespace polybb {

// lower <= value <= upper; a missing side is infinite.
struct Range {
  std::optional<Rational> lower;
  std::optional<Rational> upper;
  // For a side written with an irrational number, such as pi: the side above is rounded outward, and the true one
  // lies at most this far inside it. Bounds hold for the outer set; reported points lie in the inner one.
  Rational lower_margin;
  Rational upper_margin;

  [[nodiscard]] bool isEquation() const { return lower && upper && *lower == *upper; }
  [[nodiscard]] bool isExact() const { return lower_margin == 0 && upper_margin == 0; }
  [[nodiscard]] bool holds(const Rational& x) const { return (!lower || *lower <= x) && (!upper || x <= *upper); }
  // With the margins taken off.
  [[nodiscard]] Range inner() const {
    Range result{lower, upper, 0, 0};
    if (lower) *result.lower += lower_margin;
    if (upper) *result.upper -= upper_margin;
    return result;
  }
};

// The outer ends, as doubles.
inline Interval enclose(const Range& range) {
  return between(range.lower ? enclose(*range.lower).lower() : -kInfinity,
                 range.upper ? enclose(*range.upper).upper() : kInfinity);
}

struct LinearConstraint {
  struct Term {
    std::uint32_t variable = 0;
    Rational coefficient;
  };
  std::vector<Term> terms;  // by ascending variable, with no zero coefficient
  Range range;
  std::string place;      // for messages: "FILE:LINE:COLUMN", or empty
  std::string name = {};  // for messages too, where there is no place
};

inline std::vector<Tape::Term> enclose(const std::vector<LinearConstraint::Term>& exact) {
  std::vector<Tape::Term> terms;
  terms.reserve(exact.size());
  for (const auto& [variable, coefficient] : exact) terms.push_back({enclose(coefficient), variable});
  return terms;
}

enum class VariableType : std::uint8_t { Continuous, Whole };

// The least range that holds the same integers; it may be empty. Both are exact at any magnitude.
inline Interval roundedInward(const Interval& x) {
  return isEmpty(x) ? x : between(std::ceil(x.lower()), std::floor(x.upper()));
}
// The outer and the inner range are rounded each by itself.
Range roundedInward(const Range& range);

struct VariableInfo {
  std::string name;
  Range range;
  std::string place;
  VariableType type = VariableType::Continuous;
};

// The convex hull of some points, which need not all be vertices.
struct VertexList {
  // Edges name points, and facets name edges, counting from 0. Both are optional, and only ever checked.
  struct Item {
    std::vector<std::uint32_t> numbers;
    std::string place;
  };
  std::vector<ExactPoint> points;
  std::vector<Item> edges;
  std::vector<Item> facets;
  std::string place;
};

// The feasible set as the user wrote it: the intersection of the ranges, the constraints and the hulls.
struct Domain {
  std::vector<VariableInfo> variables;
  std::vector<LinearConstraint> constraints;
  std::vector<VertexList> hulls;
  // Above zero: a variable that the rest leaves unbounded stays within this distance of zero on that side.
  Rational default_bound;
  double widening = 0;  // for messages: by how much --relax has widened the constraints

  // With the margins taken off. Any side that was not declared may get the default bound, so this keeps to it.
  [[nodiscard]] Range safeRangeOf(std::size_t i) const;
  // Whether the point meets those and the constraints, and is the first point of each hull.
  [[nodiscard]] bool plainlyHolds(const ExactPoint& point) const;
  // Weights come after the variables, and are continuous.
  [[nodiscard]] bool isInteger(std::size_t i) const {
    return i < variables.size() && variables[i].type == VariableType::Whole;
  }
  [[nodiscard]] bool isContinuous() const {
    return std::ranges::count(variables, VariableType::Whole, &VariableInfo::type) == 0;
  }
};

}  // namespace polybb
