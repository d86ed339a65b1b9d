#include "cli/program.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <sstream>
#include <system_error>

#include "cli/arguments.hpp"
#include "cli/preparation.hpp"
#include "io/read/model_file.hpp"
#include "io/text/atomic_file.hpp"
#include "io/text/text.hpp"
#include "io/write/output.hpp"
#include "io/write/plot.hpp"
#include "polybb/error.hpp"
#include "search/memory.hpp"
#include "support/ambient_limits.hpp"

namespace polybb {
namespace {

enum ExitCode { Solved = 0, StoppedEarly = 1, BadInput = 2, OtherFailure = 3 };

// Messages quote names, which may hold anything.
void printError(const std::string& text) {
  std::string safe;
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line);) safe += printable(line) + '\n';
  std::fputs(safe.c_str(), stderr);
}

void printOutput(std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0) {
    throw std::system_error(errno, std::generic_category(), "cannot write to standard output");
  }
}

// A write to a closed pipe, or beyond the file size limit, then fails like any other. And no file takes the number of a
// closed standard stream, where progress lines would end up in it.
void surviveLostStreams() {
  for (const int signal : {SIGPIPE, SIGXFSZ}) static_cast<void>(std::signal(signal, SIG_IGN));
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if (fcntl(stream, F_GETFD) < 0) open("/dev/null", O_RDONLY | O_CLOEXEC);
  }
}

bool hasLostItsReader(int stream) {
  pollfd state{stream, 0, 0};
  return poll(&state, 1, 0) > 0 && (state.revents & POLLERR) != 0;
}

// GMP's constructors are noexcept, so running out of memory inside one ends here.
[[noreturn]] void exitOnUncaught() {
  try {
    if (std::current_exception()) throw;
  } catch (const std::bad_alloc&) {
    std::fputs("polybb: error: out of memory\n", stderr);
    std::_Exit(OtherFailure);
  } catch (const std::exception& error) {
    printError(fmt::format("polybb: internal error: {}\n", error.what()));
  }
  std::abort();
}

// Prints each second at first, and at least each minute later on. Stops a search whose result could go nowhere.
std::function<bool(const Progress&)> progressPrinter(bool writes_files) {
  return [writes_files, next = 0.5, is_first = true](const Progress& progress) mutable {
    if (progress.seconds < next) return true;
    next = progress.seconds + std::min(progress.seconds / 10, 60.0);
    printError((std::exchange(is_first, false) ? progressHeading() : "") + formatProgress(progress));
    return writes_files || !hasLostItsReader(STDOUT_FILENO) || !hasLostItsReader(STDERR_FILENO);
  };
}

// Freeing a huge model, or the millions of subsets of a stopped search, would take seconds beyond the time limit.
void keepUntilExit(std::shared_ptr<void> memory) {
  static auto* const kept = new std::vector<std::shared_ptr<void>>;
  kept->push_back(std::move(memory));
}

class Invocation {
 public:
  explicit Invocation(const Program& program) : program_(program) {}

  int run(int argc, const char* const* argv) {
    int code = guarded([&] { return prepare({argv + 1, argv + argc}); });
    const bool is_ready = code == Solved && !arguments_.answer && !was_stopped_;
    if (is_ready || !program_.is_leader) stopOnSignals();
    if (program_.agree(is_ready)) code = guarded([&] { return solve(); });
    return program_.is_leader || code == OtherFailure ? code : Solved;
  }

 private:
  int prepare(std::vector<std::string> words) {
    const char* ampl_options = std::getenv("polybb_options");
    arguments_ = parseArguments(program_.name, std::move(words), ampl_options != nullptr ? ampl_options : "");
    if (!program_.is_leader) return Solved;
    if (arguments_.answer) {
      printOutput(*arguments_.answer);
      return Solved;
    }
    checkOutputs(arguments_);
    try {
      load();
    } catch (const Stopped& stopped) {
      return stopWithoutModel(stopped.status());
    } catch (const BlockRefused&) {
      return stopWithoutModel(Status::MemoryLimit);
    }
    arguments_.settings.warn = [](const std::string& message) { printError("warning: " + message + '\n'); };
    Options& options = arguments_.settings.options;
    const bool writes_files = writesResultFile() || !arguments_.plot_path.empty() || !options.checkpoint_path.empty();
    if (!arguments_.quiet) options.progress = progressPrinter(writes_files);
    return Solved;
  }

  void load() {
    stopOnSignals();
    const Options& options = arguments_.settings.options;
    double most_bytes = options.memory_limit_mb * (1 << 20);
    const BlockFits fits = [&](std::size_t bytes) {
      if (most_bytes == 0) most_bytes = static_cast<double>(defaultMemoryLimit(1));
      return static_cast<double>(residentBytes() + bytes) <= most_bytes;
    };
    const AllocationLimit limit(&fits);
    const Watchdog watchdog([&](std::size_t more_bytes) -> std::optional<Status> {
      if (stopWasSignalled()) return Status::Interrupted;
      const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - started_;
      if (elapsed.count() >= options.time_limit_seconds) return Status::TimeLimit;
      return fits(more_bytes) ? std::nullopt : std::optional(Status::MemoryLimit);
    });
    ModelBuilder builder = readModelFile(arguments_.model_path, nl_header_, watchdog, arguments_.objective_number);
    for (const std::string& warning : builder.warnings()) printError(warning + '\n');
    loaded_ = finishModel(std::move(builder), arguments_);
    settleOptions(loaded_, arguments_, watchdog);
  }

