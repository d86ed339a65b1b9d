#include "rules/rule.hpp"

namespace polybb {
namespace {

// Before any other division, if the first region leaves a gap. BlockSearch carries it out.
Division splitIntoBlocks(const Visit& visit) { return {visit.is_root ? kInfinity : 0, kByBlocks}; }

}  // namespace

void addBlockSplit(const Analysis& analysis, Workspace& /*work*/, Rules& rules) {
  if (!analysis.blocks.parts.empty()) {
    rules.addBranching("split into blocks", splitIntoBlocks, {.box = true});
  }
}

}  // namespace polybb
