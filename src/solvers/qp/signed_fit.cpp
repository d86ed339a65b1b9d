#include "solvers/qp/signed_fit.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <tuple>

namespace polybb {
namespace {

// Keeps the factors stable where rows depend on each other. Refinement takes its bias out again.
constexpr double kRegularizationOfFit = 1e-9;
constexpr int kRefinementsOfFit = 4;
// A penalty that holds a weight at zero.
constexpr double kPenaltyOfUnusedRow = 1e30;
// Smaller weights and slopes are noise.
constexpr double kNoiseOfFit = 1e-9;
// Exchanging all violators at once is fast, but may cycle. Later rounds add rows only when no sign is wrong.
constexpr int kBoldRoundsOfFit = 8;
constexpr int kMostRoundsOfFit = 40;

// Block principal pivoting. Each round solves [I A'; A -P] [residual; weights] = [goal; 0] for the rows in use.
class FitPivoting {
 public:
  FitPivoting(const SignedFit& fit, std::span<const SparseEntry> entries, SparseLdl& factors)
      : fit_(fit), entries_(entries), factors_(factors), is_used_(fit.weights.size(), true) {}

  std::vector<double> run(int rounds) {
    std::vector<double> best(fit_.weights.size());
    double least = std::numeric_limits<double>::infinity();
    for (int round = 0; round < rounds && solveOnUsedRows(); ++round) {
      std::vector<double> weights(solution_.begin() + static_cast<std::ptrdiff_t>(columns_), solution_.end());
      bool has_changed = false;
      for (std::size_t i = 0; i < weights.size(); ++i) {
        const double signed_weight = fit_.weights[i].sign * weights[i];
        if (signed_weight < -kNoiseOfFit) {
          is_used_[i] = false;
          has_changed = true;
        }
        if (signed_weight < 0 || !is_used_[i]) weights[i] = 0;
      }
      if (const double error = errorOf(weights); error < least) std::tie(least, best) = std::pair(error, weights);
      if (!has_changed || round < kBoldRoundsOfFit) has_changed = useRowsThatHelp() || has_changed;
      if (!has_changed) break;
    }
    return best;
  }

 private:
  // The entries off the diagonal, times `x`.
  [[nodiscard]] std::vector<double> product(const std::vector<double>& x) const {
    std::vector<double> result(x.size());
    for (const auto& [row, column, value] : entries_) {
      result[row] += value * x[column];
      result[column] += value * x[row];
    }
    return result;
  }

  bool solveOnUsedRows() {
    std::vector<double> diagonal(columns_, 1.0);
    for (std::size_t i = 0; i < is_used_.size(); ++i)
      diagonal.push_back(is_used_[i] ? -fit_.weights[i].penalty : -kPenaltyOfUnusedRow);
    std::vector<double> regularized = diagonal;
    for (double& entry : std::span(regularized).subspan(columns_)) entry -= kRegularizationOfFit;
    if (!factors_.factor(regularized)) return false;
    solution_.assign(diagonal.size(), 0);
    for (int count = 0; count < kRefinementsOfFit; ++count) {
      std::vector<double> step = product(solution_);
      for (std::size_t k = 0; k < step.size(); ++k)
        step[k] = (k < columns_ ? fit_.goal[k] : 0) - step[k] - diagonal[k] * solution_[k];
      factors_.solve(step);
      for (std::size_t k = 0; k < step.size(); ++k) solution_[k] += step[k];
    }
    return true;
  }

  [[nodiscard]] double errorOf(const std::vector<double>& weights) const {
    std::vector<double> x(columns_);
    x.insert(x.end(), weights.begin(), weights.end());
    const std::vector<double> fitted = product(x);
    double error = 0;
    for (std::size_t j = 0; j < columns_; ++j) error += (fit_.goal[j] - fitted[j]) * (fit_.goal[j] - fitted[j]);
    for (std::size_t i = 0; i < weights.size(); ++i) error += fit_.weights[i].penalty * weights[i] * weights[i];
    return error;
  }

  bool useRowsThatHelp() {
    const std::vector<double> slopes = product(solution_);
    bool has_added = false;
    for (std::size_t i = 0; i < is_used_.size(); ++i) {
      if (is_used_[i] || !(fit_.weights[i].sign * slopes[columns_ + i] > kNoiseOfFit)) continue;
      is_used_[i] = true;
      has_added = true;
    }
    return has_added;
  }

  const SignedFit& fit_;
  const std::size_t columns_ = fit_.goal.size();
  std::span<const SparseEntry> entries_;
  SparseLdl& factors_;
  std::vector<bool> is_used_;
  std::vector<double> solution_;
};

}  // namespace

std::optional<std::vector<double>> SignedFit::solve(double most_work) const {
  std::vector<SparseEntry> shifted = entries;
  for (SparseEntry& entry : shifted) entry.row += static_cast<std::uint32_t>(goal.size());
  SparseLdl factors(goal.size() + weights.size(), shifted);
  if (factors.work() > most_work) return std::nullopt;
  const double rounds = std::min<double>(kMostRoundsOfFit, std::ceil(most_work / (factors.work() + 1)));
  return FitPivoting(*this, shifted, factors).run(static_cast<int>(rounds));
}

}  // namespace polybb
