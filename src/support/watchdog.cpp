#include "support/watchdog.hpp"

namespace polybb {

void Watchdog::reserve(std::size_t bytes) const {
  if (!check_) return;
  if (const auto reason = check_(bytes)) throw Stopped(*reason);
}

void Watchdog::checkIfDue() {
  work_ = 0;
  const auto now = std::chrono::steady_clock::now();
  if (now < due_) return;
  due_ = now + std::chrono::milliseconds(5);
  reserve(0);
}

}  // namespace polybb
