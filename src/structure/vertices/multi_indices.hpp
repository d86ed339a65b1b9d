#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

namespace polybb {

// Numbers the monomials of one degree in the weights of a simplex's vertices; their stems, which are those of the
// degree below; and their roots, which are those two degrees below. Monomials in the first k vertices come first, so
// one table serves every simplex up to its size.
class MultiIndices {
 public:
  static constexpr std::size_t kMostDegree = 8;
  // Vertices in ascending order, each as often as its exponent says.
  using Monomial = std::vector<std::uint8_t>;

  // Exact below 2^53.
  static double countOf(std::size_t vertices, std::size_t degree);

  // The degree is from 2 to kMostDegree.
  MultiIndices(std::size_t vertices, std::size_t degree);

  [[nodiscard]] std::size_t degree() const { return degree_; }
  [[nodiscard]] std::size_t count(std::size_t vertices) const { return counts_[vertices][degree_]; }
  [[nodiscard]] std::size_t stemCount(std::size_t vertices) const { return counts_[vertices][degree_ - 1]; }
  [[nodiscard]] std::size_t rootCount(std::size_t vertices) const { return counts_[vertices][degree_ - 2]; }
  // Of a monomial of any degree, among those of that degree.
  [[nodiscard]] std::uint32_t numberOf(const Monomial& monomial) const;

  [[nodiscard]] std::span<const std::uint8_t> verticesOf(std::size_t monomial) const {
    return {vertices_.data() + monomial * degree_, degree_};
  }
  // The stems root * vertex, by vertex.
  [[nodiscard]] const std::uint32_t* stemsOf(std::size_t root) const { return stems_.data() + root * size_; }
  // The monomials stem * vertex, by vertex.
  [[nodiscard]] const std::uint32_t* productsOf(std::size_t stem) const { return products_.data() + stem * size_; }
  // The stems in which the vertex has this exponent, in ascending order.
  [[nodiscard]] std::span<const std::uint32_t> stemsWith(std::size_t vertex, std::size_t exponent) const {
    return stems_with_[vertex * degree_ + exponent];
  }
  // The coefficients in (sum of the weights)^degree.
  [[nodiscard]] double multinomial(std::size_t monomial) const { return multinomials_[monomial]; }
  [[nodiscard]] double stemMultinomial(std::size_t stem) const { return stem_multinomials_[stem]; }
  [[nodiscard]] double rootMultinomial(std::size_t root) const { return root_multinomials_[root]; }

  // Calls visit(i, j, ii, ij, jj) for each root and each two vertices i < j, with the monomials root * i * i and so on.
  // The coefficients of those give a second difference along that edge.
  template <class Visitor>
  void forEachBend(std::size_t vertices, Visitor visit) const {
    for (std::size_t root = 0; root < rootCount(vertices); ++root) {
      for (std::uint32_t j = 0; j < vertices; ++j) {
        const std::uint32_t* with_j = productsOf(stemsOf(root)[j]);
        for (std::uint32_t i = 0; i < j; ++i) visit(i, j, productsOf(stemsOf(root)[i])[i], with_j[i], with_j[j]);
      }
    }
  }

 private:
  // Appends the numbers of monomial * vertex, by vertex.
  void addProducts(const Monomial& monomial, std::vector<std::uint32_t>& numbers) const;

  std::size_t size_;
  std::size_t degree_;
  std::vector<std::array<std::uint32_t, kMostDegree + 1>> counts_;
  std::vector<std::uint8_t> vertices_;
  std::vector<std::uint32_t> stems_;
  std::vector<std::uint32_t> products_;
  std::vector<std::vector<std::uint32_t>> stems_with_;
  std::vector<double> multinomials_;
  std::vector<double> stem_multinomials_;
  std::vector<double> root_multinomials_;
};

}  // namespace polybb
