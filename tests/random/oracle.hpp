#pragma once

#include "random/tree.hpp"

// Evaluates formulas by the rules of docs/manual/model-language.md, with none of the solver's code: in rationals as far
// as they are algebraic, and otherwise with MPFR's directed rounding.
namespace polybb::oracle {

struct Span {
  Exact lower;
  Exact upper;

  [[nodiscard]] bool isExact() const { return lower == upper; }
  [[nodiscard]] bool holds(const Exact& x) const { return lower <= x && x <= upper; }
};

enum class Defined : std::uint8_t { Everywhere, Unknown, Nowhere };

struct Verdict {
  Defined defined = Defined::Unknown;
  // Holds the values at the points where there are any. Never missing for Everywhere.
  std::optional<Span> span;

  [[nodiscard]] std::optional<Span> certain() const { return defined == Defined::Everywhere ? span : std::nullopt; }
  [[nodiscard]] std::optional<Exact> exact() const {
    return defined == Defined::Everywhere && span && span->isExact() ? std::optional(span->lower) : std::nullopt;
  }
};

using Point = std::vector<Exact>;

Verdict evaluate(const Tree& tree, const std::vector<Span>& box);
Verdict evaluate(const Tree& tree, const Point& point);

}  // namespace polybb::oracle
