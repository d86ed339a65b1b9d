// Models on a simplex, or on a product of two, with some rows, whose target lies on a face of any dimension.
#include "random/draft.hpp"

namespace polybb::oracle {
namespace {

Tree squared(const Tree& u) { return power({u, number(2)}); }

// A product whose sign no interval shows.
Tree hiddenProduct(const Trees& pair) {
  return scaled(difference({squared(sum(pair)), squared(difference(pair))}), fraction(1, 4));
}

class Mixtures {
 public:
  explicit Mixtures(test::Dice& dice) : dice_(dice), draft_(dice, false) {}

  RandomModel generate() && {
    draft_.mark("mixture");
    const int family = dice_.integer(0, 7);
    std::vector<Factor> factors{addSimplex(family == 7 ? 3 : 6)};
    if (family == 7) factors.push_back(addSimplex(3));
    for (const auto& [total, is_equation] : factors) draft_.constrain(scope_, total, number(1), is_equation);
    for (int rows = family == 6 ? 0 : dice_.pick({0, 1, 1, 2, 3}); rows > 0; --rows) draft_.addRow(scope_);
    Trees terms;
    for (int count = dice_.integer(2, 6); count > 0; --count) {
      const Tree term = family < 2 ? concaveTerm() : polynomialTerm();
      const int sign = family >= 2 && draft_.has("free") && dice_.oneIn(3) ? -1 : 1;
      terms.push_back(scaled(term, sign * draft_.termsFor({}).positiveNumber()));
    }
    const Tree f = family == 5 ? divided(sum(terms)) : family == 6 ? withRidge(sum(terms)) : sum(terms);
    return std::move(draft_).finish(f, false, dice_.pick({5, 30, 100}));
  }

 private:
  // The sum of some weights, which is 1 or at most 1.
  struct Factor {
    Tree total;
    bool is_equation;
  };

  // Each weight is a variable's distance from one of its bounds.
  Factor addSimplex(int most) {
    const int count = dice_.integer(2, most);
    const bool is_equation = !dice_.oneIn(3);
    std::vector<int> shares(count + (is_equation ? 0 : 1));
    const int last = static_cast<int>(shares.size()) - 1;
    int total = 0;
    for (int draws = dice_.integer(1, 2 * count); draws > 0; --draws, ++total) ++shares[dice_.integer(0, last)];
    for (int i = 0; i < count; ++i) {
      const Exact corner = dice_.pick({Exact(0), Exact(0), Exact(1), fraction(-1, 3)});
      const int sign = dice_.oneIn(4) ? -1 : 1;
      const Exact weight = fraction(shares[i], total);
      const Exact end = corner + sign * (dice_.oneIn(8) ? std::max(weight, fraction(1, 2)) : Exact(1));
      const Tree x = draft_.addVariable(scope_, corner + sign * weight, {std::min(corner, end), std::max(corner, end)});
      weights_.push_back(scaled(shifted(x, -corner), sign));
      if (shares[i] == 0) unused_weight_ = weights_.back();
      offsets_.push_back(shifted(weights_.back(), -weight));
    }
    return {sum(Trees(weights_.end() - count, weights_.end())), is_equation};
  }

  // Zero at the target.
  Tree form() {
    Trees terms;
    for (int count = dice_.integer(1, 3); count > 0; --count) {
      const int factor = dice_.pick({-2, -1, 1, 3});
      terms.push_back(scaled(oneOf(dice_, offsets_), factor));
    }
    return sum(terms);
  }
  // The same, and not negative on the feasible set.
  Tree slack() {
    if (scope_.tight_slacks.empty()) return number(0);
    return sum({oneOf(dice_, scope_.tight_slacks), oneOf(dice_, scope_.tight_slacks)});
  }

  Tree polynomialTerm() {
    switch (dice_.integer(0, 4)) {
      case 0: return hiddenProduct({oneOf(dice_, weights_), squared(form())});
      case 1: return hiddenProduct({slack(), product({oneOf(dice_, weights_), oneOf(dice_, weights_)})});
      case 2: return hiddenProduct({slack(), oneOf(dice_, scope_.loose_slacks)});
      case 3: return squared(product({form(), shifted(form(), fraction(1, 2))}));
      default: return slack();
    }
  }

  // The divisor may have either sign, and may be zero.
  Tree divided(const Tree& f) {
    switch (dice_.integer(0, 2)) {
      case 0: return quotient({f, shifted(oneOf(dice_, weights_), fraction(1, 2))});
      case 1: return quotient({scaled(f, -1), shifted(oneOf(dice_, weights_), -2)});
      default: return quotient({f, squared(shifted(form(), fraction(1, 2)))});
    }
  }

  // A vertex becomes a second minimizer, and the edges to it curve downward.
  Tree withRidge(const Tree& f) {
    if (!unused_weight_) return f;
    draft_.mark("ridge");
    const Tree rest = difference({number(1), unused_weight_});
    return hiddenProduct({rest, sum({f, scaled(unused_weight_, dice_.pick({3, 30, 300}))})});
  }

  // It rises with some slacks, unless the model is free.
  Tree concaveTerm() {
    if (draft_.has("free") && dice_.oneIn(2))
      return scaled(call("sqrt", sum({number(1), squared(form()), squared(form())})), -1);
    switch (dice_.integer(0, 2)) {
      case 0: return scaled(call("exp", scaled(slack(), -2)), -1);
      case 1: return combine(Kind::Min, {slack(), scaled(slack(), 2)});
      default: return scaled(call("ln", sum({call("exp", scaled(slack(), -1)), call("exp", scaled(slack(), -3))})), -1);
    }
  }

  test::Dice& dice_;
  Draft draft_;
  Draft::Scope scope_;
  Trees weights_;
  Trees offsets_;
  Tree unused_weight_;  // by the target; may be null
};

}  // namespace

RandomModel mixtureModel(test::Dice& dice) { return Mixtures(dice).generate(); }

}  // namespace polybb::oracle
