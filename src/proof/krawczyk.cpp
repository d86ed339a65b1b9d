#include "proof/krawczyk.hpp"

#include "tuning/constraints.hpp"

namespace polybb {

// Krawczyk's test. For any matrix C, by the mean value theorem, t - C f(t) lies in K = -C f(0) + (I - C f'(T)) T for
// all t in the box T. If K is in the interior of T, then C is regular and that map has a fixed point, by Brouwer's
// theorem. It is a zero of f, and lies in K.
std::optional<Box> proveZero(const Box& at_zero, const JacobianOn& jacobian_on,
                             const std::vector<std::vector<double>>& inverse, Watchdog& watchdog) {
  const std::size_t size = at_zero.size();
  Box step(size, Interval(0.0));
  for (std::size_t k = 0; k < size; ++k) {
    for (std::size_t r = 0; r < size; ++r) step[k] -= inverse[k][r] * at_zero[r];
  }
  Box image = step;
  for (int round = 0; round < tuning::kMostInflations; ++round) {
    Box box;
    for (const Interval& side : image) box.push_back((2 * magnitude(side) + tuning::kTiny) * between(-1, 1));
    const auto slopes = std::ranges::all_of(box, isBounded) ? jacobian_on(box) : std::nullopt;
    if (!slopes) return std::nullopt;
    image = step;
    for (std::size_t k = 0; k < size; ++k) {
      watchdog.poll(10 * size * size);
      for (std::size_t j = 0; j < size; ++j) {
        Interval entry(k == j ? 1.0 : 0.0);
        for (std::size_t r = 0; r < size; ++r) entry -= inverse[k][r] * (*slopes)[r][j];
        image[k] += entry * box[j];
      }
    }
    const auto is_inside = [](const Interval& inner, const Interval& outer) {
      return inner.lower() > outer.lower() && inner.upper() < outer.upper();
    };
    if (std::ranges::equal(image, box, is_inside)) return image;
  }
  return std::nullopt;
}

}  // namespace polybb
