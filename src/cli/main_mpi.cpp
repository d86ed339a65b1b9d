#include <fmt/core.h>
#include <malloc.h>
#include <mpi.h>

#include <cstdlib>
#include <iostream>
#include <string_view>

#include "cli/arguments.hpp"
#include "cli/program.hpp"
#include "cluster/mpi/rank_watch.hpp"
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

// A checkpoint passes through buffers of a few megabytes. By default malloc returns each to the system, and the next
// one's page faults take longer than all else that the save does.
void keepFreedBuffers() {
#ifdef __GLIBC__
  constexpr int kMebibyte = 1 << 20;
  mallopt(M_MMAP_THRESHOLD, 8 * kMebibyte);
  mallopt(M_TRIM_THRESHOLD, 32 * kMebibyte);
#endif
}

// It is needed before MPI starts, when no rank knows yet whether it is the one to report bad arguments.
double silenceLimitIn(int argc, const char* const* argv) {
  const polybb::RoundToNearest nearest;
  try {
    return polybb::parseArguments("", {argv + 1, argv + argc}, std::string(environmentValue("polybb_options")))
        .settings.options.silence_limit_seconds;
  } catch (const std::exception&) {
    return polybb::Options().silence_limit_seconds;
  }
}

int runRank(int argc, const char* const* argv, std::chrono::steady_clock::time_point started) {
  const int rank = polybb::rankIn(MPI_COMM_WORLD);
  if (tasksAreStrangers(polybb::sizeOf(MPI_COMM_WORLD))) {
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
  polybb::saveWhenWarned();
  polybb::poolSmallNumbers();
  keepFreedBuffers();
  // With more ranks than cores Open MPI gives up the core at every probe, which puts rank 0 behind all the workers
  // for each message. Our waits sleep instead.
  setenv("OMPI_MCA_mpi_yield_when_idle", "0", 0);  // NOLINT(concurrency-mt-unsafe): there are no threads yet.
  const double silence_limit = silenceLimitIn(argc, argv);

  std::optional<polybb::MpiDeadline> deadline(std::in_place, silence_limit, "start");
  int thread_level = MPI_THREAD_SINGLE;
  MPI_Init_thread(&argc, &argv, MPI_THREAD_SERIALIZED, &thread_level);
  int exit_code = 0;
  {
    // It also covers the reading of the model and the writing of the result.
    const polybb::RankWatch watch(MPI_COMM_WORLD, silence_limit, MPI_THREAD_SERIALIZED);
    deadline.reset();
    if (watch.lacksThreads() && polybb::rankIn(MPI_COMM_WORLD) == 0) {
      std::cerr << "warning: this MPI allows no second thread, so a silent rank will go unnoticed\n";
    }
    exit_code = runRank(argc, argv, started);
    std::fflush(nullptr);
  }
  deadline.emplace(silence_limit, "end");
  MPI_Finalize();
  return exit_code;
}
