#pragma once

#include "geometry/feasible_set.hpp"
#include "geometry/region.hpp"
#include "structure/objective/decomposition.hpp"

namespace polybb {

// Where the bounds of the variables lie. Facet 2i is the lower bound of variable i, and 2i + 1 its upper bound.
class Facets {
 public:
  explicit Facets(const FeasibleSet& set);

  static std::uint32_t of(std::uint32_t variable, int sign) { return 2 * variable + (sign > 0 ? 1 : 0); }
  static std::uint32_t variableOf(std::uint32_t facet) { return facet / 2; }

  [[nodiscard]] bool exists(std::uint32_t facet) const { return facet < places_.size() && places_[facet]; }
  // Of a facet that exists.
  [[nodiscard]] const Interval& placeOf(std::uint32_t facet) const { return *places_[facet]; }
  // False also if the region's points on the facet belong to another region.
  [[nodiscard]] bool mayLieOn(const Region& region, std::uint32_t facet) const;
  [[nodiscard]] bool liesOn(const Box& box, std::uint32_t facet) const {
    return places_[facet] && contains(*places_[facet], box[variableOf(facet)]);
  }

 private:
  std::vector<std::optional<Interval>> places_;  // nothing for a bound that the rest implies
};

// A direction that keeps all equations: one unit of `first`, and `ratio` units of `second`, which is `first` again for
// a move of one variable. An integer only moves alone, and by whole steps.
struct Move {
  std::uint32_t first;
  std::uint32_t second;
  Interval ratio;
  std::vector<std::pair<std::uint32_t, int>> rows;  // the inequalities that it changes, and which way

  [[nodiscard]] bool isSingle() const { return first == second; }
};

// Exact for the set's own rows. Analysis says why that suffices if their coefficients were rounded.
std::vector<Move> findMoves(const FeasibleSet& set);

// How each variable occurs in the objective's tape, for the rules that need second derivatives.
class Occurrences {
 public:
  // A term coefficient * curve(scale * x + constant) of the objective; `factor` is coefficient * scale^2.
  struct OwnCurve {
    std::uint32_t curve;
    Interval factor;
  };

  explicit Occurrences(const Decomposition& objective);

  [[nodiscard]] std::span<const OwnCurve> ownCurves(std::uint32_t variable) const { return own_curves_[variable]; }
  // Whether it occurs in the tape otherwise than linearly and in its own curves.
  [[nodiscard]] bool isEntangled(std::uint32_t variable) const { return is_entangled_[variable] != 0; }

 private:
  std::vector<std::vector<OwnCurve>> own_curves_;
  std::vector<std::uint8_t> is_entangled_;
};

}  // namespace polybb
