#pragma once

#include <span>
#include <string>
#include <vector>

#include "search/entry.hpp"

namespace polybb {

// Some subsets in the form that checkpoints store.
struct Chunk {
  double lower = kInfinity;  // the least of their bounds
  std::uint64_t count = 0;
  std::string bytes;

  template <class Archive>
  void serialize(Archive& archive, unsigned /*version*/) {
    archive& lower& count& bytes;
  }
};

// Encodes entries from the front of `entries`, and drops them from it, until the chunk has `max_bytes`.
Chunk encodeChunk(std::span<const Entry* const>& entries, std::size_t variable_count, std::size_t max_bytes);

// A subset whose shape this release cannot read comes back as its hull. Throws MalformedBytes.
std::vector<Entry> decodeChunk(const Chunk& chunk, std::size_t variable_count);

}  // namespace polybb
