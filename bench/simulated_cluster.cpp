// Runs the real master and workers in virtual time, and prints one line of JSON. bench/cluster.py calibrates it.
#include <fmt/core.h>

#include <fstream>
#include <iostream>
#include <span>

#include "../tests/cluster/random_tree.hpp"
#include "../tests/cluster/simulation.hpp"
#include "io/minibex.hpp"

namespace polybb {
namespace {

// What no order of search can avoid, given the final incumbent.
std::uint64_t neededSubsets(const RandomTree& tree, double upper_bound) {
  const RoundUpward upward;
  const double closing_bound = Gap().closingBound(upper_bound);
  std::uint64_t count = 0;
  for (std::vector stack{tree.root()}; !stack.empty(); ++count) {
    const RandomTree::Node node = stack.back();
    stack.pop_back();
    if (node.lower < closing_bound) std::ranges::copy(tree.children(node), std::back_inserter(stack));
  }
  return count;
}

void simulateCluster(const std::string& name, int ranks, const SimulatedCosts& costs) {
  Settings settings;
  settings.options.method = Method::Pbb;
  Model model = RandomTree::model();
  MethodFactory factory = makeMethod;
  std::optional<RandomTree> tree;
  if (name.starts_with("tree:")) {
    tree = RandomTree{.seed = 1, .ratio = std::stod(name.substr(5))};
    factory = [&](const MethodInputs& /*inputs*/) { return std::make_unique<RandomTreeMethod>(*tree); };
  } else {
    std::ifstream file(name);
    model = parseMinibex(std::string(std::istreambuf_iterator<char>(file), {}), name);
  }

  Simulation simulation(model, settings, ranks - 1, costs, 1, factory);
  simulation.runUntil(kInfinity);
  const Result result = simulation.takeOutcome().result;
  double idle = 0;
  for (const RankStatistics& worker : std::span(result.ranks).subspan(1)) idle += worker.idle_seconds;
  std::cout << fmt::format(R"({{"optimal": {}, "seconds": {}, "subsets": {}, "needed_subsets": {}, )"
                           R"("worker_idle_share": {}, "rank0_busy_share": {}}})",
                           result.status == Status::Optimal, result.seconds, result.subsets,
                           tree ? neededSubsets(*tree, result.upper_bound) : 0, idle / (ranks - 1) / result.seconds,
                           result.ranks[0].busy_seconds / result.seconds)
            << '\n';
}

}  // namespace
}  // namespace polybb

int main(int argc, char** argv) try {
  const std::vector<std::string> words(argv + 1, argv + argc);
  if (words.size() != 5 || std::stoi(words[1]) < 2) {
    throw std::invalid_argument(
        "usage: bench_simulated_cluster MODEL|tree:RATIO RANKS SECONDS_PER_SUBSET SECONDS_PER_MESSAGE "
        "SECONDS_PER_BYTE");
  }
  polybb::simulateCluster(words[0], std::stoi(words[1]),
                          {.per_subset = std::stod(words[2]),
                           .per_message = std::stod(words[3]),
                           .per_byte = std::stod(words[4]),
                           .worst_delay = 50e-6,
                           .times_master = true});
} catch (const std::exception& error) {
  std::cerr << fmt::format("{}\n", error.what());
  return 2;
}
