#pragma once

#include <bitset>
#include <span>

#include "geometry/simplex/simplex.hpp"
#include "numeric/interval.hpp"

namespace polybb {

// Enclosures of the exact vertices of a subset. The subset's points are mixtures of them at which no slack is negative.
struct Vertices {
  // The facets of the first simplex on which a vertex lies. Facet k is opposite its vertex k.
  using Label = std::bitset<Simplex::kMostVertices>;

  std::size_t count = 0;
  std::size_t variable_count = 0;
  std::size_t row_count = 0;  // of the rows that cut through, and are priced
  Box entries;                // the coordinates and then the slacks of one vertex after another
  std::vector<Label> labels;  // only on a simplex

  [[nodiscard]] std::size_t stride() const { return variable_count + row_count; }
  [[nodiscard]] std::span<const Interval> point(std::size_t v) const {
    return {entries.data() + v * stride(), variable_count};
  }
  [[nodiscard]] const Interval& slack(std::size_t v, std::size_t row) const {
    return entries[v * stride() + variable_count + row];
  }
  // Over all vertices.
  [[nodiscard]] Interval slackRange(std::size_t row) const;
  [[nodiscard]] Box hull() const;
  // Approximately. The weights add up to 1.
  [[nodiscard]] std::vector<double> mixture(std::span<const double> weights) const;

  // Only on a simplex. Needs RoundUpward.
  void take(const Simplex::Step& step);
};

}  // namespace polybb
