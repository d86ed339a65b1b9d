#pragma once

#include "expr/tape.hpp"
#include "geometry/simplex/vertices.hpp"

namespace polybb {

// Which terms of a tape are proved convex or concave on the hull of some vertices. Needs RoundUpward.
class Bends {
 public:
  // A set of two bits: not concave, and not convex.
  enum class Bend : std::uint8_t { Affine, Convex, Concave, Unknown };

  // The tape ends with a sum, and must outlive this. Nothing if it may be undefined somewhere on the hull.
  static std::optional<Bends> on(const Tape& tape, const Vertices& vertices);

  [[nodiscard]] Bend of(const Tape::Term& term) const;
  [[nodiscard]] Bend ofResult() const { return bends_.back(); }
  [[nodiscard]] const Interval& rangeOf(std::uint32_t slot) const { return ranges_[slot]; }
  // Whether the proofs reach as far as the point whose slots these are.
  [[nodiscard]] bool covers(std::span<const Interval> slots) const;

 private:
  explicit Bends(const Tape& tape) : tape_(&tape) {}

  [[nodiscard]] Bend ofStep(const Tape::Step& step) const;
  [[nodiscard]] Bend ofFunction(const Tape::Step& step) const;
  [[nodiscard]] bool isNormOrSoftMaximum(const Tape::Step& step) const;

  const Tape* tape_;
  std::vector<Bend> bends_;
  Box ranges_;
};

// The range of each slot on the hull, which is exact for the affine ones. Empty if some step is defined nowhere on it.
Box rangesOnHull(const Tape& tape, const Vertices& vertices);

}  // namespace polybb
