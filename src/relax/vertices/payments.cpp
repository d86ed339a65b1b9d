#include "relax/vertices/payments.hpp"

namespace polybb {

// Every operation rounds up, so what is spent is only overstated, and an overflow gives plus infinity, never a NaN.
void Payments::payByRow(std::size_t stem, std::size_t row, double price) {
  if (!(price > 0 && price < kLargest)) return;
  for (std::size_t v = 0; v < vertices_.count; ++v)
    spent_[indices_.productsOf(stem)[v]] += price * vertices_.slack(v, row).upper();
}

void Payments::payBySquares(std::size_t root, const dense::Matrix& forms) {
  const std::size_t size = vertices_.count;
  squares_.setZero(size, size);
  for (std::size_t k = 0; k < size; ++k) {
    if (dense::sumOfMagnitudes(forms[k], forms.width()) < kLargest)
      dense::addOuter(squares_[0], size, 1, forms[k], forms[k], forms.width());
  }
  for (std::size_t i = 0; i < size; ++i) {
    const std::uint32_t* products = indices_.productsOf(indices_.stemsOf(root)[i]);
    for (std::size_t j = 0; j < size; ++j) spent_[products[j]] += squares_[i][j];
  }
}

// If no coefficient of P - (level - z) Q - payments is negative, then P / Q >= level - z at every feasible point.
double Payments::bound(const BernsteinQuotient& quotient, double level) const {
  const auto left = [&](std::size_t k) {
    return subDown(quotient.excess(k, level).lower(), spent_[k] / indices_.multinomial(k));
  };
  double z = -kLargest;
  bool has_other_signs = false;
  for (std::size_t k = 0; k < spent_.size(); ++k) {
    const Interval q = quotient.denominator(k);
    const double debt = -left(k);
    has_other_signs = has_other_signs || q.lower() <= 0;
    z = std::max(z, q.lower() > 0 ? orHighest(debt / (debt > 0 ? q.lower() : q.upper())) : 0);
  }
  for (std::size_t k = 0; k < spent_.size() && has_other_signs; ++k) {
    const double q = quotient.denominator(k).lower();
    if (q <= 0 && addDown(left(k), mulDown(z, q)) < 0) return -kInfinity;
  }
  return subDown(level, z);
}

}  // namespace polybb
