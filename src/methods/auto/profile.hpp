#pragma once

#include <vector>

#include "expr/tape.hpp"
#include "methods/auto/fit.hpp"
#include "support/watchdog.hpp"

namespace polybb {

// Encloses any function of one argument piece by piece, on a grid of powers of two. Subsets share the grid, so most
// pieces come from a cache.
class Profile {
 public:
  // `tape` has one variable. `cache_size` is a power of two.
  Profile(Tape tape, std::size_t cache_size, Watchdog& watchdog);

  // The value is empty if the function is defined nowhere on `u`.
  Jet jetOn(const Interval& u);
  Interval valueOn(const Interval& u);

  // Lays the pieces over the bounded `argument`, which it trims to where the function may be defined.
  // The value is empty if that is nowhere. The functions below refer to the last call.
  Jet cover(Interval& argument);

  // These need a bounded value.
  [[nodiscard]] Strip strip() const;
  // Of sign * function, and closest around `near`.
  [[nodiscard]] Support support(int sign, double near) const;

  // Holds all arguments whose values lie in `values`.
  [[nodiscard]] Interval preimage(const Interval& values) const;

 private:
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

  Piece measure(const Interval& span);
  Piece part(const Piece& whole, const Interval& span);
  void layPieces(const Interval& argument, int most);
  // The largest value that lets the parabola lie below sign * function.
  [[nodiscard]] double highestValue(const Parabola& shape, int sign) const;

  Tape tape_;
  std::vector<Jet> jets_;
  std::vector<Interval> values_;
  std::size_t cache_size_;
  std::vector<Piece> cache_;
  std::vector<Piece> pieces_;
  Watchdog& watchdog_;
};

}  // namespace polybb
