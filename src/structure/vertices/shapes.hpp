#pragma once

#include "geometry/polytope/plane_table.hpp"
#include "search/search_method.hpp"
#include "structure/vertices/bends.hpp"
#include "structure/vertices/bernstein.hpp"

namespace polybb {

// What auto knows of a model whose subsets are polytopes. Needs RoundUpward.
struct Shapes {
  // Null if the subsets are to be boxes.
  static std::shared_ptr<const Shapes> choose(const MethodInputs& inputs);

  // For a picture: those of the region's simplex, or else of the feasible part of its box. None if they are too many.
  [[nodiscard]] Vertices verticesOf(const Region& region) const;
  // The part of `polytope` in the box, or nothing if that is empty; the result is false if its vertices are too many.
  bool clip(std::optional<Polytope>& polytope, const Box& box, Watchdog& watchdog) const;

  Tape objective;  // it ends with a sum

  // Set if the search starts from this simplex. The objective is then concave on it, or has a form.
  std::optional<FirstSimplex> simplex;
  bool is_defined = false;  // on all of the simplex
  std::optional<Bends> concave;
  std::optional<BernsteinForm> form;

  // Set if a region without a simplex is the feasible polytope, cut by the sides of its box.
  std::optional<Polytope> whole;
  PlaneTable planes{0};
};

void listVertices(const std::optional<Polytope>& polytope, Vertices& vertices);

}  // namespace polybb
