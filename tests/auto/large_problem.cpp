#include "auto/large_problem.hpp"

#include <fmt/core.h>

#include "common/dice.hpp"

namespace polybb::test {
namespace {

class LargeGenerator {
 public:
  LargeGenerator(std::uint64_t seed, bool may_be_unbounded, int more = 0)
      : dice_(seed), size_(more + dice_.integer(may_be_unbounded ? 40 : 25, 60)) {
    const bool is_unbounded = may_be_unbounded && dice_.oneIn(2);
    for (int j = 0; j < size_; ++j) {
      const Rational& x =
          planted_.emplace_back(Rational(dice_.integer(1, 20)) / dice_.pick({4, may_be_unbounded ? 10 : 8}));
      const Rational lower = dice_.oneIn(2) ? x : Rational(0);
      has_floor_.push_back(!is_unbounded || !dice_.oneIn(5));
      const Rational upper = x + Rational(dice_.pick({0, 1, 2, 5})) / 2;
      variables_ += fmt::format("x{} in [{}, {}];\n", j, has_floor_[j] ? lower.get_str() : "-oo",
                                is_unbounded && dice_.oneIn(2) ? "+oo" : upper.get_str());
      if (has_floor_[j] && lower == x) bound_slacks_.push_back(offset(j));
    }
    for (int count = dice_.integer(1, 16); count > 0; --count) {
      const std::string form = linearForm(dice_.pick({5, 10}));
      const int kind = dice_.integer(0, 3);
      rows_ += form + (kind == 0 ? " = 0;\n" : kind == 1 ? " >= -1;\n" : " >= 0;\n");
      if (kind == 0) add(dice_.pick({"#", "-#"}), form);
      if (kind > 1) row_slacks_.push_back(form);
    }
    for (const auto* slacks : {&bound_slacks_, &row_slacks_}) {
      for (const std::string& slack : *slacks) {
        if (dice_.oneIn(2)) add("#", slack);
      }
    }
  }

  RandomProblem convex() && {
    const bool is_quadratic = dice_.oneIn(2);
    for (int count = dice_.integer(0, 50); count > 0; --count) {
      const std::string form = linearForm(dice_.pick({1, 1, 2, 3, 7}));
      add(is_quadratic || dice_.oneIn(2) ? "#^2"
                                         : dice_.pick({"exp(#/4) - 1 - #/4", "#/9 - ln(1 + #/9)", "#^4",
                                                       "cosh(#/5) - 1", "1 + #/18 - sqrt(1 + #/9)"}),
          form);
    }
    // a ln(2a / (a + b)) + b ln(2b / (a + b)) is zero at a = b.
    if (!is_quadratic && dice_.oneIn(2)) {
      variables_ += "a in [0, 3]; b in [0.5, 2];\n";
      rows_ += "a + b = 2;\n";
      objective_ += "\n + a*ln(a) + b*ln(b) - (a + b)*ln(a + b) + (a + b)*ln(2)";
      planted_.insert(planted_.end(), {Rational(1), Rational(1)});
    }
    return finish();
  }

  RandomProblem nonconvex() && {
    for (int j = 0; j < size_; ++j) {
      if (dice_.oneIn(2))
        add(dice_.pick({"#^2", "1 - cos(3*#)", "abs(#) - #/2", "1 - exp(-#^2)", "#^2 - #*sin(3*#)/4"}), offset(j));
    }
    for (const std::string& slack : bound_slacks_) {
      if (dice_.oneIn(2))
        add(dice_.pick({"sqrt(#)", "#^0.7", "ln(1 + 9*#)", "1/(1 + exp(2 - 4*#)) - 1/(1 + exp(2))"}), slack);
    }
    for (int count = row_slacks_.size() < 2 ? 0 : dice_.integer(0, 3); count > 0; --count) {
      const int k = dice_.integer(1, static_cast<int>(row_slacks_.size()) - 1);
      add(dice_.pick<std::string>({"#*" + row_slacks_[k - 1], "#/(200 + " + row_slacks_[k - 1] + ")", "atan(#)"}),
          row_slacks_[k]);
    }
    return finish();
  }

