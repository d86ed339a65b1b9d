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

// Where the nodes of a graph were first written, for messages.
struct TermPlaces {
  struct Spot {
    std::uint32_t line = 0;  // 0 if it is not known
    std::uint32_t column = 0;
  };
  std::string file{};
  std::vector<Spot> by_node{};  // later nodes have no place

  // "FILE:LINE:COLUMN", or empty.
  [[nodiscard]] std::string of(NodeId node) const {
    if (node >= by_node.size() || by_node[node].line == 0) return "";
    return file + ':' + std::to_string(by_node[node].line) + ':' + std::to_string(by_node[node].column);
  }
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
  TermPlaces places{};
  std::vector<double> start{};  // the initial values in its file, in the form of Options::start
  // If set, a node with the values and domain of `guarded`, by which checkpoints know the model.
  std::optional<NodeId> fingerprinted_root{};
};

}  // namespace polybb
