#pragma once

#include <cstddef>
#include <functional>
#include <new>
#include <utility>

#include "support/watchdog.hpp"

// Limits for code that is handed no watchdog.
namespace polybb {

// Makes an object this thread's current one, for a scope. Null lifts an outer one, for code that must not be cut short.
template <class Object>
class Ambient {
 public:
  explicit Ambient(Object* object) : outer_(std::exchange(current(), object)) {}
  Ambient(const Ambient&) = delete;
  Ambient& operator=(const Ambient&) = delete;
  ~Ambient() { current() = outer_; }

  static Object*& current() {
    // NOLINTNEXTLINE(cppcoreguidelines-avoid-non-const-global-variables): each thread has its own.
    thread_local Object* object = nullptr;
    return object;
  }

 private:
  Object* outer_;
};

// Every pass that builds or reads a graph calls this. Set a watchdog only around work that is dropped if it stops.
inline void pollAmbient(std::size_t work) {
  if (Watchdog* watchdog = Ambient<Watchdog>::current()) watchdog->poll(work);
}

// The programs' operator new refuses a large block that does not fit, since a watchdog would see it only once it is
// filled. The allocator of a host of the library knows nothing of this.
using BlockFits = std::function<bool(std::size_t bytes)>;
using AllocationLimit = Ambient<const BlockFits>;
class BlockRefused : public std::bad_alloc {};

inline void admitBlock(std::size_t bytes) {
  constexpr std::size_t kLargeBytes = std::size_t{1} << 20;
  const BlockFits* fits = AllocationLimit::current();
  if (bytes >= kLargeBytes && fits != nullptr && !(*fits)(bytes)) throw BlockRefused();
}

}  // namespace polybb
