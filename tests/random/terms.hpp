#pragma once

#include "common/dice.hpp"
#include "random/oracle.hpp"

namespace polybb::oracle {

// From about 1e-310 to 1e310, and often where it or its square just leaves the doubles.
Exact magnitude(test::Dice& dice);

template <class T>
const T& oneOf(test::Dice& dice, const std::vector<T>& items) {
  return items[dice.integer(0, static_cast<int>(items.size()) - 1)];
}

// Draws formulas whose zeros, kinks and domain edges meet at one point, the target. Signs hold by construction, at
// the feasible points where a formula is defined.
class Terms {
 public:
  // What the formulas may use.
  struct Scope {
    std::vector<std::size_t> variables;
    Trees tight_slacks;  // never negative, and zero at the target
    Trees loose_slacks;  // never negative; at least one
  };

  Terms(test::Dice& dice, const Point& target, const Point& units, Scope scope, int extreme_one_in)
      : dice_(dice), target_(target), units_(units), scope_(std::move(scope)), extreme_one_in_(extreme_one_in) {}

  // Defined at the target.
  Tree any(int depth);
  // Perhaps undefined at the target.
  Tree wild(int depth);
  // Zero at the target.
  Tree zero(int depth);
  // Zero at the target, and never negative.
  Tree bowl(int depth);
  // Zero at the target, with a slope there as a rule, like an everyday constraint.
  Tree smoothZero();
  // A bowl that intervals cannot see to be one.
  Tree hiddenBowl();
  // Defined at the target, and always above zero.
  Tree positive(int depth);

  Exact positiveNumber();
  Exact nonzeroNumber();

 private:
  template <class T>
  const T& oneOf(const std::vector<T>& items) {
    return oracle::oneOf(dice_, items);
  }
  const Function& anyFunction();
  Exact perUnit(std::size_t i);
  Tree anyVariable();
  bool wantsRelativeZero();
  Tree relativeZero();
  Tree positiveConstant();
  Tree spelledConstant();
  Tree linearZero();
  Tree simpleBowl();
  Tree variableExponent(const Exact& at_target);
  Tree positiveExponent();
  Tree callNearEdge(int depth);
  Tree wildPower(int depth);
  Tree rewritable(int depth);
  Tree longProduct(Tree first, bool is_never_negative);
  Tree productOfSlacks(Tree first);
  Tree bowlOfFunction(int depth);

  Tree zeroSomewhere(int depth);
  Tree unitSlack();
  Tree steepZero();
  Tree needingPositive(const Tree& u);
  Tree jumping(int depth);
  Tree bowlWithJumps(int depth);
  Tree singular(int depth);
  Tree singularBowl();

  test::Dice& dice_;
  const Point& target_;
  const Point& units_;  // the size of a typical step in each variable
  Scope scope_;
  int extreme_one_in_;  // of the numbers; 0 for none
  Trees drawn_;         // for use again, since the solver treats shared parts specially
};

}  // namespace polybb::oracle
