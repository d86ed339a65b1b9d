#include "geometry/simplex/simplex.hpp"

#include <algorithm>
#include <cmath>

namespace polybb {

Simplex::Step Simplex::Step::along(std::uint32_t vertex, std::uint32_t toward, double share) {
  constexpr double kGrid = 0x1p52;
  return {vertex, toward, std::clamp(std::round(share * kGrid), 1.0, kGrid - 1) / kGrid};
}

Simplex Simplex::after(const Step& step) const {
  Simplex next;
  next.steps.reserve(steps.size() + 1);
  next.steps.assign(steps.begin(), steps.end());
  next.steps.push_back(step);
  return next;
}

bool Simplex::canStartFrom(std::size_t vertex_count) const {
  const auto is_possible = [&](const Step& step) {
    const bool is_edge = std::max(step.vertex, step.toward) < vertex_count && step.vertex != step.toward;
    vertex_count -= step.isDrop() ? 1 : 0;
    return is_edge && (step.isDrop() || step == Step::along(step.vertex, step.toward, step.share));
  };
  return steps.size() <= kMostSteps + kMostVertices && std::ranges::all_of(steps, is_possible) && is_possible(split);
}

}  // namespace polybb
