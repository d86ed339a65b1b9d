#pragma once

#include <array>
#include <cfenv>
#include <cstdint>
#include <ostream>

#if defined(__x86_64__)
#include <xmmintrin.h>
#endif

namespace polybb::test {

// A floating-point environment that a program may have when it calls the library.
struct HostMode {
  const char* name;
  int rounding = FE_TONEAREST;
  bool flushes = false;  // subnormal operands and results, as after linking with -ffast-math
  bool traps = false;

  friend std::ostream& operator<<(std::ostream& out, const HostMode& mode) { return out << mode.name; }
};

inline constexpr std::array<HostMode, 7> kHostModes{{{"Default"},
                                                     {"Downward", FE_DOWNWARD},
                                                     {"Upward", FE_UPWARD},
                                                     {"TowardZero", FE_TOWARDZERO},
                                                     {"Flushing", FE_TONEAREST, true},
                                                     {"Trapping", FE_TONEAREST, false, true},
                                                     {"AllAtOnce", FE_DOWNWARD, true, true}}};

// Sets a mode for a scope, without the code under test. With traps, the scope itself must not compute in doubles.
class HostEnvironment {
 public:
  explicit HostEnvironment(const HostMode& mode) {
    std::fegetenv(&saved_);
    std::feclearexcept(FE_ALL_EXCEPT);
    std::fesetround(mode.rounding);
    if (mode.flushes) setControl(control() | kFlushBits);
    if (mode.traps) feenableexcept(FE_ALL_EXCEPT);
    expected_ = state();
  }
  ~HostEnvironment() { std::fesetenv(&saved_); }
  HostEnvironment(const HostEnvironment&) = delete;
  HostEnvironment& operator=(const HostEnvironment&) = delete;

  // Whether the modes and the exception flags are as the constructor left them.
  [[nodiscard]] bool isIntact() const { return state() == expected_; }

 private:
  using State = std::array<std::int64_t, 4>;
  static State state() { return {control(), std::fegetround(), fegetexcept(), std::fetestexcept(FE_ALL_EXCEPT)}; }

#if defined(__x86_64__)
  static constexpr unsigned kFlushBits = 0x8040;
  static unsigned control() { return _mm_getcsr(); }
  static void setControl(unsigned bits) { _mm_setcsr(bits); }
#elif defined(__aarch64__)
  static constexpr unsigned kFlushBits = 1U << 24U;
  static unsigned control() {
    std::uint64_t bits = 0;
    asm volatile("mrs %0, fpcr" : "=r"(bits));
    return static_cast<unsigned>(bits);
  }
  static void setControl(std::uint64_t bits) { asm volatile("msr fpcr, %0" : : "r"(bits)); }
#else
  static constexpr unsigned kFlushBits = 0;
  static unsigned control() { return 0; }
  static void setControl(unsigned /*bits*/) {}
#endif

  std::fenv_t saved_{};
  State expected_{};
};

}  // namespace polybb::test
