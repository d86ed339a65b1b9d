// All rows and cuts of the linear relaxation, at points whose values the test computes itself.
#include <fmt/format.h>
#include <gtest/gtest.h>

#include <valarray>

#include "auto/solve_text.hpp"
#include "common/dice.hpp"
#include "relax/linear/linear_relaxation.hpp"

namespace polybb::test {
namespace {

constexpr std::size_t kPoints = 6;
constexpr double kErrorOfValues = 1e-9;

// A formula, with its values at some points.
struct Sampled {
  std::string text;
  std::valarray<double> values;
};

Sampled constantOf(double c) { return {fmt::format("({})", c), std::valarray(c, kPoints)}; }
Sampled operator+(const Sampled& a, const Sampled& b) {
  return {"(" + a.text + " + " + b.text + ")", a.values + b.values};
}
Sampled operator-(const Sampled& a, const Sampled& b) {
  return {"(" + a.text + " - " + b.text + ")", a.values - b.values};
}
Sampled operator*(const Sampled& a, const Sampled& b) { return {a.text + "*" + b.text, a.values * b.values}; }
Sampled called(const std::string& name, const Sampled& a, double (*function)(double)) {
  return {name + "(" + a.text + ")", a.values.apply(function)};
}

// Each nonlinear constraint has a variable of its own as its right side, so all points are feasible.
class SampledModel {
 public:
  explicit SampledModel(int seed) : dice(seed) {}

  Sampled variable(double lower, double upper, bool is_whole = false) {
    std::valarray<double> values(kPoints);
    for (double& x : values)
      x = std::round(dice.pointIn(between(lower, upper)) * (is_whole ? 1 : 64)) / (is_whole ? 1 : 64);
    return declare(values, lower, upper, is_whole);
  }
  Sampled declare(const std::valarray<double>& values, double lower, double upper, bool is_whole = false) {
    Sampled x{fmt::format("x{}", variables.size()), values};
    declarations_ += fmt::format("{}{} in [{}, {}];\n", is_whole ? "integer " : "", x.text, lower, upper);
    cost = cost + coefficient() * x;
    return variables.emplace_back(x);
  }
  Sampled coefficient() { return constantOf(dice.integer(-30, 30) / 10.0); }
  void constrain(const Sampled& body, const char* relation) {
    const Sampled side = declare(body.values, std::floor(body.values.min()) - 1, std::ceil(body.values.max()) + 1);
    state(body, relation, side);
  }
  void state(const Sampled& left, const char* relation, const Sampled& right) {
    constraints_ += fmt::format("{} {} {};\n", left.text, relation, right.text);
  }
  [[nodiscard]] std::string text() const {
    return "variables\n" + declarations_ + "minimize " + cost.text + ";\nconstraints\n" + constraints_ + "end";
  }

  Dice dice;
  std::vector<Sampled> variables;
  Sampled cost = constantOf(0);

