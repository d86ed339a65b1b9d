#pragma once

#include "methods/auto/auto_method.hpp"

namespace polybb {

// The parts of a model that share no variable, row or term. Searched together, their subsets would multiply.
class Blocks {
 public:
  explicit Blocks(const MethodInputs& inputs);

  // Functions of one variable are bounded well enough together, unless there are very many.
  [[nodiscard]] bool areWorthSeparating() const { return coupled_blocks_ > 1 || blocks_.size() > 200; }

  // Searches each block by itself, for a limited number of subsets, and offers the joined best points. Narrows `box`
  // to what may hold a global minimizer, and returns a lower bound: a global minimizer minimizes every block.
  double searchApart(Box& box, Frontier& frontier) const;

 private:
  struct Block {
    std::vector<std::uint32_t> variables;
    std::vector<Combination::Term> terms;
    std::vector<const LinearConstraint*> rows;
  };

  [[nodiscard]] Model modelOf(const Block& block) const;

  MethodInputs inputs_;
  Rational constant_;
  std::vector<Block> blocks_;
  std::size_t coupled_blocks_ = 0;
};

}  // namespace polybb
