#include "io/read/nl/ordered_sets.hpp"

#include <fmt/format.h>

namespace polybb::nl {
namespace {

// Makes the variable zero unless `is_on`, which is 0 or 1. A side without a bound needs a product.
void addSwitch(ModelBuilder& builder, std::uint32_t variable, NodeId is_on, std::size_t offset) {
  Graph& graph = builder.graph();
  const NodeId x = graph.variable(variable);
  const NodeId zero = graph.constant(0);
  const auto [lower, upper] = builder.variables()[variable].bounds;
  const auto excess_over = [&](const std::optional<NodeId>& end) {
    return end ? graph.subtract(x, graph.multiply(*end, is_on)) : graph.multiply(x, graph.sum({1, {{is_on, -1}}}));
  };
  builder.addConstraint({excess_over(lower), {zero, std::nullopt}, offset, "", Listing::None});
  builder.addConstraint({excess_over(upper), {std::nullopt, zero}, offset, "", Listing::None});
}

}  // namespace

// One binary for each run of `width` neighbours, of which exactly one is chosen.
void OrderedSets::addTo(ModelBuilder& builder) const {
  std::map<Rational, std::vector<std::uint32_t>> sets;
  for (const auto& [variable, number] : numbers) {
    if (number != 0) sets[number].push_back(variable);
  }
  Graph& graph = builder.graph();
  std::size_t count = 0;
  for (auto& [number, members] : sets) {
    const std::size_t width = number > 0 ? 1 : 2;
    if (members.size() <= width) continue;
    std::ranges::stable_sort(members, {},
                             [&](std::uint32_t i) { return ranks.contains(i) ? ranks.at(i) : Rational(); });
    ++count;
    Combination runs;
    for (std::size_t k = 0; k + width <= members.size(); ++k) {
      const Sides bounds{graph.constant(0), graph.constant(1)};
      runs.terms.push_back(
          {builder.addVariable({fmt::format("_sos{}({})", count, k + 1), bounds, offset, VariableType::Whole}), 1});
    }
    builder.addConstraint({graph.sum(runs), {graph.constant(1), graph.constant(1)}, offset, "", Listing::None});
    for (std::size_t k = 0; k < members.size(); ++k) {
      Combination is_on;
      for (std::size_t run = k - std::min(k, width - 1); run <= k && run < runs.terms.size(); ++run)
        is_on.terms.push_back(runs.terms[run]);
      addSwitch(builder, members[k], graph.sum(is_on), offset);
      builder.checkLimits(offset);
    }
  }
}

}  // namespace polybb::nl
