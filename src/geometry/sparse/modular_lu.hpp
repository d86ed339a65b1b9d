#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "support/watchdog.hpp"

namespace polybb {

// Arithmetic modulo the prime 2^61 - 1.
namespace modular {

inline constexpr std::uint64_t kPrime = (std::uint64_t{1} << 61U) - 1;

inline std::uint64_t subtract(std::uint64_t a, std::uint64_t b) { return a >= b ? a - b : a + kPrime - b; }
inline std::uint64_t multiply(std::uint64_t a, std::uint64_t b) {
  const __uint128_t product = static_cast<__uint128_t>(a) * b;
  const std::uint64_t sum = (static_cast<std::uint64_t>(product) & kPrime) + static_cast<std::uint64_t>(product >> 61U);
  return sum >= kPrime ? sum - kPrime : sum;
}

}  // namespace modular

// Chooses a basis of a sparse rectangular system, and factors it modulo the prime. The elimination runs on doubles and
// residues at once: the doubles choose large pivots, and the residues tell which entries are zero, so no tolerance
// decides the rank. It proves nothing, since a residue may vanish by chance.
class ModularLu {
 public:
  struct Entry {
    std::uint32_t column;
    double weight;  // the coefficient, times how far its column may move
    std::uint64_t residue;
  };
  struct Pivot {
    std::uint32_t row;
    std::uint32_t column;
  };

  // Each row has ascending columns, and no zero residue.
  ModularLu(std::vector<std::vector<Entry>> rows, std::size_t column_count, Watchdog& watchdog);

  // The other rows depend on these.
  [[nodiscard]] const std::vector<Pivot>& pivots() const { return pivots_; }
  // `right` is indexed by rows, and is overwritten. `solution` is indexed by columns; only the pivots' are set.
  void solve(std::span<std::uint64_t> right, std::span<std::uint64_t> solution) const;
  [[nodiscard]] std::size_t size() const { return lower_.size() + upper_.size() + pivots_.size(); }

 private:
  class Elimination;
  // Takes `factor` times item `from` off item `to`.
  struct Update {
    std::uint32_t to;
    std::uint32_t from;
    std::uint64_t factor;
  };

  std::vector<Pivot> pivots_;
  std::vector<std::uint64_t> inverses_;
  std::vector<Update> lower_;  // among rows, in order
  std::vector<Update> upper_;  // `to` is the number of a pivot, and `from` a later pivot's column
};

}  // namespace polybb
