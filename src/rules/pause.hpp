#pragma once

#include <algorithm>
#include <cstdint>

namespace polybb {

// Lets a rule skip more and more of its turns while it does not pay.
class Pause {
 public:
  bool skips() { return turns_to_skip_ > 0 && turns_to_skip_-- > 0; }
  void note(bool has_paid, std::uint64_t longest) {
    turns_to_skip_ = length_ = has_paid ? length_ / 2 : std::min(2 * length_ + 1, longest);
  }

 private:
  std::uint64_t length_ = 0;
  std::uint64_t turns_to_skip_ = 0;
};

}  // namespace polybb
