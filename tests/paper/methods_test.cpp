#include <gmock/gmock.h>

#include <filesystem>
#include <fstream>
#include <sstream>

#include "cluster/run.hpp"
#include "expr/point_value.hpp"
#include "io/read/minibex.hpp"
#include "io/write/plot.hpp"
#include "methods/paper/paper_methods.hpp"
#include "methods/plan.hpp"

namespace polybb {
namespace {

using testing::HasSubstr;

const std::filesystem::path kInstances = std::filesystem::path(POLYBB_SOURCE_DIR) / "instances";

Model readInstance(const std::string& name) {
  std::ostringstream text;
  text << std::ifstream(kInstances / (name + ".bch")).rdbuf();
  return parseMinibex(text.str(), name);
}

Settings settingsFor(Method method, std::uint64_t subset_limit = 200'000) {
  Settings settings;
  settings.options.method = method;
  settings.options.subset_limit = subset_limit;
  settings.options.all_minimizers = true;
  return settings;
}

Outcome run(const Model& model, const Settings& settings) {
  return runAlone(model, settings, std::chrono::steady_clock::now());
}

Result solveText(const std::string& text, Method method) {
  return run(parseMinibex(text, "test"), settingsFor(method)).result;
}

Rational numberFrom(const std::string& text) {
  return text.find('/') == std::string::npos ? parseDecimal(text).value_or(0) : Rational(text);
}

struct Answer {
  std::string name;
  Rational minimum;
  ExactPoint minimizer;  // empty if it is not known
};

std::vector<Answer> answersIn(const std::string& folder) {
  std::ifstream file(kInstances / folder / "expected.tsv");
  std::vector<Answer> answers;
  std::array<std::string, 5> fields;
  while (file >> fields[0] >> fields[1] >> fields[2] >> fields[3] >> fields[4]) {
    if (fields[0] == "name") continue;
    answers.push_back({folder + "/" + fields[0], numberFrom(fields[2]), {}});
    std::istringstream point(fields[3] == "-" ? "" : fields[3]);
    for (std::string x; std::getline(point, x, ',');) answers.back().minimizer.push_back(numberFrom(x));
  }
  return answers;
}

void expectEncloses(const Result& result, const Answer& answer) {
  SCOPED_TRACE(answer.name);
  EXPECT_LE(result.lower_bound, enclose(answer.minimum).lower());
  EXPECT_GE(result.upper_bound, enclose(answer.minimum).upper());
  if (result.status != Status::Optimal) return;
  EXPECT_TRUE(std::ranges::any_of(result.minimizers, [&](const BoundingBox& box) {
    for (std::size_t i = 0; i < answer.minimizer.size(); ++i) {
      if (answer.minimizer[i] < box.lower[i] || answer.minimizer[i] > box.upper[i]) return false;
    }
    return true;
  }));
}

// With the answer's minimizer as the debug solution, if it is exact.
Result runWatched(const Model& model, Settings settings, const Answer& answer) {
  const auto value =
      answer.minimizer.empty() ? std::nullopt : valueAt(model.guarded.graph, model.guarded.root, answer.minimizer);
  if (value && contains(*value, enclose(answer.minimum))) settings.debug_solution = answer.minimizer;
  Result result = run(model, settings).result;
  if (settings.debug_solution) {
    EXPECT_THAT(result.notes, testing::Contains(HasSubstr("No rule wrongly"))) << answer.name;
  }
  return result;
}

class PaperMethod : public testing::TestWithParam<Method> {};

INSTANTIATE_TEST_SUITE_P(All, PaperMethod, testing::Values(Method::Pbb, Method::Sbb, Method::Ibblc),
                         [](const auto& named) {
                           return named.param == Method::Pbb ? "pbb" : named.param == Method::Sbb ? "sbb" : "ibblc";
                         });

TEST_P(PaperMethod, EnclosesThePapersMinima) {
  const std::vector<Answer> answers = answersIn("paper");
  ASSERT_EQ(answers.size(), 10U);
  for (const Answer& answer : answers) {
    const Result result = runWatched(readInstance(answer.name), settingsFor(GetParam()), answer);
    expectEncloses(result, answer);
    EXPECT_TRUE(result.status == Status::Optimal || GetParam() == Method::Ibblc) << answer.name;
  }
}

TEST_P(PaperMethod, EnclosesTheConstructedMinima) {
  int solved = 0;
  for (const Answer& answer : answersIn("graded")) {
    if (answer.minimizer.size() > 8) continue;
    const Result result = runWatched(readInstance(answer.name), settingsFor(GetParam(), 4000), answer);
    expectEncloses(result, answer);
    solved += result.status == Status::Optimal ? 1 : 0;
  }
  EXPECT_GE(solved, 3);
}

// The first two lose their minimizer under the rules as the paper states them.
TEST_P(PaperMethod, KeepsMinimizersOnSharedFaces) {
  const std::string triangle = "; vertices (-2, 1); (0, 0); (2, 1); end";
  const std::vector<std::pair<std::string, Answer>> cases{
      {"variables x; y; minimize y*(x*x + 1)" + triangle, {"on the first cut", 0, {0, 0}}},
      {"variables x; y; minimize y" + triangle, {"between two descending vertices", 0, {0, 0}}},
      {"variables x in [0, 1]; y in [0, 1]; z in [0, 1]; minimize (x - 0.5)^2 + (y - 0.5)^2 + z*(3 - x); end",
       {"on a facet's diagonals", 0, {0.5, 0.5, 0}}}};
  for (const auto& [text, answer] : cases) {
    const Result result = runWatched(parseMinibex(text, "test"), settingsFor(GetParam()), answer);
    EXPECT_EQ(result.status, Status::Optimal) << answer.name;
    expectEncloses(result, answer);
  }
}

TEST_P(PaperMethod, KeepsAMinimizerOnAnIrrationalBound) {
  const Result result = solveText("variables x in [0, pi]; y in [0, 1]; minimize y - x; end", GetParam());
  EXPECT_EQ(result.status, Status::Optimal);
  const Rational pi = numberFrom("3.14159265358979323846264338327950288");
  expectEncloses(result, {"pi", -pi, {pi, 0}});
}

// Both coefficients are above zero, by less than their rounding.
TEST_P(PaperMethod, KeepsAMinimizerOnARowWhoseCoefficientHasNoKnownSign) {
  const std::string digits = "3.1415926535897932384626433832795028841971693993751058209749445923078164062862089986280";
  for (const std::string& coefficient : {"pi - " + digits, digits + "4 - pi"}) {
    const Model model = parseMinibex(
        "variables x in [-1, 1]; y in [0, 1]; minimize y - x; constraints (" + coefficient + ")*x + y <= 0; end",
        "test");
    const Result result = run(model, settingsFor(GetParam(), 300)).result;
    EXPECT_LE(result.lower_bound, 0);
    EXPECT_TRUE(std::ranges::any_of(result.minimizers, [](const BoundingBox& box) {
      return box.lower[0] <= 0 && box.upper[0] >= 0 && box.lower[1] <= 0;
    })) << coefficient;
  }
}

// The rules are sound, so the debug solution has to lie about its value to catch them.
TEST_P(PaperMethod, NamesTheRuleThatContradictsTheDebugSolution) {
  const RoundUpward rounding;
  const Settings settings = settingsFor(GetParam());
  const auto search = [&](const std::string& objective, double claimed_value) {
    const Model model = parseMinibex("variables x in [0, 1]; y in [0, 1]; minimize " + objective + "; end", "test");
    Watchdog watchdog;
    const FeasibleSet set(model.domain, watchdog);
    const auto method = makeMethod({model, set, settings, watchdog});
    Frontier frontier(model, {});
    const DebugSolution& solution = frontier.debug_solution.emplace(ExactPoint{0.75, 0.375}, Interval(claimed_value));
    method->cover(set.box(), -kInfinity, frontier);
    return solution.conclude(frontier.upperBound());
  };
  const auto names = [](const char* rule) { return testing::ThrowsMessage<DebugSolutionLost>(HasSubstr(rule)); };
  EXPECT_THAT([&] { search("x + y", -1); }, names("'natural extension'"));
  EXPECT_THAT([&] { search("sqrt(x - 2)", 0); }, names("'natural extension'"));
  EXPECT_THAT([&] { search("x*(1 + y/64) - x", -0.5); }, names("'centred form'"));
  EXPECT_THAT([&] { search("x + y", 0); }, names("'monotonicity'"));
}

TEST_P(PaperMethod, CountsItsRulesOnlyWhenAsked) {
  const Model model = readInstance("paper/Ex62");
  Settings settings = settingsFor(GetParam());
  const Result plain = run(model, settings).result;
  EXPECT_TRUE(plain.statistics.rules.empty());
  settings.options.statistics = true;
  const Result counted = run(model, settings).result;
  EXPECT_EQ(counted.subsets, plain.subsets);
  EXPECT_THAT(counted.statistics.detected, testing::Contains(testing::FieldsAre("variables", 2)));
  for (const char* name : {"natural extension", "centred form", "feasible point", "monotonicity", "division"}) {
    EXPECT_THAT(counted.statistics.rules,
                testing::Contains(testing::FieldsAre(name, testing::Gt(0), testing::Gt(0), testing::Ge(0))));
  }
  for (const RuleStatistics& rule : counted.statistics.rules) EXPECT_LE(rule.successes, rule.calls) << rule.name;
}

TEST_P(PaperMethod, StallsAtAPoleAndOnValuesTooLargeForTheGap) {
  EXPECT_EQ(solveText("variables x in [0, 2]; minimize ln(x); end", GetParam()).status, Status::Stalled);
  const Model large =
      parseMinibex("variables x in [0, 1]; y in [0, 1]; minimize 1e13/3 + (x - 0.3)^2 + (y - 0.3)^2", "m");
  Settings settings = settingsFor(GetParam());
  EXPECT_EQ(run(large, settings).result.status, Status::Optimal) << "by the relative fallback";
  settings.options.abs_gap = 1e-6;
  const Result result = run(large, settings).result;
  EXPECT_EQ(result.status, Status::Stalled);
  expectEncloses(result, {"large", Rational(Rational(1e13) / 3), {}});
}

// Each objective is at least (x - 1/4)^2, and equal to it where x + y is 1/2. Its pole runs across the axes.
TEST_P(PaperMethod, ClosesTheGapBesideAPoleAtWhichTheObjectiveRises) {
  for (const std::string rising : {"ln(1/(2 - 2*(x + y)))^2", "(sqrt((2 - 2*(x + y))^(-1)) - 1)^2",
                                   "(1/(2 - 2*(x + y)) - 1)^2", "tan(3*(x + y) - 1.5)^2"}) {
    const Result result =
        solveText("variables x in [0, 0.6]; y in [0, 0.6]; minimize (x - 0.25)^2 + " + rising + "; end", GetParam());
    EXPECT_EQ(result.status, Status::Optimal) << rising;
    expectEncloses(result, {rising, 0, {Rational(1, 4), Rational(1, 4)}});
  }
}

TEST_P(PaperMethod, ProvesThatAnObjectiveIsNowhereDefined) {
  EXPECT_EQ(solveText("variables x in [0, 1]; y in [0, 1]; minimize sqrt(x + y - 1.5); constraints x + y <= 1; end",
                      GetParam())
                .status,
            Status::Infeasible);
}

TEST_P(PaperMethod, CoversABoxWithoutLeavingIt) {
  const RoundUpward rounding;
  const Model model = readInstance("paper/3PolIn");
  const Settings settings = settingsFor(GetParam());
  Watchdog watchdog;
  const FeasibleSet set(model.domain, watchdog);
  Frontier frontier(model, {});
  makeMethod({model, set, settings, watchdog})->cover(Box(3, between(1, 5)), -7, frontier);
  ASSERT_FALSE(frontier.kept.empty());
  for (const Subset& subset : frontier.kept) {
    EXPECT_GE(subset.lower, -7);
    for (const Interval& side : subset.hull()) EXPECT_TRUE(contains(between(0.999, 5.001), side));
  }
  EXPECT_LE(std::ranges::min(frontier.kept, {}, &Subset::lower).lower, -0.5);
}

std::string plotOf(const Model& model, const Outcome& outcome) {
  return plotSvg(model, outcome.partition.value_or(Partition()), outcome.result.x);
}

TEST(Pbb, NeedsNoDivisionFor2PolAndFewSubsetsFor4Pol) {
  Settings settings = settingsFor(Method::Pbb);
  settings.plot_axes = {{0, 1}};
  const Outcome outcome = run(readInstance("paper/2Pol"), settings);
  EXPECT_EQ(outcome.partition.value_or(Partition()).count(Fate::Divided), 0U);
  EXPECT_GT(outcome.partition.value_or(Partition()).count(Fate::Reduced), 0U);
  EXPECT_LE(outcome.result.subsets, 2U);
  EXPECT_THAT(outcome.result.notes, testing::Contains(HasSubstr("face of dimension 0")));
  EXPECT_LT(run(readInstance("paper/4Pol"), settings).result.subsets, 1000U);
}

TEST(Pbb, HasFiniteBoundsBeforeItListsTheVerticesOfALargeSet) {
  const RoundUpward rounding;
  const Model model = parseMinibex("variables x[30] in [1, 2]; minimize x(1)*x(30); end", "test");
  const Settings settings = settingsFor(Method::Pbb);
  Watchdog watchdog([](std::size_t more_bytes) {
    return more_bytes > 2'000'000 ? std::optional(Status::MemoryLimit) : std::nullopt;
  });
  const FeasibleSet set(model.domain, watchdog);
  const auto method = makePbb({model, set, settings, watchdog});
  Frontier frontier(model, {});
  method->cover(set.box(), -kInfinity, frontier);
  ASSERT_EQ(frontier.kept.size(), 1U);
  const Subset whole = frontier.kept[0];
  EXPECT_EQ(whole.lower, 1);
  EXPECT_LE(frontier.upperBound(), 4);
  EXPECT_THROW(method->expand(whole, frontier), Stopped);
}

TEST(EveryMethod, CanBeStoppedWithinItsFirstSubsetIfTheObjectiveIsLong) {
  const RoundUpward rounding;
  const Model model = parseMinibex("variables x in [0, 9]; minimize sum(i=1:5000, sin(x + i)/i); end", "test");
  for (const Method kind : {Method::Auto, Method::Pbb, Method::Sbb, Method::Ibblc}) {
    const Settings settings = settingsFor(kind);
    Watchdog watchdog;
    const FeasibleSet set(model.domain, watchdog);
    const auto method = makeMethod({model, set, settings, watchdog});
    watchdog = Watchdog(
        [](std::size_t more_bytes) { return more_bytes == 0 ? std::optional(Status::TimeLimit) : std::nullopt; });
    Frontier frontier(model, {});
    EXPECT_THROW(method->cover(set.box(), -kInfinity, frontier), Stopped);
    EXPECT_EQ(frontier.points, 0);
  }
}

TEST(Pbb, EvaluatesAVertexOnlyOnce) {
  const RoundUpward rounding;
  const Model model = parseMinibex("variables x in [0, 1]; y in [0, 1]; minimize x + y; end", "test");
  const Settings settings = settingsFor(Method::Pbb);
  Watchdog watchdog;
  const FeasibleSet set(model.domain, watchdog);
  const auto method = makePbb({model, set, settings, watchdog});
  Frontier frontier(model, {});
  method->cover(set.box(), -kInfinity, frontier);
  EXPECT_EQ(frontier.points, 2U);  // the centre, and the vertex that it reduces to
  method->cover(set.box(), -kInfinity, frontier);
  EXPECT_EQ(frontier.points, 3U);
  EXPECT_EQ(frontier.upperBound(), 0);
}

TEST(Ibblc, ReportsTheClassOfItsBestPoint) {
  EXPECT_THAT(run(readInstance("paper/Ex62In"), settingsFor(Method::Ibblc)).result.notes,
              testing::Contains(HasSubstr("class Fe-1")));
}

TEST_P(PaperMethod, PlotShowsFatesDescentsAndTheBestPoint) {
  Model model = readInstance("paper/Ex62");
  model.domain.variables[1].name = "y<&>";
  Settings settings = settingsFor(GetParam());
  settings.plot_axes = {{0, 1}};
  const std::string svg = plotOf(model, run(model, settings));
  EXPECT_THAT(
      svg, testing::AllOf(testing::StartsWith("<svg "), testing::EndsWith("</svg>\n"), HasSubstr("in the final list: "),
                          HasSubstr("monotone, "), HasSubstr("Around the best point"), HasSubstr(">y&lt;&amp;&gt;<")));
  EXPECT_THAT(svg, testing::ContainsRegex("class=\"descent\" d=\"M[1-9]"));
  EXPECT_THAT(svg, testing::Not(testing::ContainsRegex("nan|inf[^e]")));
}

TEST_P(PaperMethod, BoundsAndPlotsHoldOverNearlyAllDoubles) {
  const Model model = parseMinibex(
      "variables x in [-1e308, 1e308]; y in [-1.7e308, 1.7e308]; minimize abs(x - 1) + abs(y - 2); end", "test");
  Settings settings = settingsFor(GetParam(), 10'000);
  settings.plot_axes = {{0, 1}};
  const Outcome outcome = run(model, settings);
  // sbb's midpoints inherit the rounding errors of the huge vertices.
  EXPECT_TRUE(outcome.result.status == Status::Optimal || GetParam() == Method::Sbb);
  expectEncloses(outcome.result, {"huge", 0, {1, 2}});
  EXPECT_THAT(plotOf(model, outcome), testing::Not(testing::ContainsRegex("nan|inf[^e]")));
}

TEST(Plot, ShowsAnUnboundedSetAroundTheBestPoint) {
  const Model model = parseMinibex("variables x; y in [0, +oo]; minimize (x - y)^2 + pi;", "test");
  Settings settings = settingsFor(Method::Auto, 10);
  settings.plot_axes = {{0, 1}};
  const std::string svg = plotOf(model, run(model, settings));
  EXPECT_THAT(svg, HasSubstr("<polygon"));
  EXPECT_THAT(svg, testing::Not(testing::ContainsRegex("nan|inf[^e]")));
}

TEST(Plot, StaysSmallOnALongRun) {
  const Model model = readInstance("paper/4Pol");
  Settings settings = settingsFor(Method::Ibblc, 100'000);
  settings.plot_axes = {{4, 2}};
  const std::string svg = plotOf(model, run(model, settings));
  EXPECT_THAT(svg, HasSubstr("drawn: the 3000"));
  EXPECT_LT(svg.size(), 1'000'000U);
}

TEST(Partition, KeepsTheLargestAndLatestOfMergedRecords) {
  const auto record_of = [](double first_size) {
    Partition partition({0, 1});
    Subset subset;
    for (int k = 1; k <= 20'000; ++k) {
      std::get<Region>(subset.shape).box.assign(2, between(0, first_size / k));
      partition.record(subset, Fate::Monotone);
    }
    return partition;
  };
  Partition partition = record_of(1);
  partition.merge(record_of(8));
  const std::vector<Partition::Piece> pieces = partition.pieces();
  EXPECT_EQ(partition.count(Fate::Monotone), 40'000U);
  EXPECT_EQ(pieces.size(), 3 * Partition::kPiecesOfEachKind);
  EXPECT_THAT(std::ranges::max(pieces, {}, &Partition::Piece::size).outline,
              testing::ElementsAre(0, 0, 8, 0, 8, 8, 0, 8));
  EXPECT_EQ(std::ranges::count(pieces, 19'999U, &Partition::Piece::sequence), 2);
}

}  // namespace
}  // namespace polybb
