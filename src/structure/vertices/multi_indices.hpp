#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

namespace polybb {

// Numbers the monomials of one degree in the weights of a simplex's vertices, and their stems, which are those of the
// degree below. Monomials in the first k vertices come first, so one table serves every simplex up to its size.
class MultiIndices {
 public:
  static constexpr std::size_t kMostDegree = 8;
  // Vertices in ascending order, each as often as its exponent says.
  using Monomial = std::vector<std::uint8_t>;

  // The monomial is the geometric mean of two others, in which vertex i stands for j once, or j for i.
  struct Mean {
    std::uint32_t more_i;
    std::uint32_t more_j;
    std::uint8_t i;  // the lesser
    std::uint8_t j;
  };

  // Exact below 2^53.
  static double countOf(std::size_t vertices, std::size_t degree);

  // The degree is from 2 to kMostDegree.
  MultiIndices(std::size_t vertices, std::size_t degree);

  [[nodiscard]] std::size_t degree() const { return degree_; }
  [[nodiscard]] std::size_t count(std::size_t vertices) const { return counts_[vertices][degree_]; }
  [[nodiscard]] std::size_t stemCount(std::size_t vertices) const { return counts_[vertices][degree_ - 1]; }
  // Of a monomial of any degree, among those of that degree.
  [[nodiscard]] std::uint32_t numberOf(Monomial monomial) const;

  [[nodiscard]] std::span<const std::uint8_t> verticesOf(std::size_t monomial) const {
    return {vertices_.data() + monomial * degree_, degree_};
  }
  // Without each of those in turn.
  [[nodiscard]] std::span<const std::uint32_t> stemsOf(std::size_t monomial) const {
    return {stems_.data() + monomial * degree_, degree_};
  }
  // The monomials stem * vertex, by vertex.
  [[nodiscard]] const std::uint32_t* productsOf(std::size_t stem) const { return products_.data() + stem * size_; }
  // The stems in which the vertex has this exponent, in ascending order.
  [[nodiscard]] std::span<const std::uint32_t> stemsWith(std::size_t vertex, std::size_t exponent) const {
    return stems_with_[vertex * degree_ + exponent];
  }
  // The coefficients in (sum of the weights)^degree.
  [[nodiscard]] double multinomial(std::size_t monomial) const { return multinomials_[monomial]; }
  [[nodiscard]] double stemMultinomial(std::size_t stem) const { return stem_multinomials_[stem]; }

  // Means are numbered through all monomials.
  [[nodiscard]] std::size_t firstMean(std::size_t monomial) const { return first_means_[monomial]; }
  [[nodiscard]] std::span<const Mean> meansOf(std::size_t monomial) const {
    return {means_.data() + first_means_[monomial], means_.data() + first_means_[monomial + 1]};
  }

 private:
  void add(const Monomial& monomial);

  std::size_t size_;
  std::size_t degree_;
  std::vector<std::array<std::uint32_t, kMostDegree + 1>> counts_;
  std::vector<std::uint8_t> vertices_;
  std::vector<std::uint32_t> stems_;
  std::vector<std::uint32_t> products_;
  std::vector<std::vector<std::uint32_t>> stems_with_;
  std::vector<double> multinomials_;
  std::vector<double> stem_multinomials_;
  std::vector<Mean> means_;
  std::vector<std::size_t> first_means_{0};
};

}  // namespace polybb
