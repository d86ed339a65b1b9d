#include "enclose/row_activity.hpp"

namespace polybb {
namespace {

// Notes whether some side has narrowed enough for another pass.
struct WatchedBox : PlainRanges {
  const Rows& rows;
  bool& has_narrowed;

  bool narrow(std::uint32_t variable, const Interval& allowed) {
    const double before = widthOf(all[variable]);
    if (!PlainRanges::narrow(variable, rows.isInteger(variable) ? roundedInward(allowed) : allowed)) return false;
    has_narrowed = has_narrowed || widthOf(all[variable]) < tuning::kNarrowedByRow * before;
    return true;
  }
};

}  // namespace

bool RowActivity::examineRow(std::size_t row, Box& box, bool narrow, bool& narrowed) {
  double least = 0;
  double most = 0;
  double mass = 0;
  double widest = 0;
  for (const auto& [variable, coefficient] : rows_.termsOf(row)) {
    const double at_lower = coefficient * box[variable].lower();
    const double at_upper = coefficient * box[variable].upper();
    least += std::min(at_lower, at_upper);
    most += std::max(at_lower, at_upper);
    mass += std::max(std::abs(at_lower), std::abs(at_upper));
    widest = std::max(widest, std::abs(at_upper - at_lower));
  }
  const double error = rows_.roundingError(row, mass);
  touched_[row] = kBothSides;
  if (!(error < kInfinity)) return true;
  least = subDown(least, error);
  most += error;
  touched_[row] =
      (least <= rows_.inner(row).lower() ? kLowerSide : 0U) | (most >= rows_.inner(row).upper() ? kUpperSide : 0U);
  const double room_above = rows_.outer(row).upper() - least;
  const double room_below = most - rows_.outer(row).lower();
  if (room_above < 0 || room_below < 0) return false;
  if (!narrow || std::min(room_above, room_below) >= tuning::kTightRow * widest) return true;

  WatchedBox ranges{{box}, rows_, narrowed};
  return propagator_.narrowTerms(ranges, rows_.enclosedTermsOf(row), rows_.outer(row));
}

bool RowActivity::assign(Box& box, bool narrow) {
  bool narrowed = true;
  for (int pass = 0; narrowed && pass < tuning::kMostRowPasses; ++pass) {
    narrowed = false;
    watchdog_.poll(10 * rows_.termCount());
    for (std::size_t row = 0; row < rows_.count(); ++row) {
      if ((pass == 0 || touched_[row] != 0) && !examineRow(row, box, narrow, narrowed)) return false;
    }
  }
  return true;
}

bool RowActivity::addTo(Constraints& constraints, const Frame& frame) const {
  for (std::size_t row = 0; row < rows_.count(); ++row) {
    if (touched_[row] == 0) continue;
    double* entries = constraints.startRow();
    double at_centre = 0;
    double mass = 0;
    double fixed_reach = 0;
    for (const auto& [variable, coefficient] : rows_.termsOf(row)) {
      at_centre += coefficient * frame.centre[variable];
      mass += std::abs(coefficient) * (std::abs(frame.centre[variable]) + frame.radius[variable]);
      if (frame.column_of[variable] == Frame::kFixed) {
        fixed_reach += std::abs(coefficient) * frame.radius[variable];
      } else {
        entries[frame.column_of[variable]] = coefficient * frame.radius[variable];
      }
    }
    const double error = rows_.roundingError(row, mass) + fixed_reach;
    if (error < kInfinity && !constraints.finishRow(rows_.outer(row) - at_centre + between(-error, error)))
      return false;
  }
  return true;
}

}  // namespace polybb
