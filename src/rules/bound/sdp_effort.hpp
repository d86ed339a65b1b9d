#pragma once

#include "rules/rule.hpp"

namespace polybb {

// Decides how much of a search goes into semidefinite programs. No proof depends on any of it.
class SdpEffort {
 public:
  // Whether the objective has degree two, in enough variables.
  static bool suits(const Analysis& analysis);
  // Whether the search so far promises to be longer than one with them would be.
  bool looksHard(const Visit& visit);

  // Rounds of the solver are paid for by the gaps that they close, and by a small share of the other work.
  bool canAffordRegion();
  void reward(double bound_before, double bound_after, double target);

  // `known` is a bound that the program should be able to reach; minus infinity for a cold start.
  void beginProgram(double known);
  // Takes the best bound after one more round.
  bool wantsAnotherRound(double bound, double target);
  [[nodiscard]] bool isTimeForRounding() const;

 private:
  double first_lower_ = -kInfinity;
  double credit_ = 0;  // in rounds
  double known_ = -kInfinity;
  std::vector<double> bounds_;
};

}  // namespace polybb
