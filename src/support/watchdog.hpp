#pragma once

#include <chrono>
#include <cstddef>
#include <exception>
#include <functional>
#include <optional>

#include "polybb/result.hpp"

namespace polybb {

// Thrown out of a long computation that has to end. Whoever catches it still holds valid bounds.
class Stopped : public std::exception {
 public:
  explicit Stopped(Status status) : status_(status) {}
  [[nodiscard]] Status status() const { return status_; }
  [[nodiscard]] const char* what() const noexcept override { return "stopped by a limit"; }

 private:
  Status status_;
};

// Lets limits and signals reach into computations that may take long, such as a vertex enumeration.
class Watchdog {
 public:
  // Gives the reason to stop, if any. `more_bytes` are about to be allocated.
  using Check = std::function<std::optional<Status>(std::size_t more_bytes)>;

  Watchdog() = default;  // never stops anything
  explicit Watchdog(Check check) : check_(std::move(check)) {}

  // Reports about `work` arithmetic operations done. Cheap enough for inner loops. May throw Stopped.
  void poll(std::size_t work = 1000) {
    work_ += work;
    if (work_ >= kWorkBetweenClockReads) checkIfDue();
  }

  // Call before a large allocation. May throw Stopped.
  void reserve(std::size_t bytes) const;

 private:
  static constexpr std::size_t kWorkBetweenClockReads = 100'000;

  void checkIfDue();

  Check check_;
  std::size_t work_ = 0;
  std::chrono::steady_clock::time_point due_;
};

}  // namespace polybb
