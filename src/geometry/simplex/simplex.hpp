#pragma once

#include <cstdint>
#include <vector>

namespace polybb {

// A simplex, as the cuts that lead to it from the first one. They define its vertices exactly.
struct Simplex {
  static constexpr std::size_t kMostVertices = 255;
  static constexpr std::size_t kMostSteps = 4096;

  // Moves `vertex` by `share` of its edge to `toward`. With a share of zero it is dropped instead, and the last vertex
  // takes its number.
  struct Step {
    std::uint32_t vertex = 0;
    std::uint32_t toward = 0;
    double share = 0;  // below 1, and a multiple of 2^-52, so that 1 - share is exact

    // With the nearest share of that kind.
    static Step along(std::uint32_t vertex, std::uint32_t toward, double share);
    [[nodiscard]] bool isDrop() const { return share == 0; }
    // The step to the other side of the same cut, or to the facet opposite the edge's other end.
    [[nodiscard]] Step opposite() const { return {toward, vertex, isDrop() ? 0 : 1 - share}; }
    bool operator==(const Step&) const = default;

    template <class Archive>
    void serialize(Archive& archive, unsigned /*version*/) {
      archive& vertex& toward& share;
    }
  };

  std::vector<Step> steps;
  // How to divide: one child takes this step, and the other its opposite.
  Step split{0, 1, 0.5};

  [[nodiscard]] Simplex after(const Step& step) const;
  // For a simplex read from a file: whether its steps can be taken from one with so many vertices.
  [[nodiscard]] bool canStartFrom(std::size_t vertex_count) const;

  template <class Archive>
  void serialize(Archive& archive, unsigned /*version*/) {
    archive& steps& split;
  }
};

}  // namespace polybb