 private:
  std::string declarations_;
  std::string constraints_;
};

void writePolarNetwork(SampledModel& model) {
  std::vector<Sampled> v;
  std::vector<Sampled> t;
  for (int bus = model.dice.integer(2, 5); bus > 0; --bus) {
    v.push_back(model.variable(model.dice.oneIn(8) ? -1 : 0.5, 1.5));
    t.push_back(t.empty() && model.dice.oneIn(2) ? constantOf(0) : model.variable(-2, 2));
  }
  for (std::size_t i = 0; i < v.size(); ++i) {
    Sampled flow = model.coefficient() * v[i] * v[i];
    for (const std::size_t j : {(i + 1) % v.size(), (i + v.size() - 1) % v.size()}) {
      // Some terms have a shift, or the wrong angle.
      const Sampled angle = t[i] - t[model.dice.oneIn(12) ? 0 : j] + constantOf(model.dice.pick({0.0, 0.0, 0.3}));
      const Sampled cosine = model.coefficient() * called("cos", angle, std::cos);
      const Sampled sine = model.coefficient() * called("sin", angle, std::sin);
      flow = flow + (model.dice.oneIn(2) ? v[i] * v[j] * (cosine + sine) : v[i] * v[j] * cosine + v[j] * v[i] * sine);
    }
    model.constrain(flow, "=");
  }
}

void writeCartesianNetwork(SampledModel& model) {
  std::vector<Sampled> e;
  std::vector<Sampled> f;
  for (int bus = model.dice.integer(2, 5); bus > 0; --bus) {
    e.push_back(model.variable(-1, 1.5));
    f.push_back(f.empty() && model.dice.oneIn(2) ? constantOf(0) : model.variable(-1, 1));
  }
  for (std::size_t i = 0; i < e.size(); ++i) {
    const std::size_t j = (i + 1) % e.size();
    model.constrain(model.coefficient() * (e[i] * e[i] + f[i] * f[i]) +
                        model.coefficient() * (e[i] * e[j] + f[i] * f[j]) +
                        model.coefficient() * (f[i] * e[j] - e[i] * f[j]),
                    "=");
  }
}

// Flows through a unit, which carry a concentration.
void writeBalances(SampledModel& model) {
  const Sampled a = model.variable(0, 4);
  const Sampled b = model.variable(0, 4);
  const Sampled c = model.variable(-1, 2);
  const Sampled out = model.variable(0, 2);
  const Sampled rest = model.declare((a + b - out).values, -2, 8);
  const Sampled total = a + b + constantOf(model.dice.integer(0, 1));
  model.state(a + b, model.dice.pick({"=", "=", "<="}), out + rest);
  model.constrain(total * c, "=");
  model.constrain(out * c + (model.dice.oneIn(2) ? model.coefficient() * rest * c : a * c + b * c), "=");
}

// A pool with two qualities. At some points nothing flows, and its qualities are then arbitrary.
void writePool(SampledModel& model) {
  const Sampled first = model.variable(0, 1);
  const Sampled split = model.variable(0, 1);
  const Sampled total = model.variable(0, 4);
  const std::array feeds{model.declare(first.values * total.values, 0, 4),
                         model.declare((1 - first.values) * total.values / 2, 0, 2)};
  const std::array outlets{model.declare(split.values * total.values, 0, 4),
                           model.declare((1 - split.values) * total.values, 0, 4)};
  const Sampled inflow = feeds[0] + constantOf(2) * feeds[1];
  model.state(inflow, "=", outlets[0] + outlets[1]);
  for (int count = 0; count < 2; ++count) {
    const std::array loads{model.coefficient(), model.coefficient()};
    std::valarray<double> values = loads[0].values * first.values + loads[1].values * (1 - first.values) / 2;
    for (std::size_t k = 0; k < kPoints; ++k) values[k] = total.values[k] == 0 ? 4 : values[k];
    const Sampled u = model.declare(values, -4, 4);
    const Sampled carried =
        model.dice.pick({u * inflow, u * (outlets[0] + outlets[1]), u * outlets[0] + u * outlets[1]});
    model.state(carried, "=", loads[0] * feeds[0] + loads[1] * feeds[1]);
    model.constrain(u * outlets[0] + model.coefficient() * u * outlets[1], "=");
  }
}

void writeDistances(SampledModel& model) {
  const Sampled x = model.variable(-1, 2);
  for (int count = model.dice.integer(1, 3); count > 0; --count) {
    const Sampled difference =
        model.coefficient() * x + model.coefficient() * model.variable(0, 3) + model.coefficient();
    model.constrain({difference.text + "^2", difference.values * difference.values}, ">=");
  }
}

// A convex quadratic and convex curves, of integers and of amounts that a binary variable switches off.
void writeSwitches(SampledModel& model) {
  std::vector<Sampled> x;
  for (int count = model.dice.integer(2, 7); count > 0; --count) {
    if (model.dice.oneIn(3)) {
      x.push_back(model.variable(-2, 3, true));
      continue;
    }
    const Sampled z = model.variable(0, 1, true);
    const Sampled on = model.dice.oneIn(3) ? constantOf(1) - z : z;
    x.push_back(model.declare(on.values * model.dice.pick({0.25, 1.0, 2.0}), 0, 2));
    model.state(x.back(), "<=", constantOf(2) * on);
    if (model.dice.oneIn(3)) model.constrain(called("exp", x.back() - constantOf(0.5), std::exp), "<=");
  }
  Sampled quadratic = constantOf(0);
  const bool is_nested = model.dice.oneIn(2);
  for (std::size_t i = 0; i < x.size(); ++i) {
    Sampled row = constantOf(4 * static_cast<double>(x.size())) * x[i] + model.coefficient();
    if (!is_nested) quadratic = quadratic + constantOf(3 * static_cast<double>(x.size())) * x[i] * x[i];
    for (std::size_t j = 0; j < (is_nested ? x.size() : i); ++j) {
      const Sampled term = model.coefficient() * x[j];
      is_nested ? row = row + term : quadratic = quadratic + x[i] * term;
    }
    if (is_nested) quadratic = quadratic + x[i] * row;
  }
  model.cost = model.cost + constantOf(0.1) * quadratic;
  model.constrain(quadratic, model.dice.pick({"<=", "="}));
}

struct Reached {
  int cliques = 0;
  int identities = 0;
  int forms = 0;
  int shares = 0;
};

// Solves on the whole box, and then fixes the variables at each point: the rows must still allow that, at its cost.
void checkRows(SampledModel& sampled, Reached& reached) {
  const LoadedModel loaded = readMinibex(sampled.text(), "test").finish({});
  const RoundUpward upward;
  Watchdog watchdog;
  const Settings settings;
  const FeasibleSet set(loaded.model.domain, watchdog);
  const Analysis analysis({loaded.model, set, settings, watchdog});
  LinearRelaxation relaxation(analysis, watchdog);
  Enclosures enclosures(analysis.objective, watchdog);
  const std::vector<double> reference(analysis.objective.slotCount(), 0.25);
  Region region;
  region.box = set.box();
  ASSERT_TRUE(enclosures.assign(region, true));
  for (std::size_t k = 0; k < kPoints; ++k) {
    if (sampled.dice.oneIn(3)) {
      for (std::uint32_t& word : region.warm.basis) word = sampled.dice.oneIn(4) ? sampled.dice.integer(0, 4000) : word;
    }
    const double value = sampled.cost.values[k] + 1e3 * kErrorOfValues;
    const LinearRelaxation::Request request{
        reference, k % 2 == 0, kInfinity, 1e-9, value, true, !analysis.is_continuous};
    ASSERT_LE(relaxation.solve(region, enclosures, request, region.warm.basis), value);
    LinearProgram& program = relaxation.program();
    for (std::uint32_t j = 0; j < sampled.variables.size(); ++j)
      program.narrow(j,
                     meet(program.box()[j], sampled.variables[j].values[k] + between(-kErrorOfValues, kErrorOfValues)));
    ASSERT_LE(program.minimize(kInfinity, 1e-9), value);
  }
  const Skeleton& skeleton = relaxation.skeleton();
  const auto is_identity = [&](const Skeleton::Row& row) {
    return row.constraint == Skeleton::kNone && skeleton.definitions[row.terms.back().slot] == Skeleton::kNone &&
           row.terms.back().slot >= set.variableCount();
  };
  reached.cliques += skeleton.cliques.empty() ? 0 : 1;
  reached.identities += std::ranges::any_of(skeleton.rows, is_identity) ? 1 : 0;
  reached.shares +=
      std::ranges::count(skeleton.added, Skeleton::Added::Kind::Share, &Skeleton::Added::kind) > 0 ? 1 : 0;
  reached.forms += std::ranges::count(skeleton.added, Skeleton::Added::Kind::Form, &Skeleton::Added::kind) > 0 ? 1 : 0;
}

Reached checkFamily(void (*write)(SampledModel&)) {
  Reached reached;
  for (int seed = 0; seed < 200 && !testing::Test::HasFailure(); ++seed) {
    SampledModel model(seed);
    write(model);
    SCOPED_TRACE(model.text());
    checkRows(model, reached);
  }
  return reached;
}

TEST(LinearRelaxation, HoldsThePointsOfPolarNetworks) { EXPECT_GT(checkFamily(writePolarNetwork).cliques, 150); }
TEST(LinearRelaxation, HoldsThePointsOfCartesianNetworks) {
  EXPECT_GT(checkFamily(writeCartesianNetwork).cliques, 150);
}
TEST(LinearRelaxation, HoldsThePointsOfBalances) { EXPECT_GT(checkFamily(writeBalances).identities, 100); }
TEST(LinearRelaxation, HoldsThePointsOfPools) { EXPECT_GT(checkFamily(writePool).shares, 150); }
TEST(LinearRelaxation, HoldsThePointsOfDistances) { checkFamily(writeDistances); }
TEST(LinearRelaxation, HoldsThePointsOfSwitchedQuadratics) { EXPECT_GT(checkFamily(writeSwitches).forms, 150); }

// Two buses and a lossy line. The least loss has v = 1.1, and then w^2 - 1.1 w + 0.1 = 0 gives w = 1, so p = 1.1.
TEST(LinearRelaxation, ClosesALineInPolarFormAtTheRoot) {
  const Result result =
      solveText(R"(variables v in [0.5, 1.1]; w in [0.5, 1.1]; t in [-1, 1]; p in [0, 5]; q in [-5, 5];
      minimize p;
      constraints p = 10*v^2 - 10*v*w*cos(t); q = 10*v*w*sin(t); 10*w^2 - 10*v*w*cos(t) = -1; end)",
                {});
  EXPECT_EQ(result.status, Status::Optimal);
  EXPECT_EQ(result.subsets, 1);
  EXPECT_NEAR(result.lower_bound, 1.1, 2e-6);
}

}  // namespace
}  // namespace polybb::test
