#pragma once

#include <cfenv>

namespace polybb {

// Sets the floating-point environment for a scope, with subnormals honoured, and then restores the caller's.
// Compilers move arithmetic across a mode change within one function, so a scope should do its work through
// calls into other files.
class RoundingScope {
 public:
  explicit RoundingScope(int mode);
  ~RoundingScope();
  RoundingScope(const RoundingScope&) = delete;
  RoundingScope& operator=(const RoundingScope&) = delete;

 private:
  std::fenv_t saved_{};
};

// All interval arithmetic, and so all of geometry/, search/ and methods/, runs inside one of these.
struct RoundUpward : RoundingScope {
  RoundUpward() : RoundingScope(FE_UPWARD) {}
};

// For foreign code called from inside RoundUpward.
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

// Under RoundUpward the plain operators round up, and these round down.
inline double addDown(double x, double y) { return -opaque(opaque(-x) - y); }
inline double subDown(double x, double y) { return -opaque(y - x); }
inline double mulDown(double x, double y) { return -opaque(opaque(-x) * y); }
inline double divDown(double x, double y) { return -opaque(opaque(-x) / y); }

// Bounds the relative error of one operation in any rounding mode.
inline constexpr double kUlp = 0x1p-52;

}  // namespace polybb
