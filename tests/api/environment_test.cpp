// Every entry point must work in the floating-point environment of any host, and leave it as it was.
#include <gtest/gtest.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>

#include "common/host_environment.hpp"
#include "polybb/polybb.hpp"

namespace polybb::test {
namespace {

class InHostEnvironment : public testing::TestWithParam<HostMode> {
 protected:
  void TearDown() override {
    for (const std::string& path : paths_) std::filesystem::remove(path);
  }

  std::string newPath(const std::string& suffix) {
    return paths_.emplace_back(testing::TempDir() + "polybb-environment-" + std::to_string(getpid()) + suffix);
  }

  std::string fileWith(const std::string& suffix, const char* text) {
    std::string path = newPath(suffix);
    std::ofstream(path) << text;
    return path;
  }

  template <class Call>
  static auto asHost(Call call) {
    const HostEnvironment host(GetParam());
    auto value = call();
    EXPECT_TRUE(host.isIntact());
    return value;
  }

  // The answer must be right, and the same to the last bit as in the default environment.
  template <class Build>
  static void expectOptimumOf(Build build, double optimum, const Options& options = {}) {
    const Result result = asHost([&] { return solve(build(), options); });
    EXPECT_LE(result.lower_bound, optimum);
    EXPECT_GE(result.upper_bound, optimum);
    // Subnormal ranges are not divided, so only the relaxation's bound is sure to be close.
    EXPECT_LE(std::min(optimum - result.lower_bound, result.upper_bound - optimum), options.abs_gap);
    const Result usual = solve(build(), options);
    EXPECT_EQ(result.status, usual.status);
    EXPECT_EQ(std::tie(result.lower_bound, result.upper_bound, result.x),
              std::tie(usual.lower_bound, usual.upper_bound, usual.x));
  }

