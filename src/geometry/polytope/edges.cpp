// Two vertices span an edge exactly if no third one lies on all the planes that they share. A vertex of an
// m-polytope is simple if it lies on just m planes. Those are then independent, so any m - 1 of them meet in an edge.

#include "geometry/polytope/faces.hpp"
#include "geometry/polytope/scratch.hpp"

namespace polybb {
namespace {

// For processors of any age, std::popcount is a call into the compiler's library.
std::size_t bitsIn(std::uint64_t word) {
  word -= (word >> 1U) & 0x5555555555555555;
  word = (word & 0x3333333333333333) + ((word >> 2U) & 0x3333333333333333);
  return (((word + (word >> 4U)) & 0x0f0f0f0f0f0f0f0f) * 0x0101010101010101) >> 56U;
}

std::size_t sharedPlanes(const Polytope& polytope, std::size_t u, std::size_t v) {
  if (polytope.labelWords() == 1) return bitsIn(polytope.incidence[u] & polytope.incidence[v]);
  const auto first = polytope.label(u);
  const auto second = polytope.label(v);
  std::size_t count = 0;
  for (std::size_t w = 0; w < first.size(); ++w) count += bitsIn(first[w] & second[w]);
  return count;
}

// SplitMix64's output function. A set of planes hashes to the sum over its members.
std::uint64_t planeHash(std::uint64_t plane) {
  std::uint64_t x = (plane + 1) * 0x9e3779b97f4a7c15;
  x = (x ^ (x >> 30U)) * 0xbf58476d1ce4e5b9;
  x = (x ^ (x >> 27U)) * 0x94d049bb133111eb;
  return x ^ (x >> 31U);
}

// Both ends of an edge arrive at the same word by leaving out one plane. Half of all looks find the other end, in no
// order that the processor could guess, so each writes an edge and only a match keeps it.
void joinSimpleByWord(Polytope& polytope, std::span<const std::uint32_t> simple, Watchdog& watchdog) {
  constexpr std::uint64_t kFree = ~std::uint64_t{0};  // lacks no plane
  const std::size_t looks = simple.size() * polytope.dimension;
  const std::size_t size = std::bit_ceil(2 * looks + 2);
  if (size > 100'000) watchdog.reserve(2 * size * sizeof(std::uint64_t));
  Scratch<std::uint64_t, 2048> words(size, kFree);
  Scratch<std::uint32_t, 2048> vertices(size, 0);
  const int shift = std::countl_zero(std::uint64_t{size}) + 1;
  polytope.edges.resize(looks + 2);
  std::uint32_t* end = polytope.edges.data();
  for (const std::uint32_t v : simple) {
    watchdog.poll(std::size_t{20} * polytope.dimension);
    const std::uint64_t label = polytope.incidence[v];
    for (std::uint64_t left = label; left != 0; left &= left - 1) {
      const std::uint64_t word = label ^ (left & -left);
      std::size_t s = (word * 0x9e3779b97f4a7c15) >> shift;
      while (std::min(words[s] ^ word, words[s] ^ kFree) != 0) s = (s + 1) & (size - 1);
      end[0] = std::exchange(vertices[s], v);
      end[1] = v;
      // A third vertex finds no match, so that not even a damaged polytope can overrun the edges.
      const bool matches = words[s] == word;
      words[s] = matches ? label : word;
      end += 2 * static_cast<std::size_t>(matches);
    }
  }
  polytope.edges.resize(static_cast<std::size_t>(end - polytope.edges.data()));
}

// The same with a hash, for longer labels. A match is checked, never trusted.
void joinSimple(Polytope& polytope, std::span<const std::uint32_t> simple, Watchdog& watchdog) {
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
void joinDegenerate(Polytope& polytope, std::span<const std::uint32_t> simple,
                    std::span<const std::uint32_t> degenerate, Watchdog& watchdog) {
  const std::size_t words = polytope.labelWords();
  Scratch<std::uint32_t> close;  // the degenerate vertices that share enough planes with u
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
      if (std::none_of(close.begin(), close.end(), parts_them)) polytope.edges.insert(polytope.edges.end(), {u, v});
    }
  }
}

}  // namespace

void findEdges(Polytope& polytope, Watchdog& watchdog) {
  polytope.edges.clear();
  polytope.edges.reserve(std::size_t{polytope.vertex_count} * polytope.dimension + 2);
  Scratch<std::uint32_t> simple;
  Scratch<std::uint32_t> degenerate;
  simple.reserve(polytope.vertex_count);
  for (std::uint32_t v = 0; v < polytope.vertex_count; ++v) {
    (sharedPlanes(polytope, v, v) == polytope.dimension ? simple : degenerate).push_back(v);
  }
  const bool fits_a_word = polytope.labelWords() == 1 && polytope.dimension < Polytope::kWordBits;
  (fits_a_word ? joinSimpleByWord : joinSimple)(polytope, {simple.data(), simple.size()}, watchdog);
  joinDegenerate(polytope, {simple.data(), simple.size()}, {degenerate.data(), degenerate.size()}, watchdog);
}

}  // namespace polybb
