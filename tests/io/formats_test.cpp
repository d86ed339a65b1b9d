#include <algorithm>
#include <bit>
#include <cmath>
#include <random>

#include "io/read/point.hpp"
#include "io/reading.hpp"
#include "io/write/decimal.hpp"
#include "io/write/output.hpp"

namespace polybb {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

Model parseNl(const std::string& bytes, const NlNames& names = {}) {
  NlHeader header;
  return readNl(bytes, "m.nl", names, header).finish().model;
}

// With a header that says that names of up to six characters were written.
std::string namedMixedModel() { return replaced(sample("mixed.nl"), " 4 1\n 0 0\n", " 4 1\n 6 6\n"); }

// The objective `expression`, after the `segments`, at x = v0, which lies in [-2, 1], with `range` for v1.
double nlValue(const std::string& expression, const std::string& range, const ExactPoint& point,
               const std::string& segments = "") {
  return objectiveAt(parseNl("g3 1 1 0\n2 0 1 0 0\n0 1\n0 0\n0 2 0\n0 0 0 1\n0 0 0 0 0\n0 0\n0 0\n0 0 0 0 0\n" +
                             segments + " O0 0 " + expression + " b 0 -2 1 " + range),
                     point);
}

void expectMixedModel(const Model& model) {
  EXPECT_TRUE(model.maximize);
  EXPECT_EQ(objectiveAt(model, {1, 0, 5}), -24);
  EXPECT_THAT(describe(model.domain.variables),
              ElementsAre("v0 0..1", "v1 ..2", "v2 -1000000000000000000000000000000.."));
  EXPECT_THAT(describe(model.domain.constraints), ElementsAre("1*0 -3/10*1 in -1..1/10", "1*0 1*2 in 2..2"));
}

// mixed.nl in binary.
std::string binaryMixedModel(bool big_endian, char form = 'b') {
  const std::string text = sample("mixed.nl");
  std::string bytes =
      replaced(form + text.substr(1, text.find("S4") - 1), "0 0 0 1\n", big_endian ? "0 0 2 1\n" : "0 0 1 1\n");
  const auto put_one = [&]<class Item>(Item item) {
    auto raw = std::bit_cast<std::array<char, sizeof(Item)>>(item);
    if (big_endian != (std::endian::native == std::endian::big)) std::ranges::reverse(raw);
    bytes.append(raw.data(), raw.size());
  };
  // A plain int is a count or an index.
  const auto put_item = [&]<class Item>(Item item) {
    if constexpr (std::is_same_v<Item, int>) {
      if (form == 'h') return put_one(std::int64_t{item});
    }
    put_one(item);
  };
  const auto put = [&](auto... items) { (put_item(items), ...); };
  const auto put_operator = [&](int code) {
    form == 'b' || form == 'B' ? put('o', code) : put('o', static_cast<std::int16_t>(code));
  };
  put('S', 0, 1, 1U, 'u', 0, 7, 'S', 4, 1, 1U, 'w', 0, 0.5, 'V', 3, 1, 0, 0, 2.0);
  put_operator(44);
  put('v', 1, 'C', 0, 'n', 0.0, 'C', 1, 'l', 1U, 'O', 0, 1);
  put_operator(5);
  put('v', 3, 's', std::int16_t{2}, 'x', 1, 0, 0.25, 'r', '0', -1.0, 0.1, '4', 3.0);
  put('b', '0', 0.0, 1.0, '0', -kInfinity, 2.0, '2', -1e30, 'k', 2, 2, 3);
  put('J', 0, 2, 0, 1.0, 1, -0.3, 'J', 1, 2, 0, 1.0, 2, 1.0, 'G', 0, 1, 2, 3.0);
  return bytes;
}

TEST(Nl, TextAndBinaryFormsGiveTheSameModel) {
  expectMixedModel(parseNl(sample("mixed.nl")));
  expectMixedModel(parseNl(replaced(sample("mixed.nl"), "1 2\n2 -1e", "0 -Infinity 2\r\n2 -1e")));
  expectMixedModel(parseNl(sample("mixed-binary.nl")));
  expectMixedModel(parseNl('G' + sample("mixed.nl").substr(1)));
  for (const char form : {'b', 'B', 'z', 'Z', 'h'}) {
    EXPECT_TRUE(looksLikeNl(binaryMixedModel(false, form)));
    expectMixedModel(parseNl(binaryMixedModel(false, form)));
    expectMixedModel(parseNl(binaryMixedModel(true, form)));
  }
}

TEST(Nl, ARepeatedSegmentReplacesTheEarlierOne) {
  const auto with_first = [](const std::string& segments) {
    return replaced(sample("mixed.nl"), "S4", segments + "\nS4");
  };
  for (const char* segment :
       {"b 4 7 3 1 -5", "r 4 7 3", "C0 o41 v0", "O0 0 v1", "J0 1 2 9", "G0 1 0 9", "k2 0 0", "x0"})
    expectMixedModel(parseNl(with_first(segment)));
  EXPECT_THAT(errorFrom([&] { parseNl(with_first("V3 0 0 n1")); }), HasSubstr("exists already"));
  const std::string repeated = with_first("J0 2 0 1 1 1 G0 1 0 9");
  const std::size_t last = repeated.find("J1");
  EXPECT_THAT(errorFrom([&] { parseNl(repeated.substr(0, last)); }), HasSubstr("cut short"));
}

TEST(Nl, OperatorsMeanWhatAmplSays) {
  const std::vector<std::pair<std::string, double>> cases = {{"o0 v0 v1", 3.5},
                                                             {"o1 v0 v1", -2.5},
                                                             {"o2 v0 v1", 1.5},
                                                             {"o3 v1 v0", 6},
                                                             {"o5 v0 v1", 0.125},
                                                             {"o6 v0 v1", 0},
                                                             {"o11 3 v1 v0 n1", 0.5},
                                                             {"o12 2 v0 v1", 3},
                                                             {"o15 o16 v1", 3},
                                                             {"o37 v0", std::tanh(0.5)},
                                                             {"o38 v0", std::tan(0.5)},
                                                             {"o39 v1", std::sqrt(3)},
                                                             {"o40 v0", std::sinh(0.5)},
                                                             {"o41 v0", std::sin(0.5)},
                                                             {"o42 v1", std::log10(3)},
                                                             {"o43 v1", std::log(3)},
                                                             {"o44 v1", std::exp(3)},
                                                             {"o45 v0", std::cosh(0.5)},
                                                             {"o46 v0", std::cos(0.5)},
                                                             {"o47 v0", std::atanh(0.5)},
                                                             {"o48 v0 v1", std::atan2(0.5, 3)},
                                                             {"o49 v0", std::atan(0.5)},
                                                             {"o50 v0", std::asinh(0.5)},
                                                             {"o51 v0", std::asin(0.5)},
                                                             {"o52 v1", std::acosh(3)},
                                                             {"o53 v0", std::acos(0.5)},
                                                             {"o54 3 v0 v1 n1", 4.5},
                                                             {"o76 v1 n3", 27},
                                                             {"o77 v1", 9},
                                                             {"o78 n2 v1", 8},
                                                             {"o79 v1", 1 / (1 + std::exp(-3))},
                                                             {"o80 o16 v1 n2", -9}};
  for (const auto& [expression, value] : cases) {
    const Model model = parseNl(replaced(sample("mixed.nl"), "o5\nv3\nn2", expression));
    EXPECT_NEAR(-objectiveAt(model, {Rational(1, 2), 3, 0}), value, 1e-12) << expression;
  }
}

TEST(Nl, AFileThatIsCutShortIsRefused) {
  for (const std::string& whole : {sample("mixed.nl"), binaryMixedModel(false)}) {
    for (std::size_t size = 0; size + 1 < whole.size(); ++size) {
      EXPECT_THAT(errorFrom([&] { parseNl(whole.substr(0, size)); }), HasSubstr("m.nl")) << size;
    }
  }
}

TEST(Nl, WhatIsNotSupportedIsRefusedByName) {
  const auto error = [](const std::string& from, const std::string& to) {
    return errorFrom([&] {
      parseNl(replaced(namedMixedModel(), from, to), {"x\r\ny\r\nz[1]\r\n", "first\nsecond\ncost\n"});
    });
  };
  EXPECT_THAT(error("C1\nn1", "C1\no57\nv0\nn0"), HasSubstr("constraint 'second' uses round"));
  EXPECT_THAT(error(" 0 0 0 0 0\n", " 4 0 0 0 0\n"), HasSubstr("counts of integer variables"));
  EXPECT_THAT(error("o44", "o56"), HasSubstr("precision"));
  EXPECT_THAT(error("4 3\n", "5 1 1\n"), HasSubstr("'second' is a complementarity"));
  EXPECT_THAT(error("S4", "F0 1 -1 gsl_erf\nS4"), HasSubstr("'gsl_erf'"));
  EXPECT_THAT(error("0.1", "0,1"), HasSubstr("decimal comma"));
  EXPECT_THAT(error(" 3 2 1", " 2000000000 2 1"), HasSubstr("limit"));
}

TEST(Nl, NamesThatDoNotFitAreIgnoredWithAWarning) {
  const auto expect_ignored = [](const std::string& text, const char* columns) {
    NlHeader header;
    const ModelBuilder builder = readNl(text, "m.nl", {columns, ""}, header);
    EXPECT_EQ(builder.variables()[0].name, "v0") << columns;
    EXPECT_THAT(builder.warnings(), ElementsAre(HasSubstr(".col")));
  };
  for (const char* columns : {"x\ny\n", "x\nx\ny\n", "a\nb\nc\nd\ne\n", "x\ny\ntoo_long\n"})
    expect_ignored(namedMixedModel(), columns);
  expect_ignored(sample("mixed.nl"), "x\ny\nz\n");
  EXPECT_EQ(parseNl(namedMixedModel(), {"x\ny\néééééé\ndefined\n\n", ""}).domain.variables[0].name, "x");
}

TEST(Nl, AnExponentThatTheBoundsFixIsConstant) {
  EXPECT_EQ(nlValue("o5 v0 v1", "4 2", {-2, 2}), 4);
  EXPECT_EQ(nlValue("o5 v0 v1", "0 3 3", {-2, 3}), -8);
  EXPECT_EQ(nlValue("o5 v0 v1", "4 0", {0, 0}), 1);
  EXPECT_EQ(nlValue("o5 v1 v1", "4 -1", {0, -1}), -1);
  EXPECT_EQ(nlValue("o5 v0 o5 n2 o2 n4 v1", "4 0.5", {-2, Rational(1, 2)}), 16);
  EXPECT_EQ(nlValue("o5 v0 v2", "4 2", {-2, 2}, "V2 1 0 1 2 n-1"), -8);
  EXPECT_EQ(nlValue("o5 v0 o0 o1 v1 v1 n2", "3", {-2, 5}), 4);
  EXPECT_TRUE(std::isnan(nlValue("o5 v0 v1", "0 2 3", {-2, 2})));
  EXPECT_TRUE(std::isnan(nlValue("o5 v0 v1", "4 2.5", {-2, Rational(5, 2)})));
}

TEST(Nl, SignpowKeepsTheSignOfItsBase) {
  for (const double y : {-1.0, -0.5, 0.5, 1.0, 1.5, 2.0}) {
    const std::string range = y < 0 ? "1 -0.25" : "2 0.25";
    for (const std::string& exponent : {'n' + std::to_string(y), std::string("v1")}) {
      const auto at = [&](double x) { return nlValue("o80 v0 " + exponent, range, {x, y}); };
      EXPECT_NEAR(at(-2), -std::pow(2, y), 1e-12) << y << exponent;
      EXPECT_NEAR(at(0.5), std::pow(0.5, y), 1e-12) << y << exponent;
      EXPECT_TRUE(y < 0 ? std::isnan(at(0)) : at(0) == 0) << y << exponent;
    }
  }
  EXPECT_THAT(errorFrom([] { nlValue("o80 v0 v1", "0 0 1", {1, 1}); }), HasSubstr("signpow"));
  EXPECT_THAT(errorFrom([] { nlValue("o80 v0 n0", "3", {1, 1}); }), HasSubstr("signpow"));
}

TEST(Nl, ADefinedVariableWithAFactorOfZeroKeepsItsDomain) {
  EXPECT_TRUE(std::isnan(nlValue("v3", "3", {-1, 0}, "V2 0 0 o43 v0 V3 1 0 2 0 v1")));
}

TEST(Nl, TheChosenObjectiveIsReadAndEntersTheChecksum) {
  const std::string text = replaced(sample("mixed.nl"), " 3 2 1", " 3 2 2") + "O1 0 v1 G1 1 0 10\n";
  NlHeader header;
  const auto model = [&](std::size_t number) { return readNl(text, "m.nl", {}, header, {}, number).finish().model; };
  EXPECT_EQ(objectiveAt(model(0), {1, 2, 0}), 0);
  EXPECT_EQ(objectiveAt(model(2), {1, 2, 0}), 12);
  EXPECT_THAT(formatFailureSol(header, "bad"), HasSubstr("objno 1 500"));
  EXPECT_EQ(model(1).source_checksum, parseNl(text).source_checksum);
  EXPECT_NE(model(2).source_checksum, parseNl(text).source_checksum);
  EXPECT_THAT(errorFrom([&] { model(3); }), HasSubstr("2 objectives"));
}

TEST(Sol, ALimitSaysWhetherThereIsAPoint) {
  const std::vector<std::pair<Status, int>> codes = {{Status::Interrupted, 401},
                                                     {Status::TimeLimit, 402},
                                                     {Status::SubsetLimit, 404},
                                                     {Status::MemoryLimit, 410},
                                                     {Status::Stalled, 420}};
  Result result;
  for (const auto& [status, code] : codes) {
    result.status = status;
    result.x = {};
    EXPECT_THAT(formatSol({}, "", result), HasSubstr("objno 0 " + std::to_string(code + 70)));
    result.x = {1};
    EXPECT_THAT(formatSol({}, "", result), HasSubstr("objno 0 " + std::to_string(code)));
  }
  result.status = Status::TimeLimit;
  EXPECT_THAT(solverMessage("s", {}, result), HasSubstr("s: time limit, feasible solution;"));
  result.x = {};
  EXPECT_THAT(solverMessage("s", {}, result), HasSubstr("s: time limit, no solution;"));
}

TEST(Sol, RepeatsTheHeaderAndEndsWithTheResultCode) {
  Result result;
  result.status = Status::TimeLimit;
  result.x = {0.1, -2};
  EXPECT_EQ(formatSol({{1, 1, 0}, "", 2, 5}, "done", result),
            "done\n\nOptions\n3\n1\n1\n0\n5\n0\n2\n2\n0.1\n-2\nobjno 0 402\n");
  EXPECT_EQ(formatFailureSol({{1, 3}, "1e-07", 2, 5}, "bad\n\nmore"),
            "bad\n\nOptions\n4\n1\n3\n5\n0\n2\n0\n1e-07\nobjno 0 500\n");
}

TEST(Decimal, BoundsLieOutwardAndReadBackAsThemselves) {
  std::mt19937_64 random(1);
  for (int i = 0; i < 1000; ++i) {
    const double x = i % 2 == 0 ? std::bit_cast<double>(random()) : static_cast<double>(random() % 2001) / 1000 - 1;
    if (!std::isfinite(x)) continue;
    for (const BoundSide side : {BoundSide::Lower, BoundSide::Upper}) {
      const int sign = side == BoundSide::Upper ? 1 : -1;
      const std::string digits = faithfulOutwardDigits(x, side);
      ASSERT_GE(sign * (*parseDecimal(digits) - x), 0) << digits;
      ASSERT_EQ(std::strtod(digits.c_str(), nullptr), x) << digits;
      const double slack = std::ldexp(std::abs(x), -(i % 100));
      const Rational moved = sign * (*parseDecimal(outwardDigits(x, side, 3, slack)) - x);
      ASSERT_TRUE(moved >= 0 && moved <= slack) << digits;
    }
  }
  EXPECT_EQ(faithfulOutwardDigits(0.1, BoundSide::Lower), "0.1");
  EXPECT_EQ(faithfulOutwardDigits(0.1, BoundSide::Upper), "0.10000000000000001");
  EXPECT_EQ(outwardDigits(-kInfinity, BoundSide::Lower, 3), "-inf");
}

TEST(Decimal, AnOptimalResultStaysWithinItsGapInPrint) {
  for (const double upper : {0.1, -1234.5678, 1e6 / 3, 1e9 / 7}) {
    Result result;
    result.upper_bound = upper;
    result.lower_bound = enclose(Rational(upper) - 0.999e-6).upper();
    const double slack = printingSlack(result, {});
    EXPECT_LE(*parseDecimal(outwardDigits(upper, BoundSide::Upper, 3, slack)) -
                  *parseDecimal(outwardDigits(result.lower_bound, BoundSide::Lower, 3, slack)),
              Rational(1, 1000000));
  }
}

TEST(Statistics, AreWrittenOnlyOnRequest) {
  Result result;
  result.statistics = {{{"blocks", 2}, {"convex terms", 10}}, {{"newton", 30, 4, 0.25}}};
  Options options;
  EXPECT_THAT(formatJson({}, options, result) + formatReport({}, options, result), testing::Not(HasSubstr("detected")));
  options.statistics = true;
  EXPECT_THAT(formatJson({}, options, result),
              HasSubstr(R"("statistics": {"detected": {"blocks": 2, "convex terms": 10}, "rules": [
    {"name": "newton", "calls": 30, "successes": 4, "seconds": 0.25}
  ]})"));
  EXPECT_THAT(formatReport({}, options, result), HasSubstr(R"(
detected
  blocks                   2
  convex terms            10

rule                   calls     successes    seconds
  newton                  30             4     0.2500
)"));
}

TEST(PointFile, ReadsWhatTheReportPrints) {
  LoadedModel loaded = readMinibex("variables x; y; z; minimize x*y*z", "m").finish();
  loaded.model.domain.variables[1].name = "x = #1";
  const std::string report = "best point\n" + formatPoint(loaded.model, {0.1, -2e-7, 3});
  EXPECT_EQ(readPoint(report, "p", loaded), (ExactPoint{Rational(1, 10), Rational(-1, 5000000), 3}));
}

TEST(PointFile, TakesFractionsAndCommentsAndNamesMistakes) {
  const LoadedModel loaded = readMinibex("variables t; x[2] in [0, 1]; minimize t; constraints t = x'*x", "m").finish();
  for (const std::string t : {"", "t = 5\n"}) {
    EXPECT_EQ(readPoint(t + "# a = b\nx(2)=1/3 // c\r\n\n// d\n  x(1) = .5 # e = f", "p", loaded),
              (ExactPoint{0, Rational(1, 2), Rational(1, 3)}));
  }
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"", "p:2:1: error: 'x(2)' has no value"},
      {"x(1) = 1", "p:2:1: error: 'x(1)' has a value already, at p:1:1"},
      {" y = 1", "p:2:2: error: the model has no variable 'y'"},
      {"x(2) 1", "NAME = VALUE"},
      {"x(2) =\n1", "a value is missing"},
      {"x(2) = 0,5", "decimal comma"},
      {"x(2) = 1 / 3", "p:2:10: error: expected the end of the line"}};
  for (const auto& item : cases)
    EXPECT_THAT(errorFrom([&] { readPoint("x(1) = 0\n" + item.first, "p", loaded); }), HasSubstr(item.second));
}

TEST(Json, NamesStayText) { EXPECT_EQ(jsonString("a\"\\\n\x7F é\xFF"), R"("a\"\\\u000a\u007f é\ufffd")"); }

}  // namespace
}  // namespace polybb
