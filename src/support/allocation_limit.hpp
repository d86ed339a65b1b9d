#pragma once

#include <cstddef>
#include <functional>
#include <new>
#include <utility>

namespace polybb {

// While it lives, the programs' operator new refuses this thread a large block that does not fit. A watchdog would see
// such a block only once it is filled. It does nothing in a host of the library, whose allocator knows nothing of it.
class AllocationLimit {
 public:
  using Fits = std::function<bool(std::size_t bytes)>;
  static constexpr std::size_t kLargeBytes = std::size_t{1} << 20;

  // `fits` must outlive this. Null lifts an outer limit, for code that must not be cut short.
  explicit AllocationLimit(const Fits* fits) : outer_(std::exchange(current, fits)) {}
  AllocationLimit(const AllocationLimit&) = delete;
  AllocationLimit& operator=(const AllocationLimit&) = delete;
  ~AllocationLimit() { current = outer_; }

  class Exceeded : public std::bad_alloc {};
  static void admit(std::size_t bytes) {
    if (bytes >= kLargeBytes && current != nullptr && !(*current)(bytes)) throw Exceeded();
  }

 private:
  // NOLINTNEXTLINE(cppcoreguidelines-avoid-non-const-global-variables): operator new takes no context.
  static inline thread_local const Fits* current = nullptr;
  const Fits* outer_;
};

}  // namespace polybb
