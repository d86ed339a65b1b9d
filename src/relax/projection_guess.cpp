#include "relax/projection_guess.hpp"

namespace polybb {
namespace {

bool isModerate(std::span<const double> x) {
  return std::ranges::all_of(x, [](double entry) { return std::abs(entry) < tuning::kLarge; });
}

}  // namespace

// Leaves the residuals at the middle of the box, as that Jacobian predicts them.
void ProjectionGuess::findJacobian(const Box& box) {
  const LeastSquares& fit = matrix_.fit();
  const std::size_t linear = fit.linear.size();
  jacobian_.setZero(fit.residuals.size(), linear + step_.size());
  residuals_.assign(fit.residuals.size(), 0);
  for (std::size_t i = 0; i < fit.residuals.size(); ++i) {
    for (std::size_t k = 0; k <= linear; ++k) {
      const std::span<const Interval> entry = matrix_.entry(i, k);
      const double factor = k == 0 ? 1 : centre_[k - 1];
      double moved = 0;
      for (std::size_t j = 0; j < step_.size(); ++j) {
        jacobian_[i][linear + j] += factor * midpoint(entry[1 + j]);
        moved += midpoint(entry[1 + j]) * step_[j];
      }
      residuals_[i] += factor * midpoint(entry[0]);
      if (k == 0) continue;
      const Interval& side = box[fit.linear[k - 1]];
      jacobian_[i][k - 1] = (midpoint(entry[0]) + moved) * 0.5 * widthOf(side);
      residuals_[i] += (midpoint(entry[0]) + moved) * (midpoint(side) - factor);
    }
  }
}

double ProjectionGuess::findNormalMatrix(std::size_t size) {
  normal_.setZero(size, size);
  double trace = 0;
  for (std::size_t i = 0; i < residuals_.size(); ++i) {
    const double weight = matrix_.fit().residuals[i].weight.upper();
    for (std::size_t k = 0; k < size; ++k) {
      const double factor = weight * jacobian_[i][k];
      for (std::size_t l = 0; l <= k; ++l) normal_[k][l] += factor * jacobian_[i][l];
    }
  }
  for (std::size_t k = 0; k < size; ++k) {
    trace += normal_[k][k];
    for (std::size_t l = 0; l < k; ++l) normal_[l][k] = normal_[k][l];
  }
  return trace;
}

bool ProjectionGuess::factor(std::size_t size, double shift) {
  dense::Vector floors;
  dense::setZero(floors, size);
  for (std::size_t k = 0; k < size; ++k) normal_[k][k] += shift + tuning::kRidgeOfFit * normal_[k][k] + tuning::kSmall;
  scratch_.assign(normal_, size);
  return dense::conjugateBasis(scratch_, size, floors.data(), nullptr, solver_.basis());
}

bool ProjectionGuess::solveStep(const Box& box, std::size_t size) {
  const LeastSquares& fit = matrix_.fit();
  findJacobian(box);
  if (!(findNormalMatrix(size) < tuning::kHuge) || !factor(size, 0)) return false;
  dense::Vector gradient;
  dense::setZero(gradient, size);
  for (std::size_t i = 0; i < residuals_.size(); ++i) {
    for (std::size_t k = 0; k < size; ++k)
      gradient[k] += fit.residuals[i].weight.upper() * residuals_[i] * jacobian_[i][k];
  }
  constraints_.reset(size);
  if (solver_.solve(normal_, gradient, constraints_, kInfinity) != ActiveSetSolver::Outcome::Solved) return false;
  for (std::size_t k = 0; k < size; ++k) {
    const double share = std::clamp(solver_.solution()[k], -1.0, 1.0);
    if (std::isnan(share)) return false;
    for (std::size_t i = 0; i < residuals_.size(); ++i) residuals_[i] += jacobian_[i][k] * share;
    if (k >= centre_.size()) {
      step_[k - centre_.size()] = share;
    } else {
      const Interval& side = box[fit.linear[k]];
      centre_[k] = clampTo(side, midpoint(side) + share * 0.5 * widthOf(side));
    }
  }
  return true;
}

bool ProjectionGuess::fit(const Box& box) {
  const LeastSquares& fit = matrix_.fit();
  centre_.assign(fit.linear.size(), 0);
  step_.assign(fit.nonlinear.size(), 0);
  const std::size_t all = centre_.size() + step_.size();
  if (!solveStep(box, centre_.size()) || !solveStep(box, all) || !solveStep(box, all)) return false;
  dual_.assign(residuals_.size() * (1 + step_.size()), 0);
  for (std::size_t i = 0; i < residuals_.size(); ++i)
    dual_[i * (1 + step_.size())] = fit.residuals[i].weight.upper() * residuals_[i];
  return isModerate(dual_);
}

// The slope of the dual by d[j] is a combination of the columns that cancels the slope of their products with it.
bool ProjectionGuess::followColumns(const Box& box) {
  const LeastSquares& fit = matrix_.fit();
  const std::size_t linear = centre_.size();
  const std::size_t parts = 1 + step_.size();
  std::vector<dense::Vector> drifts(step_.size(), dense::Vector(dense::padded(linear)));
  double largest = 0;
  for (std::size_t j = 0; j < step_.size(); ++j) {
    for (std::size_t k = 0; k < linear; ++k) {
      for (std::size_t i = 0; i < residuals_.size(); ++i)
        drifts[j][k] += fit.residuals[i].weight.upper() * residuals_[i] * midpoint(matrix_.entry(i, 1 + k)[1 + j]);
      drifts[j][k] *= 0.5 * widthOf(box[fit.linear[k]]);
      largest = std::max(largest, std::abs(drifts[j][k]));
    }
  }
  findNormalMatrix(linear);
  if (!factor(linear, largest)) return false;
  for (std::size_t j = 0; j < step_.size(); ++j) {
    combineColumns(std::move(drifts[j]));
    for (std::size_t i = 0; i < residuals_.size(); ++i) {
      dual_[i * parts + 1 + j] = -probe_[i];
      dual_[i * parts] += probe_[i] * step_[j];
    }
  }
  return isModerate(dual_);
}

void ProjectionGuess::combineColumns(dense::Vector x) {
  const dense::Matrix& basis = solver_.basis();
  dense::Vector components(basis.width());
  dense::multiply(components.data(), basis[0], centre_.size(), x.data(), basis.width());
  dense::combine(x.data(), components.data(), basis[0], centre_.size(), basis.width());
  probe_.resize(residuals_.size());
  for (std::size_t i = 0; i < residuals_.size(); ++i)
    probe_[i] = matrix_.fit().residuals[i].weight.upper() * dense::dot(jacobian_[i], x.data(), basis.width());
}

bool ProjectionGuess::invertColumns() {
  findNormalMatrix(centre_.size());
  return factor(centre_.size(), 0);
}

std::span<const double> ProjectionGuess::probeOf(std::size_t variable) {
  dense::Vector unit(dense::padded(centre_.size()));
  unit[variable] = 1;
  combineColumns(std::move(unit));
  if (!isModerate(probe_)) std::ranges::fill(probe_, 0.0);
  return probe_;
}

}  // namespace polybb
