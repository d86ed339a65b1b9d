#include "auto/random_problem.hpp"

#include <bit>

#include "common/dice.hpp"

namespace polybb::test {
namespace {

using Row = std::vector<Rational>;

std::string written(const Rational& x) { return "(" + x.get_str() + ")"; }

Rational dot(const Row& a, const Row& b) {
  Rational total;
  for (std::size_t i = 0; i < a.size(); ++i) total += a[i] * b[i];
  return total;
}

// The last column is the right-hand side. Nothing if the system is singular.
std::optional<Row> solveSystem(std::vector<Row> system) {
  const std::size_t size = system.size();
  for (std::size_t k = 0; k < size; ++k) {
    const auto pivot = std::find_if(system.begin() + k, system.end(), [&](const Row& row) { return row[k] != 0; });
    if (pivot == system.end()) return std::nullopt;
    std::swap(system[k], *pivot);
    for (std::size_t i = 0; i < size; ++i) {
      if (i == k || system[i][k] == 0) continue;
      const Rational factor = system[i][k] / system[k][k];
      for (std::size_t j = k; j <= size; ++j) system[i][j] -= factor * system[k][j];
    }
  }
  Row solution;
  for (std::size_t k = 0; k < size; ++k) solution.emplace_back(system[k][size] / system[k][k]);
  return solution;
}

// Works in coordinates y, which the model's variables x = scale * y + offset hide.
class Generator {
 public:
  explicit Generator(std::uint64_t seed) : dice_(seed), family_(seed % 4) {}

  RandomProblem run() && {
    size_ = dice_.integer(1, family_ == 0 ? 3 : 5);
    for (std::size_t i = 0; i < size_; ++i) addVariable(i);
    for (int count = family_ == 1 ? 0 : dice_.integer(0, 3); count > 0; --count) addRow();
    const std::string objective = family_ == 0 ? quadratic() : family_ == 1 ? multilinear() : planted();
    result_.text = "variables\n" + variables_ + "minimize\n" + objective + ";\nconstraints\n" + rows_ + "end\n";
    return std::move(result_);
  }

 private:
  // normal . y <= limit
  struct Side {
    Row normal;
    Rational limit;
  };

