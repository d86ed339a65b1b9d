#pragma once

#include "cluster/run.hpp"

namespace polybb {

// Like runAlone(), with the master in the calling thread and each of `workers` in a thread of its own. They share the
// model and the settings, which nothing changes, and hand over all else in messages. No thread outlives the call.
// The result's `ranks` are the workers.
Outcome runOnThreads(int workers, const Model& model, const Settings& settings,
                     std::chrono::steady_clock::time_point started);

// Solves on the threads that the options ask for, unless the calling thread is done before they would pay.
Outcome runInProcess(const Model& model, const Settings& settings, std::chrono::steady_clock::time_point started);

}  // namespace polybb
