// Runs the real master and workers in virtual time, and prints one line of JSON. bench/cluster.py calibrates it.
#include <fmt/core.h>

#include <fstream>
#include <iostream>
#include <span>

#include "../tests/cluster/random_tree.hpp"
#include "../tests/cluster/simulation.hpp"
#include "checkpoint/portable_archive.hpp"
#include "io/read/minibex.hpp"
#include "io/text/file.hpp"
#include "search_trace.hpp"

namespace polybb {
namespace {

constexpr const char* kUsage =
    "usage: bench_simulated_cluster record TRACE MODEL auto|pbb\n"
    "       bench_simulated_cluster replay TRACE RANKS SECONDS_PER_MESSAGE SECONDS_PER_BYTE\n"
    "       bench_simulated_cluster live   TRACE RANKS SECONDS_PER_MESSAGE SECONDS_PER_BYTE MODEL auto|pbb";

Settings settingsFor(const std::string& method) {
  if (method != "auto" && method != "pbb") throw std::invalid_argument(kUsage);
  Settings settings;
  settings.options.method = method == "auto" ? Method::Auto : Method::Pbb;
  return settings;
}

void recordTrace(const std::string& path, const Model& model, const Settings& settings) {
  const RoundUpward upward;
  PortableWriter writer;
  writer& TraceRecorder::record(model, settings);
  writeFile(path, writer.bytes);
}

SearchTrace readTrace(const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  const std::string bytes(std::istreambuf_iterator<char>(file), {});
  SearchTrace trace;
  PortableReader reader(bytes);
  reader& trace;
  return trace;
}

void printSimulated(const SearchTrace& trace, const Result& result) {
  double idle = 0;
  for (const RankStatistics& worker : std::span(result.ranks).subspan(1)) idle += worker.idle_seconds;
  std::cout << fmt::format(R"({{"optimal": {}, "seconds": {}, "subsets": {}, "serial_seconds": {}, )"
                           R"("serial_subsets": {}, "worker_idle_share": {}, "rank0_busy_share": {}}})",
                           result.status == Status::Optimal, result.seconds, result.subsets,
                           trace.set_up_seconds + trace.first_step_seconds + trace.later_seconds, trace.subsets,
                           idle / static_cast<double>(result.ranks.size() - 1) / result.seconds,
                           result.ranks[0].busy_seconds / result.seconds)
            << '\n';
}

// Subsets cost the trace's mean. `live` runs the real method, so it also shows the work that a replay cannot know.
void simulateCluster(const std::vector<std::string>& words) {
  const SearchTrace trace = readTrace(words[1]);
  const bool is_live = words[0] == "live";
  const SimulatedCosts costs{.per_subset = trace.secondsPerLaterSubset(),
                             .first_step = trace.first_step_seconds,
                             .set_up = trace.set_up_seconds,
                             .per_message = std::stod(words[3]),
                             .per_byte = std::stod(words[4]),
                             .worst_delay = 50e-6,
                             .times_master = true};
  const Model model = is_live ? parseMinibex(readFile(words[5]), words[5]) : RandomTree::model();
  const Settings settings = is_live ? settingsFor(words[6]) : Settings();
  Simulation simulation(model, settings, std::stoi(words[2]) - 1, costs, 1, [&](const MethodInputs& inputs) {
    return is_live ? makeMethod(inputs) : std::make_unique<TracePlayer>(trace);
  });
  simulation.runUntil(kInfinity);
  printSimulated(trace, simulation.takeOutcome().result);
}

}  // namespace
}  // namespace polybb

int main(int argc, char** argv) try {
  const std::vector<std::string> words(argv + 1, argv + argc);
  const auto is = [&](const char* step, std::size_t count) { return words.size() == count && words[0] == step; };
  if (is("record", 4)) {
    polybb::recordTrace(words[1], polybb::parseMinibex(polybb::readFile(words[2]), words[2]),
                        polybb::settingsFor(words[3]));
  } else if ((is("replay", 5) || is("live", 7)) && std::stoi(words[2]) >= 2) {
    polybb::simulateCluster(words);
  } else {
    throw std::invalid_argument(polybb::kUsage);
  }
} catch (const std::exception& error) {
  std::cerr << fmt::format("{}\n", error.what());
  return 2;
}
