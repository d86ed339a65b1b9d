#pragma once

#include <span>
#include <vector>

#include "geometry/domain.hpp"
#include "geometry/polytope/polytope.hpp"
#include "support/watchdog.hpp"

namespace polybb {

// a.x <= b, or a.x = b, in integers and, divided by a power of two, in intervals.
class Halfspace {
 public:
  struct Term {
    std::uint32_t variable = 0;
    Integer coefficient;
    Interval scaled;
  };

  Halfspace(std::span<const LinearConstraint::Term> terms, const Rational& bound, bool is_equation);

  [[nodiscard]] const std::vector<Term>& terms() const { return terms_; }
  [[nodiscard]] const Integer& bound() const { return bound_; }
  [[nodiscard]] bool isEquation() const { return is_equation_; }

  // Both enclose the same positive multiple: of a.d, and of a.x - b.
  [[nodiscard]] Interval along(std::span<const Interval> direction) const;
  [[nodiscard]] Interval excess(std::span<const Interval> point) const { return along(point) - scaled_bound_; }
  // The sign of a.x - b.
  [[nodiscard]] int side(const ExactPoint& point) const;

 private:
  std::vector<Term> terms_;
  Integer bound_;
  Interval scaled_bound_;
  bool is_equation_;
};

// The halfspaces that polytopes name by number, and the exact arithmetic on them.
class PlaneTable {
 public:
  using Plane = Polytope::Plane;

  explicit PlaneTable(std::size_t variable_count) : variable_count_(variable_count) {}

  // Adds the equation, or each side that the range has.
  void add(std::span<const LinearConstraint::Term> terms, const Range& range);

  [[nodiscard]] std::size_t variableCount() const { return variable_count_; }
  [[nodiscard]] std::uint32_t size() const { return static_cast<std::uint32_t>(rows_.size()); }
  [[nodiscard]] const Halfspace& operator[](std::size_t number) const { return rows_[number]; }
  // The same for equal tables, on every machine and in every release.
  [[nodiscard]] std::uint64_t checksum() const;

  // A point on all the planes, which must have one. Coordinates that they leave free are the midpoints of `near`.
  [[nodiscard]] ExactPoint pointOn(std::span<const Plane> planes, std::span<const Interval> near,
                                   Watchdog& watchdog) const;
  // The exact vertex. For one that sbb made, and that its planes do not determine: a point on them next to it.
  [[nodiscard]] ExactPoint exactVertex(const Polytope& polytope, std::size_t v, Watchdog& watchdog) const;
  // The variables that remain free on the rows with these numbers; as many as their intersection has dimensions.
  [[nodiscard]] std::vector<std::size_t> freeVariables(std::span<const Plane> planes, Watchdog& watchdog) const;

 private:
  std::size_t variable_count_;
  std::vector<Halfspace> rows_;
};

}  // namespace polybb
