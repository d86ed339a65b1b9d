#pragma once

#include <vector>

#include "expr/graph.hpp"

namespace polybb {

// Adds up any number of nodes, in linear time and little memory.
class Total {
 public:
  explicit Total(Graph& graph) : graph_(&graph) {}

  void add(NodeId node, bool subtract = false);
  // Zero if nothing was added.
  NodeId finish();

 private:
  struct Term {
    NodeId node;
    bool subtract = false;
  };

  // Replaces the last `count` terms by their sum.
  void fold(std::size_t count);

  Graph* graph_;
  std::vector<Term> terms_;
  std::size_t added_ = 0;
};

}  // namespace polybb
