#include "geometry/packed_box.hpp"

#include <bit>
#include <cstring>
#include <utility>

#include "support/check.hpp"

namespace polybb {
namespace {

// A short number has two binary digits after its first. Its byte has its sign, and counts such numbers down from the
// magnitude of the base's side. All of that is integer arithmetic, so no rounding mode changes it.
constexpr unsigned kDroppedBits = 50;
constexpr std::uint64_t kDroppedMask = (std::uint64_t{1} << kDroppedBits) - 1;
constexpr unsigned kNegativeCode = 116;
// The other bytes. An end that lies at the other end; one whose eight bytes follow; and runs of ends as in the base.
constexpr unsigned kOtherEndCode = 2 * kNegativeCode;
constexpr unsigned kLongEndCode = kOtherEndCode + 1;
constexpr unsigned kFirstRunCode = kLongEndCode + 1;
constexpr unsigned kLastRunCode = 255;
// Share of its width by which each end of a side may move outward.
constexpr double kMostWidening = 0.3;

std::uint64_t bitsOf(double x) { return std::bit_cast<std::uint64_t>(x); }
std::uint64_t rankOfMagnitude(double x) { return bitsOf(std::abs(x)) >> kDroppedBits; }

// The short number next to `x`, away from zero or toward it.
double shortNumberBeside(double x, bool is_away) {
  return std::bit_cast<double>((bitsOf(x) + (is_away ? kDroppedMask : 0)) & ~kDroppedMask);
}

}  // namespace

// All lower ends come first, since they seldom move. The other end of a lower one is the base's upper end, and that of
// an upper one is the side's own lower end.
PackedBox::PackedBox(const Box& box, std::shared_ptr<const Box> base) : base_(std::move(base)) {
  POLYBB_CHECK(base_->size() == box.size());
  thread_local std::vector<std::uint8_t> code;
  code.clear();
  bool is_in_run = false;
  for (std::size_t k = 0; k < 2 * box.size(); ++k) {
    const Interval& side = box[k % box.size()];
    const Interval& whole = (*base_)[k % box.size()];
    const bool is_upper = k >= box.size();
    const double end = is_upper ? side.upper() : side.lower();
    const std::uint64_t steps = rankOfMagnitude(magnitude(whole)) - rankOfMagnitude(end);
    const bool is_as_in_base = bitsOf(end) == bitsOf(is_upper ? whole.upper() : whole.lower());
    if (std::exchange(is_in_run, is_as_in_base) && is_as_in_base && code.back() < kLastRunCode) {
      ++code.back();
    } else if (is_as_in_base) {
      code.push_back(kFirstRunCode);
    } else if (bitsOf(end) == bitsOf(is_upper ? side.lower() : whole.upper())) {
      code.push_back(kOtherEndCode);
    } else if ((bitsOf(end) & kDroppedMask) == 0 && steps < kNegativeCode) {
      code.push_back(static_cast<std::uint8_t>(steps + (std::signbit(end) ? kNegativeCode : 0)));
    } else {
      code.resize(code.size() + 1 + sizeof end, kLongEndCode);
      std::memcpy(&code[code.size() - sizeof end], &end, sizeof end);
    }
  }
  code_ = code;
}

Box PackedBox::unpack() const {
  Box box = *base_;
  for (std::size_t at = 0, k = 0; at < code_.size(); ++k) {
    const unsigned byte = code_[at++];
    if (byte >= kFirstRunCode) {
      k += byte - kFirstRunCode;
      continue;
    }
    Interval& side = box[k % box.size()];
    const bool is_upper = k >= box.size();
    double end = is_upper ? side.lower() : side.upper();
    if (byte == kLongEndCode) {
      std::memcpy(&end, &code_[at], sizeof end);
      at += sizeof end;
    } else if (byte != kOtherEndCode) {
      const std::uint64_t rank = rankOfMagnitude(magnitude((*base_)[k % box.size()])) - byte % kNegativeCode;
      end = std::copysign(std::bit_cast<double>(rank << kDroppedBits), byte >= kNegativeCode ? -1.0 : 1.0);
    }
    side = is_upper ? between(side.lower(), end) : between(end, side.upper());
  }
  return box;
}

Interval coarsened(const Interval& side, const Interval& limit) {
  const double room = kMostWidening * widthOf(side);
  const Interval reach = between(side.lower() - room, side.upper() + room);
  const auto moved = [&](double end, double most, bool is_away) {
    if (contains(reach, most)) return most;
    const double near = shortNumberBeside(end, is_away);
    return contains(reach, near) ? near : end;
  };
  return between(moved(side.lower(), limit.lower(), side.lower() < 0),
                 moved(side.upper(), limit.upper(), side.upper() > 0));
}

}  // namespace polybb
