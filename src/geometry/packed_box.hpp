#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "numeric/interval.hpp"

namespace polybb {

// A long box as its changes from a base that many boxes share. Nothing is lost. Ends of the base take a byte for a run
// of up to 22, an end that coarsened() could have made takes one byte, and any other nine.
class PackedBox {
 public:
  // Sides from which packing repays its time.
  static constexpr std::size_t kLeastSides = 100;

  // `base` is as long as `box`.
  PackedBox(const Box& box, std::shared_ptr<const Box> base);

  [[nodiscard]] Box unpack() const;
  [[nodiscard]] std::size_t bytes() const { return sizeof(PackedBox) + code_.capacity(); }

 private:
  std::shared_ptr<const Box> base_;
  std::vector<std::uint8_t> code_;
};

// A range between `side` and `limit`, which holds it. An end moves outward to one that packs well, unless that would
// widen the side by much.
Interval coarsened(const Interval& side, const Interval& limit);

}  // namespace polybb
