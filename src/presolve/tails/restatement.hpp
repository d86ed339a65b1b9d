#pragma once

#include "geometry/feasible_set.hpp"
#include "presolve/tails/affine.hpp"

namespace polybb {

// The objective in more variables, written so that intervals can bound it on an unbounded box. Each linear form of
// several unbounded variables is one more variable, and the terms of a sum that depend on the same unbounded variable
// make a sum of their own.
struct Restatement {
  // The variables after the set's, each as a linear function of earlier ones.
  std::vector<Affine> forms;
  // Holds the feasible points, with their forms.
  Box box;
  // Is defined at those of them where the objective is.
  Formula formula;
};

// No one of them serves all models.
enum class Restating : std::uint8_t {
  Squares,     // completes the squares of each sum, and keeps the objective's values
  Eliminated,  // the same, after solving rows for unbounded variables
  Separated,   // leaves growth to each variable by itself, and is at most the objective
  Expanded,    // the same, after multiplying out
};

// Nothing if `how` adds nothing to Restating::Squares. Needs RoundUpward.
std::optional<Restatement> restate(const Formula& objective, const FeasibleSet& set, Restating how, Watchdog& watchdog);

}  // namespace polybb