  int stopWithoutModel(Status status) {
    was_stopped_ = true;
    arguments_.plot_path.clear();
    Outcome outcome;
    outcome.result.status = status;
    outcome.result.notes.emplace_back("The run was stopped while the model was being read.");
    return conclude(outcome);
  }

  int solve() {
    checkDirectedRounding();
    Outcome outcome = program_.solve(program_.is_leader ? &loaded_.model : nullptr, arguments_.settings, started_);
    keepUntilExit(outcome.remains);
    if (!program_.is_leader) return Solved;
    loaded_.complete(outcome.result);
    return conclude(outcome);
  }

  int conclude(const Outcome& outcome) {
    const bool all_written = writeOutputs(outcome);
    if (!outcome.checkpoint_error.empty()) printFault(outcome.checkpoint_error);
    if (!all_written || !outcome.checkpoint_error.empty()) return OtherFailure;
    if (!arguments_.sol_path.empty() && !solHeader().takes_result_code && outcome.result.x.empty()) {
      // Only the exit code keeps CasADi from reading other numbers of the file as the point.
      printFault(fmt::format("there is no point to return: the status is {}", toString(outcome.result.status)));
      return StoppedEarly;
    }
    // Modelling systems take any other code for a crash, and would not read the .sol file.
    return isSolved(outcome.result.status) || !arguments_.sol_path.empty() ? Solved : StoppedEarly;
  }

  [[nodiscard]] NlHeader solHeader() const {
    NlHeader header = nl_header_;
    header.takes_result_code = header.takes_result_code || arguments_.has_ampl_flag;
    return header;
  }

  [[nodiscard]] bool writesResultFile() const {
    return (!arguments_.json_path.empty() && arguments_.json_path != "-") || !arguments_.sol_path.empty();
  }

  // One output that fails costs neither the others nor the result.
  bool writeOutputs(const Outcome& outcome) {
    const Model& model = loaded_.model;
    const Options& options = arguments_.settings.options;
    const Result& result = outcome.result;
    bool all_written = true;
    const auto write = [&](const std::string& path, auto format) {
      try {
        if (!path.empty()) path == "-" ? printOutput(format()) : writeFile(path, format());
        return true;
      } catch (const std::exception& error) {
        // A reader such as `head` may leave early, as long as the result is in a file.
        if (path == "-" && hasLostItsReader(STDOUT_FILENO) && writesResultFile()) return false;
        printFault(error.what());
        return all_written = false;
      }
    };
    const auto message = [&] { return solverMessage(nameAndVersion(), options, result); };
    write(arguments_.json_path, [&] { return formatJson(model, options, result); });
    write(arguments_.sol_path, [&] { return formatSol(solHeader(), message(), result); });
    write(arguments_.plot_path, [&] { return plotSvg(model, outcome.partition.value_or(Partition()), result.x); });
    bool is_reported = false;
    if (arguments_.json_path != "-") {
      is_reported = write("-", [&] {
        if (!arguments_.wanted) return formatReport(model, options, result);
        return (arguments_.wants(Arguments::NoMessage) ? "" : message() + '\n') +
               (arguments_.wants(Arguments::Point) ? formatPoint(model, result.x) : "");
      });
    }
    if (!all_written && (!is_reported || arguments_.wanted)) printError(formatReport(model, options, result));
    return all_written;
  }

  template <class Step>
  int guarded(Step step) {
    try {
      return step();
    } catch (const InputError& error) {
      if (program_.is_leader) report((error.place().empty() ? program_.name + ": " : "") + error.what());
      return BadInput;
    } catch (const std::bad_alloc&) {
      report(program_.name + ": error: out of memory");
    } catch (const std::exception& error) {
      report(fmt::format("{}: error: {}", program_.name, error.what()));
    }
    return OtherFailure;
  }

  void printFault(std::string_view message) const {
    printError(fmt::format("{}: error: {}\n", program_.name, message));
  }

  void report(const std::string& message) const {
    printError(message + '\n');
    if (arguments_.sol_path.empty() || nl_header_.variable_count == 0) return;
    try {
      writeFile(arguments_.sol_path, formatFailureSol(solHeader(), message));
    } catch (const std::system_error& error) {
      printFault(error.what());
    }
  }

  const std::chrono::steady_clock::time_point started_ = std::chrono::steady_clock::now();
  const Program& program_;
  Arguments arguments_;
  NlHeader nl_header_;
  LoadedModel loaded_;
  bool was_stopped_ = false;
};

}  // namespace

int runProgram(int argc, const char* const* argv, const Program& program) {
  const RoundToNearest nearest;  // linking with -ffast-math makes a program start without subnormals
  std::set_terminate(exitOnUncaught);
  surviveLostStreams();
  const auto invocation = std::make_shared<Invocation>(program);
  keepUntilExit(invocation);
  return invocation->run(argc, argv);
}

}  // namespace polybb
