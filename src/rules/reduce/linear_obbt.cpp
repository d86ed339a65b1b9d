#include "relax/linear/implied_bounds.hpp"
#include "relax/linear/linear_relaxation.hpp"
#include "rules/rule.hpp"
#include "tuning/linear.hpp"

namespace polybb {
namespace {

// The variables, and the inner sums.
bool canBeNarrowed(const Visit& visit, std::uint32_t column) {
  return column < visit.region.box.size() || visit.analysis.quantities.isInnerSum(column);
}

// A sum is stored only if that gains something.
bool narrowByProgram(Visit& visit, std::uint32_t column, const Interval& range) {
  if (isEmpty(range)) return false;
  const Interval& before = visit.work.linear_relaxation->program().box()[column];
  const bool is_variable = column < visit.region.box.size();
  return !(is_variable || widthOf(range) < tuning::kWorthRestricting * widthOf(before)) || visit.narrow(column, range);
}

// LinearProgram::byReducedCost() says why this is sound.
Effect narrowByReducedCosts(Visit& visit) {
  if (!visit.round.linear_bound) return Effect::Skipped;
  const LinearProgram& program = visit.work.linear_relaxation->program();
  for (std::uint32_t j = 0; j < visit.analysis.objective.slotCount(); ++j) {
    if (program.moves(j) && canBeNarrowed(visit, j) &&
        !narrowByProgram(visit, j, program.byReducedCost(j, visit.frontier.upperBound())))
      return Effect::NoneBelowIncumbent;
  }
  return Effect::Done;
}

// Minimizes and maximizes columns over the program's rows and the incumbent's value. Each result is a proved bound over
// a superset of the points that matter.
class LinearObbt {
 public:
  explicit LinearObbt(std::shared_ptr<ImpliedBounds> implied) : implied_(std::move(implied)) {}

  Effect operator()(Visit& visit) {
    const double upper = visit.frontier.upperBound();
    if (!visit.round.linear_bound || (visit.is_root ? spent_at_ == upper : visit.round.fractional || pause_.skips()))
      return Effect::Skipped;
    if (visit.is_root) implied_->begin(visit.region, upper);
    const std::optional<double> gain = tighten(visit);
    if (visit.is_root) implied_->finish(visit.region, upper);
    if (visit.is_root && gain && *gain < tuning::kGainOfRootObbt) spent_at_ = upper;
    pause_.note(!gain || *gain > tuning::kGainOfLinearObbt, tuning::kLongestPauseOfObbt);
    return gain ? Effect::Done : Effect::NoneBelowIncumbent;
  }

 private:
  // Below the root, only those with fair shares of the gap.
  void chooseColumns(const Visit& visit) {
    const LinearProgram& program = visit.work.linear_relaxation->program();
    shares_ = visit.work.gap_shares;
    shares_.passDown(visit.work.enclosures, visit.analysis.quantities);
    columns_.clear();
    double most = 0;
    for (std::uint32_t j = 0; j < visit.analysis.objective.slotCount(); ++j) {
      if (!program.moves(j) || !canBeNarrowed(visit, j) || !visit.work.linear_relaxation->skeleton().is_operand[j])
        continue;
      columns_.push_back(j);
      most = std::max(most, shares_.totalOf(j));
    }
    if (!visit.is_root)
      std::erase_if(columns_, [&](std::uint32_t j) { return shares_.totalOf(j) < tuning::kShareForObbt * most; });
  }

  // A side that some solution has nearly reached cannot move much.
  void noteSolution(const LinearProgram& program) {
    for (std::size_t k = 0; k < columns_.size(); ++k) {
      const Interval& range = program.box()[columns_[k]];
      const double value = program.valueOf(columns_[k]);
      const double margin = tuning::kLinearObbtTolerance * widthOf(range);
      if (value <= range.lower() + margin) is_reached_[2 * k] = true;
      if (value >= range.upper() - margin) is_reached_[2 * k + 1] = true;
    }
  }

  // The way there takes the fewest steps.
  [[nodiscard]] std::size_t nearestSide(const LinearProgram& program) const {
    std::size_t nearest = is_reached_.size();
    double least = kInfinity;
    for (std::size_t side = 0; side < is_reached_.size(); ++side) {
      if (is_reached_[side]) continue;
      const Interval& range = program.box()[columns_[side / 2]];
      const double distance =
          std::abs(program.valueOf(columns_[side / 2]) - (side % 2 == 0 ? range.lower() : range.upper())) /
          widthOf(range);
      if (distance < least) std::tie(nearest, least) = std::pair(side, distance);
    }
    return nearest;
  }

