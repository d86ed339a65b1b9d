#include "methods/auto/relax/rlt_products.hpp"

namespace polybb {

RltProducts::RltProducts(std::span<const BoundProduct> products, const Frame& frame) {
  for (BoundProduct product : products) {
    POLYBB_CHECK(std::abs(product.first.sign) == 1 && std::abs(product.second.sign) == 1);
    product.first.index = frame.free[product.first.index];
    product.second.index = frame.free[product.second.index];
    product.weight /= frame.radius[product.first.index] * frame.radius[product.second.index];
    if (product.weight > 0 && product.weight < kInfinity) products_.push_back(product);
  }
}

template <class Visitor>
void RltProducts::forEachFree(const Frame& frame, Visitor visit) const {
  for (const BoundProduct& product : products_) {
    const std::uint32_t i = product.first.index;
    const std::uint32_t j = product.second.index;
    if (frame.column_of[i] == Frame::kFixed || frame.column_of[j] == Frame::kFixed) continue;
    visit(product, frame.column_of[i], frame.column_of[j], product.weight * frame.radius[i] * frame.radius[j]);
  }
}

void RltProducts::subtractFrom(QuadraticModel& model, const Frame& frame) const {
  forEachFree(frame, [&](const BoundProduct& product, std::size_t i, std::size_t j, double weight) {
    model.addConstant(-weight);
    model.addLinear(i, Interval(-weight * product.first.sign));
    model.addLinear(j, Interval(-weight * product.second.sign));
    model.addProduct(i, j, Interval(-weight * product.first.sign * product.second.sign));
    model.endGroup();
  });
}

void RltProducts::shareLoss(const Frame& frame, const dense::Vector& d, std::span<double> shares) const {
  forEachFree(frame, [&](const BoundProduct& product, std::size_t i, std::size_t j, double weight) {
    const double loss = weight * std::max(0.0, (1 + product.first.sign * d[i]) * (1 + product.second.sign * d[j]));
    shares[product.first.index] += 0.5 * loss;
    shares[product.second.index] += 0.5 * loss;
  });
}

}  // namespace polybb
