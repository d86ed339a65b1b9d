#include "geometry/simplex/vertices.hpp"

namespace polybb {

Interval Vertices::slackRange(std::size_t row) const {
  Interval range = slack(0, row);
  for (std::size_t v = 1; v < count; ++v) range = join(range, slack(v, row));
  return range;
}

Box Vertices::hull() const {
  Box box(point(0).begin(), point(0).end());
  for (std::size_t v = 1; v < count; ++v) {
    for (std::size_t i = 0; i < variable_count; ++i) box[i] = join(box[i], point(v)[i]);
  }
  return box;
}

std::vector<double> Vertices::mixture(std::span<const double> weights) const {
  std::vector<double> x(variable_count);
  for (std::size_t v = 0; v < count; ++v) {
    for (std::size_t i = 0; weights[v] > 0 && i < variable_count; ++i) x[i] += weights[v] * midpoint(point(v)[i]);
  }
  return x;
}

// A point inside an edge lies on the facets that hold both ends. A mixture is no wider than its widest part, but for
// its own rounding, so the enclosures stay tight.
void Vertices::take(const Simplex::Step& step) {
  const std::span<Interval> moved(entries.data() + step.vertex * stride(), stride());
  const std::size_t other = step.isDrop() ? --count : step.toward;
  for (std::size_t i = 0; i < moved.size(); ++i) {
    const Interval end = entries[other * stride() + i];
    moved[i] = step.isDrop() ? end : meet((1 - step.share) * moved[i] + step.share * end, join(moved[i], end));
  }
  labels[step.vertex] = step.isDrop() ? labels[other] : labels[step.vertex] & labels[other];
}

}  // namespace polybb
