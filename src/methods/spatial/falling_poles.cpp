#include "methods/spatial/falling_poles.hpp"

#include "methods/advice/advice.hpp"
#include "tuning/search.hpp"

namespace polybb {
namespace {

// The proof follows a segment, on which the integers must stay where they are.
std::optional<Divergence> findPole(const MethodInputs& inputs, const Box& box) {
  if (box.size() > tuning::kMostSizeForExactLimits) return std::nullopt;
  if (!inputs.set.hasIntegers()) return proveDivergence(inputs.model.guarded, inputs.set, box, inputs.watchdog);
  Box slice = inputs.set.box();
  for (std::size_t i = 0; i < box.size(); ++i) {
    if (inputs.set.isInteger(i)) slice[i] = std::round(midpoint(box[i]));
  }
  const FeasibleSet set = inputs.set.within(slice, inputs.model.domain, inputs.watchdog);
  std::optional<Divergence> found =
      set.isEmpty() ? std::nullopt : proveDivergence(inputs.model.guarded, set, box, inputs.watchdog);
  for (std::size_t i = 0; found && i < box.size(); ++i) {
    if (set.isInteger(i) && (found->from[i] != found->to[i] || found->from[i].get_den() != 1)) return std::nullopt;
  }
  return found;
}

}  // namespace

bool offerFallingPole(const MethodInputs& inputs, const Box& box, Frontier& frontier) {
  const std::optional<Divergence> divergence = findPole(inputs, box);
  if (!divergence) return false;
  Incumbent incumbent{-kInfinity, {}, enclose(divergence->from)};
  for (std::size_t i = 0; i < box.size(); ++i) {
    incumbent.x.push_back(nearestDouble(divergence->from[i]));
    incumbent.x_box[i] = join(incumbent.x_box[i], enclose(divergence->to[i]));
  }
  frontier.adopt(incumbent);
  return true;
}

// The pole may have been found on another rank or in an earlier run, so this finds its formula again.
std::vector<std::string> describeFallingPole(const MethodInputs& inputs, const Incumbent& incumbent) {
  if (incumbent.value > -kInfinity || incumbent.x_box.size() != inputs.set.variableCount() || incumbent.x_box.empty())
    return {};
  const auto divergence = findPole(inputs, incumbent.x_box);
  return {divergence ? noteOnDivergence(inputs.model, *divergence)
                     : "the objective improves without limit toward a pole right beside the point"};
}

}  // namespace polybb
