#pragma once

#include <cstdint>
#include <string_view>

namespace polybb {

inline constexpr std::uint64_t kEmptyChecksum = 0xcbf29ce484222325;

// Continues a 64-bit FNV-1a hash. Checkpoints store such values, so the function is fixed.
constexpr std::uint64_t checksum(std::string_view bytes, std::uint64_t start = kEmptyChecksum) {
  for (const char byte : bytes) start = (start ^ static_cast<unsigned char>(byte)) * 0x100000001b3;
  return start;
}

// Continues a quicker hash by one word.
constexpr std::uint64_t mix(std::uint64_t hash, std::uint64_t word) {
  hash = (hash ^ word) * 0x9E3779B97F4A7C15U;
  return hash ^ (hash >> 29U);
}

}  // namespace polybb
