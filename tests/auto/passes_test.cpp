#include "presolve/passes.hpp"

#include <fmt/format.h>
#include <gmock/gmock.h>

#include <map>

#include "auto/solve_text.hpp"
#include "common/dice.hpp"
#include "common/rule_counts.hpp"
#include "expr/point_value.hpp"
#include "presolve/reformulation.hpp"

namespace polybb::test {
namespace {

// The vertices of the cross-polytope, which has 2^size facets.
std::string crossPolytope(int size) {
  std::string text = fmt::format("variables x[{}]; minimize x(1)*x(2); vertices ", size);
  for (int k = 0; k < 2 * size; ++k) {
    std::vector<int> vertex(size);
    vertex[k / 2] = k % 2 == 0 ? 1 : -1;
    text += fmt::format("({});", fmt::join(vertex, ", "));
  }
  return text + " end";
}

std::string exampleOf(Pass pass) {
  const std::string box = "variables x in [0, 2]; y in [-1, 3]; minimize ";
  const std::string positive = "variables x in [0.5, 2]; y in [0.5, 3]; minimize x - y^2; constraints ";
  const std::map<Pass, std::string> examples{
      {Pass::PowerOfZero, positive + "(x*y - 1)^2 = 0; end"},
      {Pass::OppositeInequalities, positive + "x*y >= 1; 2 >= x*y + 1; end"},
      {Pass::RootsOfSquares, positive + "x^4 - 4*x^2 <= -4; end"},
      {Pass::CollectedFractions, box + "x*(x/(x + y) + sqrt(y)/y) + y*x/(x + y) - x*sqrt(y)/y;"},
      {Pass::VanishingFactors, box + "(x*(exp(-2*x) - exp(-2*y))/(x - y) + 1)^2;"},
      {Pass::Shifts, "variables x; y; minimize (x - y)^4 - (x - y)^2;"},
      {Pass::Scalings, "variables x in [1, +oo]; y in [0, +oo]; minimize (x^2 + y^2)/(x*y);"},
      {Pass::ObjectiveVariable, "variables x in [0, 1]; t; minimize t; constraints t = sin(9*x); end"},
      {Pass::Guards, positive + "x*y <= 1; end"},
      {Pass::RowsToBounds, positive + "2*x <= 3; end"},
      {Pass::ParallelRows, positive + "x + y <= 3; 2*x + 2*y >= 3; end"},
      {Pass::HullFacets, crossPolytope(3)},
      {Pass::HullWeights, crossPolytope(10)},
      {Pass::RoundedRanges,
       "variables integer a in [0, 9], b in [0, 9]; minimize -a*b; constraints 2*a + 4*b <= 7; end"},
      {Pass::TightenedCoefficients, "variables x in [0, 5]; binary b; minimize b - x; constraints x <= 1000*b; end"},
      {Pass::Probing, "variables binary a, b; minimize a - b; constraints a + b >= 1; b <= a; end"},
      {Pass::PowersOfBinaries, "variables binary a, b; minimize a^3 - sqrt(a + b^2);"},
      {Pass::Definitions, positive + "y = exp(x); x*y <= 2; end"},
      {Pass::Denominators, positive + "x/y + y <= 3; end"},
      {Pass::Signomials, positive + "x^0.5*y^0.7 <= 1; end"},
      {Pass::SharedForms, box + "sin(x + y) + sqrt(2*x + 2*y + 9) + (x - 1)^2;"},
      {Pass::SplitLogarithms, box + "ln(3*x*y)^2;"},
      {Pass::Waves, box + "sin(3*x)*cos(2*y + 1);"},
      {Pass::Exponentials, box + "exp(sqrt(y))*2^(-x*y);"},
      {Pass::Ramps, box + "chi(y - 1, 0, 1)*(2*y - 5) + x;"},
      {Pass::Thresholds, box + "chi(3*y - 3, 0, 1) - x*chi(1 - y, 0, 1);"},
      {Pass::CancelledFactors, box + "(2*x + 2*y)/(x + y) + x;"},
      {Pass::LongProducts, box + "-sqrt(x)*(y + 1)*(x + y + 1)*(3 - y);"},
      {Pass::CollectedLogarithms, box + "x*(ln(x) - ln(x + y)) + y*(ln(y) - ln(x + y)) + (x + y)*ln(x + y);"},
      {Pass::HiddenSquares, box + "(x + y + sqrt(y))*(2*x + 2.00000000001*y + 2*sqrt(y) - 5);"},
      {Pass::ProductsOfForms, "variables x[25] in [0, 1]; minimize sum(i=1:9, i*x(i))*sum(i=5:25, (i - 12)*x(i));"},
      {Pass::MergedSquares, box + "(x*sqrt(y) - 1)^2 + 3*(x*sqrt(y) - 2)^2;"},
      {Pass::CentredForms,
       "variables x[4] in [0, 1]; minimize sin(sum(i=1:4, (5 + i)*x(i))); constraints sum(i=1:4, x(i)) = 1; end"},
      {Pass::PricedConstraints, "variables x; y; minimize y - x; constraints y >= x^2; end"},
      {Pass::CompletedSquares, "variables x; y; minimize x^4 + y^4 - 4*x*y;"},
      {Pass::EliminatedVariables, "variables x; y; minimize y^4 - y^2 - x; constraints x <= 2*y; end"},
      {Pass::SeparatedPowers, "variables x in [0, +oo]; y in [0, +oo]; minimize x + y - 8*x^0.25*y^0.25;"},
      {Pass::ExpandedPowers, "variables x; y; minimize (x^2 + y - 11)^2 + (x + y^2 - 7)^2 + x;"}};
  return examples.at(pass);
}

// At seeded quarters, which lie on the edges of the domains too.
void expectSameFunction(const Model& model, Pass pass) {
  const RoundUpward upward;
  Watchdog watchdog;
  const Box box = FeasibleSet(model.domain, watchdog).box();
  Passes passes = Passes::only(pass);
  const Formula rewritten = reformulate(model, box, passes, watchdog);
  Dice dice(static_cast<std::uint64_t>(pass));
  int defined = 0;
  for (int count = 0; count < 300; ++count) {
    ExactPoint x;
    for (const Interval& side : box)
      x.emplace_back(side.lower() + dice.integer(0, 4 * static_cast<int>(widthOf(side))) / 4.0);
    const std::optional<Interval> before = valueAt(model.guarded.graph, model.guarded.root, x);
    const std::optional<Interval> after = valueAt(rewritten.graph, rewritten.root, x);
    // Through logarithms, a value at the very edge can no longer be proved to exist.
    if (pass != Pass::Signomials && pass != Pass::LongProducts) {
      ASSERT_EQ(before.has_value(), after.has_value());
    }
    ASSERT_TRUE(before || !after);
    if (!before || !after) continue;
    ++defined;
    EXPECT_NEAR(midpoint(*before), midpoint(*after), 1e-11 * (1 + magnitude(*before)));
  }
  EXPECT_GT(defined, 20);
}

TEST(Passes, EachIsReachedAndCountedAndKeepsItsRelation) {
  for (std::size_t k = 0; k < kPasses.size(); ++k) {
    SCOPED_TRACE(kPasses[k].name);
    const std::string text = exampleOf(static_cast<Pass>(k));
    Settings settings;
    settings.options.statistics = true;
    const Result result = solveText(text, settings);
    EXPECT_GT(successesOf(result.statistics.rules, kPasses[k].name), 0);
    EXPECT_EQ(result.status, Status::Optimal);
    if (kPasses[k].keeps == Relation::SameFunction)
      expectSameFunction(parseMinibex(text, "test"), static_cast<Pass>(k));
  }
}

}  // namespace
}  // namespace polybb::test
