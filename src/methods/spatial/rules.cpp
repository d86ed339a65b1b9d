#include "rules/rule.hpp"

// Within a stage, rules run in this order. Among divisions of equal score the first wins.
#define POLYBB_FOR_EACH_RULE(RULE) \
  RULE(addCentreStart)             \
  RULE(addVertexListing)           \
  RULE(addBernsteinRules)          \
  RULE(addVertexBound)             \
  RULE(addMixtureStart)            \
  RULE(addRowPropagation)          \
  RULE(addIntervalBound)           \
  RULE(addFaceBound)               \
  RULE(addDualDecomposition)       \
  RULE(addKernelBound)             \
  RULE(addFbbt)                    \
  RULE(addSingularBound)           \
  RULE(addExactIntegers)           \
  RULE(addMonotonicity)            \
  RULE(addEdgeDescent)             \
  RULE(addConcavity)               \
  RULE(addVariableProjection)      \
  RULE(addSideSearch)              \
  RULE(addTouchingBound)           \
  RULE(addLinearBound)             \
  RULE(addQuadraticBound)          \
  RULE(addSemidefiniteBound)       \
  RULE(addZeroStart)               \
  RULE(addCandidateStart)          \
  RULE(addEdgeStart)               \
  RULE(addMultistart)              \
  RULE(addSquaresBound)            \
  RULE(addLinearReducedCosts)      \
  RULE(addReliableBranching)       \
  RULE(addLinearObbt)              \
  RULE(addReducedCosts)            \
  RULE(addTiltedDuals)             \
  RULE(addObbt)                    \
  RULE(addSeparableBound)          \
  RULE(addLiftedFormBound)         \
  RULE(addGridBound)               \
  RULE(addIntegerSplit)            \
  RULE(addVariableSplit)           \
  RULE(addInnerSplit)              \
  RULE(addJumpSplit)               \
  RULE(addFacetSplit)              \
  RULE(addBlockSplit)

namespace polybb {

#define POLYBB_DECLARE(add) void add(const Analysis& analysis, Workspace& work, Rules& rules);
POLYBB_FOR_EACH_RULE(POLYBB_DECLARE)

Rules makeRules(const Analysis& analysis, Workspace& work) {
  Rules rules;
#define POLYBB_CALL(add) add(analysis, work, rules);
  POLYBB_FOR_EACH_RULE(POLYBB_CALL)
  return rules;
}

}  // namespace polybb
