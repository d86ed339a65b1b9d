#include <cmath>

#include "io/reading.hpp"
#include "io/text/limits.hpp"

namespace polybb {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::StartsWith;

Model parse(const std::string& text) { return parseMinibex(text, "m"); }

std::string errorIn(const std::string& text) {
  return errorFrom([&] { parse(text); });
}

std::vector<std::string> warningsIn(const std::string& text) { return readMinibex(text + " end", "m").warnings(); }

// At x = 2 and y = 3.
double valueOf(const std::string& expression, const std::string& declarations = "") {
  return objectiveAt(parse(declarations + " variables x; y; minimize " + expression), {2, 3});
}

std::vector<std::string> rowsOf(const std::string& constraints) {
  return describe(parse("variables x[3]; minimize 0; constraints " + constraints).domain.constraints);
}

std::string repeated(const std::string& text, std::size_t count) {
  std::string result;
  for (std::size_t i = 0; i < count; ++i) result += text;
  return result;
}

TEST(Minibex, ReadsDecimalsExactly) {
  EXPECT_THAT(describe(parse("variables a in [0.1, 1.e8]; b in [-1E-3, +oo]; c in [-oo, .5]; d; e in <1, 1/3>; "
                             "f in #3ff8000000000000; minimize a")
                           .domain.variables),
              ElementsAre("a 1/10..100000000", "b -1/1000..", "c ..1/2", "d ..", "e 2/3..4/3", "f 3/2..3/2"));
}

TEST(Minibex, OperatorsHaveTheirPrecedence) {
  const std::vector<std::pair<std::string, double>> cases = {
      {"-x^2", -4},  {"4^-1*8", 2},    {"x^y^2", 64}, {"x**y", 8}, {"x^-1^2", 0.5}, {"y-x-1", 0},
      {"12/x/y", 2}, {"12/-x*y", -18}, {"x*-y", -6},  {"x--y", 5}, {"1+x*y^2", 19}, {"(1+x)*y", 9}};
  for (const auto& [expression, value] : cases) EXPECT_DOUBLE_EQ(valueOf(expression), value) << expression;
}

TEST(Minibex, HasTheElementaryFunctions) {
  const std::vector<std::pair<std::string, double>> cases = {{"sqrt(x)", std::sqrt(2)},
                                                             {"exp(x)", std::exp(2)},
                                                             {"ln(x)", std::log(2)},
                                                             {"log(x)", std::log(2)},
                                                             {"sin(x)", std::sin(2)},
                                                             {"cos(x)", std::cos(2)},
                                                             {"tan(x)", std::tan(2)},
                                                             {"asin(1/x)", std::asin(0.5)},
                                                             {"acos(1/x)", std::acos(0.5)},
                                                             {"atan(x)", std::atan(2)},
                                                             {"sinh(x)", std::sinh(2)},
                                                             {"cosh(x)", std::cosh(2)},
                                                             {"tanh(x)", std::tanh(2)},
                                                             {"asinh(x)", std::asinh(2)},
                                                             {"acosh(x)", std::acosh(2)},
                                                             {"atanh(1/x)", std::atanh(0.5)},
                                                             {"atan2(x,y)", std::atan2(2, 3)},
                                                             {"abs(x-y)", 1},
                                                             {"sqr(y)", 9},
                                                             {"pow(x,y)", 8},
                                                             {"min(y,x,5)", 2},
                                                             {"max(x,y)", 3},
                                                             {"pi", M_PI},
                                                             {"floor(-pi)", -4},
                                                             {"ceil(7/2)", 4},
                                                             {"sign(-0.1)", -1},
                                                             {"chi(0,x,y)", 2},
                                                             {"chi(1,x,y)", 3},
                                                             {"floor(-y/x)", -2},
                                                             {"ceil(y/x) + 10*ceil(x)", 22},
                                                             {"sign(x-y) + 10*sign(x-2)", -1},
                                                             {"chi(x-2,y,ln(x-2))", 3},
                                                             {"chi(x,1/(y-3),y)", 3},
                                                             {"inf([1,4])+10*mid([1,4])+100*sup([1,4])", 426}};
  for (const auto& [expression, value] : cases) EXPECT_NEAR(valueOf(expression), value, 1e-12) << expression;
}

TEST(Minibex, ComputesWithVectorsAndMatrices) {
  const std::vector<std::pair<std::string, double>> cases = {{"c(2)", 20},
                                                             {"c[1]", 20},
                                                             {"A(2,1)", 4},
                                                             {"A[1][0]", 4},
                                                             {"A(1)*c", 140},
                                                             {"c'*c", 1400},
                                                             {"c*c", 1400},
                                                             {"((x;y)*A)(3)", 24},
                                                             {"trace(A*A')", 91},
                                                             {"cross(c,(x;y;1))'*(1;10;100)", -570},
                                                             {"(A*c)(2)", 320},
                                                             {"A(:,3)'*(x;y)", 24},
                                                             {"c(2:3)'*(x;y)", 130},
                                                             {"A'(3,1)", 3},
                                                             {"(x*c-c/2)(1)", 15},
                                                             {"(-c)(3)", -30},
                                                             {"((1;2),(3;4))(1,2)", 3},
                                                             {"ones(2)", 1},
                                                             {"sum(i=1:3, sum(j=i:3, j*c(i)))", 250},
                                                             {"x+sum(i=1:0, c(i))", 2}};
  for (const auto& [expression, value] : cases) {
    EXPECT_EQ(valueOf(expression, "constants n=3; c[n]=(10;20;30); A[2][n]=((1,2,3);(4,5,6)); *ones[2]=1;"), value)
        << expression;
  }
}

TEST(Minibex, DropsTheFractionOfARangeOrIndexAsIbexDoes) {
  EXPECT_EQ(valueOf("sum(i=1:5/2, i*x)"), 6);
  EXPECT_EQ(valueOf("sum(i=-3/2:sqrt(5), 1)"), 4);
  EXPECT_EQ(valueOf("(x;y)(5/2)"), 3);
  EXPECT_THAT(warningsIn("variables x; minimize sum(i=1:5/2, x)"), ElementsAre(HasSubstr("fraction is dropped")));
  EXPECT_THAT(errorIn("variables x; minimize sum(i=1:sqrt(2)^2, x)"), HasSubstr("constant integer"));
  EXPECT_THAT(errorIn("variables x; minimize x; vertices 1; 2; edges (1, 5/2)"), HasSubstr("constant integer"));
}

TEST(Minibex, AnExponentWrittenWithVariablesNeedsABaseOfAtLeastZero) {
  const std::string functions = "function f(a, b) t = b - b; return a^(t + 2) end";
  for (const char* power : {"x^(y - y + 2)", "x^(0*y + 2)", "pow(x, y^0)", "f(x, y)", "x^-(y*0 - 2)", "x^((0*y + 4)/2)",
                            "x^((0, 2)*(y; 1))", "x^floor(y - y + 2)", "x^sum(i=1:2, y^0)", "x^inf([y - y + 2, 3])"}) {
    const Model model = parse(functions + " variables x; y; minimize " + power);
    EXPECT_TRUE(std::isnan(objectiveAt(model, {-1, 5}))) << power;
    EXPECT_NEAR(objectiveAt(model, {1, 5}), 1, 1e-12) << power;
  }
  for (const char* power : {"f(-x, 7)", "(-x)^(y; 2)(2)", "(-x)^((y; 1) + (y; 1))(2)", "(y - y - 2)^2"})
    EXPECT_EQ(valueOf(power, functions), 4) << power;
}

TEST(Minibex, APartWithoutEffectOnTheValueStillLimitsTheDomain) {
  for (const char* objective : {"0*ln(-x)", "(0, 1)*(ln(-x); y)", "ln(-x)^0", "chi(0, y, ln(-x))", "chi(1, ln(-x), y)",
                                "y; constraints ln(-x) <= +oo"}) {
    EXPECT_TRUE(std::isnan(valueOf(objective))) << objective;
  }
  EXPECT_EQ(valueOf("(-x)^chi(0, 2, ln(2))"), 4);
  EXPECT_EQ(valueOf("y; constraints ln(x) <= +oo; ln(2)*x <= +oo"), 3);
}

TEST(Minibex, NamesTheEntriesOfVariables) {
  EXPECT_THAT(describe(parse("variables v[2] in ([0,1];[2,3]); M[2][2] in [0,5]; minimize 0").domain.variables),
              ElementsAre("v(1) 0..1", "v(2) 2..3", "M(1,1) 0..5", "M(1,2) 0..5", "M(2,1) 0..5", "M(2,2) 0..5"));
}

TEST(Minibex, FunctionsSeeOnlyTheirOwnNamesAndEarlierOnes) {
  const std::string functions = R"(constants k = 10;
      function f(x) t = x + k; return t^2; end
      function g(v[2], k) return (f(v(1)) + k; v(2)) end)";
  EXPECT_EQ(valueOf("g((y;x), 1)(1)", functions), 170);
  EXPECT_EQ(valueOf("sum(k=1:2, f(k))", functions), 121 + 144);
  EXPECT_THAT(errorIn("function f(a) return f(a) end variables x; minimize f(x)"), HasSubstr("'f' is not a known"));
  EXPECT_THAT(errorIn("function f(a) return x end variables x; minimize f(1)"), HasSubstr("'x' is not declared"));
}

