#include "random/terms.hpp"

#include <fmt/core.h>

namespace polybb::oracle {

Exact magnitude(test::Dice& dice) {
  const int digits = dice.pick({dice.integer(3, 20), dice.integer(20, 300), dice.integer(20, 300),
                                dice.integer(150, 165), dice.integer(295, 310)});
  const bool is_binary = dice.oneIn(5);
  mpz_class size;
  mpz_ui_pow_ui(size.get_mpz_t(), is_binary ? 2 : 10, is_binary ? digits * 10 / 3 : digits);
  return dice.oneIn(2) ? Exact(size) : Exact(1 / Exact(size));
}

Exact Terms::positiveNumber() {
  const int numerator = dice_.pick({1, 1, 1, 2, 3, 5, 7});
  Exact value = fraction(numerator, dice_.pick({1, 1, 1, 2, 3, 4, 10}));
  if (extreme_one_in_ > 0 && dice_.oneIn(extreme_one_in_)) value *= magnitude(dice_);
  return value;
}

Exact Terms::nonzeroNumber() {
  const Exact size = positiveNumber();
  return dice_.oneIn(2) ? size : Exact(-size);
}

const Function& Terms::anyFunction() { return kFunctions[dice_.integer(0, kFunctions.size() - 1)]; }

Tree Terms::spelledConstant() {
  const int k = dice_.integer(1, 3);
  switch (dice_.integer(0, 7)) {
    case 0: return number(k, fmt::format("floor({}.5)", k));
    case 1: return number(k + 1, fmt::format("ceil({}.1)", k));
    case 2: return number(1, fmt::format("sign({})", k));
    case 3: return number(k, fmt::format("chi(-1, {}, 9)", k));
    case 4: return number(k, fmt::format("inf([{}, 4])", k));
    case 5: return number(fraction(k, 2), fmt::format("mid([0, {}])", k));
    case 6: return number(k, fmt::format("sup([0, {}])", k));
    default: return number(k * (k + 1) / 2, fmt::format("sum(i=1:{}, i)", k));
  }
}

Tree Terms::positiveConstant() {
  if (dice_.oneIn(12)) return dice_.pick({piConstant(), call("sqrt", number(2)), call("ln", number(3))});
  return dice_.oneIn(12) ? spelledConstant() : number(positiveNumber());
}

// Mostly the factor that brings the variable to an everyday size.
Exact Terms::perUnit(std::size_t i) { return units_[i] == 1 || dice_.oneIn(5) ? Exact(1) : Exact(1 / units_[i]); }

Tree Terms::anyVariable() {
  const std::size_t i = oneOf(scope_.variables);
  return scaled(variable(i), perUnit(i));
}

Tree Terms::linearZero() {
  const std::size_t i = oneOf(scope_.variables);
  if (dice_.oneIn(2)) {
    const Tree offset =
        dice_.oneIn(3) ? difference({number(target_[i]), variable(i)}) : shifted(variable(i), -target_[i]);
    return scaled(offset, perUnit(i));
  }
  const std::size_t j = oneOf(scope_.variables);
  Exact a = nonzeroNumber();
  a *= perUnit(i);
  if (i == j) return shifted(scaled(variable(i), a), -a * target_[i]);
  Exact b = nonzeroNumber();
  b *= perUnit(j);
  return shifted(sum({scaled(variable(i), a), scaled(variable(j), b)}), -a * target_[i] - b * target_[j]);
}

bool Terms::wantsRelativeZero() {
  const std::size_t i = oneOf(scope_.variables);
  return units_[i] != 1 && target_[i] != 0 && dice_.oneIn(2);
}

// Its values are everyday ones whatever the variable's size, so its slope and curvature are not.
Tree Terms::relativeZero() {
  const std::size_t i = oneOf(scope_.variables);
  if (target_[i] == 0) return linearZero();
  const Tree x = scaled(variable(i), sgn(target_[i]));
  const Tree at = number(abs(target_[i]));
  const Tree exponent =
      number(dice_.pick<Exact>({-8, -2, -1, -1, fraction(-1, 2), fraction(1, 2), fraction(3, 2), 2, 3, 8}));
  switch (dice_.integer(0, 8)) {
    case 0: return call("ln", quotient({x, at}));
    case 1:
    case 2:
    case 3: return difference({call("ln", x), call("ln", at)});
    case 4: return shifted(quotient({at, x}), -1);
    case 5:
    case 6: return shifted(quotient({power({x, exponent}), power({at, exponent})}), -1);
    case 7: {
      const int offset = dice_.pick({-700, -360, 360, 700, 709});
      return shifted(quotient({call("exp", shifted(linearZero(), offset)), call("exp", number(offset))}), -1);
    }
    default: return shifted(power({quotient({x, at}), exponent}), -1);
  }
}

Tree Terms::smoothZero() {
  const Tree u = dice_.oneIn(2) ? relativeZero() : linearZero();
  const Tree v = linearZero();
  switch (dice_.integer(0, 3)) {
    case 0: return shifted(product({shifted(u, 1), shifted(v, 2)}), -2);
    case 1: return shifted(sum({call("sqr", shifted(u, 1)), call("sqr", shifted(v, -1))}), -2);
    case 2: return shifted(sum({call("exp", u), v}), -1);
    default: return sum({relativeZero(), v});
  }
}

Tree Terms::hiddenBowl() {
  const Tree z = dice_.oneIn(3) || wantsRelativeZero() ? relativeZero() : linearZero();
  const Tree u = shifted(z, 1);
  const Tree v = shifted(linearZero(), 1);
  const auto raised = [](const Tree& base, int exponent) { return power({base, number(exponent)}); };
  switch (dice_.integer(0, 3)) {
    case 0: return shifted(sum({raised(u, 4), raised(v, 4), product({number(-4), u, v})}), 2);
    case 1:  // Motzkin's polynomial
      return shifted(product({raised(u, 2), raised(v, 2), shifted(sum({raised(u, 2), raised(v, 2)}), -3)}), 1);
    case 2: return sum({raised(u, 2), raised(v, 2), product({number(-2), u, v, call("cos", z)})});
    default: return difference({call("exp", difference({u, v})), shifted(difference({u, v}), 1)});
  }
}

Tree Terms::simpleBowl() {
  if (!scope_.tight_slacks.empty() && !dice_.oneIn(3)) return oneOf(scope_.tight_slacks);
  return dice_.oneIn(3) ? call("abs", linearZero()) : power({linearZero(), number(2)});
}

Tree Terms::variableExponent(const Exact& at_target) {
  const std::size_t i = oneOf(scope_.variables);
  if (at_target != 0 && dice_.oneIn(5)) return difference({shifted(variable(i), at_target), variable(i)});
  if (dice_.oneIn(4)) return shifted(call(dice_.pick({"sqr", "abs", "sin"}), linearZero()), at_target);
  return dice_.oneIn(2) ? shifted(variable(i), at_target - target_[i]) : shifted(linearZero(), at_target);
}

// Above zero at the target, and no constant integer: the power is never negative.
Tree Terms::positiveExponent() {
  if (dice_.oneIn(2)) return variableExponent(fraction(dice_.integer(1, 6), 2));
  if (dice_.oneIn(8)) return piConstant();
  return number(dice_.pick({fraction(1, 2), fraction(1, 3), fraction(3, 2), fraction(5, 2), fraction(7, 10)}));
}

Tree Terms::callNearEdge(int depth) {
  const Function& function = anyFunction();
  if (dice_.oneIn(3)) return call(function, wild(depth));
  const int end = (dice_.oneIn(2) ? function.domain.lower : function.domain.upper).value_or(function.anchor);
  const Exact at_target = dice_.oneIn(3) ? Exact(function.anchor + fraction(dice_.integer(-2, 2), 3)) : Exact(end);
  return call(function, shifted(zero(depth), at_target));
}

Tree Terms::wildPower(int depth) {
  const Tree base = dice_.oneIn(2) ? zero(depth) : wild(depth);
  const std::string spelling = dice_.oneIn(5) ? "pow" : "";
  switch (dice_.integer(0, 5)) {
    case 0: return combine(Kind::Power, {base, number(dice_.integer(-3, 6))}, spelling);
    case 1: return combine(Kind::Power, {base, number(fraction(dice_.integer(-3, 7), 2))}, spelling);
    case 2: return combine(Kind::Power, {base, variableExponent(dice_.integer(-1, 2))}, spelling);
    case 3: return power({number(fraction(dice_.integer(0, 4), 2)), variableExponent(dice_.integer(-1, 2))});
    case 4: return power({base, anyVariable()});
    default: return combine(Kind::Power, {base, positiveExponent()}, spelling);
  }
}

// Forms that tempt a solver to simplify them, and so to change their domain.
Tree Terms::rewritable(int depth) {
  const Tree u = dice_.oneIn(2) ? zero(depth) : wild(depth);
  const auto half = [&] { return number(fraction(dice_.integer(-2, 6), 2)); };
  switch (dice_.integer(0, 13)) {
    case 0: return product({u, call("ln", u)});
    case 1: return product({power({u, half()}), call("ln", u)});
    case 2: return quotient({u, u});
    case 3: return difference({u, u});
    case 4: return call("exp", product({wild(0), call("ln", u)}));
    case 5: return call("ln", dice_.oneIn(2) ? product({u, wild(0)}) : quotient({u, wild(0)}));
    case 6: return power({power({u, half()}), half()});
    case 7: return product({power({u, half()}), power({u, half()})});
    case 8: return product({call("sqrt", u), call("sqrt", dice_.oneIn(2) ? u : zero(0))});
    case 9: return quotient({wild(0), quotient({wild(0), u})});
    case 10: return product({u, call("ln", quotient({u, wild(0)}))});
    case 11: return call(anyFunction(), power({u, half()}));
    case 12: {
      const Tree x = anyVariable();
      return power({x, x});
    }
    default: {
      const Tree inner = call(anyFunction(), u);
      return call(anyFunction(), inner);
    }
  }
}

Tree Terms::longProduct(Tree first, bool is_never_negative) {
  Trees factors{std::move(first)};
  for (int count = dice_.integer(2, 7); count > 0; --count) {
    Tree factor = !dice_.oneIn(4) ? oneOf(scope_.loose_slacks) : simpleBowl();
    if (dice_.oneIn(5)) factor = positive(0);
    if (!is_never_negative && dice_.oneIn(2)) factor = anyVariable();
    if (dice_.oneIn(4)) factor = power({factor, dice_.oneIn(2) ? number(dice_.integer(2, 3)) : positiveExponent()});
    factors.insert(dice_.oneIn(2) ? factors.begin() : factors.end(), factor);
  }
  return product(factors);
}

// Intervals can show that no factor is negative, which invites logarithms.
Tree Terms::productOfSlacks(Tree first) {
  Trees factors{std::move(first)};
  for (int count = dice_.integer(3, 8); count > 0; --count) {
    Tree factor = oneOf(scope_.loose_slacks);
    if (dice_.oneIn(2)) factor = shifted(factor, positiveNumber());
    factors.push_back(dice_.oneIn(5) ? call("sqrt", factor) : factor);
  }
  return product(factors);
}

Tree Terms::wild(int depth) {
  if (!drawn_.empty() && dice_.oneIn(8)) return oneOf(drawn_);
  if (depth <= 0) return dice_.oneIn(2) ? anyVariable() : shifted(anyVariable(), nonzeroNumber());
  const int below = dice_.integer(0, depth - 1);
  const auto draw = [&]() -> Tree {
    switch (dice_.integer(0, 16)) {
      case 0: return sum({wild(below), product({positiveConstant(), wild(below)})});
      case 1: return difference({wild(below), wild(below)});
      case 2: return product({wild(below), wild(below)});
      case 3: return quotient({wild(below), dice_.oneIn(3) ? zero(below) : wild(below)});
      case 4: return combine(Kind::Min, {wild(below), zero(below), positiveConstant()});
      case 5: return combine(Kind::Max, {wild(below), zero(below)});
      case 6: return combine(Kind::Atan2, {zero(below), dice_.oneIn(4) ? zero(below) : wild(below)});
      case 7: return dice_.oneIn(3) ? productOfSlacks(anyVariable()) : longProduct(wild(below), false);
      case 8:
      case 9: return wildPower(below);
      case 10:
      case 11: return rewritable(below);
      case 12: return jumping(below);
      case 13:
      case 14: return singular(below);
      default: return callNearEdge(below);
    }
  };
  drawn_.push_back(draw());
  return drawn_.back();
}

Tree Terms::any(int depth) {
  for (int trial = 0; trial < 3; ++trial) {
    if (Tree tree = wild(depth); evaluate(tree, target_).certain()) return tree;
  }
  return anyVariable();
}

Tree Terms::zero(int depth) {
  if (wantsRelativeZero()) return relativeZero();
  if (depth <= 0) return !scope_.tight_slacks.empty() && dice_.oneIn(4) ? oneOf(scope_.tight_slacks) : linearZero();
  switch (dice_.integer(0, 6)) {
    case 0: return product({zero(depth - 1), any(depth - 1)});
    case 1: {
      const Function& function = anyFunction();
      return shifted(call(function, shifted(zero(depth - 1), function.anchor)), -function.value_at_anchor);
    }
    case 2: return bowl(depth - 1);
    case 3: return relativeZero();
    case 4: return smoothZero();
    default: {
      const Tree tree = wild(depth);
      const std::optional<Exact> value = evaluate(tree, target_).exact();
      // A literal may have only so many digits.
      return value && value->get_str().size() < 700 ? shifted(tree, -*value) : linearZero();
    }
  }
}

Tree Terms::positive(int depth) {
  switch (dice_.integer(0, 4)) {
    case 0: return sum({call("sqr", any(depth)), positiveConstant()});
    case 1: return call(dice_.oneIn(2) ? "exp" : "cosh", zero(depth));
    case 2: return sum({call("sin", any(depth)), number(2)});
    case 3: return sum({oneOf(scope_.loose_slacks), positiveConstant()});
    default: return positiveConstant();
  }
}

Tree Terms::bowlOfFunction(int depth) {
  const Function& function = anyFunction();
  const Tree inner = function.sign == Sign::NeverNegativeRightOfAnchor ? bowl(depth) : zero(depth);
  const Tree rise = shifted(call(function, shifted(inner, function.anchor)), -function.value_at_anchor);
  if (function.sign == Sign::Unknown) return call("abs", rise);
  return function.sign == Sign::NeverPositive ? scaled(rise, -1) : rise;
}

Tree Terms::bowl(int depth) {
  if (wantsRelativeZero()) return dice_.oneIn(2) ? call("sqr", relativeZero()) : hiddenBowl();
  if (depth <= 0) return simpleBowl();
  const int below = dice_.integer(0, depth - 1);
  switch (dice_.integer(0, 20)) {
    case 0: return power({zero(depth), number(dice_.pick({2, 2, 4}))});
    case 1: return power({simpleBowl(), variableExponent(fraction(dice_.integer(1, 6), 2))});
    case 2: return power({zero(below), positiveExponent()});
    case 3: return product({bowl(below), positive(below)});
    case 4: return quotient({bowl(below), positive(below)});
    case 5: return productOfSlacks(simpleBowl());
    case 6: return longProduct(bowl(below), true);
    case 7: return combine(Kind::Max, {zero(depth), dice_.oneIn(2) ? number(0) : bowl(below)});
    case 8: return combine(Kind::Min, {bowl(below), positive(below)});
    case 9: return combine(Kind::Atan2, {bowl(below), positive(0)});
    case 10: return product({number(0), dice_.oneIn(2) ? call("sqrt", zero(below)) : any(depth)});
    case 11: {
      const Tree u = shifted(zero(below), 1);
      return shifted(difference({product({u, call("ln", u)}), u}), 1);
    }
    case 12: {
      // Never negative, though no sum of squares as written.
      const Tree u = zero(below);
      const Tree v = zero(0);
      return sum({product({u, u}), product({number(fraction(dice_.integer(-4, 4), 2)), u, v}), call("sqr", v)});
    }
    case 13: return bowlWithJumps(below);
    case 14:
    case 15: return singularBowl();
    case 16:
    case 17: return hiddenBowl();

    default: return bowlOfFunction(below);
  }
}

}  // namespace polybb::oracle
