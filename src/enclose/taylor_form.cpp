#include "enclose/taylor_form.hpp"

namespace polybb {

Interval TaylorForm::termwiseRange(const Box& box) {
  const auto nodes = polynomial_.nodes();
  monomial_ranges_.resize(nodes.size());
  monomial_ranges_[0] = 1.0;
  Packed total = polynomial_.coefficients()[0];
  for (std::size_t m = 1; m < nodes.size(); ++m) {
    Interval& range = monomial_ranges_[m];
    range = monomial_ranges_[nodes[m].parent] * box[nodes[m].variable];
    if (nodes[m].is_square) range = between(std::max(range.lower(), 0.0), range.upper());
    total += polynomial_.coefficients()[m].interval() * Packed(range);
  }
  return total.interval();
}

void TaylorForm::assign(const Box& box, const Frame& frame) {
  const auto nodes = polynomial_.nodes();
  polynomial_.shiftTo(frame.centre, shifted_);
  const auto spread = [&](std::size_t first, std::size_t last) {
    Packed total;
    for (std::size_t m = first; m < last; ++m) {
      const auto& node = nodes[m];
      const double reach = reaches_[m] = reaches_[node.parent] * frame.radius[node.variable];
      total += join(shifted_[m], node.is_square ? Packed() : -shifted_[m]).times(reach);
    }
    return total;
  };
  const Packed low_degree = shifted_[0] + spread(1, polynomial_.firstCubic());
  const Packed high_degree = spread(polynomial_.firstCubic(), nodes.size());
  remainder_ = high_degree.interval();
  range_ = (low_degree + high_degree).interval();
  if (!isBounded(range_)) range_ = wholeLine();  // an overflow may have left a NaN
  if (nodes.size() <= tuning::kMostNodesForTermwiseRange || !isBounded(range_))
    range_ = meet(range_, termwiseRange(box));
}

void TaylorForm::shareRemainder(std::span<double> shares) const {
  if (polynomial_.isQuadratic()) return;
  for (std::size_t i = 0; i < polynomial_.variableCount(); ++i) {
    if (reaches_[1 + i] == 0) continue;
    for (const auto& division : polynomial_.divisionsBy(i)) {
      if (division.from >= polynomial_.firstCubic())
        shares[i] += division.exponent * sizeOf(division.from) * reaches_[division.from] / 3;
    }
  }
}

Interval TaylorForm::slope(std::size_t variable) const {
  double reach = 0;
  for (const auto& division : polynomial_.divisionsBy(variable)) {
    if (division.to != 0) reach += division.exponent * (sizeOf(division.from) * reaches_[division.to]);
  }
  return linear(variable) + between(-reach, reach);
}

Interval TaylorForm::curvature(std::uint32_t i, std::uint32_t j) const {
  const auto nodes = polynomial_.nodes();
  // Divides by x_i, and finds the quotient among the multiples of x_j.
  Interval total(0.0);
  for (const auto& first : polynomial_.divisionsBy(i)) {
    if (i == j && first.exponent < 2) break;
    // The quotient's variables, from the highest down, and its reach without one x_j.
    double reach = 1;
    std::uint32_t exponent = 0;
    for (std::uint32_t m = first.to; m != 0; m = nodes[m].parent) {
      if (nodes[m].variable != j || exponent++ > 0) reach *= reaches_[1 + nodes[m].variable];
    }
    if (exponent == 0) continue;
    const auto factor = static_cast<double>(first.exponent * exponent);
    const double size = factor * sizeOf(first.from) * reach;
    if (!(size < kInfinity)) return wholeLine();
    total += first.from < polynomial_.firstCubic() ? factor * coefficient(first.from) : between(-size, size);
  }
  return total;
}

}  // namespace polybb
