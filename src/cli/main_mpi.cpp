#include <fmt/core.h>
#include <mpi.h>

#include <cstdlib>
#include <iostream>
#include <string_view>

#include "cli/program.hpp"
#include "cluster/mpi/run_mpi.hpp"
#include "numeric/number_pool.hpp"

namespace {

std::string_view environmentValue(const char* name) {
  const char* value = std::getenv(name);  // NOLINT(concurrency-mt-unsafe): nothing changes the environment by now.
  return value != nullptr ? value : "";
}

// Without a process manager that MPI understands, srun starts separate jobs of one rank each. They would all do the
// same work and write the same files.
bool tasksAreStrangers(int ranks) {
  const std::string_view tasks = environmentValue("SLURM_STEP_NUM_TASKS");
  const bool under_mpirun = !environmentValue("OMPI_COMM_WORLD_SIZE").empty();
  return ranks == 1 && !under_mpirun && !tasks.empty() && tasks != "1";
}

int runRank(int argc, const char* const* argv, std::chrono::steady_clock::time_point started) {
  int rank = 0;
  int ranks = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  if (tasksAreStrangers(ranks)) {
    if (environmentValue("SLURM_PROCID") != "0") return 0;
    std::cerr << fmt::format(
        "polybb-mpi: error: srun started {} tasks, but MPI did not connect them; "
        "use `srun --mpi=pmix` or mpirun\n",
        environmentValue("SLURM_STEP_NUM_TASKS"));
    return 2;
  }

  polybb::Program program;
  program.name = "polybb-mpi";
  program.is_leader = rank == 0;
  program.agree = [](bool ready) { return polybb::broadcastFlag(MPI_COMM_WORLD, ready); };
  program.solve = [=](const polybb::Model* model, const polybb::Settings& settings, auto /*after_mpi_started*/) {
    try {
      return polybb::runOnCluster(MPI_COMM_WORLD, model, settings, started);
    } catch (...) {
      if (rank == 0) throw;  // it has every rank's error, and one message is enough
      return polybb::Outcome();
    }
  };
  return polybb::runProgram(argc, argv, program);
}

}  // namespace

int main(int argc, char** argv) {
  // Starting MPI takes seconds on many ranks, in which signals and the time limit already count.
  const auto started = std::chrono::steady_clock::now();
  polybb::stopOnSignals();
  polybb::poolSmallNumbers();
  // With more ranks than cores Open MPI gives up the core at every probe, which puts rank 0 behind all the workers
  // for each message. Our waits sleep instead.
  setenv("OMPI_MCA_mpi_yield_when_idle", "0", 0);  // NOLINT(concurrency-mt-unsafe): there are no threads yet.
  MPI_Init(&argc, &argv);
  const int exit_code = runRank(argc, argv, started);
  std::fflush(nullptr);
  MPI_Finalize();
  return exit_code;
}
