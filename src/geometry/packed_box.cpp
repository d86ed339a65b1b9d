#include "geometry/packed_box.hpp"

#include <bit>
#include <cstring>

#include "support/check.hpp"

namespace polybb {
namespace {

// A short number has two binary digits after its first. Its byte has its sign, and counts such numbers down from the
// magnitude of the base's side. All of that is integer arithmetic, so no rounding mode changes it.
constexpr unsigned kDroppedBits = 50;
constexpr std::uint64_t kDroppedMask = (std::uint64_t{1} << kDroppedBits) - 1;
constexpr unsigned kNegativeCode = 128;
// Share of its width by which each end of a side may move outward.
constexpr double kMostWidening = 0.3;

enum EndKind : std::uint8_t { AsInBase, AtOtherEnd, ShortEnd, LongEnd };

std::uint64_t bitsOf(double x) { return std::bit_cast<std::uint64_t>(x); }
std::uint64_t rankOfMagnitude(double x) { return bitsOf(std::abs(x)) >> kDroppedBits; }

// The short number next to `x`, away from zero or toward it.
double shortNumberBeside(double x, bool is_away) {
  return std::bit_cast<double>((bitsOf(x) + (is_away ? kDroppedMask : 0)) & ~kDroppedMask);
}

}  // namespace

// The other end of a lower one is the base's upper end, and that of an upper one is the side's own lower end.
PackedBox::PackedBox(const Box& box, std::shared_ptr<const Box> base)
    : base_(std::move(base)), code_((box.size() + 1) / 2) {
  POLYBB_CHECK(base_->size() == box.size());
  for (std::size_t k = 0; k < 2 * box.size(); ++k) {
    const Interval& side = box[k / 2];
    const Interval& whole = (*base_)[k / 2];
    const bool is_upper = k % 2 == 1;
    const double end = is_upper ? side.upper() : side.lower();
    const std::uint64_t steps = rankOfMagnitude(magnitude(whole)) - rankOfMagnitude(end);
    EndKind kind = LongEnd;
    if (bitsOf(end) == bitsOf(is_upper ? whole.upper() : whole.lower())) {
      kind = AsInBase;
    } else if (bitsOf(end) == bitsOf(is_upper ? side.lower() : whole.upper())) {
      kind = AtOtherEnd;
    } else if ((bitsOf(end) & kDroppedMask) == 0 && steps < kNegativeCode) {
      kind = ShortEnd;
      code_.push_back(static_cast<std::uint8_t>(steps + (std::signbit(end) ? kNegativeCode : 0)));
    } else {
      code_.resize(code_.size() + sizeof end);
      std::memcpy(&code_[code_.size() - sizeof end], &end, sizeof end);
    }
    code_[k / 4] |= kind << (2 * (k % 4));
  }
  code_.shrink_to_fit();
}

Box PackedBox::unpack() const {
  Box box(base_->size());
  std::size_t at = (box.size() + 1) / 2;
  double lower = 0;
  for (std::size_t k = 0; k < 2 * box.size(); ++k) {
    const Interval& whole = (*base_)[k / 2];
    const bool is_upper = k % 2 == 1;
    const unsigned kind = (code_[k / 4] >> (2 * (k % 4))) & 3U;
    double end = is_upper ? whole.upper() : whole.lower();
    if (kind == AtOtherEnd) {
      end = is_upper ? lower : whole.upper();
    } else if (kind == ShortEnd) {
      const unsigned byte = code_[at++];
      end = std::bit_cast<double>((rankOfMagnitude(magnitude(whole)) - byte % kNegativeCode) << kDroppedBits);
      end = byte >= kNegativeCode ? -end : end;
    } else if (kind == LongEnd) {
      std::memcpy(&end, &code_[at], sizeof end);
      at += sizeof end;
    }
    if (is_upper) box[k / 2] = between(lower, end);
    lower = end;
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
