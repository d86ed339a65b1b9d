#pragma once

#include <set>

#include "presolve/tails/affine.hpp"
#include "support/watchdog.hpp"

namespace polybb {

// Rewrites the terms up to degree two of a sum as squares, by exact LDL', so that intervals can bound it although
// variables are unbounded. Every step is an identity between polynomials, so values and domain stay the same.
class SquareCompleter {
 public:
  // All three must outlive it, and `box` has the ranges of the graph's variables. With `keeps_diagonal`, a variable
  // that also occurs in other nonlinear terms keeps a share of its own square, which may outgrow those.
  SquareCompleter(Graph& graph, const Box& box, bool keeps_diagonal, Watchdog& watchdog)
      : graph_(graph), box_(box), keeps_diagonal_(keeps_diagonal), watchdog_(watchdog) {}

  // The node itself if it has no such terms, or if they take too long.
  // An operand of a function may also be bounded from above.
  NodeId complete(NodeId node, bool is_operand);
  [[nodiscard]] bool hasKeptDiagonal() const { return has_kept_diagonal_; }

 private:
  // The sum of entry * row's variable * column's variable. It is symmetric.
  using Matrix = std::map<std::uint32_t, Affine>;
  using Variables = std::set<std::uint32_t>;

  [[nodiscard]] bool isOpen(std::uint32_t variable) const { return variable != kUnit && !isBounded(box_[variable]); }
  [[nodiscard]] bool isExhausted() const;
  void addProduct(Matrix& matrix, const Rational& factor, const Affine& a, const Affine& b);
  bool takeTerm(Matrix& matrix, const Combination::Term& term);
  void takeSquare(Matrix& matrix, const Rational& factor, const Affine& form, Combination& sum);
  void pivotAll(Matrix& matrix, const Variables& entangled, Combination& sum);
  bool pivotBesideDiagonal(Matrix& matrix, const Variables& entangled, Combination& sum);
  void splitProducts(Matrix& matrix, Combination& sum);

  Graph& graph_;
  const Box& box_;
  bool keeps_diagonal_;
  Watchdog& watchdog_;
  std::size_t bits_ = 0;
  bool has_kept_diagonal_ = false;
};

// The variables that the nodes depend on.
std::set<std::uint32_t> variablesUnder(const Graph& graph, std::vector<NodeId> nodes);

}  // namespace polybb
