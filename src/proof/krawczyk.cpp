#include "proof/krawczyk.hpp"

#include "tuning/constraints.hpp"

namespace polybb {
namespace {

Interval stepOf(const SparseVector& row, const Box& at_zero) {
  Interval step(0.0);
  for (const auto& [index, value] : row) step -= value * at_zero[index];
  return step;
}

// K of the box. Each side takes one row of C for both of its parts.
Box imageOf(const Box& box, const Box& at_zero, const std::vector<std::vector<Tape::Term>>& jacobian,
            const RowOfInverse& inverse, Watchdog& watchdog) {
  Box image;
  Box entries(box.size());  // of a row of I - C f'(T)
  std::vector<std::uint8_t> is_listed(box.size());
  std::vector<std::uint32_t> listed;
  const auto add = [&](std::uint32_t column, const Interval& value) {
    if (std::exchange(is_listed[column], 1) == 0) listed.push_back(column);
    entries[column] += value;
  };
  for (std::uint32_t k = 0; k < box.size(); ++k) {
    const SparseVector& row = inverse(k);
    add(k, 1.0);
    for (const auto& [index, value] : row) {
      watchdog.poll(20 * jacobian[index].size());
      for (const Tape::Term& term : jacobian[index]) add(term.slot, -value * term.coefficient);
    }
    Interval& side = image.emplace_back(stepOf(row, at_zero));
    for (const std::uint32_t column : listed) {
      side += std::exchange(entries[column], Interval(0.0)) * box[column];
      is_listed[column] = 0;
    }
    listed.clear();
  }
  return image;
}

}  // namespace

// Krawczyk's test. For any matrix C, by the mean value theorem, t - C f(t) lies in K = -C f(0) + (I - C f'(T)) T for
// all t in the box T. If K is in the interior of T, then C is regular and that map has a fixed point, by Brouwer's
// theorem. It is a zero of f, and lies in K.
std::optional<Box> proveZero(const Box& at_zero, std::span<const double> radii, const JacobianOn& jacobian_on,
                             const RowOfInverse& inverse, Watchdog& watchdog) {
  Box image;
  for (std::size_t k = 0; k < at_zero.size(); ++k) {
    const SparseVector& row = inverse(k);
    watchdog.poll(20 * row.size());
    image.push_back(stepOf(row, at_zero));
  }
  for (int round = 0; round < tuning::kMostInflations; ++round) {
    Box box;
    for (const Interval& side : image) box.push_back((2 * magnitude(side) + radii[box.size()]) * between(-1, 1));
    const auto jacobian = std::ranges::all_of(box, isBounded) ? jacobian_on(box) : std::nullopt;
    if (!jacobian) return std::nullopt;
    image = imageOf(box, at_zero, *jacobian, inverse, watchdog);
    const auto is_inside = [](const Interval& inner, const Interval& outer) {
      return inner.lower() > outer.lower() && inner.upper() < outer.upper();
    };
    if (std::ranges::equal(image, box, is_inside)) return image;
  }
  return std::nullopt;
}

}  // namespace polybb
