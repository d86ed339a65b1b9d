#include "rules/rule.hpp"

namespace polybb {
namespace {

// Also finds the rows that the region touches, for the rules that follow. Propagator says why it is sound.
class RowPropagation {
 public:
  Effect operator()(Visit& visit) {
    box_ = visit.region.box;
    if (!visit.work.rows.assign(box_, visit.analysis.has(Technique::Propagation))) return Effect::NoneFeasible;
    for (std::uint32_t i = 0; i < box_.size(); ++i) visit.narrow(i, box_[i]);
    return Effect::Done;
  }

 private:
  Box box_;
};

}  // namespace

void addRowPropagation(const Analysis& /*analysis*/, Workspace& /*work*/, Rules& rules) {
  rules.addReduction(Stage::Enclosing, "row propagation", Keeps::PointsBelowIncumbent, RowPropagation());
}

}  // namespace polybb
