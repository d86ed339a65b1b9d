// Models with the sizes and structures that the rules for large models, quadratics, fits and blocks wait for.
#include <bit>

#include "random/draft.hpp"

namespace polybb::oracle {
namespace {

Tree square(const Tree& u) { return power({u, number(2)}); }

class Families {
 public:
  explicit Families(test::Dice& dice) : dice_(dice), draft_(dice, false) {}

  RandomModel generate() && {
    const int family = dice_.integer(0, 24);
    if (family == 0) return geometric();
    if (family < 7) return convex();
    if (family < 11) return separable();
    if (family < 15) return fit();
    if (family < 17) return blocks();
    if (family < 22) return quadratic();
    return family < 24 ? ratio() : chain();
  }

 private:
  RandomModel finish(const char* family, std::uint64_t subset_limit) {
    draft_.mark(family);
    return std::move(draft_).finish(sum(parts_), false, subset_limit);
  }

  Exact positiveNumber() { return draft_.termsFor({}).positiveNumber(); }
  Exact smallNumber() {
    const int numerator = dice_.pick({-3, -2, -1, 1, 2, 3});
    return fraction(numerator, dice_.integer(1, 4));
  }

  // A term that is least at the target. Some turn over in a free model.
  void add(const Tree& bowl) {
    const int sign = draft_.has("free") && dice_.oneIn(3) ? -1 : 1;
    parts_.push_back(scaled(bowl, sign * positiveNumber()));
  }

  // Returns each variable's distance from the target, in its unit.
  Trees addVariables(int count) {
    Trees offsets;
    for (; count > 0; --count) {
      const Exact at = dice_.oneIn(3) ? Exact(0) : smallNumber();
      const int below = dice_.integer(0, 3);
      const Span range{at - fraction(below, 2), at + fraction(dice_.integer(below == 0 ? 1 : 0, 3), 2)};
      offsets.push_back(shifted(draft_.addVariable(scope_, at, range), -at));
    }
    return offsets;
  }

  Tree formOf(const Trees& offsets, int length) {
    Trees terms;
    for (; length > 0; --length) {
      const Exact coefficient = smallNumber();
      terms.push_back(scaled(oneOf(dice_, offsets), coefficient));
    }
    return sum(terms);
  }

  // The target's multipliers: the objective leans on rows and bounds.
  void addRowsAndPrices(int rows) {
    for (; rows > 0; --rows) draft_.addRow(scope_);
    for (const Tree& slack : scope_.tight_slacks) {
      if (dice_.oneIn(2)) add(slack);
    }
  }

  Tree convexBowl(const Tree& z) {
    const Tree u = shifted(scaled(z, fraction(1, 8)), 1);
    switch (dice_.integer(0, 6)) {
      case 0: return power({z, number(4)});
      case 1: return difference({call("exp", z), z});
      case 2: return difference({product({u, call("ln", u)}), u});
      case 3: return difference({u, call("ln", u)});
      case 4: return call("cosh", z);
      default: return square(z);
    }
  }

  Tree wavyBowl(const Tree& z) {
    switch (dice_.integer(0, 3)) {
      case 0: return difference({square(z), call("cos", scaled(z, 5))});
      case 1: return sum({power({z, number(4)}), scaled(power({z, number(3)}), -2), square(z)});
      case 2: return call("ln", shifted(square(z), 1));
      default: return convexBowl(z);
    }
  }

  RandomModel convex() {
    const bool is_unbounded = !dice_.oneIn(3);
    if (is_unbounded) draft_.mark("open sides");
    const Trees offsets = addVariables(is_unbounded && !dice_.oneIn(8) ? dice_.integer(2, 6) : dice_.integer(40, 44));
    addRowsAndPrices(dice_.integer(0, 3));
    for (const Tree& z : offsets) {
      if (!dice_.oneIn(4)) add(convexBowl(dice_.oneIn(4) ? formOf(offsets, 2) : z));
    }
    add(square(formOf(offsets, 4)));
    return finish("convex", 4);
  }

  // With a = r^2 and b = h^2, it is a^2 + 2 / a. Only the two products together bound h.
  RandomModel geometric() {
    draft_.mark("open sides");
    const Tree a = square(draft_.addVariable(scope_, 1, {0, 3}));
    const Tree b = square(draft_.addVariable(scope_, 1, {0, 3}));
    draft_.constrain(scope_, product({square(a), b}), number(1), true);
    parts_ = {square(a), scaled(product({a, b}), 2)};
    return finish("nonlinear constraint", 10);
  }

  RandomModel separable() {
    const Trees offsets = addVariables(dice_.integer(25, 28));
    addRowsAndPrices(dice_.integer(1, 3));
    for (const Tree& z : offsets) add(wavyBowl(z));
    for (int count = dice_.integer(0, 2); count > 0; --count) {
      const Tree u = formOf(offsets, dice_.pick({2, 3, 10}));
      const Tree v = formOf(offsets, dice_.pick({2, 3, 10}));
      const Tree divisor = shifted(oneOf(dice_, offsets), 2);
      add(dice_.oneIn(3) ? sum({quotient({number(4), divisor}), divisor})
                         : sum({square(u), square(v), scaled(product({u, v}), dice_.pick({-2, -1, 2}))}));
    }
    return finish("separable", 8);
  }

  RandomModel chain() {
    const Trees offsets = addVariables(dice_.integer(151, 155));
    addRowsAndPrices(0);
    for (std::size_t i = 1; i < offsets.size(); ++i) {
      const Tree link = sum({offsets[i - 1], scaled(offsets[i], smallNumber())});
      add(dice_.oneIn(8) ? wavyBowl(link) : convexBowl(link));
    }
    return finish("chain", 2);
  }

