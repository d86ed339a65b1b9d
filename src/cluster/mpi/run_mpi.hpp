#pragma once

#include <mpi.h>

#include "cluster/run.hpp"

namespace polybb {

// Solves on all ranks of `communicator`, each of which must call this. Only rank 0's model, settings and `started`
// count. Every rank gets the result; the partition and the checkpoint error stay on rank 0.
//
// An error on any rank is thrown on all, as InputError or std::runtime_error. Only if messages themselves fail does
// the rank that notices print the cause and abort the job. The caller's own messages are not disturbed.
Outcome runOnCluster(MPI_Comm communicator, const Model* model, const Settings& settings,
                     std::chrono::steady_clock::time_point started);

// Gives every rank the flag of rank 0. Unlike a plain broadcast, it sleeps while it waits.
bool broadcastFlag(MPI_Comm communicator, bool flag);

}  // namespace polybb
