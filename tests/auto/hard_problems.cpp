#include <fmt/core.h>
#include <array>

#include <bit>

#include "auto/random_problem.hpp"
#include "common/dice.hpp"

namespace polybb::test {

RandomProblem stableSetProblem(std::uint64_t seed) {
  constexpr unsigned kSize = 16;
  Dice dice(seed);
  std::array<unsigned, kSize> neighbours{};
  std::string objective = "x'*x";
  for (unsigned i = 0; i < kSize; ++i) {
    for (unsigned j = 0; j < i; ++j) {
      if (!dice.oneIn(3)) continue;
      neighbours[i] |= 1U << j;
      objective += fmt::format(" + 2*x[{}]*x[{}]", i, j);
    }
  }
  unsigned largest = 0;
  for (unsigned set = 0; set < 1U << kSize; ++set) {
    bool is_stable = std::popcount(set) > std::popcount(largest);
    for (unsigned i = 0; i < kSize && is_stable; ++i) is_stable = ((set >> i) & 1U) == 0 || (neighbours[i] & set) == 0;
    if (is_stable) largest = set;
  }
  RandomProblem problem{fmt::format("variables x[{0}] in [0, 1]; minimize {1}; constraints sum(i=1:{0}, x(i)) = 1; end",
                                    kSize, objective),
                        Rational(1) / std::popcount(largest),
                        {{}}};
  for (unsigned i = 0; i < kSize; ++i) problem.minimizers[0].emplace_back(problem.minimum * ((largest >> i) & 1U));
  return problem;
}

RandomProblem separableProblem(std::uint64_t seed) {
  Dice dice(seed);
  RandomProblem problem{"variables x[6] in [-3, 3]; minimize 0", 0, {{}}};
  for (int i = 0; i < 6; i += 2) {
    const int a = dice.integer(-2, 2);
    const int b = dice.integer(-2, 2);
    const std::string u = fmt::format("(x[{}] - ({}))", i, a);
    const std::string v = fmt::format("(x[{}] - ({}))", i + 1, b);
    problem.text += fmt::format(" + {0}^2 + {1}^2 - {0}*{1}*cos(3*{0} + {1}) - 1", u, v);
    problem.minimum -= 1;
    problem.minimizers[0].insert(problem.minimizers[0].end(), {Rational(a), Rational(b)});
  }
  return problem;
}

}  // namespace polybb::test
