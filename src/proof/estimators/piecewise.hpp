#pragma once

#include <memory>
#include <vector>

#include "expr/singular/singular_ranges.hpp"
#include "proof/estimators/estimators.hpp"
#include "proof/estimators/jet.hpp"
#include "support/watchdog.hpp"

namespace polybb {

// At u in `span`, the function lies in chord(u) - bend / 2 * (u - span.lower) * (span.upper - u), where the chord
// runs from `left` to `right`. That is the error of linear interpolation if `bend` holds the second derivative;
// a piece that is not smooth has its whole range at both ends instead, and no bend.
struct Piece {
  Interval span = Interval::empty();
  Interval left;
  Interval right;
  Interval bend;
  Jet jet;
  bool smooth = false;
};

// Encloses any function of one argument piece by piece, on a grid of powers of two. Regions share the grid, so most
// pieces come from its cache.
class PieceGrid {
 public:
  // `tape` has one variable, and must outlive the grid. `cache_size` is a power of two.
  PieceGrid(const Tape& tape, std::size_t cache_size, Watchdog& watchdog);

  // Gives ascending `pieces` that hold every point of the bounded `argument` where the function is defined, and returns
  // the jet on them all. Its value is empty if there is no piece.
  Jet cover(const Interval& argument, std::vector<Piece>& pieces);
  // The natural interval extension.
  Interval valueOn(const Interval& u);

 private:
  Piece measure(const Interval& span);
  // Holds the values on the span of `jets_`, where that is near a singular point; otherwise the whole line.
  Interval singularValues();
  Piece part(const Piece& whole, const Interval& span);
  void halveLowestPieces(std::vector<Piece>& pieces);
  void layPieces(const Interval& argument, int most, std::vector<Piece>& pieces);

  const Tape& tape_;
  std::size_t cache_size_;
  Watchdog& watchdog_;
  std::vector<Piece> cache_;
  std::vector<Jet> jets_;
  Box values_;
  std::unique_ptr<SingularRanges> singular_;  // null if the function is elementary
};

// What nonempty pieces prove. All but spanOf() and preimage() need bounded values.
namespace piecewise {

using Pieces = std::span<const Piece>;

// Gives the pieces of a function that jumps, on a bounded argument.
void coverSteps(const Unary& function, const Interval& argument, std::vector<Piece>& pieces);

inline Interval spanOf(Pieces pieces) { return join(pieces.front().span, pieces.back().span); }
LinearEnclosure linearEnclosure(Pieces pieces);
// Of sign * function, and closest around `near`.
CurveEstimator estimator(Pieces pieces, int sign, double near);
// Holds all arguments whose values lie in `values`.
Interval preimage(Pieces pieces, const Interval& values);

}  // namespace piecewise
}  // namespace polybb
