#include "random/coupled_families.hpp"

namespace polybb::oracle {
namespace {

class CoupledFamilies {
 public:
  explicit CoupledFamilies(test::Dice& dice) : dice_(dice), draft_(dice, false) {}

  RandomModel generate() && {
    const int family = dice_.integer(0, 9);
    if (family < 2) return form();
    if (family < 7) return sparse();
    return family < 9 ? kernels() : alongEquation();
  }

 private:
  static Tree squared(const Tree& u) { return power({u, number(2)}); }

  RandomModel finish(const char* family, std::uint64_t subset_limit) {
    draft_.mark(family);
    return std::move(draft_).finish(sum(parts_), false, subset_limit);
  }

  Exact signedFraction(int least, int most, int denominator) {
    const int sign = dice_.pick({-1, 1});
    return fraction(sign * dice_.integer(least, most), denominator);
  }

  // A term that is least at the target. Some turn over in a free model.
  void add(const Tree& bowl) {
    const int sign = draft_.has("free") && dice_.oneIn(4) ? -1 : 1;
    parts_.push_back(scaled(bowl, sign * fraction(dice_.integer(2, 6), 4)));
  }

  // Returns each variable's distance from the target, which may lie on any side.
  Trees addVariables(int count) {
    Trees offsets;
    for (; count > 0; --count) {
      const Exact at = signedFraction(0, 6, 4);
      const int below = dice_.integer(0, 3);
      const Span range{at - fraction(below, 2), at + fraction(dice_.integer(below == 0 ? 1 : 0, 3), 2)};
      offsets.push_back(shifted(draft_.addVariable(scope_, at, range), -at));
    }
    return offsets;
  }

  void addRowsAndPrices(int rows) {
    for (; rows > 0; --rows) draft_.addRow(scope_);
    for (const Tree& slack : scope_.tight_slacks) {
      if (dice_.oneIn(2)) parts_.push_back(scaled(slack, fraction(1, 4)));
    }
  }

  // Zero at the target. Some have a kink there, or the edge of their domain nearby.
  Tree zeroOf(const Tree& z) {
    switch (dice_.integer(0, 8)) {
      case 0: return shifted(call("exp", z), -1);
      case 1: return call("abs", z);
      case 2: return shifted(call("sqrt", shifted(z, 1)), -1);
      case 3: return squared(z);
      default: return call("sin", scaled(z, dice_.integer(3, 6)));
    }
  }

  // u^2 + v^2 + c u v is never negative for |c| <= 2.
  RandomModel form() {
    const Trees offsets = addVariables(dice_.integer(2, 6));
    addRowsAndPrices(dice_.integer(0, 2));
    Trees terms;
    for (const Tree& z : offsets) terms.push_back(zeroOf(dice_.oneIn(4) ? sum({z, oneOf(dice_, offsets)}) : z));
    for (std::size_t i = 0; i < terms.size(); ++i) {
      const Tree& u = terms[i];
      const Tree& v = terms[(i + 1) % terms.size()];
      add(sum({squared(u), squared(v), scaled(product({u, v}), signedFraction(5, 8, 4))}));
      if (!dice_.oneIn(3)) add(scaled(dice_.oneIn(3) ? call("abs", offsets[i]) : squared(offsets[i]), fraction(1, 8)));
    }
    return finish("form in terms", 12);
  }

  // A chain or a ladder, with a few triples. A cosine as the coupling keeps the terms from being a quadratic form.
  RandomModel sparse() {
    const Trees offsets = addVariables(dice_.integer(8, 10));
    addRowsAndPrices(dice_.integer(0, 2));
    const std::size_t reach = dice_.oneIn(3) ? 2 : 1;
    for (std::size_t i = 0; i + reach < offsets.size(); ++i) {
      const Tree u = zeroOf(offsets[i]);
      const Tree v = zeroOf(offsets[i + reach]);
      const Tree angle = sum({offsets[i], offsets[i + (dice_.oneIn(8) ? 1 : reach)]});
      add(sum({squared(u), squared(v), product({number(signedFraction(6, 8, 4)), u, v, call("cos", angle)})}));
      if (dice_.oneIn(2)) add(scaled(squared(difference({offsets[i], offsets[i + 1]})), fraction(1, 16)));
      if (dice_.oneIn(12)) add(draft_.termsFor({{i, i + 1}, {}, {number(1)}}).bowl(1));
    }
    if (dice_.oneIn(5)) {
      Draft::Scope pair{{0, 1}, {}, {number(1)}};
      draft_.addNonlinearConstraint(pair);
    }
    if (dice_.oneIn(2)) addDualityGap(offsets[0]);
    return finish("sparse coupling", 300);
  }

  // Shares in [0, 1] with the sum 3/2 cannot all be whole, so the sum of y (1 - y) is at least 1/4. Prices see only 0.
  void addDualityGap(const Tree& z) {
    Trees shares;
    Trees terms;
    for (const int halves : {0, 1, 2}) {
      const Tree y = shares.emplace_back(draft_.addVariable(scope_, fraction(halves, 2), {0, 1}));
      terms.push_back(product({number(8), y, difference({number(1), y})}));
    }
    draft_.constrain(scope_, sum(shares), number(fraction(3, 2)), true);
    parts_.insert(parts_.end(), {sum(terms), squared(product({shares[0], z}))});
  }

  // With K(y) = exp(-s(y)), K(y - c) + K(y + c) - 2 K(y) is 2 K(y) (K(c) cosh(...) - 1), and so least at y = 0.
  RandomModel kernels() {
    const Trees offsets = addVariables(dice_.integer(2, 5));
    for (int rows = dice_.integer(0, 2); rows > 0; --rows) draft_.addRow(scope_);
    Trees axes;
    for (const Tree& z : offsets) {
      const Tree axis = dice_.oneIn(4) ? sum({z, scaled(oneOf(dice_, offsets), fraction(1, 2))}) : z;
      axes.push_back(scaled(axis, fraction(dice_.integer(2, 6), 4)));
    }
    for (int count = dice_.integer(2, 5); count > 0; --count) {
      Point centre;
      for (std::size_t i = 0; i < axes.size(); ++i) centre.push_back(signedFraction(0, 4, 8));
      const auto kernel = [&](int side) {
        Trees squares;
        for (std::size_t i = 0; i < axes.size(); ++i) squares.push_back(squared(shifted(axes[i], side * centre[i])));
        return call("exp", scaled(sum(squares), -1));
      };
      add(sum({kernel(-1), kernel(1), scaled(kernel(0), -2)}));
    }
    return finish("kernels", 30);
  }

  RandomModel alongEquation() {
    const Trees offsets = addVariables(dice_.integer(4, 6));
    draft_.constrain(scope_, sum(offsets), number(0), true);
    addRowsAndPrices(0);
    for (int count = 3; count > 0; --count) {
      Trees terms;
      for (const Tree& z : offsets) terms.push_back(scaled(z, 2 + signedFraction(0, 3, 4)));
      const Tree form = sum(terms);
      add(dice_.oneIn(3) ? call("sqrt", form) : squared(zeroOf(form)));
    }
    return finish("forms along an equation", 30);
  }

  test::Dice& dice_;
  Draft draft_;
  Draft::Scope scope_;
  Trees parts_;
};

}  // namespace

RandomModel coupledModel(test::Dice& dice) { return CoupledFamilies(dice).generate(); }

}  // namespace polybb::oracle