  void addVariable(std::size_t i) {
    const Rational& centre = planted_.emplace_back(Rational(dice_.integer(-4, 4)) / dice_.pick({1, 2, 3, 10}));
    const bool is_plain = !dice_.oneIn(8);
    scales_.push_back(is_plain ? Rational(1) : dice_.pick<Rational>({Rational(1, 10'000), 1, 100'000}));
    offsets_.emplace_back((is_plain ? 0 : dice_.pick({0, 0, 7, 1000})) * scales_[i]);
    const std::string name = "x" + std::to_string(i);
    names_.push_back(is_plain ? name : "((" + name + " - " + written(offsets_[i]) + ")/" + written(scales_[i]) + ")");
    const Rational lower = centre - Rational(dice_.pick({0, 0, 1, 2, 5})) / 2;
    const Rational upper = centre + Rational(dice_.pick({0, 1, 2, 2, 5})) / 2;
    variables_ += name + " in [" + written(scales_[i] * lower + offsets_[i]) + ", " +
                  written(scales_[i] * upper + offsets_[i]) + "];\n";
    for (const int sign : {-1, 1}) {
      sides_.push_back({Row(size_), sign > 0 ? upper : -lower});
      sides_.back().normal[i] = sign;
    }
  }

  Row randomNormal() {
    Row normal(size_, 1);
    if (dice_.oneIn(4)) return normal;
    for (Rational& entry : normal) entry = dice_.oneIn(3) ? 0 : dice_.integer(-3, 3);
    if (dice_.oneIn(3)) normal[0] /= 10;
    return normal;
  }

  [[nodiscard]] std::string form(const Row& normal, const Rational& minus) const {
    std::string text = "(" + written(-minus);
    for (std::size_t i = 0; i < size_; ++i) {
      if (normal[i] != 0) text += " + " + written(normal[i]) + "*" + names_[i];
    }
    return text + ")";
  }

  void addRow() {
    Row normal = randomNormal();
    const int kind = dice_.integer(0, 5);
    const Rational limit = dot(normal, planted_) + (kind > 3 ? Rational(dice_.integer(1, 6)) / 4 : Rational(0));
    rows_ += form(normal, limit) + (kind == 0 ? " = 0;\n" : " <= 0;\n");
    if (kind == 1) rows_ += form(normal, limit) + " >= 0;\n";
    sides_.push_back({normal, limit});
    for (Rational& entry : normal) entry = -entry;
    if (kind <= 1) sides_.push_back({normal, -limit});
  }

  void consider(const Row& y, const Rational& value) {
    if (!std::ranges::all_of(sides_, [&](const Side& side) { return dot(side.normal, y) <= side.limit; })) return;
    if (result_.minimizers.empty() || value < result_.minimum) {
      result_.minimum = value;
      result_.minimizers.clear();
    }
    if (value > result_.minimum) return;
    ExactPoint& x = result_.minimizers.emplace_back();
    for (std::size_t i = 0; i < size_; ++i) x.emplace_back(scales_[i] * y[i] + offsets_[i]);
  }

  // A minimizer on a face of least dimension is the only stationary point of that face.
  std::string quadratic() {
    std::vector<Row> hessian(size_, Row(size_));
    const Row gradient = randomNormal();
    std::string text = form(gradient, 0);
    for (std::size_t i = 0; i < size_; ++i) {
      for (std::size_t j = 0; j <= i; ++j) {
        const int coefficient = dice_.oneIn(4) ? 0 : dice_.integer(-4, 4);
        hessian[i][j] += coefficient;
        hessian[j][i] += coefficient;
        text += " + " + written(coefficient) + "*" + names_[i] + "*" + names_[j];
      }
    }
    for (unsigned active = 0; active < 1U << sides_.size(); ++active) {
      const std::size_t count = std::popcount(active);
      if (count > size_ || (active & (active >> 1U) & 0x555U & ((1U << 2 * size_) - 1)) != 0) continue;
      std::vector<Row> system = hessian;
      for (std::size_t k = 0; k < sides_.size(); ++k) {
        if (((active >> k) & 1U) == 0) continue;
        for (std::size_t i = 0; i < size_; ++i) system[i].push_back(sides_[k].normal[i]);
        system.push_back(sides_[k].normal);
        system.back().resize(size_ + count);
        system.back().push_back(sides_[k].limit);
      }
      for (std::size_t i = 0; i < size_; ++i) system[i].emplace_back(-gradient[i]);
      auto y = solveSystem(std::move(system));
      if (!y) continue;
      y->resize(size_);
      Rational value = dot(gradient, *y);
      for (std::size_t i = 0; i < size_; ++i) value += dot(hessian[i], *y) * (*y)[i] / 2;
      consider(*y, value);
    }
    return text;
  }

  std::string multilinear() {
    std::vector<std::pair<unsigned, int>> terms;
    std::string text = "0";
    for (int count = dice_.integer(1, 12); count > 0; --count) {
      const auto& [variables, coefficient] =
          terms.emplace_back(dice_.integer(1, (1 << size_) - 1), dice_.integer(-3, 3));
      text += " + " + written(coefficient);
      for (std::size_t i = 0; i < size_; ++i) text += ((variables >> i) & 1U) != 0 ? "*" + names_[i] : "";
    }
    for (unsigned corner = 0; corner < 1U << size_; ++corner) {
      Row y;
      for (std::size_t i = 0; i < size_; ++i)
        y.push_back(((corner >> i) & 1U) != 0 ? sides_[2 * i + 1].limit : -sides_[2 * i].limit);
      Rational value;
      for (const auto& [variables, coefficient] : terms) {
        Rational product = coefficient;
        for (std::size_t i = 0; i < size_; ++i) product *= ((variables >> i) & 1U) != 0 ? y[i] : 1;
        value += product;
      }
      consider(y, value);
    }
    return text;
  }

  // Zero at the planted point.
  std::string residual() {
    Row normal = randomNormal();
    if (dice_.oneIn(3)) {
      normal.assign(size_, 0);
      normal[dice_.integer(0, static_cast<int>(size_) - 1)] = dice_.integer(1, 3);
    }
    std::string text = form(normal, dot(normal, planted_));
    if (dice_.oneIn(5))
      text = "(" + text + " + " + residual() + "*" + dice_.pick({names_[0], "cos(" + names_.back() + ")"}) + ")";
    return text;
  }

  // Zero at the planted point, and never negative on the feasible set. Few of these are so term by term.
  std::string penalty() {
    std::vector<const Side*> active;
    for (const Side& side : sides_) {
      if (dot(side.normal, planted_) == side.limit) active.push_back(&side);
    }
    const bool uses_slack = !active.empty() && dice_.oneIn(3);
    std::string argument = residual();
    if (uses_slack) {
      const Side& side = *active[dice_.integer(0, static_cast<int>(active.size()) - 1)];
      argument = "(-" + form(side.normal, side.limit) + ")";
    }
    const std::string other = residual();
    const std::string pattern =
        uses_slack
            ? dice_.pick({"#", "#", "sqrt(#)", "#^0.7", "ln(1 + #)", "#/(1 + #)", "#*exp(@/4)", "(# + 1)*ln(# + 1)"})
            : dice_.pick({"#^2",
                          "#^2 + #*@ + @^2",
                          "abs(#) - #/2",
                          "max(#, -2*#, @)",
                          "1 - cos(5*#)",
                          "#^2 - #*sin(3*#)/4",
                          "exp(#/4) - 1 - #/4",
                          "1 - exp(-#^2 - @^2)",
                          "ln(1 + #^2)",
                          "1 - 1/(1 + 4*#^2)",
                          "sqrt(abs(#))",
                          "#^4 - #^3 + #^2/3",
                          "#*atan(#)",
                          "cosh(#/3) - 1",
                          "#^2/(2 + sin(@))",
                          "min(#^2, 1 + @^2)",
                          "1 - cos(#)*cos(@)",
                          "(2 + @^2)^(#^2/50) - 1",
                          "#^2*(# - 1)^2",
                          "abs(#) + 0*sqrt(@ + 1)"});
    std::string text;
    for (const char c : pattern) text += c == '#' ? argument : c == '@' ? other : std::string(1, c);
    return text;
  }

  std::string planted() {
    consider(planted_, Rational(dice_.integer(-30, 30)) / 10);
    std::string text = written(result_.minimum);
    for (int count = dice_.integer(1, 5); count > 0; --count) {
      text += "\n + " + written(dice_.pick<Rational>({1, 1, 3, Rational(1, 10), 100})) + "*(" + penalty() + ")";
    }
    return text;
  }

  Dice dice_;
  std::uint64_t family_;
  std::size_t size_ = 0;
  Row planted_;
  Row scales_;
  Row offsets_;
  std::vector<std::string> names_;
  std::vector<Side> sides_;  // the bounds come first
  std::string variables_;
  std::string rows_;
  RandomProblem result_;
};

}  // namespace

RandomProblem randomProblem(std::uint64_t seed) { return Generator(seed).run(); }

}  // namespace polybb::test
