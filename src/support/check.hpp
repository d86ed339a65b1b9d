#pragma once

namespace polybb {

// Throws std::logic_error, which the programs report as an internal error.
[[noreturn]] void failCheck(const char* condition, const char* file, int line);

}  // namespace polybb

// States what a function relies on. It is tested in every build, so keep it out of innermost loops.
#define POLYBB_CHECK(condition) \
  (__builtin_expect(static_cast<bool>(condition), true) ? void() : ::polybb::failCheck(#condition, __FILE__, __LINE__))
