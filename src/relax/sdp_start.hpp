#pragma once

#include "enclose/frame.hpp"
#include "solvers/sdp/sdp_solver.hpp"

// Warm starts of the semidefinite solver. No proof depends on any of it.
namespace polybb {

// Where the solver stood on some box.
struct SdpStart {
  Frame frame;
  Constraints constraints;  // after addSlackColumns()
  SdpSolver::State state;
};

// The same state, for the frame and constraints of a box within that one.
SdpSolver::State carryOver(const SdpStart& start, const Frame& frame, const Constraints& constraints,
                           Watchdog& watchdog);

}  // namespace polybb
