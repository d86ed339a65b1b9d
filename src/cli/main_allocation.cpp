// The programs' operator new, which the library leaves alone. A search frees and takes arrays of ever different
// lengths, for which malloc looks through bins that have left the caches. Rounded lengths let a freed block serve again
// at once. Every block is malloc's own, so any thread may free it.
#include <array>
#include <bit>
#include <cstdlib>
#include <new>

#include "support/ambient_limits.hpp"

namespace {

constexpr std::size_t kLargestKept = 16384;
constexpr unsigned kMostKeptOfOneSize = 16;
// Sizes step by malloc's own grain up to 512 bytes, and then by at most a sixteenth. They leave room for its header.
constexpr std::size_t kHeaderBytes = 8;
constexpr unsigned kLeastStepBits = 4;
constexpr unsigned kKeptBits = 5;

struct SizeClass {
  std::size_t index;
  std::size_t bytes;
};

constexpr SizeClass classOf(std::size_t bytes) {
  const std::size_t last = bytes + kHeaderBytes - 1;
  const auto step_bits = static_cast<unsigned>(std::bit_width(last >> kKeptBits | 1U << (kLeastStepBits - 1)));
  const std::size_t steps = last >> step_bits;
  return {steps + ((step_bits - kLeastStepBits) << (kKeptBits - 1)), ((steps + 1) << step_bits) - kHeaderBytes};
}

constexpr bool classesHoldTheirBlocks() {
  SizeClass before = classOf(0);
  for (std::size_t bytes = 1; bytes <= kLargestKept; ++bytes) {
    const SizeClass own = classOf(bytes);
    if (own.bytes < bytes || own.index != before.index + (own.bytes == before.bytes ? 0 : 1)) return false;
    before = own;
  }
  return classOf(0).bytes >= sizeof(void*);
}
static_assert(classesHoldTheirBlocks());

struct KeptBlock {
  KeptBlock* next;
};
struct Shelf {
  KeptBlock* first = nullptr;
  unsigned count = 0;
};
thread_local std::array<Shelf, classOf(kLargestKept).index + 1> shelves;

}  // namespace

void* operator new(std::size_t bytes) {
  if (bytes <= kLargestKept) {
    const SizeClass size = classOf(bytes);
    if (Shelf& shelf = shelves[size.index]; shelf.first != nullptr) {
      KeptBlock* block = shelf.first;
      shelf = {block->next, shelf.count - 1};
      return block;
    }
    bytes = size.bytes;
  }
  polybb::admitBlock(bytes);
  if (void* block = std::malloc(bytes)) return block;
  throw std::bad_alloc();
}

// The standard library's version calls the one above. A sanitizer's or a preloaded allocator's does not, and its block
// would then be shelved as longer than it is.
void* operator new(std::size_t bytes, const std::nothrow_t& /*tag*/) noexcept {
  try {
    return operator new(bytes);
  } catch (const std::bad_alloc&) {
    return nullptr;
  }
}

void operator delete(void* block, const std::nothrow_t& /*tag*/) noexcept { std::free(block); }

void operator delete(void* block) noexcept { std::free(block); }

void operator delete(void* block, std::size_t bytes) noexcept {
  if (block != nullptr && bytes <= kLargestKept) {
    if (Shelf& shelf = shelves[classOf(bytes).index]; shelf.count < kMostKeptOfOneSize) {
      shelf = {new (block) KeptBlock{shelf.first}, shelf.count + 1};
      return;
    }
  }
  std::free(block);
}
