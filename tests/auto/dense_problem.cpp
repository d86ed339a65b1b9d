#include "auto/dense_problem.hpp"

#include <fmt/core.h>

#include <array>
#include <bit>

#include "common/dice.hpp"

namespace polybb::test {
namespace {

constexpr int kSigns = 19;
using Couplings = std::array<std::array<int, kSigns>, kSigns>;

// Minimizes the sum of coupling * s[i] * s[j] over pairs, and of the diagonal's coupling * s[i], for signs of which
// `least` to `most` are positive. Returns the minimum, and the positive signs as bits. Gray's code flips one at a time.
std::pair<int, unsigned> bestSigns(const Couplings& couplings, int least, int most) {
  int value = 0;
  for (int i = 0; i < kSigns; ++i) {
    for (int j = 0; j <= i; ++j) value += i == j ? -couplings[i][j] : couplings[i][j];
  }
  std::pair best(std::numeric_limits<int>::max(), 0U);
  unsigned bits = 0;
  const auto sign = [&](int i) { return static_cast<int>((bits >> i) & 1U) * 2 - 1; };
  for (unsigned step = 1;; ++step) {
    if (std::popcount(bits) >= least && std::popcount(bits) <= most) best = std::min(best, {value, bits});
    const int i = std::countr_zero(step);
    if (i == kSigns) return best;
    for (int j = 0; j < kSigns; ++j) value -= 2 * sign(i) * couplings[i][j] * (i == j ? 1 : sign(j));
    bits ^= 1U << i;
  }
}

}  // namespace

// The objective is concave along each edge of the feasible set, whose vertices are corners of the box.
RandomProblem denseProblem(std::uint64_t seed) {
  Dice dice(seed);
  const std::uint64_t kind = seed % kDenseKinds;
  const int bend = kind >= 2 ? 2 : dice.integer(0, 1);
  Couplings couplings{};
  std::array<int, kSigns> centres{};
  std::array<int, kSigns> radii{};
  const auto sign = [&](int i) { return fmt::format("((10*x{} - ({}))/{})", i, centres[i], radii[i]); };
  const auto product = [&](int i, int j) {
    if (seed / kDenseKinds % 2 == 0) return fmt::format("{}*{}", sign(i), sign(j));
    return fmt::format("(100*x{0}*x{1} - ({3})*10*x{0} - ({2})*10*x{1} + ({2})*({3}))/{4}", i, j, centres[i],
                       centres[j], radii[i] * radii[j]);
  };
  std::string variables;
  std::string objective = "0";
  std::string sum = "0";
  for (int i = 0; i < kSigns; ++i) {
    centres[i] = dice.integer(-9, 9);
    radii[i] = dice.pick({1, 3, 20});
    variables += fmt::format("x{} in [{}e-1, {}e-1]; ", i, centres[i] - radii[i], centres[i] + radii[i]);
    sum += " + " + sign(i);
    couplings[i][i] = dice.integer(-1, 1);
    objective += fmt::format(" + ({})*{} + {}*(1 - {})", couplings[i][i], sign(i), bend, product(i, i));
    for (int j = 0; j < i; ++j) {
      couplings[i][j] = couplings[j][i] = dice.integer(-3, 9);
      objective += fmt::format(" + ({})*{}", couplings[i][j], product(i, j));
    }
  }
  const int most = kind >= 2 ? dice.integer(7, 9) : kSigns;
  const auto [minimum, bits] = bestSigns(couplings, kind == 2 ? most : 0, most);
  ExactPoint minimizer;
  for (int i = 0; i < kSigns; ++i) {
    minimizer.emplace_back(Rational(centres[i] + (((bits >> i) & 1U) != 0 ? radii[i] : -radii[i])) / 10);
  }
  for (int k = 0; kind == 1 && k < 3; ++k) {
    variables += fmt::format("z{} in [-4, 5]; ", k);
    objective += fmt::format(" + 7*(z{0}^2 - 2*z{0}*x{0}/3 + x{0}^2/9)", k);
    minimizer.emplace_back(minimizer[k] / 3);
  }
  const std::string rows =
      kind >= 2 ? fmt::format("constraints {} {} {}; end", sum, kind == 2 ? "=" : "<=", 2 * most - kSigns) : "";
  return {fmt::format("variables {}minimize {}; {}", variables, objective, rows), minimum, {minimizer}};
}

}  // namespace polybb::test
