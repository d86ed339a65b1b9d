#pragma once

#include <cfenv>

// cmake/arithmetic.cmake overrides most such flags. This stops the others, and builds that go around it.
#if defined(__FAST_MATH__) || __FINITE_MATH_ONLY__ || (defined(__GCC_IEC_559) && __GCC_IEC_559 == 0)
#error "polybb's bounds need IEEE 754 arithmetic: compile it without -ffast-math, its parts, and similar flags"
#elif __FLT_EVAL_METHOD__ == 2 || __FLT_EVAL_METHOD__ < 0
#error "polybb's bounds need each operation rounded to a double: compile it with -msse2 -mfpmath=sse"
#elif defined(__GNUC__) && !defined(__clang__) && !defined(__ROUNDING_MATH__)
#error "polybb's bounds need directed rounding: compile it with GCC 12 or later and -frounding-math"
#endif

namespace polybb {

// Sets the floating-point environment for a scope, with subnormals and no traps, and then restores the caller's.
// Compilers move arithmetic across a mode change within one function, so a scope should do its work through
// calls into other files.
class RoundingScope {
 public:
  explicit RoundingScope(int mode);
  ~RoundingScope();
  RoundingScope(const RoundingScope&) = delete;
  RoundingScope& operator=(const RoundingScope&) = delete;

  // `function`, made to run in the environment that this scope found. It must not outlive the scope.
  template <class Function>
  [[nodiscard]] auto inCallersEnvironment(const Function& function) const {
    return [this, function](const auto&... arguments) {
      const RoundingScope callers(saved_);
      return function(arguments...);
    };
  }

 private:
  explicit RoundingScope(const std::fenv_t& environment);

  std::fenv_t saved_{};
};

// All interval arithmetic, and so all of geometry/, search/ and methods/, runs inside one of these.
struct RoundUpward : RoundingScope {
  RoundUpward() : RoundingScope(FE_UPWARD) {}
};

// For every entry point, since a host may flush subnormals or trap, and for foreign code called inside RoundUpward.
struct RoundToNearest : RoundingScope {
  RoundToNearest() : RoundingScope(FE_TONEAREST) {}
};

// Throws std::runtime_error if this build or machine does not round as the proofs assume.
void checkDirectedRounding();

// Hides a value from the optimizer, which could otherwise cancel the two negations of a downward operation.
inline double opaque(double x) {
#if defined(__x86_64__)
  asm("" : "+x"(x));
#elif defined(__aarch64__)
  asm("" : "+w"(x));
#else
  asm("" : "+m"(x));
#endif
  return x;
}

// Bounds the relative error of one operation in any rounding mode.
inline constexpr double kUlp = 0x1p-52;

}  // namespace polybb
