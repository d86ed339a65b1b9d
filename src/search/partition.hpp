#pragma once

#include <array>
#include <cstdint>
#include <vector>

namespace polybb {

// What became of a subset.
enum class Fate : std::uint8_t { Open, Divided, Reduced, AboveIncumbent, Monotone, Infeasible, CutOff, Stalled };

struct Subset;

// A record of bounded size of the search, projected on two variables, for pictures.
class Partition {
 public:
  Partition() = default;
  explicit Partition(std::array<std::uint32_t, 2> axes) : axes_(axes) {}

  void record(const Subset& /*subset*/, Fate /*fate*/) {}
  // Adds another rank's record.
  void merge(const Partition& /*other*/) {}

  template <class Archive>
  void serialize(Archive& archive, unsigned /*version*/) {
    archive& axes_[0] & axes_[1];
  }

 private:
  std::array<std::uint32_t, 2> axes_{};
};

}  // namespace polybb
