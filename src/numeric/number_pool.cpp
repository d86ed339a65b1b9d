#include "numeric/number_pool.hpp"

#include <gmp.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <new>

#include "support/ambient_limits.hpp"

namespace polybb {
namespace {

// GMP tells the size of a block when it frees it, so blocks need no header.
constexpr std::size_t kGrain = 16;
constexpr std::size_t kLargestPooled = 128;
constexpr std::size_t kSlabBytes = 32768;

struct FreeBlock {
  FreeBlock* next;
};

// Slabs are never freed, so a block may outlive its thread, and join the list of any other.
thread_local std::array<FreeBlock*, kLargestPooled / kGrain + 1> free_blocks;
thread_local std::byte* slab = nullptr;
thread_local std::size_t slab_bytes_left = 0;

std::size_t grainsOf(std::size_t bytes) { return std::max<std::size_t>(1, (bytes + kGrain - 1) / kGrain); }

void* takeBlock(std::size_t bytes) {
  if (bytes > kLargestPooled) {
    const AllocationLimit none(nullptr);  // GMP does not survive an exception
    return ::operator new(bytes);
  }
  FreeBlock*& first = free_blocks[grainsOf(bytes)];
  if (first != nullptr) {
    FreeBlock* block = first;
    first = block->next;
    return block;
  }
  bytes = grainsOf(bytes) * kGrain;
  if (slab_bytes_left < bytes) {
    slab = static_cast<std::byte*>(::operator new(kSlabBytes));
    slab_bytes_left = kSlabBytes;
  }
  slab_bytes_left -= bytes;
  return slab + slab_bytes_left;
}

void returnBlock(void* block, std::size_t bytes) {
  if (bytes > kLargestPooled) return ::operator delete(block);
  FreeBlock*& first = free_blocks[grainsOf(bytes)];
  first = new (block) FreeBlock{first};
}

void* resizeBlock(void* block, std::size_t old_bytes, std::size_t new_bytes) {
  if (grainsOf(old_bytes) == grainsOf(new_bytes) && new_bytes <= kLargestPooled) return block;
  void* resized = takeBlock(new_bytes);
  std::memcpy(resized, block, std::min(old_bytes, new_bytes));
  returnBlock(block, old_bytes);
  return resized;
}

}  // namespace

void poolSmallNumbers() { mp_set_memory_functions(takeBlock, resizeBlock, returnBlock); }

}  // namespace polybb
