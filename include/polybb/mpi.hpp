#pragma once

#include <mpi.h>

#include "polybb/polybb.hpp"

namespace polybb {

// Solves on all ranks of `communicator`, which must all call it. The problem is that of rank 0; the other ranks
// may pass an empty one. Pass the same options on all; only rank 0 calls `progress`.
// Every rank returns the result, or throws the same InputError. MPI must be initialized.
// With MPI_THREAD_MULTIPLE, a rank that stays silent for `silence_limit_seconds` aborts the job with exit code 4.
Result solve(MPI_Comm communicator, const Problem& problem, const Options& options = {});

}  // namespace polybb
