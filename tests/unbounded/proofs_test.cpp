// Each proof by itself, against the exact value of the model as it is written.
#include <gmock/gmock.h>

#include "cluster/run.hpp"
#include "common/dice.hpp"
#include "expr/point_value.hpp"
#include "io/read/minibex.hpp"
#include "methods/tails/proved_box.hpp"
#include "methods/tails/ray_search.hpp"
#include "methods/tails/tail_search.hpp"
#include "unbounded/open_problem.hpp"

namespace polybb::test {
namespace {

// Needs RoundUpward.
struct OpenScene {
  explicit OpenScene(OpenProblem its_problem) : problem(std::move(its_problem)) {}

  [[nodiscard]] std::optional<Interval> valueOf(const ExactPoint& point) const {
    return valueAt(model.guarded.graph, model.guarded.root, point);
  }

  [[nodiscard]] bool isFeasible(const ExactPoint& point) const {
    const auto holds = [&](const LinearConstraint& row) {
      Rational total;
      for (const auto& term : row.terms) total += term.coefficient * point[term.variable];
      return row.range.holds(total);
    };
    const auto is_within = [](const VariableInfo& variable, const Rational& x) { return variable.range.holds(x); };
    return std::ranges::all_of(model.domain.constraints, holds) &&
           std::ranges::equal(model.domain.variables, point, is_within);
  }

