#include "io/read/total.hpp"

#include <span>

namespace polybb {

void Total::add(NodeId node, bool subtract) {
  terms_.push_back({node, subtract});
  // A long sum becomes a tree of pieces. That bounds the memory, and spares a sum such as that of all 1/i from
  // adding each term to one huge fraction.
  constexpr std::size_t kPiece = 512;
  for (std::size_t count = ++added_; count % kPiece == 0; count /= kPiece) fold(kPiece);
}

void Total::fold(std::size_t count) {
  Combination combination;
  combination.terms.reserve(count);
  for (const Term& term : std::span(terms_).last(count))
    combination.terms.push_back({term.node, term.subtract ? -1 : 1});
  terms_.resize(terms_.size() - count);
  terms_.push_back({graph_->sum(combination), false});
}

NodeId Total::finish() {
  fold(terms_.size());
  return terms_[0].node;
}

}  // namespace polybb
