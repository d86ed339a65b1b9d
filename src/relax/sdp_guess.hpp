#pragma once

#include "relax/relaxation.hpp"
#include "relax/sdp_start.hpp"

namespace polybb {

// The semidefinite relaxation of a quadratic objective on one region, solved a little further on each request. No proof
// depends on any of it.
class SdpGuess {
 public:
  explicit SdpGuess(Watchdog& watchdog) : watchdog_(watchdog), solver_(watchdog) {}

  // Returns false if there is nothing to solve, or too much. `start`, unless null, comes from a box around the region.
  bool begin(const EnclosedRegion& enclosed, const SdpStart* start);
  // The result changes with the next call.
  const Lifting& improve();

  // A low point of the region's box that nearly satisfies the rows.
  [[nodiscard]] std::vector<double> roundedPoint(const Box& box) const;
  [[nodiscard]] SdpStart start() const { return {frame_, constraints_, solver_.state()}; }

 private:
  void findLosses();

  Watchdog& watchdog_;
  Frame frame_;
  QuadraticModel model_;
  Constraints constraints_;
  SdpSolver solver_;
  Lifting lifting_;
};

}  // namespace polybb
