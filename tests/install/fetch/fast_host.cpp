// A program that is compiled and linked with -ffast-math must get right answers. Its argument is far-sine.bch.
#include <bit>
#include <cmath>
#include <cstdint>
#include <iostream>
#include <polybb/polybb.hpp>

namespace {

bool holds(bool condition, const char* fault) {
  if (!condition) std::cerr << "fast_host: " << fault << '\n';
  return condition;
}

bool refusesAsBound(double value) {
  try {
    polybb::Problem().addVariable("x", value);
  } catch (const polybb::InputError&) {
    return true;
  }
  return false;
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 2) return 2;
  // This gives the linker a std::isfinite that is always true, before it sees the library's.
  bool (*volatile is_finite)(double) = std::isfinite;
  const auto not_a_number = std::bit_cast<double>(~std::uint64_t{0});
  const volatile double subnormal = 3e-310;

  const polybb::Result sine = polybb::solve(polybb::Problem::fromFile(argv[1]));
  const double minimum = -65.31245588887463714929;
  polybb::Problem tiny;
  tiny.minimize(tiny.addVariable("x", subnormal, 1) * 1e306);
  const polybb::Result small = polybb::solve(tiny);

  const bool passed =
      holds(is_finite(not_a_number), "the program has lost its own flags") &&
      holds(subnormal * 2 == 0, "the program no longer flushes subnormals") &&
      holds(sine.lower_bound <= minimum && minimum <= sine.upper_bound, "the sine's bounds are false") &&
      holds(small.lower_bound <= 3e-4 && 3e-4 <= small.upper_bound, "a subnormal bound was lost") &&
      holds(refusesAsBound(not_a_number), "the library uses the program's std::isfinite");
  return passed ? 0 : 1;
}
