#include <algorithm>
#include <bit>
#include <cmath>
#include <random>

#include "io/read/cdd.hpp"
#include "io/reading.hpp"
#include "io/text/file.hpp"
#include "io/write/decimal.hpp"
#include "io/write/output.hpp"

namespace polybb {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

std::string sample(const std::string& name) { return readFile(POLYBB_SOURCE_DIR "/tests/io/samples/" + name); }

std::string replaced(std::string text, const std::string& from, const std::string& to) {
  return text.replace(text.find(from), from.size(), to);
}

Model parseNl(const std::string& bytes, const NlNames& names = {}) {
  NlHeader header;
  return readNl(bytes, "m.nl", names, header).finish().model;
}

void expectMixedModel(const Model& model) {
  EXPECT_TRUE(model.maximize);
  EXPECT_EQ(objectiveAt(model, {1, 0, 5}), -24);
  EXPECT_THAT(describe(model.domain.variables),
              ElementsAre("v0 0..1", "v1 ..2", "v2 -1000000000000000000000000000000.."));
  EXPECT_THAT(describe(model.domain.constraints), ElementsAre("1*0 -3/10*1 in -1..1/10", "1*0 1*2 in 2..2"));
}

// mixed.nl in binary.
std::string binaryMixedModel(bool big_endian) {
  const std::string text = sample("mixed.nl");
  std::string bytes =
      replaced('b' + text.substr(1, text.find("S4") - 1), "0 0 0 1\n", big_endian ? "0 0 2 1\n" : "0 0 1 1\n");
  const auto put_one = [&]<class Item>(Item item) {
    auto raw = std::bit_cast<std::array<char, sizeof(Item)>>(item);
    if (big_endian != (std::endian::native == std::endian::big)) std::ranges::reverse(raw);
    bytes.append(raw.data(), raw.size());
  };
  const auto put = [&](auto... items) { (put_one(items), ...); };
  put('S', 4, 1, 1, 'w', 0, 0.5, 'V', 3, 1, 0, 0, 2.0, 'o', 44, 'v', 1, 'C', 0, 'n', 0.0, 'C', 1, 'l', 1);
  put('O', 0, 1, 'o', 5, 'v', 3, 's', std::int16_t{2}, 'x', 1, 0, 0.25, 'r', '0', -1.0, 0.1, '4', 3.0);
  put('b', '0', 0.0, 1.0, '0', -kInfinity, 2.0, '2', -1e30, 'k', 2, 2, 3);
  put('J', 0, 2, 0, 1.0, 1, -0.3, 'J', 1, 2, 0, 1.0, 2, 1.0, 'G', 0, 1, 2, 3.0);
  return bytes;
}

TEST(Nl, TextAndBinaryFormsGiveTheSameModel) {
  expectMixedModel(parseNl(sample("mixed.nl")));
  expectMixedModel(parseNl(replaced(sample("mixed.nl"), "1 2\n2 -1e", "0 -Infinity 2\r\n2 -1e")));
  expectMixedModel(parseNl(sample("mixed-binary.nl")));
  expectMixedModel(parseNl(binaryMixedModel(false)));
  expectMixedModel(parseNl(binaryMixedModel(true)));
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
                                                             {"o78 n2 v1", 8}};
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
      parseNl(replaced(sample("mixed.nl"), from, to), {"x\r\ny\r\nz[1]\r\n", "first\nsecond\ncost\n"});
    });
  };
  EXPECT_THAT(error("C1\nn1", "C1\no2\nv0\nv1"), HasSubstr("constraint 'second' is not linear"));
  EXPECT_THAT(error(" 0 0 0 0 0\n", " 1 0 0 0 0\n"), HasSubstr("'z[1]' is integer"));
  EXPECT_THAT(error(" 0 0 0 0 0\n", " 0 0 0 0 1\n"), HasSubstr("'y' is integer"));
  EXPECT_THAT(error("o44", "o13"), HasSubstr("floor"));
  EXPECT_THAT(error("scaling_factor", "sosno"), HasSubstr("SOS"));
  EXPECT_THAT(error("4 3\n", "5 1 1\n"), HasSubstr("'second' is a complementarity"));
  EXPECT_THAT(error("S4", "F0 1 -1 gsl_erf\nS4"), HasSubstr("'gsl_erf'"));
  EXPECT_THAT(error("0.1", "0,1"), HasSubstr("decimal comma"));
  EXPECT_THAT(error(" 3 2 1", " 2000000000 2 1"), HasSubstr("limit"));
}

TEST(Nl, NamesThatDoNotFitAreIgnoredWithAWarning) {
  for (const char* columns : {"x\ny\n", "x\nx\ny\n"}) {
    NlHeader header;
    const ModelBuilder builder = readNl(sample("mixed.nl"), "m.nl", {columns, ""}, header);
    EXPECT_EQ(builder.variables()[0].name, "v0");
    EXPECT_THAT(builder.warnings(), ElementsAre(HasSubstr(".col")));
  }
}