  // Returns the mean share of a width that one program has cut off, or nothing if no point is left.
  std::optional<double> tighten(Visit& visit) {
    LinearRelaxation& relaxation = *visit.work.linear_relaxation;
    LinearProgram& program = relaxation.program();
    chooseColumns(visit);
    is_reached_.assign(2 * columns_.size(), false);
    noteSolution(program);
    program.add(relaxation.skeleton().cost);
    program.finishRow(between(-kInfinity, visit.frontier.upperBound()) - relaxation.skeleton().constant);
    const std::size_t last_work =
        program.work() +
        (visit.is_root && !visit.round.fractional ? tuning::kMostWorkOfRootObbt : tuning::kMostWorkOfObbt);
    double gain = 0;
    double programs = tuning::kTiny;
    for (std::size_t side = nearestSide(program); side < is_reached_.size() && program.work() < last_work;
         side = nearestSide(program)) {
      is_reached_[side] = true;
      const std::uint32_t j = columns_[side / 2];
      const double sign = side % 2 == 0 ? 1 : -1;
      const Interval before = program.box()[j];
      program.setCost(std::array{Tape::Term{sign, j}}, 0.0);
      const double least =
          program.minimize(kInfinity, tuning::kErrorOfObbt * std::min(widthOf(before), program.unitOf(j)));
      if (least == kInfinity) return std::nullopt;
      const Interval after = meet(before, sign * between(least, kInfinity));
      if (!narrowByProgram(visit, j, after)) return std::nullopt;
      if (visit.is_root && program.placeOfColumn(j) == LinearProgram::Place::Free)
        implied_->add(program, j, sign, program.rowCount() - 1, visit.frontier.upperBound(),
                      relaxation.skeleton().slot_count);
      program.narrow(j, after);
      gain += 1 - (widthOf(after) + tuning::kTiny) / (widthOf(before) + tuning::kTiny);
      ++programs;
      noteSolution(program);
    }
    return gain / programs;
  }

  std::shared_ptr<ImpliedBounds> implied_;
  std::optional<double> spent_at_;  // the incumbent with which the root has stopped shrinking
  GapShares shares_;
  std::vector<std::uint32_t> columns_;
  std::vector<bool> is_reached_;
  Pause pause_;
};

// ImpliedBounds says why this is sound.
class ImpliedTightening {
 public:
  explicit ImpliedTightening(std::shared_ptr<const ImpliedBounds> implied) : implied_(std::move(implied)) {}

  Effect operator()(Visit& visit) {
    if (implied_->empty() || pause_.skips()) return Effect::Skipped;
    Enclosures& enclosures = visit.work.enclosures;
    bool has_paid = false;
    const auto range = [&](std::uint32_t slot) { return enclosures.range(slot); };
    const auto narrow = [&](std::uint32_t slot, const Interval& allowed) {
      // They hold only at whole points, and the rules that slide an integer need the slopes between those too.
      if (slot >= visit.region.box.size() && !visit.analysis.is_continuous) return true;
      const double before = widthOf(enclosures.range(slot));
      if (!enclosures.narrow(slot, allowed)) return false;
      has_paid = has_paid || widthOf(enclosures.range(slot)) < tuning::kWorthRestricting * before;
      return slot >= visit.region.box.size() || visit.narrow(slot, allowed);
    };
    if (!implied_->apply(visit.region, visit.frontier.upperBound(), range, narrow)) return Effect::NoneBelowIncumbent;
    pause_.note(has_paid, tuning::kLongestPauseOfObbt);
    return Effect::Done;
  }

 private:
  std::shared_ptr<const ImpliedBounds> implied_;
  Pause pause_;
};

}  // namespace

void addLinearReducedCosts(const Analysis& analysis, Workspace& /*work*/, Rules& rules) {
  if (analysis.has_linear_relaxation && analysis.has(Technique::BoundTightening))
    rules.addReduction(Stage::Tightening, "reduced costs of the linear relaxation", Keeps::PointsBelowIncumbent,
                       narrowByReducedCosts);
}

void addLinearObbt(const Analysis& analysis, Workspace& /*work*/, Rules& rules) {
  if (!analysis.has_linear_relaxation || !analysis.has(Technique::BoundTightening)) return;
  const auto implied = std::make_shared<ImpliedBounds>();
  rules.addReduction(Stage::Enclosing, "bounds implied by OBBT", Keeps::PointsBelowIncumbent,
                     ImpliedTightening(implied));
  rules.addReduction(Stage::Tightening, "OBBT on the linear relaxation", Keeps::PointsBelowIncumbent,
                     LinearObbt(implied));
}

}  // namespace polybb
