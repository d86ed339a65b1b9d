#include "geometry/domain.hpp"

#include "numeric/rational_sum.hpp"

namespace polybb {

Range roundedInward(const Range& range) {
  const auto rounded = [](const Rational& x, auto divide) {
    Rational whole;
    divide(whole.get_num_mpz_t(), x.get_num_mpz_t(), x.get_den_mpz_t());
    return whole;
  };
  Range result;
  if (range.lower) {
    result.lower = rounded(*range.lower, mpz_cdiv_q);
    result.lower_margin = rounded(*range.lower + range.lower_margin, mpz_cdiv_q) - *result.lower;
  }
  if (range.upper) {
    result.upper = rounded(*range.upper, mpz_fdiv_q);
    result.upper_margin = *result.upper - rounded(*range.upper - range.upper_margin, mpz_fdiv_q);
  }
  return result;
}

Range Domain::safeRangeOf(std::size_t i) const {
  Range range = variables[i].range.inner();
  if (default_bound > 0 && !range.lower) range.lower = -default_bound;
  if (default_bound > 0 && !range.upper) range.upper = default_bound;
  return range;
}

bool Domain::plainlyHolds(const ExactPoint& point) const {
  for (std::size_t i = 0; i < variables.size(); ++i) {
    if (!safeRangeOf(i).holds(point[i])) return false;
  }
  const auto meets = [&](const LinearConstraint& row) {
    RationalSum value;
    for (const auto& [variable, coefficient] : row.terms) {
      if (point[variable] != 0) value += coefficient * point[variable];
    }
    return row.range.inner().holds(std::move(value).total());
  };
  return std::ranges::all_of(constraints, meets) &&
         std::ranges::all_of(hulls, [&](const VertexList& hull) { return hull.points.front() == point; });
}

}  // namespace polybb
