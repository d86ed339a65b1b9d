#pragma once

#include <bit>
#include <cstdint>
#include <span>
#include <vector>

#include "numeric/interval.hpp"

namespace polybb {

// The explicit form of a subset: vertices, edges and facets. Only the coordinates are approximate: the edges and the
// incidence are those of the exact polytope.
struct Polytope {
  // A row of the PlaneTable, or a cut: the plane on which one variable equals `at`.
  struct Plane {
    static constexpr std::uint32_t kCut = 1U << 31U;

    std::uint32_t number = 0;  // the row, or kCut plus the variable
    std::uint32_t ceded = 0;   // 1 if the polytope's points on this plane belong to another subset
    double at = 0;

    static Plane cut(std::size_t variable, double value) {
      return {.number = kCut + static_cast<std::uint32_t>(variable), .at = value};
    }
    [[nodiscard]] bool isCut() const { return number >= kCut; }
    [[nodiscard]] std::uint32_t variable() const { return number - kCut; }

    template <class Archive>
    void serialize(Archive& archive, unsigned /*version*/) {
      archive& number& ceded& at;
    }
  };
  static constexpr std::size_t kWordBits = 64;

  std::uint32_t dimension = 0;
  std::uint32_t variable_count = 0;
  std::uint32_t vertex_count = 0;
  std::vector<Interval> coordinates;  // enclosures of the exact vertices, one vertex after another
  std::vector<std::uint32_t> edges;   // the two vertices of one edge after another
  // The planes that hold the whole polytope.
  std::vector<Plane> face;
  // The planes that hold some vertices but not all: one for each facet, and every facet of the feasible set that
  // touches the polytope. A simplex of sbb lists no edges, and no planes for the facets that sbb itself made.
  std::vector<Plane> planes;
  // The label of each vertex: one bit for each of `planes`, set if the vertex lies on it.
  std::vector<std::uint64_t> incidence;

  [[nodiscard]] std::span<const Interval> vertex(std::size_t v) const {
    return {coordinates.data() + v * variable_count, variable_count};
  }
  [[nodiscard]] std::span<Interval> vertex(std::size_t v) {
    return {coordinates.data() + v * variable_count, variable_count};
  }
  [[nodiscard]] std::size_t labelWords() const { return (planes.size() + kWordBits - 1) / kWordBits; }
  [[nodiscard]] std::span<const std::uint64_t> label(std::size_t v) const {
    return {incidence.data() + v * labelWords(), labelWords()};
  }
  [[nodiscard]] bool liesOn(std::size_t v, std::size_t plane) const {
    return ((label(v)[plane / kWordBits] >> (plane % kWordBits)) & 1U) != 0;
  }
  void putOn(std::size_t v, std::size_t plane) {
    incidence[v * labelWords() + plane / kWordBits] |= std::uint64_t{1} << (plane % kWordBits);
  }
  template <class Visitor>
  void forEachPlaneOf(std::size_t v, Visitor visit) const {
    std::size_t first = 0;
    for (std::uint64_t word : label(v)) {
      for (; word != 0; word &= word - 1) visit(first + static_cast<std::size_t>(std::countr_zero(word)));
      first += kWordBits;
    }
  }

  // The interval hull.
  [[nodiscard]] Box hull() const;
  [[nodiscard]] std::size_t heapBytes() const;
  // For a polytope read from a file: whether its sizes and indices fit together and its numbers are finite.
  [[nodiscard]] bool isConsistent() const;

  template <class Archive>
  void serialize(Archive& archive, unsigned /*version*/) {
    archive& dimension& variable_count& vertex_count& coordinates& edges& face& planes& incidence;
  }
};

}  // namespace polybb
