#pragma once

#include <limits>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "polybb/expression.hpp"

namespace polybb {

// An objective, with bounds and constraints.
// Functions throw InputError on bad input, and then leave the problem as it was. Faults that show only in the
// whole, such as a nonlinear constraint under one of the paper's methods, are reported by solve().
class Problem {
 public:
  Problem();
  // A copy changes apart from the original, and shares the variables that were added so far.
  Problem(const Problem& other);
  Problem& operator=(const Problem& other);
  Problem(Problem&& other) noexcept;
  Problem& operator=(Problem&& other) noexcept;
  ~Problem();

  // A Minibex or .nl file.
  static Problem fromFile(const std::string& path);
  // The text of a Minibex model. `name` is for messages.
  static Problem fromText(std::string_view text, const std::string& name = "model");

  // Each variable needs a name of its own. Result::x lists them in the order in which they were added.
  Expression addVariable(const std::string& name, double lower = -std::numeric_limits<double>::infinity(),
                         double upper = std::numeric_limits<double>::infinity());
  // One that takes only whole values. Between 0 and 1 it is a binary.
  Expression addInteger(const std::string& name, double lower = -std::numeric_limits<double>::infinity(),
                        double upper = std::numeric_limits<double>::infinity());
  [[nodiscard]] Expression variable(const std::string& name) const;
  [[nodiscard]] std::vector<std::string> variableNames() const;

  // Each replaces the objective.
  void minimize(const Expression& objective);
  void maximize(const Expression& objective);

  // `name` is for messages; without one, constraints are numbered from 1.
  void addConstraint(const Constraint& constraint, const std::string& name = "");
  // These keep the variables within the convex hull of some points, or within the polytope in a cdd or lrs file.
  // Add all variables first.
  void addConvexHull(const std::vector<std::vector<double>>& points);
  void addPolytopeFile(const std::string& path);

  // As --default-bound and --relax do. Zero switches them off.
  void setDefaultBound(double bound);
  void setRelaxation(double epsilon);

  // Remarks on the text that the problem was read from.
  [[nodiscard]] const std::vector<std::string>& warnings() const;

  struct State;

 private:
  friend struct Internals;

  std::unique_ptr<State> state_;
};

}  // namespace polybb
