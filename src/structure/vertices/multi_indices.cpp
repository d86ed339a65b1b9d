#include "structure/vertices/multi_indices.hpp"

#include <algorithm>
#include "support/check.hpp"

namespace polybb {
namespace {

using Monomial = MultiIndices::Monomial;

// Steps to the monomial with the next number.
void advance(Monomial& monomial) {
  if (monomial.empty()) return;
  std::size_t k = 0;
  for (; k + 1 < monomial.size() && monomial[k] == monomial[k + 1]; ++k) monomial[k] = 0;
  ++monomial[k];
}

double multinomialOf(const Monomial& monomial) {
  std::size_t result = 1;
  std::size_t run = 0;
  for (std::size_t k = 0; k < monomial.size(); ++k) {
    run = k > 0 && monomial[k] == monomial[k - 1] ? run + 1 : 1;
    result = result * (k + 1) / run;
  }
  return static_cast<double>(result);
}

}  // namespace

double MultiIndices::countOf(std::size_t vertices, std::size_t degree) {
  double count = 1;
  for (std::size_t k = 0; k < degree; ++k)
    count = count * static_cast<double>(vertices + k) / static_cast<double>(k + 1);
  return count;
}

MultiIndices::MultiIndices(std::size_t vertices, std::size_t degree)
    : size_(vertices), degree_(degree), counts_(vertices + 1), stems_with_(vertices * degree) {
  for (std::size_t v = 0; v <= vertices; ++v) {
    for (std::size_t k = 0; k <= degree; ++k) counts_[v][k] = static_cast<std::uint32_t>(countOf(v, k));
  }
  for (Monomial root(degree - 2); root_multinomials_.size() < rootCount(vertices); advance(root)) {
    root_multinomials_.push_back(multinomialOf(root));
    addProducts(root, stems_);
  }
  Monomial stem(degree - 1);
  for (std::uint32_t number = 0; number < stemCount(vertices); ++number, advance(stem)) {
    stem_multinomials_.push_back(multinomialOf(stem));
    addProducts(stem, products_);
    for (std::size_t v = 0; v < vertices; ++v) stems_with_[v * degree + std::ranges::count(stem, v)].push_back(number);
  }
  for (Monomial monomial(degree); multinomials_.size() < count(vertices); advance(monomial)) {
    multinomials_.push_back(multinomialOf(monomial));
    vertices_.insert(vertices_.end(), monomial.begin(), monomial.end());
  }
}

std::uint32_t MultiIndices::numberOf(const Monomial& monomial) const {
  POLYBB_CHECK(std::ranges::is_sorted(monomial));
  std::uint32_t number = 0;
  for (std::size_t k = 0; k < monomial.size(); ++k) number += counts_[monomial[k]][k + 1];
  return number;
}

void MultiIndices::addProducts(const Monomial& monomial, std::vector<std::uint32_t>& numbers) const {
  Monomial product;
  for (std::size_t v = 0; v < size_; ++v) {
    product = monomial;
    product.insert(std::ranges::upper_bound(product, v), static_cast<std::uint8_t>(v));
    numbers.push_back(numberOf(product));
  }
}

}  // namespace polybb