 private:
  std::vector<std::string> paths_;
};

// Makes a subnormal count: 3e-310 becomes kMagnified.
Expression magnified(const Expression& x) { return x * 1e306; }
constexpr double kMagnified = 3e-4;

TEST_P(InHostEnvironment, SubnormalArgumentsKeepTheirValues) {
  const auto expect_magnified = [](auto edit) {
    expectOptimumOf(
        [&] {
          Problem problem;
          edit(problem);
          return problem;
        },
        kMagnified);
  };
  expect_magnified([](Problem& p) { p.minimize(magnified(p.addVariable("x", 3e-310, 4e-310))); });
  expect_magnified([](Problem& p) { p.minimize(p.addInteger("n", 0, 1) + magnified(3e-310)); });
  expect_magnified([](Problem& p) { p.minimize(p.addVariable("x", 0, 1) + magnified(3e-310)); });
  expect_magnified([](Problem& p) { p.maximize(magnified(3e-310) - p.addVariable("x", 0, 1)); });
  expect_magnified([](Problem& p) {
    p.minimize(p.addVariable("x", 0, 9));
    p.addConstraint(p.variable("x") >= magnified(3e-310));
  });
  expect_magnified([](Problem& p) {
    p.minimize(magnified(p.addVariable("x")));
    p.addConvexHull({{3e-310}, {4e-310}});
  });
  expect_magnified([](Problem& p) {
    p.maximize(magnified(p.addVariable("x")));
    p.setDefaultBound(3e-310);
  });
  expect_magnified([](Problem& p) {
    p.maximize(magnified(p.addVariable("x", 0, 4e-310)));
    p.addConstraint(p.variable("x") == 0);
    p.setRelaxation(3e-310);
  });
}

TEST_P(InHostEnvironment, ModelsAreReadExactly) {
  const char* text = "variables x in [3e-310, pi*1e-310]; minimize x*1e306 + 0*sqrt(2);";
  const std::string model = fileWith(".bch", text);
  const std::string nl = fileWith(".nl",
                                  "g3 1 1 0\n1 0 1 0 0\n0 1\n0 0\n0 1 0\n0 0 0 1\n0 0 0 0 0\n0 0\n0 0\n0 0 0 0 0\n"
                                  "O0 0\no2\nn1e306\nv0\nb\n0 3e-310 4e-310\n");
  const std::string polytope = fileWith(".ext", "V-representation\nbegin\n2 2 real\n1 3e-310\n1 4e-310\nend\n");
  expectOptimumOf([&] { return Problem::fromText(text); }, kMagnified);
  expectOptimumOf([&] { return Problem::fromFile(model); }, kMagnified);
  expectOptimumOf([&] { return Problem::fromFile(nl); }, kMagnified);
  expectOptimumOf(
      [&] {
        Problem problem = Problem::fromText("variables x; minimize x*1e306;");
        problem.addPolytopeFile(polytope);
        return problem;
      },
      kMagnified);
}

TEST_P(InHostEnvironment, EveryMethodGivesItsUsualAnswer) {
  Options options;
  options.all_minimizers = true;
  for (const Method method : {Method::Auto, Method::Pbb, Method::Sbb, Method::Ibblc}) {
    options.method = method;
    expectOptimumOf([] { return Problem::fromText("variables x in [0.1, 7]; minimize sin(x);"); }, -1, options);
  }
}

TEST_P(InHostEnvironment, AnObjectiveVariableKeepsItsSubnormalValue) {
  const Problem problem = Problem::fromText("variables t; x in [1, 2]; minimize t; constraints t = 3e-310*x^2; end");
  const Result result = asHost([&] { return solve(problem); });
  EXPECT_EQ(result.x, solve(problem).x);
  EXPECT_GE(result.x.at(0), 2.9e-310);
}

TEST_P(InHostEnvironment, ACheckpointIsSavedAndResumed) {
  const auto build = [] { return Problem::fromText("variables x in [0.1, 7]; minimize sin(x);"); };
  Options first;
  first.method = Method::Pbb;
  Options second = first;
  first.subset_limit = 2;
  first.checkpoint_path = second.resume_path = newPath(".ckpt");
  EXPECT_EQ(asHost([&] { return solve(build(), first); }).status, Status::SubsetLimit);
  expectOptimumOf(build, -1, second);
}

TEST_P(InHostEnvironment, TheCallbackRunsInItAndCannotChangeTheSolversOwn) {
  const Problem problem = Problem::fromText("variables x in [0.1, 7]; minimize sin(x);");
  const Result usual = solve(problem);
  Options options;
  options.progress_every_seconds = 0;
  int calls = 0;
  Result result;
  {
    const HostEnvironment host(GetParam());
    options.progress = [&](const Progress& /*progress*/) {
      EXPECT_TRUE(host.isIntact());
      std::fesetround(FE_TOWARDZERO);
      return ++calls > 0;
    };
    result = solve(problem, options);
    EXPECT_TRUE(host.isIntact());
  }
  EXPECT_GT(calls, 0);
  EXPECT_EQ(std::tie(result.lower_bound, result.upper_bound), std::tie(usual.lower_bound, usual.upper_bound));
}

TEST_P(InHostEnvironment, BadInputIsRefusedWithoutATrap) {
  constexpr double kNan = std::numeric_limits<double>::signaling_NaN();
  Problem problem = Problem::fromText("variables x in [0, 1]; minimize x;");
  Options options;
  options.abs_gap = kNan;
  const HostEnvironment host(GetParam());
  EXPECT_THROW(Expression{kNan}, InputError);
  EXPECT_THROW(problem.addVariable("y", kNan), InputError);
  EXPECT_THROW(problem.addConvexHull({{kNan}}), InputError);
  EXPECT_THROW(problem.setDefaultBound(kNan), InputError);
  EXPECT_THROW(problem.setRelaxation(-3e-310), InputError);
  EXPECT_THROW(Problem::fromText("variables x in [0, 1e-310]; minimize"), InputError);
  EXPECT_THROW(solve(problem, options), InputError);
  EXPECT_TRUE(host.isIntact());
}

INSTANTIATE_TEST_SUITE_P(Api, InHostEnvironment, testing::ValuesIn(kHostModes), testing::PrintToStringParamName());

}  // namespace
}  // namespace polybb::test