  // With S the sum of the squares, (S - S* + 1)^2 - 1 - 4 * planted . x + 4 S* is (S - S*)^2 + 2 |x - planted|^2.
  RandomProblem nested() && {
    std::string squares = "1";
    std::string slopes;
    for (int j = 0; j < size_; ++j) {
      squares += fmt::format(" + x{}^2 - ({})^2", j, planted_[j].get_str());
      slopes += fmt::format(" - 4*{}*{}", planted_[j].get_str(), offset(j));
    }
    add("#", fmt::format("({})^2 - 1{}", squares, slopes));
    for (int count = dice_.integer(0, 4); count > 0; --count) {
      add(dice_.pick({"exp(#/50) - 1 - #/100", "1 - cos(#)", "#^2", "ln(1 + #)"}),
          fmt::format("({}^2 + {}^2)", linearForm(3), linearForm(7)));
    }
    return finish();
  }

 private:
  [[nodiscard]] std::string offset(int j) const { return fmt::format("(x{} - {})", j, planted_[j].get_str()); }

  // Zero at the planted point.
  std::string linearForm(int terms) {
    std::string text = "(0";
    for (int j = dice_.integer(0, size_ - 1); terms > 0; --terms, j = (j + dice_.integer(1, 3)) % size_) {
      text += fmt::format(" + ({})*{}", dice_.pick({"1", "-1", "2", "0.3", "-1.7"}), offset(j));
    }
    return text + ")";
  }

  void add(const std::string& pattern, const std::string& argument) {
    objective_ += fmt::format("\n + {}*(", dice_.pick({"1", "1", "3", "0.1", "40"}));
    for (const char c : pattern) objective_ += c == '#' ? argument : std::string(1, c);
    objective_ += ")";
  }

  RandomProblem finish() {
    const int minimum = dice_.integer(-9, 9);
    return {fmt::format("variables\n{}minimize {}{};\nconstraints\n{}end\n", variables_, minimum, objective_, rows_),
            minimum,
            {planted_}};
  }

  Dice dice_;
  int size_;
  ExactPoint planted_;
  std::vector<bool> has_floor_;
  std::vector<std::string> bound_slacks_;  // both zero at the planted point, and never negative
  std::vector<std::string> row_slacks_;
  std::string variables_;
  std::string objective_;
  std::string rows_;
};

}  // namespace

RandomProblem convexProblem(std::uint64_t seed) { return LargeGenerator(seed, true).convex(); }

RandomProblem sparseNonconvexProblem(std::uint64_t seed) { return LargeGenerator(seed, false).nonconvex(); }

RandomProblem nestedProblem(std::uint64_t seed) { return LargeGenerator(seed, false, 130).nested(); }

std::string ratiosModel(std::uint64_t seed) {
  Dice dice(seed);
  const auto form = [&](int least) {
    std::string text = fmt::format("({}", dice.integer(1, 3));
    for (int j = 1; j <= 26; ++j) text += fmt::format(" + ({})*x({})", dice.integer(least, 3), j);
    return text + ")";
  };
  std::string objective = "0";
  for (int count = dice.integer(1, 3); count > 0; --count)
    objective +=
        fmt::format(" + ({})*{}/({}{})", dice.pick({"1", "-0.3"}), form(-3), dice.pick({"", "0.5 - "}), form(0));
  return fmt::format("variables x[26] in [0, 1]; minimize {}; constraints {} <= 20; {} >= 0; end", objective, form(0),
                     form(-3));
}

std::string fitModel(std::uint64_t seed) {
  Dice dice(seed);
  const auto column = [&] {
    return dice.pick({"exp(-{0}*k)", "exp(-{0}*m)", "sin({0}*m)", "(1 - exp(-{0}/k))*k", "{0}", "abs(k - {0})"});
  };
  const std::string pattern =
      fmt::format("a*{} + {}*{} + c/({{0}} + m) + {}", column(), dice.pick({"b", "(b - 2*a + k)"}), column(), column());
  std::string objective = dice.pick({"0", "2 + a^2/10"});
  for (int i = dice.integer(6, 12); i > 0; --i) {
    objective += fmt::format(" + {}*({:.2f} - ({}))^2", dice.pick({"1", "0.1", "30"}), dice.real(-1, 2),
                             fmt::format(fmt::runtime(pattern), 0.25 * i));
  }
  return fmt::format("variables a in [-3, 3]; b in [0, 2]; c in [-1, {}]; k in [0.1, 4]; m in [0, 3]; minimize {};",
                     dice.pick({-1, 5}), objective);
}

}  // namespace polybb::test
