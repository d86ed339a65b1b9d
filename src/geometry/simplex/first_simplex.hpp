#pragma once

#include "geometry/feasible_set.hpp"
#include "geometry/simplex/vertices.hpp"

namespace polybb {

// The simplex that one row forms with one bound of each variable, such as x >= 0 with x1 + ... + xn = 1. The feasible
// set is exactly its part where no slack is negative. Needs RoundUpward.
class FirstSimplex {
 public:
  // Vertex k is the corner moved by `length` in `variable`. If the row is an inequality, the corner is the last vertex.
  struct Axis {
    std::uint32_t variable;
    Rational length;
  };

  // Nothing if no row has all variables, if a side is irrational, or if more than `most_rows` others cut through.
  static std::optional<FirstSimplex> around(const FeasibleSet& set, std::size_t most_rows);
  // The same for the sum of one or more rows that have each variable once, and are far tighter than the box. Those cut
  // through it too. The set then lies in a product of simplices.
  static std::optional<FirstSimplex> aroundProduct(const FeasibleSet& set, std::size_t most_rows, double most_overhang);

  [[nodiscard]] const ExactPoint& corner() const { return corner_; }
  [[nodiscard]] const std::vector<Axis>& axes() const { return axes_; }
  [[nodiscard]] const Vertices& vertices() const { return vertices_; }
  // The most by which an axis is longer than that side of the set's box, as a factor.
  [[nodiscard]] double overhang() const { return overhang_; }
  // The same for equal simplices with the same order of vertices.
  [[nodiscard]] std::uint64_t checksum() const;

  void list(const Simplex& simplex, Vertices& vertices) const;
  // Exact, for a feasible point.
  [[nodiscard]] bool holds(const Simplex& simplex, const ExactPoint& point) const;

 private:
  // Of sign * row <= sign * side.
  static std::optional<FirstSimplex> under(const FeasibleSet& set, const LinearConstraint& row, int sign);
  // The better of the row's two sides.
  static std::optional<FirstSimplex> under(const FeasibleSet& set, const LinearConstraint& row);
  [[nodiscard]] std::pair<bool, double> rank() const { return {has_corner_, overhang_}; }
  bool findVertices(const FeasibleSet& set, std::size_t most_rows);

  ExactPoint corner_;
  std::vector<Axis> axes_;
  bool has_corner_ = false;
  std::size_t factors_ = 1;  // the rows that were added up
  double overhang_ = 0;
  Vertices vertices_;
};

}  // namespace polybb
