#include "search/partition.hpp"

#include <numeric>

#include "search/subset.hpp"

namespace polybb {
namespace {

using PlanePoint = std::array<double, 2>;

// The convex hull, by Andrew's monotone chain. Rounding can only misplace a corner that is invisible anyway.
std::vector<double> outlineOf(std::vector<PlanePoint> points) {
  std::ranges::sort(points);
  points.erase(std::unique(points.begin(), points.end()), points.end());
  if (points.size() == 1) return {points[0][0], points[0][1]};
  // A rectangle needs no products, which would be undefined for an unbounded one.
  if (const auto& p = points;
      p.size() == 4 && p[0][0] == p[1][0] && p[2][0] == p[3][0] && p[0][1] == p[2][1] && p[1][1] == p[3][1]) {
    return {p[0][0], p[0][1], p[2][0], p[2][1], p[3][0], p[3][1], p[1][0], p[1][1]};
  }
  const auto turns_left = [](const PlanePoint& a, const PlanePoint& b, const PlanePoint& c) {
    return (b[0] - a[0]) * (c[1] - a[1]) > (b[1] - a[1]) * (c[0] - a[0]);
  };
  std::vector<double> outline;
  for (int pass = 0; pass < 2; ++pass) {
    std::vector<PlanePoint> chain;
    for (const PlanePoint& point : points) {
      while (chain.size() > 1 && !turns_left(chain[chain.size() - 2], chain.back(), point)) chain.pop_back();
      chain.push_back(point);
    }
    chain.pop_back();
    for (const PlanePoint& corner : chain) outline.insert(outline.end(), corner.begin(), corner.end());
    std::ranges::reverse(points);
  }
  return outline;
}

// With one variable on both axes, a subset is a segment of the diagonal.
std::vector<PlanePoint> project(const Subset& subset, std::array<std::uint32_t, 2> axes,
                                const Partition::ListVertices& list) {
  std::vector<PlanePoint> points;
  if (const auto* polytope = std::get_if<Polytope>(&subset.shape)) {
    for (std::size_t v = 0; v < polytope->vertex_count; ++v) {
      points.push_back({midpoint(polytope->vertex(v)[axes[0]]), midpoint(polytope->vertex(v)[axes[1]])});
    }
    return points;
  }
  const Vertices vertices = list ? list(subset) : Vertices();
  for (std::size_t v = 0; v < vertices.count; ++v)
    points.push_back({midpoint(vertices.point(v)[axes[0]]), midpoint(vertices.point(v)[axes[1]])});
  if (!points.empty()) return points;
  const Box hull = subset.hull();
  const Interval& x = hull[axes[0]];
  const Interval& y = hull[axes[1]];
  points = {{x.lower(), y.lower()}, {x.upper(), y.upper()}};
  if (axes[0] != axes[1]) points.insert(points.end(), {{x.lower(), y.upper()}, {x.upper(), y.lower()}});
  return points;
}

void thinOut(std::vector<Partition::Piece>& pieces) {
  if (pieces.size() <= 3 * Partition::kPiecesOfEachKind) return;
  std::vector<std::size_t> order(pieces.size());
  std::iota(order.begin(), order.end(), 0);
  auto chosen = order.begin();
  const auto choose_least = [&](auto key) {
    const auto end = chosen + Partition::kPiecesOfEachKind;
    std::ranges::nth_element(chosen, end, order.end(), {}, [&](std::size_t k) { return key(pieces[k]); });
    chosen = end;
  };
  choose_least([](const Partition::Piece& piece) { return -piece.size; });
  // The lists are recorded last, and would crowd out the search's last steps.
  const auto was_listed = [](const Partition::Piece& piece) { return static_cast<Fate>(piece.fate) == Fate::Open; };
  choose_least([&](const Partition::Piece& piece) { return std::pair(was_listed(piece), ~piece.sequence); });
  choose_least([&](const Partition::Piece& piece) { return std::pair(!was_listed(piece), piece.lower); });
  std::vector<Partition::Piece> kept;
  for (auto k = order.begin(); k != chosen; ++k) kept.push_back(std::move(pieces[*k]));
  pieces = std::move(kept);
}

}  // namespace

void Partition::record(const Subset& subset, Fate fate, std::span<const Interval> descent, const ListVertices& list) {
  ++counts_[static_cast<std::size_t>(fate)];
  if (fate == Fate::Divided) return;
  Piece& piece = pieces_.emplace_back();
  piece.fate = static_cast<std::uint32_t>(fate);
  piece.sequence = std::accumulate(counts_.begin(), counts_.end(), std::uint64_t{0}) - 1;
  piece.lower = subset.lower;
  const std::vector<PlanePoint> points = project(subset, axes_, list);
  for (const std::size_t axis : {0U, 1U}) {
    const auto [least, most] = std::ranges::minmax(points, {}, [axis](const PlanePoint& point) { return point[axis]; });
    piece.size += most[axis] - least[axis];
  }
  piece.outline = outlineOf(points);
  if (!descent.empty() && isBounded(descent[axes_[0]]) && isBounded(descent[axes_[1]])) {
    piece.descent_x = midpoint(descent[axes_[0]]);
    piece.descent_y = midpoint(descent[axes_[1]]);
  }
  if (pieces_.size() >= 6 * kPiecesOfEachKind) thinOut(pieces_);
}

void Partition::merge(const Partition& other) {
  for (std::size_t fate = 0; fate < kFateCount; ++fate) counts_[fate] += other.counts_[fate];
  pieces_.insert(pieces_.end(), other.pieces_.begin(), other.pieces_.end());
  thinOut(pieces_);
}

std::vector<Partition::Piece> Partition::pieces() const {
  std::vector<Piece> pieces = pieces_;
  thinOut(pieces);
  return pieces;
}

}  // namespace polybb
