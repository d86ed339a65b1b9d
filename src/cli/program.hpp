#pragma once

#include <chrono>
#include <functional>
#include <string>

#include "cluster/run.hpp"

namespace polybb {

// What differs between polybb and polybb-mpi.
struct Program {
  std::string name = "polybb";
  // Only the leader reads files and prints.
  bool is_leader = true;
  // Gives every process the leader's `ready`, which is false after --help or bad input. Called once by each.
  std::function<bool(bool ready)> agree = [](bool ready) { return ready; };
  // Called by every process if they agreed to. The model is null except on the leader.
  std::function<Outcome(const Model*, const Settings&, std::chrono::steady_clock::time_point started)> solve;
};

// All that main() does: arguments, signals, reading, solving and output. Returns the exit code, which is 0 for
// processes other than the leader unless they fail in a way that the leader does not report.
int runProgram(int argc, const char* const* argv, const Program& program);

}  // namespace polybb
