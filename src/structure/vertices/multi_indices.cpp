#include "structure/vertices/multi_indices.hpp"

#include <algorithm>

namespace polybb {
namespace {

using Monomial = MultiIndices::Monomial;

// Steps to the monomial with the next number.
void advance(Monomial& monomial) {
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
  Monomial stem(degree - 1);
  for (std::uint32_t number = 0; number < stemCount(vertices); ++number, advance(stem)) {
    stem_multinomials_.push_back(multinomialOf(stem));
    for (std::size_t v = 0; v < vertices; ++v) stems_with_[v * degree + std::ranges::count(stem, v)].push_back(number);
  }
  products_.resize(stemCount(vertices) * vertices);
  for (Monomial monomial(degree); multinomials_.size() < count(vertices); advance(monomial)) add(monomial);
}

std::uint32_t MultiIndices::numberOf(Monomial monomial) const {
  std::ranges::sort(monomial);
  std::uint32_t number = 0;
  for (std::size_t k = 0; k < monomial.size(); ++k) number += counts_[monomial[k]][k + 1];
  return number;
}

void MultiIndices::add(const Monomial& monomial) {
  const auto number = static_cast<std::uint32_t>(multinomials_.size());
  multinomials_.push_back(multinomialOf(monomial));
  vertices_.insert(vertices_.end(), monomial.begin(), monomial.end());
  const auto with = [&](std::size_t place, std::uint8_t vertex) {
    Monomial other = monomial;
    other[place] = vertex;
    return numberOf(std::move(other));
  };
  const auto is_new = [&](std::size_t k) { return k == 0 || monomial[k] != monomial[k - 1]; };
  for (std::size_t k = 0; k < degree_; ++k) {
    Monomial stem = monomial;
    stem.erase(stem.begin() + static_cast<std::ptrdiff_t>(k));
    stems_.push_back(numberOf(std::move(stem)));
    products_[stems_.back() * size_ + monomial[k]] = number;
    for (std::size_t l = k + 1; l < degree_ && is_new(k); ++l) {
      if (is_new(l)) means_.push_back({with(l, monomial[k]), with(k, monomial[l]), monomial[k], monomial[l]});
    }
  }
  first_means_.push_back(means_.size());
}

}  // namespace polybb
