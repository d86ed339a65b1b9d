#pragma once

#include "structure/linear/skeleton.hpp"

namespace polybb {

// Finds the terms v w cos(s - t) and v w sin(s - t) of a model in polar form, such as that of alternating current. They
// are the parts of the product of v exp(is) and w exp(-it). Needs RoundUpward.
class PolarTerms {
 public:
  // Gives each magnitude v one angle s, and adds rows that tie the slots which are sums of such terms to their columns.
  PolarTerms(const Decomposition& objective, Skeleton& skeleton, Watchdog& watchdog);

  // The magnitudes that share a term.
  [[nodiscard]] std::vector<std::pair<std::uint32_t, std::uint32_t>> pairs() const;
  // A variable, or Skeleton::kNone for the angle 0.
  [[nodiscard]] std::uint32_t angleOf(std::uint32_t magnitude) const { return angles_.at(magnitude); }
  // The two terms, for magnitudes that have angles. Their columns are added if need be.
  std::array<Tape::Term, 2> wavesOf(std::uint32_t v, std::uint32_t w);

 private:
  // The product of the variables, times cosine * cos(plus - minus) + sine * sin(plus - minus). A missing angle is 0.
  struct Wave {
    std::vector<std::uint32_t> variables;
    Interval cosine;
    Interval sine{0.0};
    std::uint32_t plus = Skeleton::kNone;
    std::uint32_t minus = Skeleton::kNone;

    [[nodiscard]] bool hasAngle() const { return plus != minus; }
    [[nodiscard]] bool isPolar() const { return hasAngle() && variables.size() == 2 && variables[0] != variables[1]; }
  };
  using Waves = std::optional<std::vector<Wave>>;

  [[nodiscard]] Waves expand(const Decomposition& objective, std::uint32_t slot) const;
  static Waves productOfWaves(const Waves& left, const Waves& right);
  static Waves waveOf(const Waves& argument, bool is_sine);
  void chooseAngles();
  void tie(std::uint32_t slot);

  Skeleton& skeleton_;
  std::vector<Waves> slots_;
  std::map<std::uint32_t, std::uint32_t> angles_;
  std::map<std::pair<std::uint32_t, std::uint32_t>, std::uint32_t> cosines_;  // the sine is the next column
};

}  // namespace polybb