TEST(Sol, RepeatsTheHeaderAndEndsWithTheResultCode) {
  Result result;
  result.status = Status::TimeLimit;
  result.x = {0.1, -2};
  EXPECT_EQ(formatSol({{1, 1, 0}, "", 2, 5}, "done", result),
            "done\n\nOptions\n3\n1\n1\n0\n5\n0\n2\n2\n0.1\n-2\nobjno 0 400\n");
  EXPECT_EQ(formatFailureSol({{1, 3}, "1e-07", 2, 5}, "bad\n\nmore"),
            "bad\n\nOptions\n4\n1\n3\n5\n0\n2\n0\n1e-07\nobjno 0 500\n");
}

TEST(Cdd, ReadsInequalitiesWithLinearity) {
  const PolytopeFile polytope = readCdd(sample("triangle.ine"), "p.ine", 3);
  EXPECT_THAT(describe(polytope.constraints),
              ElementsAre("1*0 1*1 1*2 in 1..1", "1*0 in 1/3..", "1*1 in 0..", "1*2 in 1/4.."));
  EXPECT_THAT(polytope.hull.points, IsEmpty());
  EXPECT_THAT(
      describe(readCdd("nonnegative\nBEGIN\n2 2 real\n1E1\n-1\n2 1\nend\nequality 1 2\nminimize\n0 1", "p.ine", 1)
                   .constraints),
      ElementsAre("-1*0 in -10..", "1*0 in -2..-2", "1*0 in 0.."));
}

TEST(Cdd, ReadsVerticesAsLrsWritesThem) {
  const PolytopeFile polytope = readCdd(sample("triangle.ext"), "p.ext", 3);
  ASSERT_EQ(polytope.hull.points.size(), 3);
  EXPECT_EQ(polytope.hull.points[1], (ExactPoint{Rational(3, 4), 0, Rational(1, 4)}));
  EXPECT_THAT(describe(readCdd("V-representation\nbegin\n0 2 integer\nend", "p.ext", 1).constraints),
              ElementsAre("in 1.."));
}

TEST(Cdd, ErrorsNameTheirCause) {
  const auto error = [](const std::string& name, const std::string& from, const std::string& to) {
    return errorFrom([&] { readCdd(replaced(sample(name), from, to), name, 3); });
  };
  EXPECT_THAT(error("triangle.ine", "4 4", "4 5"), HasSubstr("3 variables"));
  EXPECT_THAT(error("triangle.ine", "4 4", "3 4"), HasSubstr("3 rows are declared here, but 4 follow"));
  EXPECT_THAT(error("triangle.ine", "1 0 0", "1 0"), HasSubstr("middle of a line"));
  EXPECT_THAT(error("triangle.ine", "-0.25", "-0,25"), HasSubstr("decimal comma"));
  EXPECT_THAT(error("triangle.ine", "-1/3", "-1/0"), HasSubstr("zero"));
  EXPECT_THAT(error("triangle.ine", "linearity 1 1", "linearity 1 5"), HasSubstr("no row 5"));
  EXPECT_THAT(error("triangle.ine", "linearity 1 1", "linearity 1 1 2"), HasSubstr("must count"));
  EXPECT_THAT(error("triangle.ext", "1 3/4", "0 3/4"), HasSubstr("ray"));
  EXPECT_THAT(error("triangle.ext", "V-representation", ""), HasSubstr("V-representation"));
  EXPECT_THAT(error("triangle.ext", "end", ""), HasSubstr("'end'"));
}

TEST(Decimal, BoundsLieOutwardAndReadBackAsThemselves) {
  std::mt19937_64 random(1);
  for (int i = 0; i < 1000; ++i) {
    const double x = i % 2 == 0 ? std::bit_cast<double>(random()) : static_cast<double>(random() % 2001) / 1000 - 1;
    if (!std::isfinite(x)) continue;
    for (const Side side : {Side::Lower, Side::Upper}) {
      const int sign = side == Side::Upper ? 1 : -1;
      const std::string digits = faithfulOutwardDigits(x, side);
      ASSERT_GE(sign * (*parseDecimal(digits) - x), 0) << digits;
      ASSERT_EQ(std::strtod(digits.c_str(), nullptr), x) << digits;
      const double slack = std::ldexp(std::abs(x), -(i % 100));
      const Rational moved = sign * (*parseDecimal(outwardDigits(x, side, 3, slack)) - x);
      ASSERT_TRUE(moved >= 0 && moved <= slack) << digits;
    }
  }
  EXPECT_EQ(faithfulOutwardDigits(0.1, Side::Lower), "0.1");
  EXPECT_EQ(faithfulOutwardDigits(0.1, Side::Upper), "0.10000000000000001");
  EXPECT_EQ(outwardDigits(-kInfinity, Side::Lower, 3), "-inf");
}

TEST(Decimal, AnOptimalResultStaysWithinItsGapInPrint) {
  for (const double upper : {0.1, -1234.5678, 1e6 / 3, 1e9 / 7}) {
    Result result;
    result.upper_bound = upper;
    result.lower_bound = enclose(Rational(upper) - 0.999e-6).upper();
    const double slack = printingSlack(result, {});
    EXPECT_LE(*parseDecimal(outwardDigits(upper, Side::Upper, 3, slack)) -
                  *parseDecimal(outwardDigits(result.lower_bound, Side::Lower, 3, slack)),
              Rational(1, 1000000));
  }
}

TEST(Json, NamesStayText) { EXPECT_EQ(jsonString("a\"\\\n\x7F é\xFF"), R"("a\"\\\u000a\u007f é\ufffd")"); }

}  // namespace
}  // namespace polybb
