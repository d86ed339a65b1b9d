#include "proof/estimators/knot_fit.hpp"

#include "tuning/search.hpp"

namespace polybb {

std::size_t Knots::lowestUnder(const Parabola& shape) const {
  std::size_t lowest = 0;
  double least = kInfinity;
  for (std::size_t i = 0; i < count_; ++i) {
    const double gap = y_[i] - shape.near(u_[i]);
    if (gap < least) {
      least = gap;
      lowest = i;
    }
  }
  return lowest;
}

// A linear program in three coefficients, by the dual simplex method: the parabola passes through three knots whose
// weights give a distribution the wanted mean and variance, and the knot furthest below it replaces one of them.
Parabola Knots::parabolaBelow(double near) const {
  if (count_ < 3) return {u_[0], 0, slopeBelow(near), 0};
  std::size_t middle = 1;
  for (std::size_t i = 2; i + 1 < count_; ++i) {
    if (std::abs(u_[i] - near) < std::abs(u_[middle] - near)) middle = i;
  }
  const double centre = u_[middle];
  const double variance = tuning::kParabolaSpread * (centre - u_[0]) * (u_[count_ - 1] - centre);
  std::array<std::size_t, 3> basis{0, middle, count_ - 1};
  Parabola shape;
  for (int exchange = 0; exchange < tuning::kMostExchanges; ++exchange) {
    std::array<Parabola, 3> cardinal;  // each is 1 at one knot of the basis and 0 at the others
    shape = {centre, 0, 0, 0};
    for (std::size_t k = 0; k < 3; ++k) {
      const double own = u_[basis[k]] - centre;
      const double p = u_[basis[(k + 1) % 3]] - centre;
      const double q = u_[basis[(k + 2) % 3]] - centre;
      const double scale = 1 / ((own - p) * (own - q));
      cardinal[k] = {centre, p * q * scale, -(p + q) * scale, scale};
      const double y = y_[basis[k]] - y_[middle];
      shape = {centre, shape.value + y * cardinal[k].value, shape.slope + y * cardinal[k].slope,
               shape.curvature + y * scale};
    }
    const std::size_t entering = lowestUnder(shape);
    if (std::ranges::find(basis, entering) != basis.end()) break;
    std::size_t leaving = 0;
    double least = kInfinity;
    for (std::size_t k = 0; k < 3; ++k) {
      const double rate = cardinal[k].near(u_[entering]);
      const double weight = cardinal[k].value + cardinal[k].curvature * variance;
      if (rate > 0 && weight < least * rate) {
        least = weight / rate;
        leaving = k;
      }
    }
    basis[leaving] = entering;
  }
  return std::isfinite(shape.slope) && std::isfinite(shape.curvature) ? shape : Parabola{centre, 0, 0, 0};
}

double Knots::slopeBelow(double near) const {
  if (count_ < 2) return 0;
  std::size_t left = 0;
  std::size_t right = count_ - 1;
  const double margin = tuning::kEnvelopeMargin * (u_[right] - u_[left]);
  near = std::clamp(near, u_[left] + margin, std::max(u_[left] + margin, u_[right] - margin));
  double slope = 0;
  for (int exchange = 0; exchange < tuning::kMostExchanges; ++exchange) {
    slope = (y_[right] - y_[left]) / (u_[right] - u_[left]);
    const std::size_t entering = lowestUnder({near, 0, slope, 0});
    if (entering == left || entering == right || entering == 0 || entering == count_ - 1) break;
    (u_[entering] < near ? left : right) = entering;
  }
  return std::isfinite(slope) ? slope : 0;
}

double Knots::largestGapAbove(const Parabola& shape) const {
  double largest = 0;
  for (std::size_t i = 0; i < count_; ++i) largest = std::max(largest, y_[i] - shape.near(u_[i]));
  return largest;
}

}  // namespace polybb