TEST(Minibex, WordsThatIbexDoesNotReserveMayBeNames) {
  const Model model = parse(
      "variables log; maximize in [0,1]; vertices; edges, Pi; MAX; "
      "minimize log(log) + maximize + vertices + edges + Pi + MAX; constraints vertices <= 1; end");
  EXPECT_EQ(objectiveAt(model, {1, 2, 3, 4, 5, 6}), 20);
  EXPECT_THAT(describe(model.domain.constraints), ElementsAre("1*2 in ..1"));
}

TEST(Minibex, ConstraintsMayBeLinearInAnyArrangement) {
  EXPECT_THAT(rowsOf("2*(x(1) - 1) >= x(2)/4 - x(1); 3 = x(3); x(1)+1 in [0, 2]; ((x(1)) <= 1); (x(2)+1)*2 <= 0"),
              ElementsAre("3*0 -1/4*1 in 2..", "-1*2 in -3..-3", "1*0 in -1..1", "1*0 in ..1", "2*1 in ..-2"));
  EXPECT_THAT(rowsOf("x(1)*x(2) + x(3) <= x(2)*x(1)"), ElementsAre("1*2 in ..0"));
  EXPECT_THAT(rowsOf("((1,2,0);(0,1,1))*x <= (4;5); x(1:2) >= 0"),
              ElementsAre("1*0 2*1 in ..4", "1*1 1*2 in ..5", "1*0 in 0..", "1*1 in 0.."));
}

