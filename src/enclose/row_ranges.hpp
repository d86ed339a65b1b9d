#pragma once

#include "enclose/row_activity.hpp"

namespace polybb {

// Bounds linear functions on [-1, 1]^size, with one row at a time. On a simplex that gives the greatest coefficient,
// where the box alone gives the sum of all. Needs RoundUpward.
class RowRanges {
 public:
  // At most sign * slope . d wherever the constraints hold. The sign is 1 or -1.
  double leastOf(const double* slope, double sign, const Constraints& constraints);

  // Takes the rows of another region, or none if `rows` is null. It also takes none for a while if they gained little.
  void assign(const RowActivity* rows, const Frame& frame);
  // The part of `range` that slope . d + rest can reach at the feasible points. It may be empty.
  Interval narrow(const Interval& range, const double* slope, const Interval& rest);

 private:
  Constraints constraints_;
  std::vector<std::pair<double, double>> breaks_;
  double calls_ = 0;  // these two are since the last assign()
  double gains_ = 0;
  std::uint64_t pause_ = 0;
  std::uint64_t regions_to_skip_ = 0;
};

}  // namespace polybb
