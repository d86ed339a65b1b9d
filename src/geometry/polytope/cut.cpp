#include "geometry/polytope/cut.hpp"

#include "geometry/polytope/faces.hpp"
#include "geometry/polytope/scratch.hpp"
#include "numeric/packed.hpp"

namespace polybb {
namespace {

constexpr std::size_t kBytesWorthAsking = std::size_t{1} << 20U;

// Encloses p / (p + q) for p, q > 0, given enclosures that may reach below zero.
Interval shareOf(const Interval& p, const Interval& q) {
  const double least = p.lower() > 0 ? divDown(p.lower(), p.lower() + q.upper()) : 0.0;
  const double most = q.lower() > 0 && p.upper() < kInfinity ? p.upper() / addDown(p.upper(), q.lower()) : 1.0;
  return between(least, std::min(most, 1.0));
}

// Encloses u + t (v - u) for t within [0, 1]. It rises with u and with v, so their widths are averaged, not added.
// Both ends are found at once, as in Packed. Where an overflow leaves no number, the hull of u and v stands.
Interval interpolate(const Interval& u, const Interval& v, const Interval& t) {
  using Ends [[gnu::vector_size(16)]] = double;
  const Ends from{-u.lower(), u.upper()};
  const Ends to{-v.lower(), v.upper()};
  const Ends early = (to - from) * t.lower();
  const Ends late = (to - from) * t.upper();
  const Ends moved = from + (early > late ? early : late);
  const Ends hull = from > to ? from : to;
  const Ends ends = moved < hull ? moved : hull;
  return between(-ends[0], ends[1]);
}

// One plane through one polytope. The side of a vertex or an edge is a coin toss for the processor, so the loops that
// sort them do without branches.
class Cut {
 public:
  Cut(const Polytope& polytope, Polytope::Plane plane, const PlaneTable& table, Watchdog& watchdog)
      : whole_(polytope),
        plane_(plane),
        table_(table),
        watchdog_(watchdog),
        sides_(polytope.vertex_count, kUnwritten),
        renamed_(polytope.vertex_count, kUnwritten) {
    for (auto& list : vertices_) list.resize(polytope.vertex_count, kUnwritten);
    excess_.reserve(polytope.vertex_count);
    std::array<std::uint32_t, 3> counts{};
    for (std::uint32_t v = 0; v < polytope.vertex_count; ++v) {
      watchdog.poll(std::size_t{4} * polytope.variable_count);
      const auto point = polytope.vertex(v);
      excess_.push_back(plane.isCut() ? point[plane.variable()] - plane.at : table[plane.number].excess(point));
      sides_[v] = sideOf(v);
      const std::size_t list = indexOf(sides_[v]);
      renamed_[v] = counts[list]++;
      vertices_[list][renamed_[v]] = v;
    }
    for (std::size_t list = 0; list < counts.size(); ++list) vertices_[list].resize(counts[list]);
  }

  [[nodiscard]] std::size_t count(Side side) const { return verticesOf(side).size(); }

  [[nodiscard]] VertexSet verticesOnPlane() const {
    VertexSet on(sides_.size());
    for (const std::uint32_t v : verticesOf(Side::On)) on.set(v);
    return on;
  }

  // Finds the cutting facet. Both sides must have a vertex.
  void findFacet() {
    sortEdges();
    const Edges& crossings = edges_[indexOf(Side::On)];
    facet_.dimension = whole_.dimension - 1;
    facet_.variable_count = whole_.variable_count;
    facet_.planes = whole_.planes;
    allocateLabels(facet_, crossings.size() + count(Side::On));
    facet_coordinates_.resize(std::size_t{facet_.vertex_count} * facet_.variable_count);
    std::uint32_t next = 0;
    for (const auto& [below, above] : crossings) makeCrossing(below, above, next++);
    for (const std::uint32_t v : verticesOf(Side::On)) {
      std::ranges::copy(whole_.vertex(v), facetVertex(next));
      std::ranges::copy(whole_.label(v), facet_.incidence.data() + next * facet_.labelWords());
      renamed_[v] = next++;
    }
    for (const Side side : {Side::Below, Side::Above}) {
      for (const std::uint32_t v : verticesOf(side)) renamed_[v] += next;
    }
    snapToPlane();
    findEdges(facet_, watchdog_);
  }

