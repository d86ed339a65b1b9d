#pragma once

#include <cstdint>

namespace polybb {

// The parts of auto that tests and measurements can switch off, through Settings::disabled_techniques.
// The answer must stay valid under every combination.
enum class Technique : std::uint32_t {
  Reformulation = 1U << 0U,
  Polynomial = 1U << 1U,
  Curves = 1U << 2U,
  Propagation = 1U << 3U,
  Relaxation = 1U << 4U,
  Curvature = 1U << 5U,
  BoundTightening = 1U << 6U,
  Monotonicity = 1U << 7U,
  Concavity = 1U << 8U,
  LocalSearch = 1U << 9U,
  InnerSplits = 1U << 10U,
  Blocks = 1U << 11U,
  Rlt = 1U << 12U,
};
inline constexpr std::uint32_t kTechniqueCount = 13;

class Techniques {
 public:
  explicit Techniques(std::uint32_t disabled = 0) : disabled_(disabled) {}
  [[nodiscard]] bool has(Technique technique) const { return (disabled_ & static_cast<std::uint32_t>(technique)) == 0; }
  void disable(Technique technique) { disabled_ |= static_cast<std::uint32_t>(technique); }

 private:
  std::uint32_t disabled_;
};

}  // namespace polybb
