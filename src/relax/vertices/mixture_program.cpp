#include "relax/vertices/mixture_program.hpp"

#include "tuning/vertices.hpp"

namespace polybb {

void MixtureProgram::solve(std::span<const double> costs, std::span<const double> slacks) {
  const auto items = static_cast<std::uint32_t>(costs.size());
  const auto rows = static_cast<std::uint32_t>(slacks.size() / items);
  if (items != weights_.size() || rows != prices_.size()) solver_.reset();
  prices_.assign(rows, 0);
  weights_.assign(items, 0);
  const auto [least, most] = std::ranges::minmax_element(costs);
  const auto cheapest = static_cast<std::size_t>(least - costs.begin());
  weights_[cheapest] = 1;
  bool is_feasible = true;
  for (std::size_t row = 0; row < rows; ++row) is_feasible = is_feasible && slacks[row * items + cheapest] >= 0;
  const double scale = std::max(*most - *least, kUlp * std::max(std::abs(*least), 1.0));
  if (is_feasible || !std::ranges::all_of(costs, [&](double cost) { return (cost - costs[cheapest]) / scale <= 2; }))
    return;

  if (!solver_) solver_.emplace(items, rows + 1, watchdog_);
  entries_.clear();
  for (std::uint32_t row = 0; row <= rows; ++row) {
    for (std::uint32_t k = 0; k < items; ++k) entries_.push_back({row, k, row < rows ? slacks[row * items + k] : 1});
  }
  solver_->setMatrix(std::make_shared<const SimplexMatrix>(items, rows + 1, entries_));
  solver_->setBasis({static_cast<std::uint32_t>(cheapest)});
  // The upper end of 2 never binds, so the rows bear all prices.
  for (std::size_t k = 0; k < items; ++k) solver_->cost(k).assign(between(0, 2), (costs[k] - *least) / scale);
  for (std::size_t row = 0; row < rows; ++row) solver_->cost(items + row) = {{-2, 0, 2}, {-tuning::kHighestPrice, 0}};
  solver_->cost(items + rows).assign(1.0, 0);
  if (solver_->solve(tuning::kToleranceOfPrices) != DualSimplex::Outcome::Solved) return;
  const auto usable = [](double x) { return x > 0 && x < kLargest ? x : 0; };
  for (std::size_t row = 0; row < rows; ++row) prices_[row] = usable(scale * solver_->multipliers()[row]);
  for (std::size_t k = 0; k < items; ++k) weights_[k] = usable(solver_->values()[k]);
}

}  // namespace polybb
