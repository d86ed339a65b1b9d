#pragma once

#include <optional>
#include <string>

#include "model/model.hpp"
#include "polybb/result.hpp"
#include "presolve/multipliers.hpp"

namespace polybb {

// A variable that stood for the objective, which was factor * variable + constant in the user's sense.
// The model keeps it, fixed at zero, so that all variables keep their numbers.
struct ObjectiveVariable {
  std::uint32_t index = 0;
  Rational factor;
  Rational constant;
  NodeId definition = 0;  // its value unless a bound binds, in the objective's graph
  Interval declared;      // the doubles nearest to its bounds
  std::vector<std::string> notes;
};

struct LoadedModel {
  Model model;
  std::optional<ObjectiveVariable> objective_variable;
  // For the report: how the model differs from its text.
  std::vector<std::string> notes;
  std::vector<RuleStatistics> counts;  // of the passes that made it
  WrittenModel written{};

  // Turns a result for `model` into one for the problem as it was written.
  void complete(Result& result) const;
  // The same without the multipliers.
  void completePoints(Result& result) const;
};

}  // namespace polybb