  // The cutting facet's vertices come first, then those of the side.
  Polytope half(Side side) {
    Polytope part;
    part.dimension = whole_.dimension;
    part.variable_count = whole_.variable_count;
    part.face = whole_.face;
    const Columns columns = choosePlanes(side, part);
    allocateLabels(part, facet_.vertex_count + count(side));
    part.coordinates.reserve(std::size_t{part.vertex_count} * part.variable_count);
    part.coordinates.assign(facet_coordinates_.data(), facetVertex(facet_.vertex_count));
    for (const std::uint32_t v : verticesOf(side)) {
      watchdog_.poll(2 * (part.variable_count + part.planes.size()));
      part.coordinates.insert(part.coordinates.end(), whole_.vertex(v).begin(), whole_.vertex(v).end());
    }
    addLabels(side, columns, part);
    addEdges(side, part);
    return part;
  }

 private:
  using Vertices = Scratch<std::uint32_t>;
  using Edges = Scratch<std::array<std::uint32_t, 2>>;
  using Columns = Scratch<std::uint32_t, Polytope::kWordBits>;
  static constexpr std::uint32_t kUntouched = std::numeric_limits<std::uint32_t>::max();

  static std::size_t indexOf(Side side) { return static_cast<std::size_t>(static_cast<std::ptrdiff_t>(side) + 1); }
  [[nodiscard]] const Vertices& verticesOf(Side side) const { return vertices_[indexOf(side)]; }

  [[nodiscard]] Side sideOf(std::size_t v) const {
    const Interval& excess = excess_[v];
    const int sign = static_cast<int>(excess.lower() > 0) - static_cast<int>(excess.upper() < 0);
    if (sign != 0 || (excess.lower() == 0 && excess.upper() == 0)) return static_cast<Side>(sign);
    const ExactPoint point = table_.exactVertex(whole_, v, watchdog_);
    return static_cast<Side>(plane_.isCut() ? sgn(point[plane_.variable()] - plane_.at)
                                            : table_[plane_.number].side(point));
  }

  // Edges within the plane are left out, since findEdges() finds them again.
  void sortEdges() {
    watchdog_.poll(4 * whole_.edges.size());
    for (Edges& list : edges_) list.resize(whole_.edges.size() / 2, kUnwritten);
    auto* below = edges_[indexOf(Side::Below)].data();
    auto* across = edges_[indexOf(Side::On)].data();
    auto* above = edges_[indexOf(Side::Above)].data();
    const Side* const sides = sides_.data();
    const std::span<const std::uint32_t> ends = whole_.edges;
    for (std::size_t e = 0; e < ends.size(); e += 2) {
      const std::uint32_t u = ends[e];
      const std::uint32_t v = ends[e + 1];
      const int first = static_cast<int>(sides[u]);
      const int second = static_cast<int>(sides[v]);
      *below = *across = *above = {u, v};
      below += static_cast<int>(first + second < 0);
      across += static_cast<int>(first * second < 0);
      above += static_cast<int>(first + second > 0);
    }
    for (const auto& [side, end] : {std::pair(Side::Below, below), {Side::On, across}, {Side::Above, above}}) {
      Edges& list = edges_[indexOf(side)];
      list.resize(static_cast<std::size_t>(end - list.data()));
    }
    for (auto& edge : edges_[indexOf(Side::On)]) {
      const auto lower_end = static_cast<std::size_t>(sides[edge[0]] == Side::Above);
      edge = {edge[lower_end], edge[1 - lower_end]};
    }
  }

  Interval* facetVertex(std::size_t v) { return facet_coordinates_.data() + v * whole_.variable_count; }

  // Also asks for the memory that the coordinates and edges will take.
  void allocateLabels(Polytope& polytope, std::size_t vertex_count) const {
    const std::size_t bytes = vertex_count * (polytope.variable_count * sizeof(Interval) +
                                              (polytope.labelWords() + polytope.dimension) * sizeof(std::uint64_t));
    if (bytes > kBytesWorthAsking) watchdog_.reserve(bytes);
    if (vertex_count > std::numeric_limits<std::int32_t>::max()) throw Stopped(Status::MemoryLimit);
    polytope.vertex_count = static_cast<std::uint32_t>(vertex_count);
    polytope.incidence.resize(vertex_count * polytope.labelWords());
  }

