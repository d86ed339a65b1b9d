#include <boost/mpi/collectives/broadcast.hpp>
#include <boost/serialization/string.hpp>

#include "api/internals.hpp"
#include "cluster/mpi/rank_watch.hpp"
#include "cluster/mpi/run_mpi.hpp"
#include "cluster/mpi/wire.hpp"
#include "numeric/rounding.hpp"
#include "polybb/mpi.hpp"

namespace polybb {
namespace {

// What only rank 0 learns from its problem, and the others need to fail or finish as it does.
struct LoadReport {
  enum class Fault { None, BadInput, Other };
  Fault fault = Fault::None;
  std::string place;
  std::string message;

  template <class Archive>
  void serialize(Archive& archive, unsigned /*version*/) {
    archive& fault& place& message;
  }
};

LoadReport loadInto(LoadedModel& loaded, const Problem& problem) {
  LoadReport report;
  try {
    loaded = Internals::load(problem);
  } catch (const InputError& error) {
    report.fault = LoadReport::Fault::BadInput;
    report.place = error.place();
    report.message = error.message();
  } catch (const std::exception& error) {
    report.fault = LoadReport::Fault::Other;
    report.message = error.what();
  }
  return report;
}

}  // namespace

Result solve(MPI_Comm communicator, const Problem& problem, const Options& options) {
  const RoundToNearest nearest;
  const auto started = std::chrono::steady_clock::now();
  int is_initialized = 0;
  MPI_Initialized(&is_initialized);
  if (is_initialized == 0) throw InputError("", "call MPI_Init before solving on a communicator");

  const boost::mpi::communicator world(communicator, boost::mpi::comm_duplicate);
  // The caller's other threads and its callback know nothing of our lock.
  const RankWatch watch(world, options.silence_limit_seconds, MPI_THREAD_MULTIPLE);
  LoadedModel loaded;
  LoadReport report = world.rank() == 0 ? loadInto(loaded, problem) : LoadReport();
  boost::mpi::broadcast(world, report, 0);
  if (report.fault == LoadReport::Fault::BadInput) throw InputError(report.place, report.message);
  if (report.fault == LoadReport::Fault::Other) throw std::runtime_error(report.message);

  Settings settings;
  settings.options = options;
  if (options.progress) settings.options.progress = nearest.inCallersEnvironment(options.progress);
  Result result = runOnCluster(communicator, world.rank() == 0 ? &loaded.model : nullptr, settings, started).result;
  // Only rank 0 has the problem as it was written.
  if (world.rank() == 0) loaded.complete(result);
  if (watch.lacksThreads() && options.silence_limit_seconds != Options().silence_limit_seconds) {
    result.notes.emplace_back("silence_limit_seconds had no effect, since it needs MPI_THREAD_MULTIPLE");
  }
  std::string packed = world.rank() == 0 ? packResult(result) : "";
  boost::mpi::broadcast(world, packed, 0);
  return unpackResult(packed);
}

}  // namespace polybb
