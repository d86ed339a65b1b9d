#pragma once

#include <array>
#include <bitset>

#include "support/statistics.hpp"

namespace polybb {

// How the outcome of a pass relates to what it was given.
enum class Relation : std::uint8_t {
  SameFunction,  // the same domain and values on the variables' box
  SameSet,       // the same feasible points
  SameOptimum,   // the same optimum, and minimizers that the way back turns into each other
  LowerBound,    // defined, and no higher, at every feasible point; only bounds may use it
};

// Every rewriting of a model. The function that does it says why it keeps its relation.
//
// The way back: all passes leave the user's variables their numbers, so points and boxes, as in checkpoints, mean the
// same before and after. Variables that a pass adds come last, and are dropped. The one variable that a pass removes,
// the objective's, stays as a fixed one, and LoadedModel::complete() gives it its value.
#define POLYBB_FOR_EACH_PASS(PASS)                                \
  PASS(PowerOfZero, "powers of zero", SameSet)                    \
  PASS(OppositeInequalities, "opposite inequalities", SameSet)    \
  PASS(RootsOfSquares, "roots of squares", SameSet)               \
  PASS(ObjectiveVariable, "objective variable", SameOptimum)      \
  PASS(Guards, "constraints as guards", SameOptimum)              \
  PASS(RowsToBounds, "rows of one variable", SameSet)             \
  PASS(ParallelRows, "parallel rows", SameSet)                    \
  PASS(HullFacets, "facets of a hull", SameSet)                   \
  PASS(HullWeights, "weights of a hull", SameOptimum)             \
  PASS(RoundedRanges, "rounded ranges", SameSet)                  \
  PASS(TightenedCoefficients, "tightened coefficients", SameSet)  \
  PASS(Probing, "probing", SameSet)                               \
  PASS(PowersOfBinaries, "powers of binaries", SameOptimum)       \
  PASS(Denominators, "cleared denominators", SameFunction)        \
  PASS(Signomials, "logarithms of signomials", SameFunction)      \
  PASS(CollectedFractions, "collected fractions", SameFunction)   \
  PASS(VanishingFactors, "vanishing factors", SameFunction)       \
  PASS(SharedForms, "shared forms", SameFunction)                 \
  PASS(SplitLogarithms, "split logarithms", SameFunction)         \
  PASS(Waves, "products of waves", SameFunction)                  \
  PASS(Exponentials, "products of exponentials", SameFunction)    \
  PASS(Ramps, "steps times their argument", SameFunction)         \
  PASS(Thresholds, "shared thresholds", SameFunction)             \
  PASS(CancelledFactors, "cancelled factors", SameFunction)       \
  PASS(LongProducts, "long products", SameFunction)               \
  PASS(CollectedLogarithms, "collected logarithms", SameFunction) \
  PASS(HiddenSquares, "hidden squares", SameFunction)             \
  PASS(ProductsOfForms, "products of long forms", SameFunction)   \
  PASS(MergedSquares, "merged squares", SameFunction)             \
  PASS(Definitions, "defining equations", SameOptimum)            \
  PASS(CentredForms, "centred forms", SameOptimum)                \
  PASS(Shifts, "shifts that change nothing", SameOptimum)         \
  PASS(Scalings, "scalings that change nothing", SameOptimum)     \
  PASS(PricedConstraints, "priced constraints", LowerBound)       \
  PASS(CompletedSquares, "completed squares", SameOptimum)        \
  PASS(EliminatedVariables, "eliminated variables", SameOptimum)  \
  PASS(SeparatedPowers, "separated powers", LowerBound)           \
  PASS(ExpandedPowers, "expanded powers", LowerBound)

#define POLYBB_PASS_ID(id, name, keeps) id,
enum class Pass : std::uint8_t { POLYBB_FOR_EACH_PASS(POLYBB_PASS_ID) };

struct PassInfo {
  const char* name;
  Relation keeps;
};
#define POLYBB_PASS_INFO(id, name, keeps) PassInfo{"presolve: " name, Relation::keeps},
inline constexpr std::array kPasses{POLYBB_FOR_EACH_PASS(POLYBB_PASS_INFO)};

// Runs the passes that are switched on, and counts them.
class Passes {
 public:
  Passes() { is_on_.set(); }
  static Passes only(Pass pass) {
    Passes passes;
    passes.is_on_.reset().set(static_cast<std::size_t>(pass));
    return passes;
  }

  // `rewrite` returns something that is false, and made so by default, if it changes nothing.
  template <class Rewrite>
  auto run(Pass pass, const Rewrite& rewrite) -> decltype(rewrite()) {
    if (!is_on_[static_cast<std::size_t>(pass)]) return {};
    CountedCall call(&counts_[static_cast<std::size_t>(pass)]);
    auto outcome = rewrite();
    call.succeededIf(static_cast<bool>(outcome));
    return outcome;
  }
  // For a pass that is a part of building something, and is always on.
  void note(Pass pass, std::uint64_t changes) {
    counts_[static_cast<std::size_t>(pass)].calls += changes;
    counts_[static_cast<std::size_t>(pass)].successes += changes;
  }

  // Of those that changed something.
  [[nodiscard]] std::vector<RuleStatistics> counts() const {
    std::vector<RuleStatistics> all;
    for (std::size_t k = 0; k < counts_.size(); ++k) {
      if (counts_[k].successes > 0) all.emplace_back(counts_[k]).name = kPasses[k].name;
    }
    return all;
  }

 private:
  std::bitset<kPasses.size()> is_on_;
  std::array<RuleStatistics, kPasses.size()> counts_;
};

}  // namespace polybb