  // A point inside an edge lies on just the planes that hold both ends.
  void makeCrossing(std::size_t below, std::size_t above, std::size_t crossing) {
    const std::size_t words = whole_.labelWords();
    watchdog_.poll(std::size_t{10} * whole_.variable_count + words);
    const Interval t = shareOf(-excess_[below], excess_[above]);
    std::ranges::transform(whole_.vertex(below), whole_.vertex(above), facetVertex(crossing),
                           [&](const Interval& u, const Interval& v) { return interpolate(u, v, t); });
    std::ranges::transform(whole_.label(below), whole_.label(above), facet_.incidence.data() + crossing * words,
                           std::bit_and());
  }

  // A plane across one axis gives that coordinate directly.
  void snapToPlane() {
    const auto snap = [&](std::size_t variable, const Interval& value) {
      for (std::size_t v = 0; v < facet_.vertex_count; ++v) facetVertex(v)[variable] = value;
    };
    if (plane_.isCut()) {
      snap(plane_.variable(), plane_.at);
    } else if (const Halfspace& row = table_[plane_.number]; row.terms().size() == 1) {
      snap(row.terms()[0].variable, enclose(Rational(Rational(row.bound()) / row.terms()[0].coefficient)));
    }
  }

  // Gives `part` the planes that touch it, and returns the new place of each. A plane through a crossing also
  // holds that edge's end on this side.
  Columns choosePlanes(Side side, Polytope& part) const {
    Columns columns(whole_.planes.size(), kUntouched);
    part.planes.reserve(columns.size() + 1);
    for (std::size_t w = 0; w < whole_.labelWords(); ++w) {
      std::uint64_t touched = 0;
      for (const std::uint32_t v : verticesOf(side)) touched |= whole_.label(v)[w];
      for (const std::uint32_t v : verticesOf(Side::On)) touched |= whole_.label(v)[w];
      for (; touched != 0; touched &= touched - 1) {
        const std::size_t j = w * Polytope::kWordBits + static_cast<std::size_t>(std::countr_zero(touched));
        columns[j] = static_cast<std::uint32_t>(part.planes.size());
        part.planes.push_back(whole_.planes[j]);
      }
    }
    part.planes.push_back(plane_);
    return columns;
  }

  void addLabels(Side side, const Columns& columns, Polytope& part) const {
    if (whole_.labelWords() == 1 && part.labelWords() == 1) {
      // Few planes go, so it is quicker to close their gaps than to move the others one by one.
      std::ranges::copy(facet_.incidence, part.incidence.begin());
      for (const std::uint32_t v : verticesOf(side)) part.incidence[renamed_[v]] = whole_.incidence[v];
      for (std::size_t j = columns.size(); j-- > 0;) {
        if (columns[j] != kUntouched) continue;
        const std::uint64_t earlier = (std::uint64_t{1} << j) - 1;
        for (std::uint64_t& label : part.incidence) label = (label & earlier) | ((label >> 1U) & ~earlier);
      }
    } else {
      for (std::size_t v = 0; v < facet_.vertex_count; ++v) {
        watchdog_.poll(part.planes.size());
        facet_.forEachPlaneOf(v, [&](std::size_t j) { part.putOn(v, columns[j]); });
      }
      for (const std::uint32_t v : verticesOf(side)) {
        watchdog_.poll(part.planes.size());
        whole_.forEachPlaneOf(v, [&](std::size_t j) { part.putOn(renamed_[v], columns[j]); });
      }
    }
    for (std::size_t v = 0; v < facet_.vertex_count; ++v) part.putOn(v, part.planes.size() - 1);
  }

  void addEdges(Side side, Polytope& part) const {
    const Edges& crossings = edges_[indexOf(Side::On)];
    const Edges& own = edges_[indexOf(side)];
    part.edges.resize(facet_.edges.size() + 2 * (crossings.size() + own.size()));
    watchdog_.poll(2 * part.edges.size());
    std::uint32_t* end = std::ranges::copy(facet_.edges, part.edges.data()).out;
    for (std::uint32_t k = 0; k < crossings.size(); ++k) {
      *end++ = k;
      *end++ = renamed_[crossings[k][side == Side::Below ? 0 : 1]];
    }
    for (const auto& [u, v] : own) {
      *end++ = renamed_[u];
      *end++ = renamed_[v];
    }
  }