TEST(Minibex, ExpandsLoopsAndTemporaries) {
  EXPECT_THAT(rowsOf("s = x(3); for i=1:2; for j=i+1:2; x(i) <= x(j); end; d = x(i) - s; d <= i end end"),
              ElementsAre("1*0 -1*1 in ..0", "1*0 -1*2 in ..1", "1*1 -1*2 in ..2"));
}

TEST(Minibex, ReadsVerticesAndMaximization) {
  const Model model =
      parse("variables x; y; maximize x*y; vertices (0,0); (2,0); (0,1/3); edges (1,2); (2,3); facets (2); end");
  EXPECT_TRUE(model.maximize);
  EXPECT_EQ(objectiveAt(model, {2, 3}), -6);
  const VertexList& hull = model.domain.hulls.at(0);
  EXPECT_EQ(hull.points.at(2), (ExactPoint{0, Rational(1, 3)}));
  EXPECT_THAT(hull.edges.at(1).numbers, ElementsAre(1, 2));
  EXPECT_THAT(hull.facets.at(0).numbers, ElementsAre(1));
}

TEST(Minibex, AnIrrationalSideLiesBetweenTheOuterRangeAndItsMargin) {
  const Domain domain = parse("variables x in [0, pi]; minimize x; constraints sqrt(2)*x >= 1").domain;
  const Range& range = domain.variables[0].range;
  const Rational pi = *parseDecimal("3.14159265358979323846264338");
  EXPECT_GT(*range.upper, pi);
  EXPECT_LT(*range.upper - range.upper_margin, pi);
  EXPECT_LT(range.upper_margin, 1e-14);

  const LinearConstraint& row = domain.constraints.at(0);
  const Rational outer = *row.range.lower / row.terms[0].coefficient;
  const Rational inner = (*row.range.lower + row.range.lower_margin) / row.terms[0].coefficient;
  EXPECT_LT(2 * outer * outer, 1);
  EXPECT_GT(2 * inner * inner, 1);
  EXPECT_LT(inner - outer, 1e-13);
}

