#include "relax/vertices/payment_search.hpp"

namespace polybb {
namespace {

// Cholesky's method on the upper triangle, with `shift` added to the diagonal. The rows' squares add up to the matrix.
bool findForms(dense::Matrix& matrix, std::size_t size, double shift) {
  for (std::size_t i = 0; i < size; ++i) {
    double* row = matrix[i];
    row[i] += shift;
    if (!(row[i] > 0)) return false;
    const double factor = 1 / std::sqrt(row[i]);
    for (std::size_t j = 0; j < size; ++j) row[j] = j < i ? 0 : factor * row[j];
    if (i + 1 < size) dense::addOuter(matrix[i + 1], size - i - 1, -1, row + i + 1, row, matrix.width());
  }
  return true;
}

}  // namespace

void PaymentSearch::chooseScales(const BernsteinQuotient& quotient, double level, std::span<const double> focus) {
  const std::size_t count = indices_.count(size_);
  const auto degree = static_cast<double>(indices_.degree());
  double typical = tuning::kLeastCoefficientToScale;
  for (std::size_t k = 0; k < count; ++k) typical += magnitude(quotient.excess(k, level)) / static_cast<double>(count);
  dense::setZero(scales_, size_);
  for (std::size_t v = 0; v < size_; ++v) {
    const double height = quotient.excess(indices_.count(v + 1) - 1, level).upper();
    scales_[v] = std::pow(std::max(height, tuning::kLeastHeightOfVertex * typical), -tuning::kPowerOfHeight / degree);
  }
  for (std::size_t v = 0; v < focus.size(); ++v) {
    if (focus[v] > 0)
      scales_[v] *= std::pow(1 + tuning::kWeightOfFocus * focus[v] / std::ranges::max(focus), tuning::kPowerOfFocus);
  }
  monomial_scales_.assign(count, 1);
  for (std::size_t k = 0; k < count; ++k) {
    for (const std::uint8_t v : indices_.verticesOf(k)) monomial_scales_[k] *= scales_[v];
  }
}

void PaymentSearch::sortRows() {
  for (Rows* rows : {&equations_, &inequalities_}) {
    rows->sources.clear();
    rows->slacks.reshape(0, size_);
  }
  for (std::size_t row = 0; row < vertices_.row_count; ++row) {
    bool is_equation = row + 1 < vertices_.row_count;
    for (std::size_t v = 0; v < size_ && is_equation; ++v)
      is_equation = vertices_.slack(v, row).upper() == -vertices_.slack(v, row + 1).lower();
    if (!is_equation && vertices_.slackRange(row).lower() >= 0) continue;
    Rows& rows = is_equation ? equations_ : inequalities_;
    double* slack = rows.slacks.startRow(rows.sources.size());
    for (std::size_t v = 0; v < size_; ++v) slack[v] = vertices_.slack(v, row).upper() * scales_[v];
    const double factor = 1 / std::sqrt(dense::dot(slack, slack, width_) + std::numeric_limits<double>::min());
    for (std::size_t v = 0; v < size_; ++v) slack[v] *= factor;
    rows.sources.emplace_back(row, factor);
    row += is_equation ? 1 : 0;
  }
  face_.assign(equations_.slacks, equations_.sources.size(), size_);
  const std::size_t count = inequalities_.sources.size();
  overlaps_.setZero(count, count);
  for (std::size_t r = 0; r < count; ++r)
    dense::multiply(overlaps_[r], inequalities_.slacks[0], count, inequalities_.slacks[r], width_);
}

void PaymentSearch::aim(const BernsteinQuotient& quotient, double level, double gap) {
  means_.resize(monomial_scales_.size());
  aims_.resize(means_.size());
  for (std::size_t k = 0; k < means_.size(); ++k) {
    const double margin = gap * std::max(quotient.denominator(k).lower(), 0.0) * monomial_scales_[k];
    means_[k] = quotient.excess(k, level).lower() * monomial_scales_[k] - tuning::kSpareOfGap * margin;
    aims_[k] = means_[k] - tuning::kAimOfGap * margin;
  }
}

// Each block starts with the coefficients on its diagonal, and the debts beside it.
void PaymentSearch::start(const BernsteinQuotient& quotient, double level, double gap, std::span<const double> focus) {
  size_ = vertices_.count;
  width_ = dense::padded(size_);
  chooseScales(quotient, level, focus);
  sortRows();
  aim(quotient, level, gap);
  const std::size_t roots = indices_.rootCount(size_);
  blocks_.assign(roots * size_ * width_, 0);
  block_moves_.resize(blocks_.size());
  history_.clear();
  is_inside_.assign(roots, 0);
  is_stale_.assign(roots, 1);
  spent_.assign(means_.size(), 0);
  shares_.assign(means_.size(), 0);
  for (std::size_t root = 0; root < roots; ++root) {
    for (std::size_t i = 0; i < size_; ++i) {
      double* row = blockOf(blocks_, root) + i * width_;
      const std::uint32_t stem = indices_.stemsOf(root)[i];
      for (std::size_t j = 0; j < size_; ++j) {
        const double mean = aims_[indices_.productsOf(stem)[j]];
        row[j] = i == j ? mean : std::min(mean, 0.0);
      }
      scatter(row, stem, indices_.rootMultinomial(root), spent_);
    }
  }
  for (std::size_t k = 0; k < spent_.size(); ++k) spent_[k] /= indices_.multinomial(k);
  const std::size_t stems = pricedStems();
  mixtures_.setZero(stems, size_);
  mixture_moves_.setZero(stems, size_);
  prices_.setZero(stems, inequalities_.sources.size());
}

double PaymentSearch::scatter(const double* entries, std::size_t stem, double weight, std::vector<double>& sums) const {
  const std::uint32_t* products = indices_.productsOf(stem);
  for (std::size_t v = 0; v < size_; ++v) sums[products[v]] += weight * entries[v];
  return weight * dense::dot(entries, entries, width_);
}

// A block need be semidefinite only along the equations, whose multiples cost nothing.
double PaymentSearch::projectBlock(std::size_t root) {
  if (is_inside_[root] != 0 && is_stale_[root] == 0) return 0;
  watchdog_.poll(size_ * size_ * size_);
  work_.setZero(size_, size_);
  dense::addMultiple(work_[0], -1, blockOf(blocks_, root), size_ * width_);
  if (!equations_.sources.empty()) face_.decouple(work_, -1);
  spectrum_.assign(work_, size_);
  is_inside_[root] = spectrum_.findPositivePart(part_) ? 0 : 1;
  if (is_inside_[root] != 0) return 0;
  std::copy_n(part_[0], size_ * width_, blockOf(block_moves_, root));
  double squares = 0;
  for (std::size_t i = 0; i < size_; ++i)
    squares += scatter(part_[i], indices_.stemsOf(root)[i], indices_.rootMultinomial(root), moved_);
  return squares;
}

// Least squares by coordinate descent. The last prices are so good a start that few sweeps suffice.
double PaymentSearch::projectSlacks(std::size_t stem) {
  const std::size_t count = inequalities_.sources.size();
  double* move = mixture_moves_[stem];
  double* prices = prices_[stem];
  dense::combine(move, prices, inequalities_.slacks[0], count, width_);
  dense::addMultiple(move, -1, mixtures_[stem], width_);
  dense::multiply(slopes_.data(), inequalities_.slacks[0], count, move, width_);
  for (int sweep = 0; sweep < tuning::kSweepsOfPrices; ++sweep) {
    for (std::size_t r = 0; r < count; ++r) {
      const double change = std::max(-slopes_[r], -prices[r]);
      if (change == 0) continue;
      prices[r] += change;
      dense::addMultiple(slopes_.data(), change, overlaps_[r], overlaps_.width());
      dense::addMultiple(move, change, inequalities_.slacks[r], width_);
    }
  }
  return scatter(move, stem, indices_.stemMultinomial(stem), moved_) / tuning::kShareOfRows;
}

// The method does best where the payments and the dual solution move about equally far, and the latter's scale is free.
// Under equations that gained nothing, and made large programs several times slower.
double PaymentSearch::factorOnDual() const {
  if (history_.size() % tuning::kStepsPerBalancing != 0 || !equations_.sources.empty()) return 1;
  double share = 0;
  for (std::size_t k = history_.size() - tuning::kStepsPerBalancing + 1; k < history_.size(); ++k)
    share += std::min(history_[k].dual_move / history_[k - 1].residual, 4.0);
  share /= tuning::kOverRelaxation * tuning::kOverRelaxation * static_cast<double>(tuning::kStepsPerBalancing - 1);
  if (share < tuning::kLeastShareOfMove) return tuning::kFactorOfBalancing;
  return share > 1 - tuning::kLeastShareOfMove ? 1 / tuning::kFactorOfBalancing : 1;
}

// Takes the last step's moves, less the shares of the excess. The moves are also the dual solution.
void PaymentSearch::advance() {
  const double factor = factorOnDual();
  const double of_moves = tuning::kOverRelaxation + 1 - factor;
  const auto take = [&](double* entries, std::size_t stem, double rate) {
    const std::uint32_t* products = indices_.productsOf(stem);
    bool has_changed = false;
    for (std::size_t v = 0; v < size_; ++v) {
      const double share = shares_[products[v]];
      entries[v] -= rate * share;
      has_changed = has_changed || share > 0;
    }
    return has_changed;
  };
  for (std::size_t root = 0; root < is_inside_.size(); ++root) {
    double* block = blockOf(blocks_, root);
    if (is_inside_[root] == 0) dense::addMultiple(block, of_moves, blockOf(block_moves_, root), size_ * width_);
    is_stale_[root] = 0;
    for (std::size_t i = 0; i < size_; ++i) {
      if (take(block + i * width_, indices_.stemsOf(root)[i], tuning::kOverRelaxation)) is_stale_[root] = 1;
    }
  }
  for (std::size_t stem = 0; stem < pricedStems(); ++stem) {
    dense::addMultiple(mixtures_[stem], of_moves, mixture_moves_[stem], width_);
    take(mixtures_[stem], stem, tuning::kOverRelaxation * tuning::kShareOfRows);
  }
  const double of_shares = tuning::kOverRelaxation * parts();
  for (std::size_t k = 0; k < spent_.size(); ++k) {
    spent_[k] += of_moves * moved_[k] - of_shares * shares_[k];
    shares_[k] *= factor;
  }
}

PaymentSearch::Outcome PaymentSearch::step(const tuning::Patience& patience) {
  if (!history_.empty()) advance();
  moved_.assign(spent_.size(), 0);
  Progress progress;
  for (std::size_t root = 0; root < is_inside_.size(); ++root) progress.residual += projectBlock(root);
  dense::setZero(slopes_, inequalities_.sources.size());
  watchdog_.poll(spent_.size() * (4 + slopes_.size()) * indices_.degree());
  for (std::size_t stem = 0; stem < pricedStems(); ++stem) progress.residual += projectSlacks(stem);
  bool is_paid = true;
  const double all = parts();
  double mass = std::numeric_limits<double>::min();
  for (std::size_t k = 0; k < spent_.size(); ++k) {
    const double multinomial = indices_.multinomial(k);
    const double moved = moved_[k] /= multinomial;
    is_paid = is_paid && spent_[k] + moved <= means_[k];
    const double share = std::max(spent_[k] + 2 * moved - aims_[k], 0.0) / all;
    const double change = share - std::exchange(shares_[k], share);
    progress.residual += multinomial * share * (all * share - 2 * moved);
    progress.dual_move += multinomial * all * change * change;
    progress.dual_value += multinomial * share * means_[k];
    mass += multinomial * share * monomial_scales_[k];
  }
  progress.dual_value /= mass;
  history_.push_back(progress);
  return is_paid ? Outcome::Paid : isStuck(patience) ? Outcome::Stuck : Outcome::Going;
}

// If the debts cannot be paid, the residual tends to a positive constant, and the dual value to a negative one.
bool PaymentSearch::isStuck(const tuning::Patience& patience) const {
  const std::size_t steps = history_.size();
  const Progress& now = history_.back();
  const Progress& before = history_[steps / 2];
  if (steps >= patience.most_steps || !std::isfinite(now.dual_value)) return true;
  return steps >= patience.least_steps && now.residual > patience.stagnation * before.residual &&
         before.dual_value < 0 && now.dual_value < tuning::kSettledDualValue * before.dual_value;
}

void PaymentSearch::payBlock(std::size_t root, Payments& payments) {
  work_.reshape(size_, size_);
  std::copy_n(blockOf(blocks_, root), size_ * width_, work_[0]);
  if (is_inside_[root] == 0) dense::addMultiple(work_[0], 1, blockOf(block_moves_, root), size_ * width_);
  const std::uint32_t* stems = indices_.stemsOf(root);
  const double weight =
      indices_.rootMultinomial(root) * scales_[0] * scales_[0] / monomial_scales_[indices_.productsOf(stems[0])[0]];
  face_.decouple(work_, 1, &part_);
  for (std::size_t r = 0; r < equations_.sources.size(); ++r) {
    const auto [row, factor] = equations_.sources[r];
    for (std::size_t v = 0; v < size_; ++v) {
      const double price = 2 * weight * factor * part_[r][v] / scales_[v];
      payments.payByRow(stems[v], price > 0 ? row : row + 1, std::abs(price));
    }
  }
  const double norm = std::sqrt(dense::dot(work_[0], work_[0], size_ * width_));
  for (const double shift : tuning::kShiftsOfBlock) {
    watchdog_.poll(size_ * size_ * size_);
    part_.assign(work_, size_);
    if (!findForms(part_, size_, shift * norm)) continue;
    for (std::size_t j = 0; j < size_; ++j) {
      const double factor = std::sqrt(weight) / scales_[j];
      for (std::size_t i = 0; i <= j; ++i) part_[i][j] *= factor;
    }
    return payments.payBySquares(root, part_);
  }
}

void PaymentSearch::pay(Payments& payments) {
  for (std::size_t root = 0; root < is_inside_.size(); ++root) payBlock(root, payments);
  for (std::size_t r = 0; r < inequalities_.sources.size(); ++r) {
    const auto [row, factor] = inequalities_.sources[r];
    for (std::size_t stem = 0; stem < indices_.stemCount(size_); ++stem) {
      const double weight =
          indices_.stemMultinomial(stem) * scales_[0] / monomial_scales_[indices_.productsOf(stem)[0]];
      payments.payByRow(stem, row, weight * factor * prices_[stem][r]);
    }
  }
}

std::vector<double> PaymentSearch::moments() const {
  std::vector<double> moments(shares_.size());
  for (std::size_t k = 0; k < moments.size(); ++k)
    moments[k] = shares_[k] * monomial_scales_[k] * indices_.multinomial(k);
  return moments;
}

}  // namespace polybb
