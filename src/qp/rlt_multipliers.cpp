#include "qp/rlt_multipliers.hpp"

namespace polybb {
namespace {

// With y = (d, 1), keeps y' S y = 2 (model - bound - sum of weight * product) positive definite, and maximizes
// bound + barrier * log det S by one weight at a time. Only the inverse of S is stored.
class RltAscent {
 public:
  // `products` starts with (1 + d) (1 - d) for each column.
  bool start(const QuadraticModel& model, const Constraints& constraints, std::vector<BoundProduct>& products) {
    last_ = model.size();
    dense::Matrix matrix = model.hessian();
    matrix.enlarge(last_, last_ + 1, last_ + 1);
    double scale = 0;
    for (std::size_t i = 0; i < last_; ++i) scale = std::max(scale, dense::sumOfMagnitudes(matrix[i], matrix.width()));
    for (std::size_t i = 0; i < last_; ++i) {
      matrix[i][i] += tolerances::kRltFirstShift * scale;
      matrix[i][last_] = model.gradient()[i];
      products[i].weight = 0.5 * tolerances::kRltFirstShift * scale;
    }
    for (dense::Vector* vector : {&first_, &second_, &mixed_}) dense::setZero(*vector, last_ + 1);
    for (std::size_t r = 0; r < constraints.ranges.size(); ++r) {
      std::copy_n(constraints.rows[r], last_, first_.begin());
      first_[last_] = -midpoint(constraints.ranges[r]);
      dense::addOuter(matrix[0], last_ + 1, tolerances::kRltPenalty * scale, first_.data(), first_.data(),
                      matrix.width());
    }
    barrier_ = tolerances::kRltFirstBarrier * scale;
    std::ranges::fill(first_, tolerances::kRltFloor * scale);
    first_[last_] = barrier_;
    dense::Matrix factor;
    if (!(scale > 0) || !dense::conjugateBasis(matrix, last_ + 1, first_.data(), second_.data(), factor)) return false;
    inverse_.setZero(last_ + 1, last_ + 1);
    for (std::size_t k = 0; k <= last_; ++k)
      dense::addOuter(inverse_[0], k + 1, 1, factor[k], factor[k], factor.width());
    return true;
  }

  void sweep(std::vector<BoundProduct>& products, double fall) {
    for (std::size_t k = 0; k < products.size(); ++k) {
      adjust(products[k]);
      if (k % last_ == 0) raiseBound();
    }
    barrier_ *= fall;
  }

 private:
  [[nodiscard]] double innerProduct(const BoundProduct::Factor& p, const BoundProduct::Factor& q) const {
    return p.sign * (q.sign * inverse_[p.index][q.index] + inverse_[p.index][last_]) +
           q.sign * inverse_[last_][q.index] + inverse_[last_][last_];
  }

  void imageOf(const BoundProduct::Factor& p, dense::Vector& image) const {
    std::copy_n(inverse_[last_], image.size(), image.begin());
    dense::addMultiple(image.data(), p.sign, inverse_[p.index], image.size());
  }

  // A change t of the weight multiplies the determinant by (1 - t b)^2 - t^2 a c.
  void adjust(BoundProduct& product) {
    const double b = innerProduct(product.first, product.second);
    if (b >= 0 && product.weight == 0) return;
    const double a = innerProduct(product.first, product.first);
    const double c = innerProduct(product.second, product.second);
    const double change = std::max(-b / (a * c - b * b), -product.weight);
    const double growth = (1 - change * b) * (1 - change * b) - change * change * a * c;
    if (!(a * c > b * b && growth > 0)) return;
    product.weight += change;
    imageOf(product.first, first_);
    imageOf(product.second, second_);
    const auto add = [&](const dense::Vector& own, const dense::Vector& other, double length) {
      for (std::size_t j = 0; j <= last_; ++j) mixed_[j] = (1 - change * b) * other[j] + change * length * own[j];
      dense::addOuter(inverse_[0], last_ + 1, change / growth, own.data(), mixed_.data(), mixed_.size());
    };
    add(first_, second_, c);
    add(second_, first_, a);
  }

  void raiseBound() {
    std::copy_n(inverse_[last_], first_.size(), first_.begin());
    const double change = barrier_ - 1 / first_[last_];
    dense::addOuter(inverse_[0], last_ + 1, -change / (1 + change * first_[last_]), first_.data(), first_.data(),
                    first_.size());
  }

  std::size_t last_ = 0;
  double barrier_ = 0;
  dense::Matrix inverse_;
  dense::Vector first_;
  dense::Vector second_;
  dense::Vector mixed_;
};

}  // namespace

std::vector<BoundProduct> findRltMultipliers(const QuadraticModel& model, const Constraints& constraints, int sweeps,
                                             Watchdog& watchdog) {
  const auto size = static_cast<std::uint32_t>(model.size());
  std::vector<BoundProduct> all;
  for (std::uint32_t i = 0; i < size; ++i) all.push_back({{i, 1}, {i, -1}});
  for (std::uint32_t i = 0; i < size; ++i) {
    for (const double sign : {1.0, -1.0}) {
      all.push_back({{i, sign}, {i, 0}});  // the bound itself
      for (std::uint32_t j = 0; j < i; ++j) all.insert(all.end(), {{{i, sign}, {j, 1}}, {{i, sign}, {j, -1}}});
    }
  }
  RltAscent ascent;
  if (!ascent.start(model, constraints, all)) return {};
  for (int sweep = 0; sweep < sweeps; ++sweep) {
    watchdog.poll(all.size() * size * size);
    ascent.sweep(all, std::pow(tolerances::kRltBarrierFall, 1.0 / sweeps));
  }
  std::erase_if(all, [](const BoundProduct& p) { return p.first.index == p.second.index || !(p.weight > 0); });
  return all;
}

}  // namespace polybb
