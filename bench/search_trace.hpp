#pragma once

#include <utility>

#include "../tests/cluster/simulation.hpp"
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
    float seconds = 0;             // of processor time
    std::uint32_t subsets = 0;
    std::uint32_t first_child = 0;
    std::uint32_t children = 0;

    template <class Archive>
    void serialize(Archive& archive, unsigned /*version*/) {
      archive& lower& bytes& was_expanded& incumbent& seconds& subsets& first_child& children;
    }
  };

  std::vector<Node> nodes;  // the first is the whole feasible set
  double set_up_seconds = 0;
  double later_seconds = 0;  // after the first step
  std::uint64_t subsets = 0;

  [[nodiscard]] double secondsPerLaterSubset() const {
    return later_seconds / static_cast<double>(std::max<std::uint64_t>(1, subsets - 1));
  }

  template <class Archive>
  void serialize(Archive& archive, unsigned /*version*/) {
    archive& nodes& set_up_seconds& later_seconds& subsets;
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
    trace.nodes[0].seconds = static_cast<float>(recorder.lap());
    while (!search.open().empty()) {
      search.step();
      trace.later_seconds += trace.nodes[recorder.last_expanded_].seconds = static_cast<float>(recorder.lap());
    }
    trace.subsets = search.frontier().subsets;
    recorder.method_.reset();
    return std::move(trace);
  }

  void cover(const Box& box, double lower, Frontier& frontier) override {
    note(0, frontier, [&] { method_->cover(box, lower, frontier); });
  }
  void expand(const Subset& subset, Frontier& frontier) override {
    Subset plain = subset;
    last_expanded_ = static_cast<std::uint32_t>(plain.gradient.back().lower());
    plain.gradient.pop_back();
    note(last_expanded_, frontier, [&] { method_->expand(plain, frontier); });
  }
  [[nodiscard]] std::uint64_t layout() const override { return 1; }

 private:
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
    for (Subset& child : frontier.kept) {
      trace_.nodes.push_back({.lower = child.lower, .bytes = static_cast<std::uint32_t>(child.heapBytes())});
      child.gradient.emplace_back(static_cast<double>(trace_.nodes.size() - 1));  // its name, until it is expanded
    }
  }

  double lap() {
    const double now = processorSeconds();
    return now - std::exchange(lap_start_, now);
  }

  SearchTrace trace_;
  std::unique_ptr<SearchMethod> method_;
  std::uint32_t last_expanded_ = 0;
  double lap_start_ = processorSeconds();
};

// Plays a trace back, with subsets of the recorded sizes, and adds the recorded times to `clock`. For a longer search,
// a binary tree below the first subset leads to several copies of the rest.
class TracePlayer final : public SearchMethod {
 public:
  TracePlayer(const SearchTrace& trace, int copies, double& clock) : trace_(trace), copies_(copies), clock_(clock) {}

  void cover(const Box& /*box*/, double /*lower*/, Frontier& frontier) override {
    charge(trace_.nodes[0], frontier);
    giveCopies(copies_, frontier);
  }
  void expand(const Subset& subset, Frontier& frontier) override {
    for (const std::size_t half : {0U, 1U}) expandHalf(subset, half, frontier);
  }
  [[nodiscard]] bool hasHalves(const Subset& /*subset*/) const override { return true; }
  // The halves of a step are taken to cost the same.
  void expandHalf(const Subset& subset, std::size_t half, Frontier& frontier) override {
    const auto& region = std::get<Region>(subset.shape);
    const SearchTrace::Node& node = trace_.nodes[region.split_quantity];
    const auto copies = static_cast<int>(region.split_at);
    if (copies == 0 && node.was_expanded) {
      frontier.adopt({node.incumbent, {0.5}});
      frontier.subsets += (node.subsets + half) / 2;
      clock_ += node.seconds / 2;
      for (std::uint32_t child = node.first_child; child < node.first_child + node.children; ++child) {
        if (child % 2 == half) frontier.keep(subsetOf(child, trace_.nodes[child].lower));
      }
      return;
    }
    clock_ += trace_.secondsPerLaterSubset();
    ++frontier.subsets;
    if (copies > 0) return giveCopies((copies + static_cast<int>(half)) / 2, frontier);
    // The recorded search was spared this subset by an incumbent that has yet to arrive here. At worst, its tree grows
    // until then.
    frontier.keep(subsetOf(region.split_quantity, std::nextafter(subset.lower, kInfinity)));
  }
  [[nodiscard]] std::uint64_t layout() const override { return 1; }

 private:
  void charge(const SearchTrace::Node& node, Frontier& frontier) {
    frontier.adopt({node.incumbent, {0.5}});
    frontier.subsets += node.subsets;
    clock_ += node.seconds;
  }

  void giveChildren(const SearchTrace::Node& node, Frontier& frontier) const {
    for (std::uint32_t child = node.first_child; child < node.first_child + node.children; ++child) {
      frontier.keep(subsetOf(child, trace_.nodes[child].lower));
    }
  }

  void giveCopies(int copies, Frontier& frontier) const {
    if (copies == 1 || trace_.nodes.size() == 1) return giveChildren(trace_.nodes[0], frontier);
    Subset subset = subsetOf(1, trace_.nodes[1].lower);
    std::get<Region>(subset.shape).split_at = copies;
    frontier.keep(std::move(subset));
  }

  [[nodiscard]] Subset subsetOf(std::uint32_t index, double lower) const {
    Region region;
    region.box = {between(0, 1)};
    region.split_quantity = index;
    region.warm.reference.reserve(trace_.nodes[index].bytes / sizeof(float));
    return {.lower = lower, .shape = std::move(region), .gradient = {}};
  }

  const SearchTrace& trace_;
  int copies_;
  double& clock_;
};

}  // namespace polybb
