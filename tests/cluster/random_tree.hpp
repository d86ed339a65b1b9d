#pragma once

#include <array>
#include <functional>

#include "methods/plan.hpp"

namespace polybb {

// An endless binary search tree that a seed defines, so that a test knows every subset that a search has to meet.
// A child's bound exceeds its parent's by a random part of the parent's step, and steps shrink by `ratio` at each
// level. So no bound below a node exceeds reach(node), which the node offers as an incumbent. The nearer the ratio is
// to 1, the larger the search.
struct RandomTree {
  struct Node {
    std::uint64_t name = 0;
    double lower = 0;
    double step = 1;
  };

  std::uint64_t seed = 0;
  double ratio = 0.8;

  [[nodiscard]] Node root() const { return {.name = scramble(seed)}; }
  [[nodiscard]] double reach(const Node& node) const { return node.lower + node.step / (1 - ratio); }
  // Needs RoundUpward to agree with the search.
  [[nodiscard]] std::array<Node, 2> children(const Node& parent) const {
    std::array<Node, 2> nodes;
    std::uint64_t name = parent.name;
    for (Node& node : nodes) {
      name = scramble(name + (&node == nodes.data() ? 1 : parent.name));
      node = {name, parent.lower + parent.step * static_cast<double>(name >> 11U) * 0x1p-53, parent.step * ratio};
    }
    return nodes;
  }

  static Subset subsetOf(const Node& node) {
    Region region;
    region.box = {between(0, 1)};
    region.split_at = node.step;
    region.ceded_facets = {static_cast<std::uint32_t>(node.name), static_cast<std::uint32_t>(node.name >> 32U)};
    return {.lower = node.lower, .shape = std::move(region), .gradient = {}};
  }
  static Node nodeOf(const Subset& subset) {
    const auto& region = std::get<Region>(subset.shape);
    return {region.ceded_facets[0] | std::uint64_t{region.ceded_facets[1]} << 32U, subset.lower, region.split_at};
  }

  // What the search is nominally about: x in [0, 1].
  static Model model() {
    Model model;
    model.guarded.root = model.objective = model.guarded.graph.variable(0);
    model.domain.variables.resize(1);
    model.domain.variables[0].range.lower = 0;
    model.domain.variables[0].range.upper = 1;
    return model;
  }

 private:
  // SplitMix64.
  static std::uint64_t scramble(std::uint64_t x) {
    x += 0x9e3779b97f4a7c15;
    x = (x ^ (x >> 30U)) * 0xbf58476d1ce4e5b9;
    x = (x ^ (x >> 27U)) * 0x94d049bb133111eb;
    return x ^ (x >> 31U);
  }
};

class RandomTreeMethod final : public SearchMethod {
 public:
  using Observer = std::function<void(const RandomTree::Node& expanded)>;
  using HalfObserver = std::function<void(const RandomTree::Node& expanded, std::size_t half)>;

  // Subsets have halves only if there is an observer for those.
  explicit RandomTreeMethod(RandomTree tree, Observer observer = {}, HalfObserver half_observer = {})
      : tree_(tree), observer_(std::move(observer)), half_observer_(std::move(half_observer)) {}

  void cover(const Box& /*box*/, double /*lower*/, Frontier& frontier) override { give(tree_.root(), frontier); }
  void expand(const Subset& subset, Frontier& frontier) override {
    const RandomTree::Node node = RandomTree::nodeOf(subset);
    if (observer_) observer_(node);
    for (const RandomTree::Node& child : tree_.children(node)) give(child, frontier);
  }
  [[nodiscard]] bool hasHalves(const Subset& /*subset*/) const override { return half_observer_ != nullptr; }
  void expandHalf(const Subset& subset, std::size_t half, Frontier& frontier) override {
    const RandomTree::Node node = RandomTree::nodeOf(subset);
    half_observer_(node, half);
    give(tree_.children(node)[half], frontier);
  }
  // Dives along the path that the seed spells.
  bool explore(std::uint64_t seed, Frontier& frontier) override {
    RandomTree::Node node = tree_.root();
    for (int level = 0; level < 12; ++level, seed /= 2) node = tree_.children(node)[seed % 2];
    ++frontier.points;
    frontier.adopt({tree_.reach(node), {0.5}});
    return true;
  }
  [[nodiscard]] std::uint64_t layout() const override { return tree_.seed; }

 private:
  void give(const RandomTree::Node& node, Frontier& frontier) const {
    ++frontier.subsets;
    if (tree_.reach(node) < frontier.upperBound()) frontier.adopt({tree_.reach(node), {0.5}});
    frontier.keep(RandomTree::subsetOf(node));
  }

  RandomTree tree_;
  Observer observer_;
  HalfObserver half_observer_;
};

}  // namespace polybb
