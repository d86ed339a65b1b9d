#pragma once

#include "methods/auto/auto_method.hpp"
#include "methods/auto/relaxation.hpp"
#include "methods/auto/scout.hpp"

namespace polybb {

// In place of a quantity to split.
inline constexpr std::uint32_t kByBlocks = std::numeric_limits<std::uint32_t>::max();

// Applies auto's techniques to one region, cheapest first, for as long as they keep shrinking it.
class Examiner {
 public:
  Examiner(const MethodInputs& inputs, Techniques techniques);

  // Narrows the subset's region, raises its bound and chooses how to divide it. Returns Open if it is to be kept.
  // `reference` is a guess at the best point. The whole feasible set, `is_root`, gets more effort.
  Fate examine(Subset& subset, std::vector<double> reference, bool is_root, Frontier& frontier);

  // Whether the region names only variables, quantities and facets that exist.
  [[nodiscard]] bool knowsNumbersIn(const Region& region) const;

  [[nodiscard]] const OptimalityRules& rules() const { return rules_; }
  [[nodiscard]] Scout& scout() { return scout_; }
  // Tells apart the ways in which a release may number the quantities of this objective.
  [[nodiscard]] std::uint64_t numbering() const { return numbering_; }

 private:
  enum class Verdict : std::uint8_t { GoOn, Again, Divide, Closed, Infeasible, AboveIncumbent, Monotone };

  // The region being examined.
  struct Visit {
    Region& region;
    double& lower;
    Frontier& frontier;
    std::vector<double> reference;
    bool is_root;
    int rounds_left;
    int retouches_left;
    // A closed region goes on shrinking if its box will be reported.
    bool stops_when_closed = true;
    bool wants_retouch = false;
    bool may_fit_box = false;
    bool may_fit_inner = false;
    double touched_incumbent = kInfinity;

    Verdict raiseBound(double bound);
  };

  // The steps of a round.
  Verdict applyIntervals(Visit& visit);
  Verdict applyRelaxation(Visit& visit);
  Verdict tryCandidate(Visit& visit);
  Verdict applyMultipliers(Visit& visit);

  void findCornerProducts(int sweeps);
  bool chooseSplit(const Visit& visit);
  bool isLostInNoise(const Visit& visit);
  std::uint64_t findNumbering(const Box& box);

  const FeasibleSet& set_;
  Structure structure_;
  Techniques techniques_;
  Rows rows_;
  Enclosures enclosures_;
  PointModel point_model_;
  OptimalityRules rules_;
  Splitter splitter_;
  Relaxation relaxation_;
  Scout scout_;
  std::uint64_t numbering_;
  bool reports_boxes_;
  std::uint64_t examined_ = 0;

  // Of the last round.
  Frame frame_;
  Blame blame_;
  bool has_solution_ = false;
  std::vector<double> candidate_;
  double candidate_value_ = 0;
  double largest_term_ = 0;
};

}  // namespace polybb
