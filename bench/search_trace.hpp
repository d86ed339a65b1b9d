#pragma once

#include <chrono>
#include <unordered_map>
#include <utility>

#include "methods/methods.hpp"
#include "search/search.hpp"

namespace polybb {

// The tree of one real search, and what it cost. Replaying it takes seconds, on any number of ranks.
struct SearchTrace {
  struct Node {
    double lower = -kInfinity;
    std::uint32_t bytes = 0;
    // The rest is about its expansion, unless the search closed it first.
    bool was_expanded = false;
    double incumbent = kInfinity;  // if that step improved it
    std::uint32_t subsets = 0;
    std::uint32_t first_child = 0;
    std::uint32_t children = 0;

    template <class Archive>
    void serialize(Archive& archive, unsigned /*version*/) {
      archive& lower& bytes& was_expanded& incumbent& subsets& first_child& children;
    }
  };

  std::vector<Node> nodes;  // the first is the whole feasible set
  double set_up_seconds = 0;
  double first_step_seconds = 0;
  double later_seconds = 0;
  std::uint64_t subsets = 0;

  [[nodiscard]] double secondsPerLaterSubset() const {
    return later_seconds / static_cast<double>(std::max<std::uint64_t>(1, subsets - 1));
  }

  template <class Archive>
  void serialize(Archive& archive, unsigned /*version*/) {
    archive& nodes& set_up_seconds& first_step_seconds& later_seconds& subsets;
  }
};

// Runs a real search, and writes down its tree.
class TraceRecorder final : public SearchMethod {
 public:
  // Needs RoundUpward.
  static SearchTrace record(const Model& model, const Settings& settings) {
    TraceRecorder recorder;
    SearchTrace& trace = recorder.trace_;
    Watchdog watchdog;
    const FeasibleSet set(model.domain, watchdog, facetLimit(settings.options.method, model.domain));
    if (set.isEmpty()) throw std::invalid_argument("the model is infeasible");
    recorder.method_ = makeMethod({model, set, settings, watchdog});
    Search search(model, settings);
    search.useMethod(recorder, 1, set.box());
    search.add(Entry::ofHull(set.box(), -kInfinity));
    trace.nodes.resize(1);
    trace.set_up_seconds = recorder.lap();
    search.step();
    trace.first_step_seconds = recorder.lap();
    while (!search.open().empty()) search.step();
    trace.later_seconds = recorder.lap();
    trace.subsets = search.frontier().subsets;
    recorder.method_.reset();
    return std::move(trace);
  }

  void cover(const Box& box, double lower, Frontier& frontier) override {
    note(0, frontier, [&] { method_->cover(box, lower, frontier); });
  }
  void expand(const Subset& subset, Frontier& frontier) override {
    note(node_at_.extract(storageOf(subset)).mapped(), frontier, [&] { method_->expand(subset, frontier); });
  }
  [[nodiscard]] std::uint64_t layout() const override { return 1; }

 private:
  // A subset is only ever moved, so its numbers stay at one address, which can name it.
  static const Interval* storageOf(const Subset& subset) {
    const auto* region = std::get_if<Region>(&subset.shape);
    return region != nullptr ? region->box.data() : std::get<Polytope>(subset.shape).coordinates.data();
  }

  template <class Step>
  void note(std::uint32_t expanded, Frontier& frontier, Step step) {
    const std::uint64_t subsets_before = frontier.subsets;
    const double upper_before = frontier.upperBound();
    step();
    SearchTrace::Node& node = trace_.nodes[expanded];
    node.was_expanded = true;
    node.subsets = static_cast<std::uint32_t>(frontier.subsets - subsets_before);
    node.incumbent = frontier.upperBound() < upper_before ? frontier.upperBound() : kInfinity;
    node.first_child = static_cast<std::uint32_t>(trace_.nodes.size());
    node.children = static_cast<std::uint32_t>(frontier.kept.size());
    for (const Subset& child : frontier.kept) {
      node_at_[storageOf(child)] = static_cast<std::uint32_t>(trace_.nodes.size());
      trace_.nodes.push_back({.lower = child.lower, .bytes = static_cast<std::uint32_t>(child.heapBytes())});
    }
  }

  double lap() {
    const auto now = std::chrono::steady_clock::now();
    return std::chrono::duration<double>(now - std::exchange(lap_start_, now)).count();
  }

  SearchTrace trace_;
  std::unique_ptr<SearchMethod> method_;
  std::unordered_map<const Interval*, std::uint32_t> node_at_;
  std::chrono::steady_clock::time_point lap_start_ = std::chrono::steady_clock::now();
};

// Plays a trace back, with subsets of the recorded sizes.
class TracePlayer final : public SearchMethod {
 public:
  explicit TracePlayer(const SearchTrace& trace) : trace_(trace) {}

  void cover(const Box& /*box*/, double /*lower*/, Frontier& frontier) override { play(trace_.nodes[0], frontier); }
  void expand(const Subset& subset, Frontier& frontier) override {
    const std::uint32_t index = std::get<Region>(subset.shape).split_quantity;
    if (trace_.nodes[index].was_expanded) return play(trace_.nodes[index], frontier);
    // The recorded search was spared this subset by an incumbent that has yet to arrive here. At worst, its tree
    // grows until then.
    for (int child = 0; child < 2; ++child) frontier.keep(subsetOf(index, std::nextafter(subset.lower, kInfinity)));
    frontier.subsets += 2;
  }
  [[nodiscard]] std::uint64_t layout() const override { return 1; }

 private:
  void play(const SearchTrace::Node& node, Frontier& frontier) const {
    frontier.adopt({node.incumbent, {0.5}});
    for (std::uint32_t child = node.first_child; child < node.first_child + node.children; ++child) {
      frontier.keep(subsetOf(child, trace_.nodes[child].lower));
    }
    frontier.subsets += node.subsets;
  }

  [[nodiscard]] Subset subsetOf(std::uint32_t index, double lower) const {
    Region region;
    region.box = {between(0, 1)};
    region.split_quantity = index;
    region.hints.reserve(trace_.nodes[index].bytes / sizeof(float));
    return {.lower = lower, .shape = std::move(region), .gradient = {}};
  }

  const SearchTrace& trace_;
};

}  // namespace polybb
