#include "proof/constraints.hpp"

#include <bit>
#include <cstdint>

namespace polybb {

bool Constraints::finishRow(const Interval& range) {
  constexpr double kLargestScale = 1e200;  // so that scaling stays exact
  double* row = rows[ranges.size()];
  const double reach = dense::sumOfMagnitudes(row, rows.width());
  const Interval reachable = between(-reach, reach);
  if (isEmpty(meet(range, reachable))) return false;
  if (contains(range, reachable) || !(reach > 1 / kLargestScale && reach < kLargestScale)) return true;
  constexpr std::uint64_t kExponentBits = 0x7FF0000000000000U;
  const double scale = 1 / std::bit_cast<double>(std::bit_cast<std::uint64_t>(reach) & kExponentBits);
  for (std::size_t j = 0; j < size(); ++j) row[j] *= scale;
  ranges.push_back(meet(range, reachable) * scale + between(-kUnderflow, kUnderflow));
  return true;
}

}  // namespace polybb
