#include "rules/bound/sdp_effort.hpp"

#include <bit>

namespace polybb {
namespace {

// Of the tape's result as a polynomial; 3 stands for anything beyond two.
int degreeOf(const Tape& tape, const std::vector<int>& degrees_of_curves = {}) {
  std::vector<int> degrees;
  for (const Tape::Step& step : tape.steps) {
    int degree = 3;
    if (step.op == Op::Variable || step.op == Op::Sum) {
      degree = 1;
      tape.forEachOperand(step, [&](std::uint32_t operand) { degree = std::max(degree, degrees[operand]); });
    } else if (step.op == Op::Product) {
      degree = degrees[step.a] + degrees[step.b];
    } else if (step.op == Op::Curve) {
      degree = degrees_of_curves[step.b] * degrees[step.a];
    } else if (isUnary(step.op) && tape.functions[step.b].isSquare()) {
      degree = 2 * degrees[step.a];
    }
    degrees.push_back(std::min(degree, 3));
  }
  return degrees.back();
}

}  // namespace

bool SdpEffort::suits(const Analysis& analysis) {
  const Decomposition& objective = analysis.objective;
  if (analysis.variableCount() < tuning::kLeastVariablesForSdp || !objective.polynomial.isQuadratic()) return false;
  std::vector<int> degrees;
  for (const Curve& curve : objective.curves) {
    degrees.push_back(curve.isSquare() ? 2 : curve.mayInflect() ? degreeOf(curve.tape()) : 3);
  }
  return degreeOf(objective.tape, degrees) <= 2;
}

// The gap of a search falls by about the same amount each time that its regions double.
bool SdpEffort::looksHard(const Visit& visit) {
  if (visit.is_root) return false;
  if (first_lower_ == -kInfinity) first_lower_ = visit.inherited;
  const auto regions = static_cast<double>(visit.number);
  const double growth =
      1 + static_cast<double>(visit.analysis.rows.count()) / static_cast<double>(visit.analysis.variableCount());
  const double price = growth * growth * growth;
  const double upper = visit.frontier.upperBound();
  if (regions <= tuning::kRegionsBeforeSdp * price || upper == kInfinity) return false;
  const double closed = std::min(1.0, (visit.inherited - first_lower_) / (upper - first_lower_));
  return std::log(regions) > closed * std::log(tuning::kRegionsWorthSdp * price);
}

bool SdpEffort::canAffordRegion() {
  credit_ = std::min(credit_ + tuning::kSdpRoundsPerRegion, tuning::kMostSdpCredit);
  return credit_ > 0;
}

void SdpEffort::reward(double bound_before, double bound_after, double target) {
  if (!(bound_after > bound_before)) return;
  credit_ +=
      tuning::kSdpRoundsPerGap * (bound_after < target ? (bound_after - bound_before) / (target - bound_before) : 1);
}

void SdpEffort::beginProgram(double known) {
  known_ = known;
  bounds_.clear();
  if (known == -kInfinity) credit_ = static_cast<double>(tuning::kMostSdpRounds) + tuning::kSdpRoundsPerGap;
}

// The error falls at least like the inverse of the number of rounds, so their last third shows what is left to gain.
bool SdpEffort::wantsAnotherRound(double bound, double target) {
  --credit_;
  bounds_.push_back(bound);
  const std::size_t rounds = bounds_.size();
  const bool lags = target - bound > tuning::kSdpLag * (target - known_);
  const std::size_t least = lags ? tuning::kLeastLaggingSdpRounds : tuning::kLeastSdpRounds;
  if (rounds < (known_ == -kInfinity ? tuning::kLeastColdSdpRounds : least)) return true;
  if (rounds >= tuning::kMostSdpRounds || bound >= target) return false;
  const double gain = bound - bounds_[rounds - 1 - (rounds + 2) / 3];
  return gain * (lags ? tuning::kPatienceOfLaggingSdp : tuning::kSdpPatience) > target - bound;
}

bool SdpEffort::isTimeForRounding() const { return std::has_single_bit(bounds_.size()); }

}  // namespace polybb
