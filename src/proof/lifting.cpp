#include "proof/lifting.hpp"

namespace polybb {
namespace {

// Encloses the coefficients of a quadratic in y. Summing them here keeps the model's count of roundings small.
class LiftedSum {
 public:
  explicit LiftedSum(std::size_t columns) : order_(columns + 1), coefficients_(order_ * order_, Interval(0.0)) {}

  void add(std::size_t i, std::size_t j, const Interval& coefficient) {
    POLYBB_CHECK(i < order_ && j < order_);
    coefficients_[std::min(i, j) * order_ + std::max(i, j)] += coefficient;
  }

  void addTo(QuadraticModel& model) const {
    model.addConstant(coefficients_[0].lower());
    for (std::size_t j = 1; j < order_; ++j) model.addLinear(j - 1, coefficients_[j]);
    for (std::size_t i = 1; i < order_; ++i) {
      for (std::size_t j = i; j < order_; ++j) model.addProduct(i - 1, j - 1, coefficients_[i * order_ + j]);
    }
    model.endGroup();
  }

 private:
  std::size_t order_;
  Box coefficients_;
};

// 1 + u v + u w + v w is linear in each of the three, so on [-1, 1]^3 it is least at a corner, where it is 0 or 4.
void subtractTriangle(const Triangle& triangle, LiftedSum& sum) {
  if (!(triangle.weight > 0 && triangle.weight < kInfinity)) return;
  sum.add(0, 0, Interval(-triangle.weight));
  for (std::size_t k = 0; k < 3; ++k) {
    const std::size_t next = (k + 1) % 3;
    const bool agree = (triangle.signs[k] > 0) == (triangle.signs[next] > 0);
    sum.add(triangle.entries[k], triangle.entries[next], Interval(agree ? -triangle.weight : triangle.weight));
  }
}

// Where the row holds, (row - centre) * (slope . d) is at least -radius times the reach of the slope.
void subtractRowProduct(const Constraints& constraints, std::size_t row, const double* slope, LiftedSum& sum) {
  const double reach = dense::sumOfMagnitudes(slope, constraints.rows.width());
  if (!(reach < kInfinity)) return;
  const double centre = midpoint(constraints.ranges[row]);
  sum.add(0, 0, Interval(-(reachFrom(constraints.ranges[row], centre) * reach)));
  for (std::size_t i = 0; i <= constraints.size(); ++i) {
    const double factor = i == 0 ? centre : -constraints.rows[row][i - 1];
    if (factor == 0) continue;
    for (std::size_t j = 0; j < constraints.size(); ++j) {
      sum.add(i, j + 1, between(mulDown(factor, slope[j]), factor * slope[j]));
    }
  }
}

}  // namespace

// The row lies within `radius` of `centre`, so row - radius * slack = centre for some slack in [-1, 1].
void addSlackColumns(QuadraticModel& model, Constraints& constraints) {
  const std::size_t size = constraints.size();
  std::vector<std::size_t> inequalities;
  for (std::size_t row = 0; row < constraints.ranges.size(); ++row) {
    if (!constraints.isEquation(size + row)) inequalities.push_back(row);
  }
  if (inequalities.empty()) return;
  model.addColumns(inequalities.size());
  constraints.addColumns(inequalities.size());
  for (std::size_t k = 0; k < inequalities.size(); ++k) {
    Interval& range = constraints.ranges[inequalities[k]];
    double* entries = constraints.rows[inequalities[k]];
    const double centre = midpoint(range);
    entries[size + k] = -reachFrom(range, centre);
    // Proofs need a reach below 2. Quartering is exact but for underflow.
    for (std::size_t j = 0; j < constraints.size(); ++j) entries[j] *= 0.25;
    range = Interval(centre) * 0.25 + between(-kUnderflow, kUnderflow);
  }
}

void subtractLiftedTerms(const LiftedMultipliers& multipliers, const Constraints& constraints, QuadraticModel& model) {
  POLYBB_CHECK(model.size() == constraints.size());
  POLYBB_CHECK(constraints.ranges.empty() || multipliers.of_rows.width() == constraints.rows.width());
  LiftedSum sum(model.size());
  for (const Triangle& triangle : multipliers.triangles) subtractTriangle(triangle, sum);
  for (std::size_t row = 0; row < constraints.ranges.size(); ++row) {
    subtractRowProduct(constraints, row, multipliers.of_rows[row], sum);
  }
  sum.addTo(model);
}

}  // namespace polybb