TEST(Minibex, RelaxingWidensRowsAndAdmitsIrrationalEquations) {
  const std::string text = "variables x in [0, 4]; minimize x; constraints x <= 1; x = pi";
  EXPECT_THAT(errorIn(text), AllOf(HasSubstr("irrational"), HasSubstr("--relax")));
  const Domain domain = readMinibex(text, "m").finish({Rational(1, 10), 0}).model.domain;
  EXPECT_THAT(describe(domain.variables), ElementsAre("x 0..4"));
  EXPECT_EQ(describe(domain.constraints[0].range), "..11/10");
  EXPECT_NEAR(domain.constraints[1].range.lower->get_d(), M_PI - 0.1, 1e-14);
}

TEST(Minibex, ARangeInAListBelongsToItsLastVariable) {
  const std::string text = "variables x, y, z in [0, 1]; minimize x";
  EXPECT_THAT(describe(parse(text).domain.variables), ElementsAre("x ..", "y ..", "z 0..1"));
  EXPECT_THAT(warningsIn(text), ElementsAre(StartsWith("m:1:11: warning: 'x' gets no bounds")));
  EXPECT_THAT(warningsIn("variables x in [0,1], y in [0,1]; a, b; minimize x"), IsEmpty());
}

TEST(Minibex, WarnsOfWhatMaySurprise) {
  const std::string start = "variables x; minimize ";
  EXPECT_THAT(warningsIn(start + "sum(i=1:3, x^2^i)"), ElementsAre(HasSubstr("(a^b)^c")));
  EXPECT_THAT(warningsIn(start + "x^-1*2"), ElementsAre(HasSubstr("IBEX")));
  EXPECT_THAT(warningsIn(start + "x; constraints x < 1"), ElementsAre(HasSubstr("'<='")));
  EXPECT_THAT(warningsIn(start + "x; constraints X = 1"), ElementsAre(HasSubstr("no constraint")));
}

TEST(Minibex, WarnsOfAFileThatMayBeCutShort) {
  const std::string start = "variables x; y;\nminimize x";
  for (const char* rest : {"", " + y", "; constraints", "; constraints x <= 1", "; constraints x <= 1; // end",
                           "; constraints for i=1:2; x <= i; end", "; vertices (0, 0);", "; variables z;",
                           "; vertices (0, 0); (1, 0); edges (1, 2);", "; constants c = 1;"}) {
    const std::string place = "m:2:" + std::to_string(11 + std::string(rest).size());
    EXPECT_THAT(readMinibex(start + rest + "\n\n", "m").warnings(),
                ElementsAre(testing::AllOf(StartsWith(place + ": warning"), HasSubstr("no 'end'"))));
  }
  for (const char* rest : {";", " end", "; constraints x <= 1 END; // done", "; vertices (0, 0); end"})
    EXPECT_THAT(readMinibex(start + rest, "m").warnings(), IsEmpty()) << rest;
  std::string noisy = start + "; constraints";
  for (int i = 0; i < 100; ++i) noisy += " x < 1;";
  EXPECT_THAT(readMinibex(noisy, "m").warnings().back(), HasSubstr("no 'end'"));
}

TEST(Minibex, FilesAsPeopleSaveThemMeanTheSame) {
  const std::string clean = "variables\nx in [-1, 2];\nminimize\nx^2 - sin(x);\nconstraints\nx <= 1;\nend\n";
  const auto widened = [&](std::size_t bytes, bool big_endian) {
    std::string text;
    for (const char c : clean) text += big_endian ? std::string(bytes - 1, '\0') + c : c + std::string(bytes - 1, '\0');
    return text;
  };
  const std::vector<std::string> variants = {
      "\xEF\xBB\xBF" + clean,
      "\xFF\xFE" + widened(2, false),
      "\xFE\xFF" + widened(2, true),
      widened(2, false),
      widened(2, true),
      std::string("\xFF\xFE\0\0", 4) + widened(4, false),
      "// caf\xE9 \x85 x\n" + clean,
      clean + "\x1A",
      "// a\rvariables\r\n\tx in [-1, 2];\rminimize x**2 - sin(x) /* b **/;\r\nconstraints x <= 1",
      "VaRiAbLeS x IN [−1,\u00A02]; MINIMIZE x^2 – SIN(x) Constraints x ≤ 1; eND",
      "variables x in [\2261,\2402]; minimize x^2 - sin(x); constraints x <= 1;"};
  for (const std::string& variant : variants) {
    const Model model = parse(variant);
    EXPECT_THAT(describe(model.domain.variables), ElementsAre("x -1..2")) << variant;
    EXPECT_THAT(describe(model.domain.constraints), ElementsAre("1*0 in ..1")) << variant;
    EXPECT_NEAR(objectiveAt(model, {2}), 4 - std::sin(2), 1e-12) << variant;
  }
}