  const Polytope& whole_;
  Polytope::Plane plane_;
  const PlaneTable& table_;
  Watchdog& watchdog_;
  Scratch<Side> sides_;
  Scratch<Interval> excess_;
  std::array<Vertices, 3> vertices_;  // by side
  std::array<Edges, 3> edges_;        // by side; those for On cross the plane, from below to above
  Vertices renamed_;                  // a vertex's place among those of its side, and after findFacet() in its half
  Polytope facet_;                    // labelled by the whole's planes, and with its coordinates apart
  Scratch<Interval, 1024> facet_coordinates_;
};

}  // namespace

std::optional<Polytope> clip(Polytope polytope, Polytope::Plane plane, Side keep, const PlaneTable& table,
                             Watchdog& watchdog) {
  Cut cut(polytope, plane, table, watchdog);
  if (cut.count(keep == Side::Below ? Side::Above : Side::Below) == 0) return polytope;
  std::optional<Polytope> part;
  if (cut.count(keep) > 0) {
    cut.findFacet();
    part = cut.half(keep);
  } else if (cut.count(Side::On) > 0) {
    part = faceOf(polytope, cut.verticesOnPlane(), watchdog);
  }
  if (part) tighten(*part, table, watchdog);
  return part;
}

std::optional<Polytope> clip(Polytope polytope, const Box& box, const PlaneTable& table, Watchdog& watchdog) {
  const Box hull = polytope.hull();
  std::optional<Polytope> part = std::move(polytope);
  for (std::size_t i = 0; i < box.size(); ++i) {
    if (part && box[i].lower() > hull[i].lower()) {
      part = clip(std::move(*part), Polytope::Plane::cut(i, box[i].lower()), Side::Above, table, watchdog);
    }
    if (part && box[i].upper() < hull[i].upper()) {
      part = clip(std::move(*part), Polytope::Plane::cut(i, box[i].upper()), Side::Below, table, watchdog);
    }
  }
  return part;
}

std::optional<std::array<Polytope, 2>> divide(const Polytope& polytope, Polytope::Plane plane, const PlaneTable& table,
                                              Watchdog& watchdog) {
  Cut cut(polytope, plane, table, watchdog);
  if (cut.count(Side::Below) == 0 || cut.count(Side::Above) == 0) return std::nullopt;
  cut.findFacet();
  std::array<Polytope, 2> halves{cut.half(Side::Below), cut.half(Side::Above)};
  for (Polytope& half : halves) tighten(half, table, watchdog);
  return halves;
}

void tighten(Polytope& polytope, const PlaneTable& table, Watchdog& watchdog) {
  constexpr double kShareOfHull = 0x1p-30;
  constexpr double kRoundingNoise = 64 * kUlp;
  const auto exceeds_noise = [](const Interval& x) {
    return widthOf(x) == kInfinity || widthOf(x) > kRoundingNoise * magnitude(x);
  };
  Scratch<std::uint32_t> wide;
  for (std::size_t i = 0; i < polytope.variable_count; ++i) {
    watchdog.poll(std::size_t{4} * polytope.vertex_count);
    Packed side(polytope.vertex(0)[i]);
    double widest = 0;
    // Two at a time, since each maximum has to wait for the one before it.
    for (std::size_t v = 0; 2 * v < polytope.vertex_count; ++v) {
      const Interval& x = polytope.vertex(v)[i];
      const Interval& y = polytope.vertex(polytope.vertex_count - 1 - v)[i];
      side = join(side, join(Packed(x), Packed(y)));
      widest = std::max(widest, std::max(widthOf(x), widthOf(y)));
    }
    const double tolerated = std::min(kShareOfHull * widthOf(side.interval()), kLargest);
    if (widest <= tolerated) continue;
    for (std::uint32_t v = 0; v < polytope.vertex_count; ++v) {
      const Interval& x = polytope.vertex(v)[i];
      if (widthOf(x) > tolerated && exceeds_noise(x)) wide.push_back(v);
    }
  }
  std::sort(wide.begin(), wide.end());
  wide.erase(std::unique(wide.begin(), wide.end()), wide.end());
  for (const std::uint32_t v : wide) {
    std::ranges::copy(enclose(table.exactVertex(polytope, v, watchdog)), polytope.vertex(v).begin());
  }
}

}  // namespace polybb
