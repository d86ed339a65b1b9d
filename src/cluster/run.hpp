#pragma once

#include <chrono>
#include <memory>

#include "model/model.hpp"
#include "polybb/result.hpp"
#include "search/partition.hpp"
#include "search/settings.hpp"

namespace polybb {

struct Outcome {
  Result result;  // in the model's own sense: for `maximize` its bounds enclose the maximum
  std::optional<Partition> partition;
  // Why the last checkpoint could not be written, or empty. The result holds all the same, and has this as a note.
  std::string checkpoint_error;
  // The subsets of a stopped search. Freeing millions of them takes seconds, which a program can save by leaking this.
  std::shared_ptr<void> remains;
};

// Solves in the calling thread, whatever Options::threads says. The time limit counts from `started`. Works in any
// rounding mode, and from several threads at once. Throws InputError for bad options, a model that the method refuses
// or a bad checkpoint.
Outcome runAlone(const Model& model, const Settings& settings, std::chrono::steady_clock::time_point started);
// The same, but gives up after `seconds`, and then has no outcome.
std::optional<Outcome> tryAlone(const Model& model, const Settings& settings,
                                std::chrono::steady_clock::time_point started, double seconds);

// Makes SIGINT, SIGTERM, SIGUSR1 and, but under nohup, SIGHUP stop every run of this process with Status::Interrupted.
// For programs; the library never calls it.
void stopOnSignals();
// Whether such a signal has arrived.
bool stopWasSignalled();
// Open MPI ends a job with SIGCONT, SIGTERM and SIGKILL, a second apart. This makes the first of them start a
// checkpoint, which then has twice the time. The search goes on, since the signal may mean nothing.
void saveWhenWarned();

}  // namespace polybb
