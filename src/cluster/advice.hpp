#pragma once

#include <string>
#include <vector>

#include "polybb/options.hpp"
#include "polybb/result.hpp"

namespace polybb {

// Whether a run that ends so has fallen short of what was asked, other than by the user's own hand.
bool callsForAdvice(Status status);

// The lower bound in the course of one run.
class BoundHistory {
 public:
  // So that its length grows with the logarithm of the subsets.
  [[nodiscard]] bool isDue(std::uint64_t subsets) const { return subsets > last_ + last_ / 8; }
  void record(std::uint64_t subsets, double lower) { samples_.emplace_back(last_ = subsets, lower); }
  // For how many subsets the bound has all but stood still, if that is most of a run that was long enough to tell.
  // Otherwise 0.
  [[nodiscard]] std::uint64_t subsetsInVain(std::uint64_t subsets, double lower, double upper) const;

 private:
  std::uint64_t last_ = 0;
  std::vector<std::pair<std::uint64_t, double>> samples_;
};

struct Circumstances {
  bool has_checkpoint = false;
  bool has_start = false;
  int workers = 1;
  std::uint64_t subsets_in_vain = 0;
};

// What to try after such a run, as far as that needs no knowledge of the method. Needs RoundUpward.
std::vector<std::string> generalAdvice(const Result& result, const Options& options, const Circumstances& run);

}  // namespace polybb
