#pragma once

#include "model/model.hpp"

namespace polybb {

// An objective that is a constant plus weighted squares of residuals
//     offset + the sum of linear variable * its column,
// in which the offset and the columns depend only on the nonlinear variables. All of them are defined wherever the
// objective is. Needs RoundUpward.
class OpenFit {
 public:
  // One node for each residual.
  using Column = std::vector<NodeId>;

  // Nothing unless some linear variable is unbounded in `box`.
  static std::optional<OpenFit> find(const Model& model, const Box& box);

  [[nodiscard]] const Interval& constant() const { return constant_; }
  [[nodiscard]] const Box& rootsOfWeights() const { return roots_of_weights_; }
  [[nodiscard]] const std::vector<std::uint32_t>& linear() const { return linear_; }
  [[nodiscard]] const std::vector<std::uint32_t>& nonlinear() const { return nonlinear_; }
  [[nodiscard]] const Graph& graph() const { return graph_; }

  // Those of the linear variables, and then the offset.
  [[nodiscard]] const std::vector<Column>& columns() const { return columns_; }
  // For one nonlinear variable, which is sign / w with w > 0. Returns columns with the same span in w, which has that
  // variable's number, and with each column of a linear variable divided by a function of w, so that it stays of
  // moderate size as w goes to zero.
  std::vector<Column> columnsAtInfinity(int sign);
  // The column times the divisors for which `may_vanish` holds. Where the objective is defined, they are not zero.
  Column withoutPoles(const Column& column, const std::function<bool(NodeId)>& may_vanish);

 private:
  bool findColumns(std::span<const NodeId> residuals);

  Graph graph_;
  Interval constant_;
  Box roots_of_weights_;
  std::vector<std::uint32_t> linear_;
  std::vector<std::uint32_t> nonlinear_;
  std::vector<Column> columns_;
};

}  // namespace polybb
