#pragma once

#include "random/generator.hpp"
#include "random/terms.hpp"

namespace polybb::oracle {

// A model while it is written: its text, and beside it what the oracle knows. The target stays feasible throughout.
class Draft {
 public:
  using Scope = Terms::Scope;

  // Decides on the magnitudes, and on whether the target is a minimizer.
  Draft(test::Dice& dice, bool is_small);

  bool chance(int one_in, const char* trait);
  void mark(const char* trait) { model_.traits.insert(trait); }
  [[nodiscard]] bool has(const char* trait) const { return model_.has(trait); }
  [[nodiscard]] const Point& target() const { return target_; }
  Terms termsFor(const Scope& scope) {
    return {dice_, target_, units_, scope, has("extreme numbers") ? 3 * rarity_ : 0};
  }

  // These come first. The place and the range are in the variable's unit, and so is the result.
  Tree addVariable(Scope& scope, const Exact& at, const Span& range);
  Tree addVariable(Scope& scope);
  // Without further constraints, the oracle knows that this bound applies to every open side.
  void addDefaultBound(Scope& scope, bool is_alone);

  // small <= large, or small = large. Under --relax it is written so that this is what the widening leaves.
  void constrain(Scope& scope, const Tree& small, const Tree& large, bool is_equation = false);
  void addRow(Scope& scope);
  void addFaintRow(Scope& scope);
  void addNonlinearConstraint(Scope& scope);
  void addImpossibleConstraint(Scope& scope);
  void addVertices(Scope& scope);

  // With about this cost: it may be weighted, shifted, and with `has_t` written through a variable.
  RandomModel finish(Tree f, bool has_t, std::uint64_t subset_limit) &&;

 private:
  struct OpenSide {
    std::size_t variable;
    int sign;
  };

  void require(Scope& scope, const Tree& slack, bool is_equation = false);
  std::string boundOf(Scope& scope, const Exact& end, int sign);
  Tree costAsVariable(const Tree& f);
  Exact sampleCoordinate(std::size_t i);
  void moveOnto(const Tree& slack, Point& point);
  void addSamples(int trials);

  test::Dice& dice_;
  RandomModel model_;
  int rarity_ = 1;  // of extreme values: many of them would leave no rule a chance on a large model
  Point target_;
  Point units_;
  std::vector<Span> ranges_;  // rational, and within the declared ones
  std::vector<OpenSide> open_sides_;
  std::size_t conditions_of_ranges_ = 0;  // these come first
  std::string declarations_;
  std::string vertices_;
  std::string constraints_;
};

// A larger model with the structure that some rules wait for; in families.cpp.
RandomModel structuredModel(test::Dice& dice);
// One for the rules on simplices; in mixtures.cpp.
RandomModel mixtureModel(test::Dice& dice);

}  // namespace polybb::oracle