  OpenProblem problem;
  Model model = parseMinibex(problem.text, "test");
  Watchdog watchdog;
  FeasibleSet set{model.domain, watchdog};
  Settings settings;
  MethodInputs inputs{model, set, settings, watchdog};
  Frontier frontier{model, Gap()};
};

// Calls `check` for the seeded problems whose set is unbounded.
void forEachScene(std::uint64_t count, const std::function<void(OpenScene&, Dice&)>& check) {
  const RoundUpward upward;
  for (std::uint64_t seed = 0; seed < problemCount(count) && !testing::Test::HasFailure(); ++seed) {
    OpenScene scene(seed % 4 == 0 ? plantedProblem(seed) : wildProblem(seed));
    SCOPED_TRACE(testing::Message() << "seed " << seed << '\n' << scene.problem.text);
    Dice dice(~seed);
    // The reader may have taken an objective of one variable for an objective variable, and fixed that.
    if (scene.set.isUnbounded() && scene.isFeasible(scene.problem.point)) check(scene, dice);
  }
}

TEST(Restatement, KeepsOrLowersTheValueAtFeasiblePoints) {
  std::array<int, 4> made{};
  forEachScene(1500, [&](OpenScene& scene, Dice& /*dice*/) {
    const std::optional<Interval> value = scene.valueOf(scene.problem.point);
    if (!value) return;
    for (const Restating how : {Restating::Squares, Restating::Eliminated, Restating::Separated, Restating::Expanded}) {
      const std::optional<Restatement> restated = restate(scene.model.guarded, scene.set, how, scene.watchdog);
      if (!restated) continue;
      ExactPoint point = scene.problem.point;
      for (const Affine& form : restated->forms) {
        Rational total;
        for (const auto& [i, coefficient] : form) total += coefficient * point.at(i);
        point.push_back(total);
      }
      for (std::size_t i = 0; i < point.size(); ++i) ASSERT_TRUE(contains(restated->box[i], enclose(point[i])));
      const std::optional<Interval> other = valueAt(restated->formula.graph, restated->formula.root, point);
      ASSERT_TRUE(other.has_value());
      EXPECT_LE(other->lower(), value->upper());
      EXPECT_TRUE(how >= Restating::Separated || other->upper() >= value->lower());
      ++made[static_cast<int>(how)];
    }
  });
  EXPECT_THAT(made, testing::Each(testing::Gt(40)));
}

TEST(Tails, KeepEveryPointThatIsNotAboveTheIncumbent) {
  int bounded = 0;
  forEachScene(1500, [&](OpenScene& scene, Dice& dice) {
    const std::optional<Interval> value = scene.valueOf(scene.problem.point);
    if (!value) return;
    scene.frontier.adopt({value->upper() + dice.pick({0.0, 0.0, 0.0, 1.0, kInfinity}), {}});
    TailRules rules(scene.inputs);
    Tail tail{scene.set.box()};
    ASSERT_TRUE(rules.tighten(tail, kInfinity, scene.frontier));
    TailCover cover = divideTail(tail, scene.frontier.closingBound(), {5000, 20}, rules, scene.frontier);
    bounded += !cover.open && cover.closed.empty() ? 1 : 0;
    for (const std::optional<Tail>& hull : {cover.bounded, cover.open}) {
      if (hull) cover.closed.push_back(*hull);
    }
    const DebugSolution point(scene.problem.point, *value);
    EXPECT_TRUE(std::ranges::any_of(
        cover.closed, [&](const Tail& part) { return point.liesIn(part.box) && part.lower <= value->upper(); }));
  });
  EXPECT_GT(bounded, 200);
}

TEST(Tails, AreWatchedByTheDebugSolution) {
  const RoundUpward upward;
  OpenScene scene({"variables x; minimize x^4 - 9*x^3;", {1000}});
  // The value is a lie, so a sound rule looks wrong.
  scene.frontier.debug_solution.emplace(scene.problem.point, Interval(0.0));
  scene.frontier.adopt({0, {}});
  Tail tail{scene.set.box()};
  EXPECT_THAT([&] { TailRules(scene.inputs).tighten(tail, kInfinity, scene.frontier); },
              testing::ThrowsMessage<DebugSolutionLost>(testing::HasSubstr("shaving a tail")));
}

void expectToFall(const OpenScene& scene, const Ray& ray) {
  const auto at = [&](unsigned exponent) {
    ExactPoint point = ray.start;
    for (std::size_t i = 0; i < point.size(); ++i) point[i] += (Rational(1) << exponent) * ray.direction[i];
    return point;
  };
  EXPECT_TRUE(scene.isFeasible(ray.start) && scene.isFeasible(at(2000)));
  EXPECT_TRUE(scene.valueOf(ray.start) && scene.valueOf(at(0)) && scene.valueOf(at(2)));
  const std::optional<Interval> near = scene.valueOf(at(80));
  const std::optional<Interval> far = scene.valueOf(at(150));
  // An exponential may overflow there, or hide the fall in its rounding.
  if (!near || !far || !isBounded(*far) || (widthOf(*near) > 1 && !isEmpty(meet(*near, *far)))) return;
  EXPECT_LT(far->upper(), near->lower() - 1);
}

TEST(Rays, ThatAreProvedAreFeasibleAndFall) {
  int proved = 0;
  int found = 0;
  forEachScene(3000, [&](OpenScene& scene, Dice& dice) {
    const bool is_planted = scene.problem.text.find("minimize 3 +") != std::string::npos;
    Ray ray{scene.problem.point, {}};
    for (Rational& x : ray.start) {
      x += dice.oneIn(10) ? 1 : 0;
      ray.direction.emplace_back(dice.integer(-1, 1));
    }
    if (const auto part = proveUnbounded(ray, scene.model.guarded, scene.set, scene.watchdog)) {
      ++proved;
      EXPECT_FALSE(is_planted);
      expectToFall(scene, *part);
    }
    if (!dice.oneIn(5)) return;
    if (const auto other = RaySearch(scene.inputs).alongAxes(midpoints(enclose(scene.problem.point)))) {
      ++found;
      EXPECT_FALSE(is_planted);
      expectToFall(scene, *other);
    }
  });
  EXPECT_GT(proved, 100);
  EXPECT_GT(found, 100);
}

TEST(Rays, ProveNothingWhereTheFallEndsOrTheDomainDoes) {
  const RoundUpward upward;
  for (const char* objective : {"-x + 1e-200*x^2", "-x + 0*sqrt(1e200 - x)", "-x + 0*ln(sin(x))", "-atan(x)", "1/x",
                                "-x/(1 + x)", "max(-x, -1e300)", "-x + 1e-300*exp(x/1e300)", "x*(sin(x) - 1)"}) {
    OpenScene scene({std::string("variables x in [1, +oo]; minimize ") + objective + ";", {}});
    EXPECT_FALSE(proveUnbounded({{1}, {1}}, scene.model.guarded, scene.set, scene.watchdog)) << objective;
  }
}

TEST(WildModels, EndWithABoundThatTheirPointRespects) {
  std::map<Status, int> endings;
  forEachScene(100, [&](OpenScene& scene, Dice& dice) {
    scene.settings.options.subset_limit = 40;
    scene.settings.options.all_minimizers = dice.oneIn(3);
    const Result result = runAlone(scene.model, scene.settings, std::chrono::steady_clock::now()).result;
    ++endings[result.status];
    EXPECT_LE(result.lower_bound, scene.valueOf(scene.problem.point).value_or(wholeLine()).upper());
  });
  EXPECT_GT(endings[Status::Optimal], 10);
  EXPECT_GT(endings[Status::Unbounded], 10);
}

TEST(ProvedBox, HoldsNoBetterPoint) {
  int checked = 0;
  forEachScene(200, [&](OpenScene& scene, Dice& dice) {
    scene.settings.options.subset_limit = 60;
    const std::optional<Box> box = findProvedBox(scene.inputs, midpoints(enclose(scene.problem.point)), scene.frontier);
    for (int count = 0; box && count < 20; ++count) {
      std::vector<double> guess;
      for (const Interval& side : *box) guess.push_back(dice.pointIn(side));
      const ExactPoint point = scene.set.pointNear(guess, scene.watchdog).value();
      const std::optional<Interval> value = scene.valueOf(point);
      if (!value || !DebugSolution(point, *value).liesIn(*box)) continue;
      EXPECT_GE(value->upper(), scene.frontier.closingBound());
      ++checked;
    }
  });
  EXPECT_GT(checked, 500);
}

}  // namespace
}  // namespace polybb::test
