#pragma once

#include <map>
#include <span>

#include "expr/graph.hpp"

namespace polybb {

// Values and sparse gradients of many nodes at one point, in plain doubles. It proves nothing.
class Linearization {
 public:
  struct Slope {
    std::uint32_t index;
    double value;
  };
  using Gradient = std::vector<Slope>;

  // For the roots and all that they depend on. The graph must outlive it. Works in any rounding mode.
  Linearization(const Graph& graph, std::span<const NodeId> roots, std::span<const double> x);

  // May be infinite or not a number.
  [[nodiscard]] double value(NodeId node) const { return values_[node]; }
  // By variable, and finite. It leaves out the slope of a function that is at a kink, a jump or the edge of its domain.
  Gradient gradient(NodeId node);
  // The gradients of the arguments of those functions that gradient() has met. A generalized gradient may hold any
  // multiple of each.
  std::vector<Gradient> takeNormalsOfKinks();
  // As if gradient() had not met those that are not taken yet.
  void forgetKinks();

 private:
  void addSum(NodeId id);
  void addBinary(NodeId id);
  void addUnary(NodeId id);
  Gradient sweep(std::map<NodeId, double> adjoints);

  const Graph& graph_;
  std::vector<double> values_;
  std::vector<Slope> edges_;        // from each node to its operands
  std::vector<std::size_t> first_;  // of each node's edges
  std::vector<bool> is_kink_;       // until its normal has been noted
  std::vector<NodeId> kinks_met_;
};

}  // namespace polybb
