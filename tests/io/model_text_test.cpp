#include "io/write/model_text.hpp"

#include <cmath>

#include "common/random_expression.hpp"
#include "io/read/model_file.hpp"
#include "io/reading.hpp"
#include "io/write/formula_text.hpp"

namespace polybb {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

ModelBuilder readBack(const ModelBuilder& builder) { return readMinibex(modelText(builder), "written"); }

NodeId copyInto(Graph& graph, const Formula& formula) {
  return graph.rewrite(
      formula.graph, formula.root, [&](std::uint32_t index) { return graph.variable(index); },
      [&](NodeId node, NodeId a, NodeId b) { return graph.rebuild(formula.graph, node, a, b); });
}

TEST(ModelText, ARandomFormulaKeepsItsValuesAndItsDomain) {
  int defined = 0;
  int undefined = 0;
  for (int seed = 0; seed < 3000; ++seed) {
    test::Dice dice(seed);
    const test::RandomExpression expression(dice, 2);
    ModelBuilder builder;
    builder.addVariable({"x[0]", {}});
    builder.addVariable({"x[1]", {}});
    const NodeId root = copyInto(builder.graph(), expression.formula());
    builder.setObjective(root, seed % 2 == 1);
    builder.addConstraint({root, {}, ModelBuilder::kNowhere, ""});
    const ModelBuilder read = readBack(builder);
    const Formula& objective = read.model().guarded;
    for (int trial = 0; trial < 4; ++trial) {
      const auto coordinate = [&] { return dice.oneIn(2) ? dice.integer(-2, 2) : dice.real(-2, 2); };
      const std::vector<double> x{coordinate(), coordinate()};
      const std::optional<test::Precise> expected = expression.valueAt(x);
      if (!expected) continue;
      const std::optional<Interval> minimized = valueAt(objective.graph, read.model().objective, {x[0], x[1]});
      const std::optional<Interval> body = valueAt(objective.graph, read.constraints().at(0).body, {x[0], x[1]});
      if (!expected->isDefined()) {
        ++undefined;
        ASSERT_FALSE(minimized || body) << modelText(builder) << x[0] << ' ' << x[1];
      } else if (valueAt(builder.graph(), root, {x[0], x[1]})) {
        ++defined;
        ASSERT_TRUE(minimized && body && expected->isIn(*body, 1e-40) &&
                    expected->isIn(seed % 2 == 1 ? -*minimized : *minimized, 1e-40))
            << modelText(builder) << x[0] << ' ' << x[1];
      }
    }
  }
  EXPECT_GT(defined, 4000);
  EXPECT_GT(undefined, 2000);
}

TEST(ModelText, EachNumberIsReadBackExactly) {
  test::Dice dice(1);
  std::vector<Rational> numbers{0, Rational(1, 3), Rational(1, 10), 0.1, 5e-324, kLargest, 1e22, 1e23};
  numbers.emplace_back(Integer(std::string(12'000, '7')), Integer("1" + std::string(6'000, '0')));
  for (int i = 0; i < 300; ++i) numbers.emplace_back(std::ldexp(dice.real(-1, 1), dice.integer(-1074, 1023)));
  for (const Rational& number : numbers) {
    for (const bool is_brief : {false, true}) {
      const Formula read = parseMinibex("variables x; minimize " + numberText(number, is_brief), "m").guarded;
      ASSERT_TRUE(read.graph.rational(read.root) != nullptr && *read.graph.rational(read.root) == number) << number;
    }
  }
}

TEST(ModelText, AnExponentWhoseVariablesCancelStillNeedsAPositiveBase) {
  const Model model = readBack(readMinibex("variables x; y; minimize x^(y - y + 2);", "m")).finish().model;
  EXPECT_EQ(objectiveAt(model, {3, 0}), 9);
  EXPECT_TRUE(std::isnan(objectiveAt(model, {-3, 0})));
}

TEST(ModelText, NamesThatTheLanguageRefusesAreReplaced) {
  ModelBuilder builder;
  for (const char* name : {"a b", "a_b", "sin", "END", "2", "v[0]", "v[1]", "v", "w(1)", "u[1]", "t1", "é"})
    builder.setObjective(builder.addVariable({name, {}}), false);
  EXPECT_THAT(describe(readBack(builder).finish().model.domain.variables),
              ElementsAre("a_b ..", "a_b_1 ..", "sin_2 ..", "END_3 ..", "v2 ..", "v(1) ..", "v(2) ..", "v_4 ..",
                          "w(1) ..", "u_1_ ..", "t1 ..", testing::StartsWith("__ ")));
}

TEST(ModelText, BoundsRowsAndPolytopesSurvive) {
  const std::string samples = POLYBB_SOURCE_DIR "/tests/io/samples/";
  NlHeader header;
  std::vector<ModelBuilder> builders{
      readModelFile(samples + "language.bch", header), readModelFile(samples + "mixed.nl", header),
      readMinibex("variables x in [-pi, 1/3]; y; z; maximize x*y; constraints x - y in [-1, 2]; x = 2*y; end", "m")};
  addPolytopeFile(builders.back(), samples + "triangle.ine");
  addPolytopeFile(builders.back(), samples + "triangle.ext");
  const auto ranges = [](const Model& model) {
    std::vector<std::string> texts;
    for (const VariableInfo& variable : model.domain.variables) texts.push_back(describe(variable.range));
    return texts;
  };
  for (const ModelBuilder& builder : builders) {
    const Model before = ModelBuilder(builder).finish().model;
    const Model after = readBack(builder).finish().model;
    EXPECT_EQ(after.maximize, before.maximize);
    EXPECT_EQ(ranges(after), ranges(before));
    EXPECT_EQ(describe(after.domain.constraints), describe(before.domain.constraints));
    ASSERT_EQ(after.domain.hulls.size(), before.domain.hulls.size());
    EXPECT_TRUE(after.domain.hulls.empty() || after.domain.hulls[0].points == before.domain.hulls[0].points);
  }
  addPolytopeFile(builders.back(), samples + "triangle.ext");
  EXPECT_THAT(errorFrom([&] { modelText(builders.back()); }), HasSubstr("one list of vertices"));
}

}  // namespace
}  // namespace polybb
