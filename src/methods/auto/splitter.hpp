#pragma once

#include "methods/auto/blame.hpp"
#include "methods/auto/optimality.hpp"

namespace polybb {

// Chooses how to divide a region: at the variable, or the sum inside the objective, that causes most of the gap.
class Splitter {
 public:
  Splitter(const Structure& structure, Box root_box, Techniques techniques);

  // The sums of several terms that are arguments of nonlinear steps.
  [[nodiscard]] const std::vector<std::uint32_t>& innerQuantities() const { return inner_quantities_; }

  // For want of a model: blames the widths that make up the objective's interval.
  void blameWidths(const Enclosures& enclosures, const Frame& frame, Blame& blame) const;

  // Sets the region's split. `gap` is from its bound to the incumbent. Returns false if nothing can be divided.
  bool choose(Region& region, const Enclosures& enclosures, Blame& blame,
              std::span<const OptimalityRules::Choice> choices, double gap);

 private:
  void findPoles();
  void passDown(std::uint32_t slot, const Enclosures& enclosures, Blame& blame);
  [[nodiscard]] double scoreOfVariable(std::uint32_t variable, const Interval& side, const Blame& blame,
                                       double gap) const;
  [[nodiscard]] double scoreOfStep(std::uint32_t slot, const Enclosures& enclosures, const Blame& blame) const;
  // Where a curve of the slot has a kink or a pole inside `range`.
  [[nodiscard]] std::optional<double> breakIn(std::uint32_t slot, const Interval& range) const;
  [[nodiscard]] double splitPoint(std::uint32_t slot, const Interval& range) const;

  const Structure& structure_;
  Box root_box_;
  std::vector<std::uint32_t> inner_quantities_;
  std::vector<std::uint8_t> is_inner_;
  std::vector<std::uint8_t> is_linear_;
  std::vector<std::uint8_t> is_under_logarithm_;
  std::vector<std::vector<std::uint32_t>> curves_of_;  // the steps whose argument is the slot, scaled and shifted
  std::vector<std::pair<std::uint32_t, double>> shares_;
  std::vector<std::uint8_t> follows_pole_;
  std::vector<double> scores_;
};

}  // namespace polybb
