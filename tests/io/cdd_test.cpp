#include "io/read/cdd.hpp"

#include "io/reading.hpp"

namespace polybb {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::SizeIs;
using testing::StartsWith;

PolytopeFile planar(const std::string& text) { return readCdd(text, "p", 2); }

std::string around(const std::string& head, const std::string& tail = "") {
  return head + "begin\n3 3 integer\n1 0 0\n1 1 0\n1 0 1\nend\n" + tail;
}

std::string lrsOutput(const std::string& head, const std::string& tail) {
  return replaced(around(head + "V-representation\n", tail), "3 3 integer", "***** 3 rational");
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

TEST(Cdd, EveryWayOfSayingThatRowsAreVerticesIsObeyed) {
  for (const std::string& text :
       {around("", "hull\n"), around("hull\n"), around("triangle V-representation\n"), around("V-representation:\n"),
        around("a triangle V-representation "), around("* from an H-representation\nV-representation\n", "hull")}) {
    EXPECT_THAT(planar(text).hull.points, SizeIs(3)) << text;
  }
  EXPECT_THAT(readCdd(around("", "hull"), "p.ext", 2).hull.points, SizeIs(3));
  for (const char* head : {"", "* a hull\n", "convex hull\nH-representation\n",
                           "* V-representation\nH-representation\n", "we begin with equality constraints\n"}) {
    EXPECT_THAT(planar(around(head)).constraints, SizeIs(3)) << head;
  }
}

TEST(Cdd, LinearityCountsAnywhereInALine) {
  for (const std::string& text : {around("name linearity 1 2\n"), around("name H-representation equality 1 2 "),
                                  around("", "partial_enumeration 1 2")}) {
    EXPECT_THAT(describe(planar(text).constraints), ElementsAre("in -1..", "1*0 in -1..-1", "1*1 in -1..")) << text;
  }
}

TEST(Cdd, WhatCddAndLrsReadDifferentlyIsRefused) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {around("", "nonnegative"), "'nonnegative' after"},
      {around("the nonnegative part\n"), "within a name"},
      {around("V-representation\nnonnegative\n"), "option for inequalities"},
      {around("H-representation\n", "hull"), "'hull'"},
      {around("convex hull\n"), "write V-representation"},
      {around("* V-representation\n"), "write V-representation"},
      {around("*Voronoi Diagram: Voronoi vertices and rays are output\n"), "write V-representation"},
      {around("H-representation\nfrom its V-representation\n"), "contradicts"},
      {around("# V-representation\n"), "write V-representation"},
      {around("name # linearity 1 2\n"), "even in a comment"},
      {around("* linearity 1 2\n"), "even in a comment"},
      {around("linearity 1 1\nlinearity 1 2\n"), "only the last"},
      {around("", "strict_inequality 1 2"), "strict"},
      {around("", around("")), "second matrix"}};
  for (const auto& item : cases) {
    EXPECT_THAT(errorFrom([&] { planar(item.first); }), AllOf(StartsWith("p:"), HasSubstr(item.second))) << item.first;
  }
}

TEST(Cdd, RowsNeedNoLinesOfTheirOwn) {
  EXPECT_THAT(describe(planar("begin 2 3 integer 1 -1 0 1\n0 -1 end").constraints),
              ElementsAre("-1*0 in -1..", "-1*1 in -1.."));
}

TEST(Cdd, AVertexIsDividedByItsFirstNumber) {
  const std::string text = around("V-representation\n");
  EXPECT_EQ(planar(replaced(text, "1 1 0", "2 1 0")).hull.points.at(1), (ExactPoint{Rational(1, 2), 0}));
  EXPECT_THAT(errorFrom([&] { planar(replaced(text, "1 1 0", "-2 1 0")); }), HasSubstr("positive"));
}

TEST(Cdd, SkipsWhatLrsSaysOfEachBasis) {
  for (const std::string remark : {"V#2 R#0 B#2 h=1 facets  1 5 I#2 det= 1 in_det= 1 z= 2",
                                   "F#1 B#1 h=0 vertices/rays  2 3* I#2 det= 1", "slack ineq: 1 2 "}) {
    EXPECT_THAT(planar(replaced(lrsOutput("", ""), "1 1 0", remark + "\n1 1 0")).hull.points, SizeIs(3)) << remark;
  }
}

TEST(Cdd, AnEmptyListFromLrsIsInfeasible) {
  EXPECT_THAT(
      describe(planar("V-representation\nlinearity 1  1\nbegin\n***** 3 rational\nend\n\nNo feasible solution\n")
                   .constraints),
      ElementsAre("in 1.."));
}

TEST(Cdd, AListThatLrsCutShortIsRefused) {
  for (const std::string& text :
       {lrsOutput("*maxoutput  3\n", "*Maximum number of output lines = 3"),
        lrsOutput("", "*Tree truncated at depth 1"), lrsOutput("*mindepth 2\n", ""), lrsOutput("*countonly\n", ""),
        lrsOutput("*lponly mode: Bland's rule\n", ""), lrsOutput("*restart V#2 R#0 B#2 h=1 facets 1 2\n", ""),
        lrsOutput("", "*maxcobases = 3"), lrsOutput("*Lower bound on objective function: 1\n", "")}) {
    EXPECT_THAT(errorFrom([&] { planar(text); }), HasSubstr("incomplete")) << text;
  }
  EXPECT_THAT(planar(lrsOutput("*maxoutput  99\n", "*Maximum number of output lines = 99")).hull.points, SizeIs(3));
}

}  // namespace
}  // namespace polybb