TEST(Minibex, AnErrorShowsItsLineWithACaret) {
  EXPECT_EQ(errorIn("variables x;\r\nminimize\r\n\t/* é */ 2x;"),
            "m:3:11: error: 'x' follows a number with no operator between them; for a product write '2*x'\n"
            "   /* é */ 2x;\n"
            "            ^");
}

TEST(Minibex, ErrorsNameTheirCause) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"minimize 1,5*x", "decimal comma"},
      {"minimize (1,5*x)^2", "decimal comma"},
      {"minimize exp(0,5*x)", "decimal comma"},
      {"y in [0,1,5]; minimize x", "decimal comma"},
      {"y in [0,5; 1]; minimize x", "decimal comma"},
      {"minimize 2(x+1)", "write '*'"},
      {"minimize x(x+1)", "write '*'"},
      {"minimize 2 x", "'*' missing"},
      {"minimize (x+1; end", "never closed"},
      {"minimize x /* y", "never closed"},
      {"minimize x²", "x^2"},
      {"minimize y", "'y' is not declared"},
      {"minimize zeta(x)", "'zeta' is not a known function"},
      {"x; minimize x", "already declared"},
      {"", "'minimize'"},
      {"minimize x; maximize x", "only one objective"},
      {"minimize x + floor(sqrt(2)^2)", "cannot determine 'floor'"},
      {"minimize chi(ln(0),x,2)", "cannot determine 'chi'"},
      {"minimize chi(x,(1;2),2)", "expected a scalar"},
      {"minimize step(x)", "'step' is not a known function"},
      {"minimize x*[1,2]", "an interval"},
      {"minimize x+oo", "oo can only"},
      {"v[2]; minimize v", "column vector of 2"},
      {"v[2]; minimize v(0)", "counts from 1"},
      {"v[2]; minimize v'*v'", "x*y'"},
      {"y in [0,x]; minimize x", "constant"},
      {"y in [0,1/0]; minimize x", "undefined"},
      {"minimize integer(x)", "a constraint by itself"},
      {"minimize x; constraints 0 <= x <= 1", "chained"},
      {"minimize x; constraints pi*x <= 1", "finite bounds"},
      {"minimize x; constraints for i=1:2; x <= i;", "'end'"},
      {"minimize x; vertices (1, 2)", "one coordinate for each"},
      {"minimize x; vertices 1; 2; edges (1, 3)", "no vertex 3"},
      {"minimize 1e5001", "limit"},
      {"minimize x^1e10", "exponent"},
      {"v[100000]; minimize x", "limit"},
      {"minimize sum(i=1:10000, sum(j=1:10000, x))", "limit"},
      {"minimize " + std::string(6000, '1'), "limit"}};
  for (const auto& [text, cause] : cases) {
    EXPECT_THAT(errorIn("variables x; " + text), AllOf(StartsWith("m:1:"), HasSubstr(cause))) << text;
  }
}

TEST(Minibex, NestsUpToTheLimitInEveryWay) {
  const std::vector<std::pair<std::string, std::string>> ways = {
      {"(", ")"}, {"abs(", ")"}, {"f(", ")"}, {"sum(i=1:1, ", ")"}, {"1^-", ""}, {"v(", ")"}, {"0+1*inf([", ",1])"}};
  for (const auto& way : ways) {
    const auto nested = [&](std::size_t depth) {
      return "constants v[2]=1; function f(a) return a end variables x; minimize " + repeated(way.first, depth) + "1" +
             repeated(way.second, depth);
    };
    EXPECT_EQ(objectiveAt(parse(nested(limits::kNesting / 2 - 1)), {0}), 1) << way.first;
    EXPECT_THAT(errorIn(nested(limits::kNesting + 1)), HasSubstr("nests deeper")) << way.first;
  }
  EXPECT_THAT(errorIn("variables x; minimize x; constraints " + repeated("for i=1:1; ", limits::kNesting + 1)),
              HasSubstr("nests deeper"));
}

