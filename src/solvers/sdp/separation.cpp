#include "solvers/sdp/separation.hpp"

#include <functional>

namespace polybb {
namespace {

std::uint64_t keyOfTriangle(const Triangle& triangle) {
  std::uint64_t key = 0;
  for (const std::uint16_t entry : triangle.entries) key = key << 16U | entry;
  return key << 2U | (triangle.signs[1] > 0 ? 2U : 0U) | (triangle.signs[2] > 0 ? 1U : 0U);
}

// Keeps the triangles of largest weight, which here is their violation. Returns the least weight that can still enter.
double keepMostViolated(std::vector<Triangle>& found, std::size_t most) {
  if (found.size() <= most) return tolerances::kSdpLeastViolation;
  std::ranges::nth_element(found, found.begin() + static_cast<std::ptrdiff_t>(most), std::greater(), &Triangle::weight);
  const double threshold = found[most].weight;
  found.resize(most);
  return threshold;
}

// Those whose first entry is `a`, with their violations as weights.
void findViolated(const dense::Matrix& moments, std::uint16_t order, std::uint16_t a, double threshold,
                  const std::vector<Triangle>& known, std::vector<Triangle>& found) {
  auto next = std::ranges::lower_bound(known, a, {}, [](const Triangle& triangle) { return triangle.entries[0]; });
  for (auto b = static_cast<std::uint16_t>(a + 1); b < order; ++b) {
    const double ab = moments[a][b];
    for (auto c = static_cast<std::uint16_t>(b + 1); c < order; ++c) {
      // At most one of the four patterns of signs is violated, since any two add up to 2 +- 2 y y.
      const double sum = moments[a][c] + moments[b][c];
      const double difference = moments[a][c] - moments[b][c];
      const double if_same = std::abs(sum) - ab - 1;
      const double if_opposite = std::abs(difference) + ab - 1;
      if (!(std::max(if_same, if_opposite) > threshold)) continue;
      const bool is_same = if_same > if_opposite;
      const std::int8_t second = is_same ? 1 : -1;
      const std::int8_t third = (is_same ? sum : difference) > 0 ? -1 : 1;
      const Triangle triangle{{a, b, c}, {1, second, third}, std::max(if_same, if_opposite)};
      const std::uint64_t key = keyOfTriangle(triangle);
      while (next != known.end() && keyOfTriangle(*next) < key) ++next;
      if (next == known.end() || keyOfTriangle(*next) != key) found.push_back(triangle);
    }
  }
}

}  // namespace

void mergeTriangles(std::vector<Triangle>& triangles) {
  for (Triangle& triangle : triangles) {
    for (const std::size_t k : {0U, 1U, 0U}) {
      if (triangle.entries[k] <= triangle.entries[k + 1]) continue;
      std::swap(triangle.entries[k], triangle.entries[k + 1]);
      std::swap(triangle.signs[k], triangle.signs[k + 1]);
    }
    const std::int8_t first = triangle.signs[0];
    for (std::int8_t& sign : triangle.signs) sign = sign == first ? 1 : -1;
    if (triangle.entries[1] == triangle.entries[2] && triangle.signs[1] > triangle.signs[2]) {
      std::swap(triangle.signs[1], triangle.signs[2]);
    }
  }
  std::ranges::sort(triangles, {}, keyOfTriangle);
  std::size_t kept = 0;
  for (const Triangle& triangle : triangles) {
    if (kept > 0 && keyOfTriangle(triangles[kept - 1]) == keyOfTriangle(triangle)) {
      triangles[kept - 1].weight += triangle.weight;
    } else {
      triangles[kept++] = triangle;
    }
  }
  triangles.resize(kept);
}

void separateTriangles(const dense::Matrix& moments, std::size_t order, std::size_t most, bool products_first,
                       std::vector<Triangle>& triangles, Watchdog& watchdog) {
  std::vector<Triangle> products;
  std::vector<Triangle> found;
  double threshold = tolerances::kSdpLeastViolation;
  for (std::uint16_t a = 0; a < order && products.size() <= tolerances::kSdpCrowdOfProducts * order; ++a) {
    watchdog.poll(order * order);
    findViolated(moments, static_cast<std::uint16_t>(order), a, threshold, triangles,
                 a == 0 && products_first ? products : found);
    if (found.size() > 2 * most) threshold = keepMostViolated(found, most);
  }
  keepMostViolated(found, most);
  found.insert(found.end(), products.begin(), products.end());
  for (Triangle& triangle : found) triangle.weight = 0;
  triangles.insert(triangles.end(), found.begin(), found.end());
}

}  // namespace polybb
