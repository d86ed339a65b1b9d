#pragma once

#include "expr/graph.hpp"
#include "geometry/domain.hpp"

namespace polybb {

// slack >= 0, or slack = 0. A point where the slack is undefined is infeasible.
struct NonlinearConstraint {
  NodeId slack = 0;
  bool is_equation = false;
  std::string place{};    // for messages: "FILE:LINE:COLUMN", or empty
  std::string subject{};  // what messages call it
};

// A problem, as presolve hands it to the methods. It never changes.
struct Model {
  // The objective where all nonlinear constraints hold, and undefined elsewhere; see presolve/guards.hpp. Whatever
  // evaluates or bounds this formula, and respects its domain, respects the constraints.
  Formula guarded;
  // These two are nodes of its graph. For `maximize`, the objective is the negative of the one written.
  NodeId objective = 0;
  std::vector<NonlinearConstraint> constraints{};
  bool maximize = false;
  Domain domain{};  // the variables, and the linear constraints
  // A checksum of the text that the model was read from and of the options that change it; 0 if there is no text.
  std::uint64_t source_checksum = 0;
  // Release 0.2.0 may have read such a model as another, by leaving --relax or --default-bound off that variable.
  bool has_adjusted_objective_variable = false;
};

}  // namespace polybb