  // Residuals come as r - e, s - e and r + s + e, whose squares add up to 3e^2 at least, with equality at r = s = 0.
  RandomModel fit() {
    const bool is_open = dice_.oneIn(4);
    if (is_open) draft_.mark("open sides");
    const Trees rates = addVariables(dice_.integer(1, 2));
    const Trees amplitudes = addVariables(dice_.integer(2, 3));
    // The third is spelled differently, lest its terms cancel those of the others.
    Trees third;
    const auto residual = [&] {
      Trees terms;
      for (const Tree& amplitude : amplitudes) {
        const Exact time = smallNumber();
        const Tree z = scaled(oneOf(dice_, rates), time);
        const Exact size = smallNumber();
        const auto term = [&](const Tree& shape) {
          return scaled(shifted(product({shifted(amplitude, 1), shape}), -1), size);
        };
        const bool is_quotient = dice_.oneIn(3);
        terms.push_back(term(is_quotient ? quotient({number(5), shifted(z, 5)}) : call("exp", z)));
        third.push_back(term(is_quotient ? difference({number(1), quotient({z, shifted(z, 5)})})
                                         : sum({call("cosh", z), call("sinh", z)})));
      }
      return sum(terms);
    };
    for (int count = 2; count > 0; --count) {
      const Exact error = smallNumber();
      third = {number(error)};
      const Tree r = residual();
      const Tree s = residual();
      const Tree squares = sum({square(shifted(r, -error)), square(shifted(s, -error)), square(sum(third))});
      parts_.push_back(scaled(squares, positiveNumber()));
    }
    return finish("fit", is_open ? 40 : 6);
  }

  // Blocks that are independent, or that only a row ties together.
  RandomModel blocks() {
    std::vector<Draft::Scope> scopes(dice_.integer(2, 4));
    for (Draft::Scope& scope : scopes) {
      for (int count = dice_.integer(2, 3); count > 0; --count) {
        const Exact at = smallNumber();
        draft_.addVariable(scope, at, {at - dice_.integer(1, 2), at + 1});
        scope_.variables.push_back(scope.variables.back());
      }
      for (int count = 2; count > 0; --count) add(draft_.termsFor(scope).hiddenBowl());
    }
    const bool is_tied = dice_.oneIn(4);
    if (is_tied) addRowsAndPrices(1);
    return finish("many blocks", is_tied ? 900 : 60);
  }

  // It keeps its value when all variables are scaled. By Cauchy's inequality it is least along the target.
  RandomModel ratio() {
    Trees squares;
    Trees along;
    for (int count = dice_.integer(2, 3); count > 0; --count) {
      const Exact at = fraction(dice_.integer(1, 4), 4);
      const Tree y = draft_.addVariable(scope_, at, {0, 1});
      const Exact weight = positiveNumber();
      squares.push_back(scaled(square(y), weight));
      along.push_back(scaled(y, weight * at));
    }
    add(quotient({sum(squares), square(sum(along))}));
    return finish("ratio", 700);
  }

  // The corner of the unit cube with the least sum of q[i][j] * y[i] * y[j], for a symmetric q, by a Gray code.
  static std::uint32_t bestCorner(const std::vector<std::vector<int>>& q) {
    std::vector<int> field(q.size());
    std::uint32_t corner = 0;
    std::uint32_t best = 0;
    int value = 0;
    int least = 0;
    for (std::uint32_t step = 1; step < 1U << q.size(); ++step) {
      const int i = std::countr_zero(step);
      corner ^= 1U << i;
      const int sign = (corner >> i & 1U) != 0 ? 1 : -1;
      value += 2 * sign * field[i] + q[i][i];
      for (std::size_t j = 0; j < q.size(); ++j) field[j] += sign * q[i][j];
      if (value >= least) continue;
      least = value;
      best = corner;
    }
    return best;
  }

  // A cut problem, which an odd number of nearly equal nodes makes hard. It is linear or concave along each axis, and
  // so least at a corner.
  RandomModel quadratic() {
    const std::size_t count = dice_.pick({11, 11, 11, 15, 15, 17});
    std::vector<std::vector<int>> q(count, std::vector<int>(count));
    for (std::size_t i = 0; i < count; ++i) {
      for (std::size_t j = 0; j < i; ++j) {
        q[i][j] = q[j][i] = dice_.integer(30, 33);
        q[i][i] -= q[i][j];
        q[j][j] -= q[i][j];
      }
    }
    const std::uint32_t corner = bestCorner(q);
    Trees y;
    for (std::size_t i = 0; i < count; ++i) y.push_back(draft_.addVariable(scope_, corner >> i & 1U, {0, 1}));
    for (std::size_t i = 0; i < count; ++i) {
      const int bend = dice_.pick({0, 0, 1});
      parts_.push_back(difference({scaled(y[i], q[i][i] + bend), scaled(square(y[i]), bend)}));
      for (std::size_t j = 0; j < i; ++j) parts_.push_back(product({number(2 * q[i][j]), y[i], y[j]}));
    }
    if (dice_.oneIn(4)) draft_.addRow(scope_);
    return finish("quadratic", count < 15 ? 200 : 20);
  }

  test::Dice& dice_;
  Draft draft_;
  Draft::Scope scope_;
  Trees parts_;
};

}  // namespace

RandomModel structuredModel(test::Dice& dice) { return Families(dice).generate(); }

}  // namespace polybb::oracle
