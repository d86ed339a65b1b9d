#include "search/debug_solution.hpp"

#include <gmock/gmock.h>

#include "io/read/minibex.hpp"
#include "polybb/error.hpp"
#include "search/search.hpp"

namespace polybb {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

enum class Flaw : std::uint8_t { None, HighBound, DropsUpperHalves, DropsUpperHalvesAsMonotone };

// Minimizes |x - 1/3| by bisection.
class FlawedMethod final : public SearchMethod {
 public:
  explicit FlawedMethod(Flaw flaw) : flaw_(flaw) {}

  void cover(const Box& box, double /*lower*/, Frontier& frontier) override {
    const Interval offset = box[0] - enclose(Rational(1, 3));
    Subset subset;
    subset.lower = std::max({0.0, offset.lower(), -offset.upper()}) + (flaw_ == Flaw::HighBound ? 1e-9 : 0);
    std::get<Region>(subset.shape).box = box;
    if (frontier.debug_solution && frontier.debug_solution->liesIn(box)) {
      frontier.debug_solution->checkBound("distance", subset.lower);
    }
    frontier.offer({midpoint(box[0])});
    frontier.keep(std::move(subset));
  }

  void expand(const Subset& subset, Frontier& frontier) override {
    const Interval side = subset.hull()[0];
    cover({between(side.lower(), midpoint(side))}, subset.lower, frontier);
    const Box upper_half{between(midpoint(side), side.upper())};
    if (flaw_ == Flaw::None) {
      cover(upper_half, subset.lower, frontier);
    } else if (frontier.debug_solution && frontier.debug_solution->liesIn(upper_half)) {
      const Keeps keeps = flaw_ == Flaw::DropsUpperHalves ? Keeps::PointsBelowIncumbent : Keeps::Minimizers;
      frontier.debug_solution->reportLoss("halving", keeps, frontier.upperBound());
    }
  }

  [[nodiscard]] std::uint64_t layout() const override { return 1; }

 private:
  Flaw flaw_;
};

std::string verdictOn(Flaw flaw, const Rational& claimed_minimizer) {
  const Model model = parseMinibex("variables x in [0, 1]; minimize abs(x - 1/3); end", "model");
  const RoundUpward rounding;
  Watchdog watchdog;
  const FeasibleSet set(model.domain, watchdog);
  FlawedMethod method(flaw);
  Search search(model, {});
  search.useMethod(method, method.layout(), set.box());
  search.watch(DebugSolution(model, set, {claimed_minimizer}, watchdog));
  search.add(Entry::ofHull(set.box(), -kInfinity));
  while (!search.open().empty()) search.step();
  const auto& solution = search.frontier().debug_solution;
  return solution ? solution->conclude(search.frontier().upperBound()) : "";
}

TEST(DebugSolution, NamesTheUnsoundRuleAndNoOther) {
  const Rational third(1, 3);
  EXPECT_THAT(verdictOn(Flaw::None, third), HasSubstr("No rule"));
  EXPECT_THAT([&] { verdictOn(Flaw::HighBound, third); },
              ThrowsMessage<DebugSolutionLost>(HasSubstr("'distance' gave the bound")));
  EXPECT_THAT([&] { verdictOn(Flaw::DropsUpperHalves, third); },
              ThrowsMessage<DebugSolutionLost>(testing::EndsWith("'halving' cut off the debug solution")));
  EXPECT_THAT([&] { verdictOn(Flaw::DropsUpperHalvesAsMonotone, third); },
              ThrowsMessage<DebugSolutionLost>(HasSubstr("'halving' cut off the debug solution, which is wrong if")));
}

TEST(DebugSolution, BlamesNoRuleForAPointThatTheSearchBeats) {
  EXPECT_THAT(verdictOn(Flaw::DropsUpperHalvesAsMonotone, Rational(12, 25)), HasSubstr("no global optimum"));
  EXPECT_THAT(verdictOn(Flaw::DropsUpperHalves, 1), HasSubstr("no global optimum"));
}

TEST(DebugSolution, RefusesAPointThatIsNoCandidate) {
  const Model model = parseMinibex(
      "variables x in [0, 1]; y in [0, 1]; minimize ln(x) + y; vertices (0, 0); (2, 0); (0, 1); "
      "constraints 3*x >= y; end",
      "model");
  const RoundUpward rounding;
  Watchdog watchdog;
  const FeasibleSet set(model.domain, watchdog);
  EXPECT_TRUE(DebugSolution(model, set, {1, 0.5}, watchdog).liesIn(set.box()));
  const std::vector<std::pair<ExactPoint, std::string>> cases{{{1}, "wrong length"},
                                                              {{2, 0}, "outside the range of 'x'"},
                                                              {{0.125, 0.5}, "violates this constraint"},
                                                              {{0, 0}, "proved to be defined"},
                                                              {{1, 1}, "outside the hull"}};
  for (const auto& refused : cases) {
    EXPECT_THAT([&] { return DebugSolution(model, set, refused.first, watchdog); },
                ThrowsMessage<InputError>(HasSubstr(refused.second)));
  }
}

}  // namespace
}  // namespace polybb
