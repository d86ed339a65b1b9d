#include "relax/sdp_guess.hpp"

#include "solvers/sdp/sdp_rounding.hpp"

namespace polybb {

bool SdpGuess::begin(const EnclosedRegion& enclosed, const SdpStart* start) {
  frame_ = enclosed.enclosures.frame();
  if (frame_.size() == 0 || !describe(enclosed, constraints_) ||
      frame_.size() + constraints_.ranges.size() > tuning::kMostSizeForSdp) {
    return false;
  }
  const dense::Vector centre(dense::padded(frame_.size()));
  Underestimate parts;
  underestimate(enclosed.enclosures, {centre}, model_, parts, watchdog_);
  prepareForLifting(parts, model_, constraints_, watchdog_);
  if (!model_.isUsable()) return false;
  solver_.start(model_, constraints_,
                start != nullptr ? carryOver(*start, frame_, constraints_, watchdog_) : SdpSolver::State());
  return true;
}

const Lifting& SdpGuess::improve() {
  solver_.improve();
  solver_.findMultipliers(lifting_.multipliers);
  findLosses();
  return lifting_;
}

// A division gains most where the relaxed point is spread out, and heavy triangles hold it.
void SdpGuess::findLosses() {
  const SdpSolver::State& state = solver_.state();
  std::vector<double> weights(model_.size() + 1);
  for (const Triangle& triangle : state.triangles) {
    for (const std::uint16_t entry : triangle.entries) weights[entry] += triangle.weight;
  }
  lifting_.losses.resize(frame_.size());
  for (std::size_t i = 1; i <= frame_.size(); ++i) {
    const double variance = state.moments[i][i] - state.moments[0][i] * state.moments[0][i];
    lifting_.losses[i - 1] = std::max(0.0, weights[i] * variance);
  }
}

std::vector<double> SdpGuess::roundedPoint(const Box& box) const {
  const dense::Vector d = roundMoments(model_, solver_.state().moments, constraints_.ranges.empty(), watchdog_);
  std::vector<double> x = frame_.centre;
  for (std::size_t j = 0; j < frame_.size(); ++j) {
    const std::uint32_t i = frame_.free[j];
    x[i] = clampTo(box[i], x[i] + frame_.radius[i] * d[j]);
  }
  return x;
}

}  // namespace polybb