TEST(Minibex, FunctionsThatGrowExponentiallyAreRefused) {
  std::string text = "function f0(a) return a end ";
  for (int i = 1; i <= 80; ++i) {
    const std::string call = 'f' + std::to_string(i - 1) + "(a)";
    text.append("function f")
        .append(std::to_string(i))
        .append("(a) return ")
        .append(call)
        .append("+")
        .append(call)
        .append(" end ");
  }
  EXPECT_EQ(valueOf("f5(x)", text), 64);
  EXPECT_THAT(errorIn(text + "variables x; minimize f80(x)"), HasSubstr("limit"));
}

TEST(Minibex, TheChecksumFollowsTheTextAndTheAdjustments) {
  const std::string text = "variables x;\nminimize x";
  EXPECT_EQ(parse(text).source_checksum, parse("variables x;\r\nminimize x").source_checksum);
  EXPECT_NE(parse(text).source_checksum, parse(text + "+1").source_checksum);
  EXPECT_NE(readMinibex(text, "m").finish({1, 0}).model.source_checksum,
            readMinibex(text, "m").finish({0, 1}).model.source_checksum);
}

// Of "minimize t" for x in [0, 4], with the given range of t.
Model withDefinition(const std::string& range, const std::string& constraints,
                     const std::string& objective = "minimize t") {
  return parse("variables x in [0, 4]; t " + range + "; " + objective + "; constraints " + constraints);
}

TEST(ObjectiveVariable, IsReplacedByItsDefinition) {
  for (const char* definition : {"t = x^2 + x", "t >= x^2 + x", "2*x^2 - 2*t <= -2*x", "t - x^2 - x in [0, 1]"}) {
    const Model model = withDefinition("", definition);
    EXPECT_EQ(objectiveAt(model, {3, 0}), 12) << definition;
    EXPECT_THAT(model.domain.constraints, IsEmpty());
  }
  EXPECT_EQ(objectiveAt(withDefinition("", "t <= x^2", "maximize 2*t + 1"), {3, 0}), -19);
  EXPECT_EQ(objectiveAt(withDefinition("", "t >= 2*x"), {3, 0}), 6);
}

TEST(ObjectiveVariable, KeepsTheBoundsThatCanBind) {
  const Model loose = withDefinition("in [-1e8, 1e8]", "t = x^2");
  EXPECT_EQ(loose.guarded.graph[loose.guarded.root].op, Op::IntegerPower);
  const Model equation = withDefinition("in [2, 10]", "t = x^2");
  EXPECT_TRUE(std::isnan(objectiveAt(equation, {1, 0})));
  EXPECT_EQ(objectiveAt(equation, {3, 0}), 9);
  EXPECT_TRUE(std::isnan(objectiveAt(equation, {4, 0})));
  EXPECT_EQ(objectiveAt(withDefinition("", "t >= x^2; 2*t >= 4"), {1, 0}), 2);
  EXPECT_TRUE(std::isnan(objectiveAt(withDefinition("in [30, 20]", "t >= x^2"), {1, 0})));
}

TEST(ObjectiveVariable, StaysWhenSubstitutionWouldChangeTheProblem) {
  for (const char* constraints :
       {"t <= x^2", "t = x^2; t + x <= 3", "t >= x^2; t >= exp(x)", "t + t*x = 1", "t^3 = x"}) {
    const std::string text = "variables x in [0, 4]; t; minimize t; constraints " + std::string(constraints);
    EXPECT_FALSE(readMinibex(text, "m").finish().objective_variable) << constraints;
  }
}

TEST(ObjectiveVariable, GetsItsValueBackInTheResult) {
  const LoadedModel loaded =
      readMinibex("variables t; x in [0, 4]; maximize 1 - 2*t; constraints t = x^2 + 3", "m").finish();
  Result result;
  result.lower_bound = -5;
  result.upper_bound = -4;
  result.x = {0, 0};
  result.minimizers = {{{0, 0}, {0, 1}}};
  loaded.complete(result);
  EXPECT_THAT(result.x, ElementsAre(3, 0));
  EXPECT_THAT(result.minimizers[0].lower, ElementsAre(2.5, 0));
  EXPECT_THAT(result.minimizers[0].upper, ElementsAre(3, 1));
}

}  // namespace
}  // namespace polybb
