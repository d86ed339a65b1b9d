#pragma once

#include "methods/auto/enclosures.hpp"
#include "methods/auto/rows.hpp"

namespace polybb {

// Rules that shrink a region because of where a minimizer can be. They look along moves: directions that change one
// or two variables and keep all equations. Facet 2i is the lower bound of variable i, and 2i + 1 its upper bound.
class OptimalityRules {
 public:
  // With `keeps_ties`, no global minimizer is lost; otherwise the lexicographically least one is not.
  OptimalityRules(const FeasibleSet& set, const Structure& structure, bool keeps_ties, Techniques techniques,
                  Watchdog& watchdog);

  // Needs the enclosures, frame and rows of a box around the region's. Returns false if no minimizer is left.
  bool apply(Region& region, const Frame& frame, Enclosures& enclosures, const Rows& rows);

  // The last apply() showed that a minimizer lies on one of the two facets of each of these.
  using Choice = std::array<std::uint32_t, 2>;
  [[nodiscard]] const std::vector<Choice>& choices() const { return choices_; }

  [[nodiscard]] bool isFacet(std::uint32_t facet) const { return facet < facets_.size(); }
  // Returns false if the region has no point on the facet.
  bool restrictTo(Region& region, std::uint32_t facet) const;
  [[nodiscard]] bool mayLieOn(const Region& region, std::uint32_t facet) const;

 private:
  // One unit of `first`, and `ratio` units of `second`, which is `first` again for a move of one variable.
  struct Move {
    std::uint32_t first;
    std::uint32_t second;
    Interval ratio;
    std::vector<std::pair<std::uint32_t, int>> rows;  // the inequalities that it changes, and which way
  };
  // The facets that may stop a move. `unknown` if a row may.
  struct Blockers {
    std::array<std::uint32_t, 4> facets{};
    std::size_t count = 0;
    bool unknown = false;
  };
  // A term coefficient * curve(scale * x + constant) of the objective; `factor` is coefficient * scale^2.
  struct OwnCurve {
    std::uint32_t curve;
    Interval factor;
  };

  void findFacets(const FeasibleSet& set);
  void findMoves(const FeasibleSet& set);
  void findOwnCurves();

  void addBlockers(const Region& region, const Rows& rows, const Move& move, int sign, Blockers& blockers) const;
  bool settle(Region& region, const Blockers& blockers);
  [[nodiscard]] Interval ownCurvature(std::uint32_t variable) const;
  [[nodiscard]] bool isConcave(const Move& move) const;
  bool narrowToStationary(Region& region, const Frame& frame, const Rows& rows, const Move& move) const;

  const Structure& structure_;
  Watchdog& watchdog_;
  bool keeps_ties_;
  Techniques techniques_;
  std::vector<std::optional<Interval>> facets_;  // where each lies, unless the rest implies it
  std::vector<Move> moves_;
  std::vector<std::vector<OwnCurve>> own_curves_;
  std::vector<std::uint8_t> is_entangled_;  // occurs in the tape otherwise than in its own curves
  std::vector<std::uint8_t> is_in_tape_;
  Box gradient_;
  std::vector<Choice> choices_;
};

}  // namespace polybb
