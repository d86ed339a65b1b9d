// Two vertices span an edge exactly if no third one lies on all the planes that they share. A vertex of an
// m-polytope is simple if it lies on just m planes. Those are then independent, so any m - 1 of them meet in an edge.

#include "geometry/faces.hpp"

namespace polybb {
namespace {

std::size_t sharedPlanes(const Polytope& polytope, std::size_t u, std::size_t v) {
  const auto first = polytope.label(u);
  const auto second = polytope.label(v);
  std::size_t count = 0;
  for (std::size_t w = 0; w < first.size(); ++w) count += static_cast<std::size_t>(std::popcount(first[w] & second[w]));
  return count;
}

// SplitMix64's output function. A set of planes hashes to the sum over its members.
std::uint64_t planeHash(std::uint64_t plane) {
  std::uint64_t x = (plane + 1) * 0x9e3779b97f4a7c15;
  x = (x ^ (x >> 30U)) * 0xbf58476d1ce4e5b9;
  x = (x ^ (x >> 27U)) * 0x94d049bb133111eb;
  return x ^ (x >> 31U);
}

// Both ends of an edge arrive at the same hash by leaving out one plane. A match is checked, never trusted.
void joinSimple(Polytope& polytope, const std::vector<std::uint32_t>& simple, Watchdog& watchdog) {
  struct Slot {
    std::uint32_t tag = 0;  // 0 in a free slot
    std::uint32_t vertex = 0;
  };
  const std::size_t size = std::bit_ceil(simple.size() * polytope.dimension * 3 / 2 + 1);
  if (size > 100'000) watchdog.reserve(2 * size * sizeof(Slot));
  std::vector<Slot> slots(size);
  std::vector<std::uint64_t> hashes(polytope.planes.size());
  for (std::size_t j = 0; j < hashes.size(); ++j) hashes[j] = planeHash(j);

  for (const std::uint32_t v : simple) {
    watchdog.poll(std::size_t{30} * polytope.dimension);
    std::uint64_t sum = 0;
    polytope.forEachPlaneOf(v, [&](std::size_t j) { sum += hashes[j]; });
    polytope.forEachPlaneOf(v, [&](std::size_t j) {
      const std::uint64_t hash = sum - hashes[j];
      const auto tag = static_cast<std::uint32_t>(hash >> 32U) | 1U;
      std::size_t s = hash & (size - 1);
      for (; slots[s].tag != 0; s = (s + 1) & (size - 1)) {
        const std::uint32_t u = slots[s].vertex;
        if (slots[s].tag == tag && !polytope.liesOn(u, j) && sharedPlanes(polytope, u, v) + 1 == polytope.dimension) {
          polytope.edges.insert(polytope.edges.end(), {u, v});
          return;
        }
      }
      slots[s] = {tag, v};
    });
  }
}

// Only a degenerate third vertex can part two others: with a simple one on their m - 1 planes, an edge would have
// three vertices.
void joinDegenerate(Polytope& polytope, const std::vector<std::uint32_t>& simple,
                    const std::vector<std::uint32_t>& degenerate, Watchdog& watchdog) {
  const std::size_t words = polytope.labelWords();
  std::vector<std::uint32_t> close;  // the degenerate vertices that share enough planes with u
  for (const std::uint32_t u : degenerate) {
    watchdog.poll(polytope.vertex_count * (words + 4));
    const auto is_close = [&](std::uint32_t v) {
      return v != u && sharedPlanes(polytope, u, v) + 1 >= polytope.dimension;
    };
    for (const std::uint32_t v : simple) {
      if (is_close(v)) polytope.edges.insert(polytope.edges.end(), {u, v});
    }
    close.clear();
    std::ranges::copy_if(degenerate, std::back_inserter(close), is_close);
    for (const std::uint32_t v : close) {
      if (v < u) continue;
      watchdog.poll(close.size() * words);
      const auto parts_them = [&, first = polytope.label(u), second = polytope.label(v)](std::uint32_t third) {
        const auto label = polytope.label(third);
        for (std::size_t w = 0; w < words; ++w) {
          if ((first[w] & second[w] & ~label[w]) != 0) return false;
        }
        return third != v;
      };
      if (std::ranges::none_of(close, parts_them)) polytope.edges.insert(polytope.edges.end(), {u, v});
    }
  }
}

}  // namespace

void findEdges(Polytope& polytope, Watchdog& watchdog) {
  polytope.edges.clear();
  polytope.edges.reserve(std::size_t{polytope.vertex_count} * polytope.dimension);
  std::vector<std::uint32_t> simple;
  std::vector<std::uint32_t> degenerate;
  simple.reserve(polytope.vertex_count);
  for (std::uint32_t v = 0; v < polytope.vertex_count; ++v) {
    (sharedPlanes(polytope, v, v) == polytope.dimension ? simple : degenerate).push_back(v);
  }
  joinSimple(polytope, simple, watchdog);
  joinDegenerate(polytope, simple, degenerate, watchdog);
}

}  // namespace polybb
