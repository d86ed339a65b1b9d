#include "solvers/sdp/sdp_rounding.hpp"

#include <tuple>

namespace polybb {
namespace {

// Minimizes along one column after another, and keeps `slope` the gradient.
void descendByColumns(const QuadraticModel& model, dense::Vector& point, dense::Vector& slope) {
  bool has_moved = true;
  for (int sweep = 0; has_moved && sweep < tolerances::kMostRoundingSweeps; ++sweep) {
    has_moved = false;
    for (std::size_t j = 0; j < model.size(); ++j) {
      const double curvature = model.hessian()[j][j];
      const double at_zero = slope[j] - curvature * point[j];
      const double best = std::abs(at_zero) < curvature ? -at_zero / curvature : -std::copysign(1.0, at_zero);
      if (best == point[j]) continue;
      dense::addMultiple(slope.data(), best - point[j], model.hessian()[j], slope.size());
      point[j] = best;
      has_moved = true;
    }
  }
}

}  // namespace

// The moments act as those of a distribution of points. Its mean under the weight 1 +- y[i] is feasible, by the
// products of that bound with the constraints, and lies nearer to one of the points than the plain mean does.
dense::Vector roundMoments(const QuadraticModel& model, const dense::Matrix& moments, bool no_rows,
                           Watchdog& watchdog) {
  const std::size_t size = model.size();
  const std::size_t width = dense::padded(size);
  dense::Vector best(width);
  dense::Vector point(width);
  dense::Vector slope(width);
  double least = kInfinity;
  for (std::size_t i = 0; i <= size; ++i) {
    for (const double sign : {1.0, -1.0}) {
      const double mass = moments[0][0] + sign * moments[0][i];
      if (!(mass > tolerances::kLeastRoundingMass)) continue;
      watchdog.poll(size * size);
      for (std::size_t j = 0; j < size; ++j) {
        point[j] = std::clamp((moments[0][j + 1] + sign * moments[i][j + 1]) / mass, -1.0, 1.0);
      }
      dense::multiply(slope.data(), model.hessian()[0], size, point.data(), width);
      dense::addMultiple(slope.data(), 1, model.gradient().data(), width);
      if (no_rows) descendByColumns(model, point, slope);
      const double twice_value =
          dense::dot(slope.data(), point.data(), width) + dense::dot(model.gradient().data(), point.data(), width);
      if (twice_value < least) std::tie(least, best) = std::tie(twice_value, point);
    }
  }
  return best;
}

}  // namespace polybb
