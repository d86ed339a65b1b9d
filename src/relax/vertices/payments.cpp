#include "relax/vertices/payments.hpp"

#include "numeric/elementary.hpp"

namespace polybb {

void Payments::start(std::span<const double> prices) {
  const std::size_t count = indices_.count(vertices_.count);
  const std::size_t stems = indices_.stemCount(vertices_.count);
  for (std::size_t k = inverse_multinomials_.size(); k < count; ++k)
    inverse_multinomials_.push_back(1 / indices_.multinomial(k));
  slacks_.clear();
  prices_.clear();
  crossing_rows_.clear();
  for (std::size_t row = 0; row < vertices_.row_count; ++row) {
    if (vertices_.slackRange(row).lower() < 0) crossing_rows_.push_back(row);
    for (std::size_t v = 0; v < vertices_.count; ++v) slacks_.push_back(vertices_.slack(v, row).upper());
    for (std::size_t stem = 0; stem < stems; ++stem) prices_.push_back(prices[row] * indices_.stemMultinomial(stem));
  }
  for (const auto& [k, is_busy] : debtors_)
    std::fill_n(&amounts_[indices_.firstMean(k)], indices_.meansOf(k).size(), Amounts());
  amounts_.resize(std::max(amounts_.size(), indices_.firstMean(count) + 1));
  debtors_.clear();
  stems_.clear();
  is_debtor_.assign(count, 0);
  is_stem_listed_.assign(stems, 0);
}

// Every operation rounds up. An amount that is negative, infinite or not a number is left out.
const std::vector<double>& Payments::spent() {
  const std::size_t size = vertices_.count;
  const std::size_t stems = indices_.stemCount(size);
  const auto is_usable = [](double amount) { return amount > 0 && amount < kLargest; };
  spent_.assign(indices_.count(size), 0);
  for (std::size_t row = 0; row < vertices_.row_count; ++row) {
    for (std::size_t stem = 0; stem < stems; ++stem) {
      const double price = prices_[row * stems + stem];
      if (!is_usable(price)) continue;
      for (std::size_t v = 0; v < size; ++v) spent_[indices_.productsOf(stem)[v]] += price * slacks_[row * size + v];
    }
  }
  for (const auto& [k, is_busy] : debtors_) {
    const Amounts* amounts = &amounts_[indices_.firstMean(k)];
    for (const MultiIndices::Mean& mean : indices_.meansOf(k)) {
      const Amounts& paid = *amounts++;
      if (!is_usable(paid.a) || !is_usable(paid.b)) continue;
      spent_[mean.more_i] += paid.a;
      spent_[mean.more_j] += paid.b;
      spent_[k] += -2 * enclosure::sqrt(Interval(paid.a) * paid.b).lower();
    }
  }
  for (std::size_t k = 0; k < spent_.size(); ++k) spent_[k] /= indices_.multinomial(k);
  return spent_;
}

double Payments::findDebtors() {
  double squares = 0;
  double total = 0;
  for (std::uint32_t k = 0; k < left_.size(); ++k) {
    if (!(left_[k] < 0)) continue;
    squares += left_[k] * left_[k];
    total -= left_[k];
    if (std::exchange(is_debtor_[k], 1) != 0) continue;
    debtors_.push_back({k});
    for (const std::uint32_t stem : indices_.stemsOf(k)) {
      if (std::exchange(is_stem_listed_[stem], 1) == 0) stems_.push_back({stem});
    }
  }
  aim_ = std::min(aim_, squares > 0 ? tuning::kAimOfDebt * squares / total : 0);
  return squares;
}

// Newton's step, cut back by the secant if it runs into new debts.
bool Payments::adjustPrice(std::uint32_t stem, std::size_t row) {
  const std::size_t size = vertices_.count;
  const std::uint32_t* products = indices_.productsOf(stem);
  double& price = prices_[row * indices_.stemCount(size) + stem];
  const auto rate = [&](std::size_t v) { return slacks_[row * size + v] * inverse_multinomials_[products[v]]; };
  double slope = 0;
  double curvature = 0;
  for (std::size_t v = 0; v < size; ++v) {
    const double debt = debtOf(products[v]);
    slope += debt * rate(v);
    curvature += debt > 0 ? rate(v) * rate(v) : 0;
  }
  if (!(curvature > 0) || (slope >= 0 && price == 0)) return false;
  double step = std::max(-price, -tuning::kOverRelaxation * slope / curvature);
  double slope_after = 0;
  for (std::size_t v = 0; v < size; ++v)
    slope_after += std::max(aim_ - left_[products[v]] + step * rate(v), 0.0) * rate(v);
  if (slope * slope_after < 0) step *= std::min(1.0, tuning::kOverRelaxation * slope / (slope - slope_after));
  price += step;
  for (std::size_t v = 0; v < size; ++v) left_[products[v]] -= step * rate(v);
  return true;
}

// A gradient step in the matrix [a, mean; mean, b], and back to the nearest one that is semidefinite.
bool Payments::adjustMeans(std::uint32_t monomial) {
  bool has_changed = false;
  Amounts* amounts = &amounts_[indices_.firstMean(monomial)];
  const double own = inverse_multinomials_[monomial];
  for (const MultiIndices::Mean& mean : indices_.meansOf(monomial)) {
    Amounts& old = *amounts++;
    const double first = inverse_multinomials_[mean.more_i];
    const double second = inverse_multinomials_[mean.more_j];
    const Amounts slope{first * debtOf(mean.more_i), second * debtOf(mean.more_j), own * debtOf(monomial)};
    if ((old.a + old.b == 0 || slope.a + slope.b == 0) && slope.mean * slope.mean <= slope.a * slope.b) continue;
    has_changed = true;
    const double step = tuning::kOverRelaxation / std::max({2 * own * own, first * first, second * second});
    Amounts next{old.a - step * slope.a, old.b - step * slope.b, old.mean + step * slope.mean};
    const double centre = (next.a + next.b) / 2;
    const double skew = (next.a - next.b) / 2;
    const double radius = std::sqrt(skew * skew + next.mean * next.mean);
    if (!(centre + radius > 0)) {
      next = {};
    } else if (centre < radius) {
      const double factor = (centre + radius) / (2 * radius);
      next = {factor * (radius + skew), factor * (radius - skew), factor * next.mean};
    } else {
      next.mean = std::sqrt(next.a * next.b);
    }
    left_[mean.more_i] -= first * (next.a - old.a);
    left_[mean.more_j] -= second * (next.b - old.b);
    left_[monomial] += 2 * own * (next.mean - old.mean);
    old = next;
  }
  return has_changed;
}

void Payments::improve(std::span<const double> coefficients, double least_aim, tuning::Patience patience) {
  left_.resize(coefficients.size());
  std::ranges::transform(coefficients, spent_, left_.begin(), std::minus());
  aim_ = kInfinity;
  double before = kInfinity;
  for (int sweep = 0; sweep < patience.most_sweeps; ++sweep) {
    const double squares = findDebtors();
    aim_ = std::max(aim_, least_aim);
    if (squares == 0 || (sweep >= tuning::kLeastSweeps && !(squares < patience.stagnation * before))) return;
    before = squares;
    watchdog_.poll(left_.size() + 10 * stems_.size() * vertices_.count * crossing_rows_.size() + 50 * debtors_.size());
    const bool wakes_all = sweep % tuning::kSweepsOfRest == 0;
    for (auto& [stem, is_busy] : stems_) {
      if (!std::exchange(is_busy, false) && !wakes_all) continue;
      for (const std::size_t row : crossing_rows_) is_busy = adjustPrice(stem, row) || is_busy;
    }
    for (auto& [k, is_busy] : debtors_) is_busy = (is_busy || wakes_all || left_[k] < 0) && adjustMeans(k);
  }
}

}  // namespace polybb
