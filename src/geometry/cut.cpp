#include "geometry/cut.hpp"

#include "geometry/faces.hpp"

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
Interval interpolate(const Interval& u, const Interval& v, const Interval& t) {
  const double fall = subDown(v.lower(), u.lower());
  const double rise = v.upper() - u.upper();
  const double lower = addDown(u.lower(), mulDown(fall, fall < 0 ? t.upper() : t.lower()));
  const double upper = u.upper() + rise * (rise < 0 ? t.lower() : t.upper());
  const Interval ends = join(u, v);
  return isBounded(ends) && widthOf(ends) < kInfinity ? meet(ends, between(lower, upper)) : ends;
}

// One plane through one polytope.
class Cut {
 public:
  Cut(const Polytope& polytope, Polytope::Plane plane, const PlaneTable& table, Watchdog& watchdog)
      : whole_(polytope), plane_(plane), table_(table), watchdog_(watchdog) {
    sides_.reserve(polytope.vertex_count);
    excess_.reserve(polytope.vertex_count);
    for (std::size_t v = 0; v < polytope.vertex_count; ++v) {
      watchdog.poll(std::size_t{4} * polytope.variable_count);
      const auto point = polytope.vertex(v);
      excess_.push_back(plane.isCut() ? point[plane.variable()] - plane.at : table[plane.number].excess(point));
      sides_.push_back(sideOf(v));
    }
  }

  [[nodiscard]] std::size_t count(Side side) const {
    return static_cast<std::size_t>(std::ranges::count(sides_, side));
  }

  [[nodiscard]] VertexSet verticesOnPlane() const {
    VertexSet on(sides_.size());
    for (std::size_t v = 0; v < sides_.size(); ++v) on[v] = sides_[v] == Side::On;
    return on;
  }

  // Finds the cutting facet. Both sides must have a vertex.
  void findFacet() {
    crossings_.reserve(whole_.vertex_count);
    for (std::size_t e = 0; e < whole_.edges.size(); e += 2) {
      const std::uint32_t u = whole_.edges[e];
      const std::uint32_t v = whole_.edges[e + 1];
      if (sides_[u] == Side::Below && sides_[v] == Side::Above) crossings_.push_back({u, v});
      if (sides_[u] == Side::Above && sides_[v] == Side::Below) crossings_.push_back({v, u});
    }
    facet_.dimension = whole_.dimension - 1;
    facet_.variable_count = whole_.variable_count;
    facet_.planes = whole_.planes;
    allocate(facet_, crossings_.size() + count(Side::On));
    for (const auto& [below, above] : crossings_) addCrossing(below, above);
    renamed_.resize(whole_.vertex_count);
    for (std::size_t v = 0; v < sides_.size(); ++v) {
      if (sides_[v] != Side::On) continue;
      renamed_[v] = facet_.vertex_count++;
      facet_.coordinates.insert(facet_.coordinates.end(), whole_.vertex(v).begin(), whole_.vertex(v).end());
      facet_.incidence.insert(facet_.incidence.end(), whole_.label(v).begin(), whole_.label(v).end());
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
    const std::vector<std::uint32_t> column = choosePlanes(side, part);
    const std::size_t vertex_count = facet_.vertex_count + count(side);
    allocate(part, vertex_count);
    part.incidence.resize(vertex_count * part.labelWords());

    const auto append = [&](const Polytope& source, std::size_t v) {
      watchdog_.poll(part.variable_count + part.planes.size());
      part.coordinates.insert(part.coordinates.end(), source.vertex(v).begin(), source.vertex(v).end());
      source.forEachPlaneOf(v, [&](std::size_t j) { part.putOn(part.vertex_count, column[j]); });
      return part.vertex_count++;
    };
    for (std::size_t v = 0; v < facet_.vertex_count; ++v) part.putOn(append(facet_, v), part.planes.size() - 1);
    for (std::size_t v = 0; v < sides_.size(); ++v) {
      if (sides_[v] == side) renamed_[v] = append(whole_, v);
    }
    addEdges(side, part);
    return part;
  }

 private:
  [[nodiscard]] Side sideOf(std::size_t v) const {
    const Interval& excess = excess_[v];
    if (excess.upper() < 0) return Side::Below;
    if (excess.lower() > 0) return Side::Above;
    if (excess.lower() == 0 && excess.upper() == 0) return Side::On;
    const ExactPoint point = table_.exactVertex(whole_, v, watchdog_);
    return static_cast<Side>(plane_.isCut() ? sgn(point[plane_.variable()] - plane_.at)
                                            : table_[plane_.number].side(point));
  }

  void allocate(Polytope& polytope, std::size_t vertex_count) const {
    const std::size_t bytes = vertex_count * (polytope.variable_count * sizeof(Interval) +
                                              (polytope.labelWords() + polytope.dimension) * sizeof(std::uint64_t));
    if (bytes > kBytesWorthAsking) watchdog_.reserve(bytes);
    if (vertex_count > std::numeric_limits<std::int32_t>::max()) throw Stopped(Status::MemoryLimit);
    polytope.coordinates.reserve(vertex_count * polytope.variable_count);
    polytope.incidence.reserve(vertex_count * polytope.labelWords());
  }

  // A point inside an edge lies on just the planes that hold both ends.
  void addCrossing(std::size_t below, std::size_t above) {
    watchdog_.poll(std::size_t{10} * whole_.variable_count + whole_.labelWords());
    const Interval t = shareOf(-excess_[below], excess_[above]);
    for (std::size_t i = 0; i < whole_.variable_count; ++i) {
      facet_.coordinates.push_back(interpolate(whole_.vertex(below)[i], whole_.vertex(above)[i], t));
    }
    for (std::size_t w = 0; w < whole_.labelWords(); ++w) {
      facet_.incidence.push_back(whole_.label(below)[w] & whole_.label(above)[w]);
    }
    ++facet_.vertex_count;
  }

  // A plane across one axis gives that coordinate directly.
  void snapToPlane() {
    const auto snap = [&](std::size_t variable, const Interval& value) {
      for (std::size_t v = 0; v < facet_.vertex_count; ++v) facet_.vertex(v)[variable] = value;
    };
    if (plane_.isCut()) {
      snap(plane_.variable(), plane_.at);
    } else if (const Halfspace& row = table_[plane_.number]; row.terms().size() == 1) {
      snap(row.terms()[0].variable, enclose(Rational(Rational(row.bound()) / row.terms()[0].coefficient)));
    }
  }

  // Gives `part` the planes that touch it, and returns the new place of each. A plane through a crossing also
  // holds that edge's end on this side.
  std::vector<std::uint32_t> choosePlanes(Side side, Polytope& part) const {
    std::vector<std::uint64_t> touched(whole_.labelWords());
    for (std::size_t v = 0; v < sides_.size(); ++v) {
      if (sides_[v] != side && sides_[v] != Side::On) continue;
      for (std::size_t w = 0; w < touched.size(); ++w) touched[w] |= whole_.label(v)[w];
    }
    std::vector<std::uint32_t> column(whole_.planes.size());
    part.planes.reserve(column.size() + 1);
    for (std::size_t j = 0; j < column.size(); ++j) {
      if (((touched[j / Polytope::kWordBits] >> (j % Polytope::kWordBits)) & 1U) == 0) continue;
      column[j] = static_cast<std::uint32_t>(part.planes.size());
      part.planes.push_back(whole_.planes[j]);
    }
    part.planes.push_back(plane_);
    return column;
  }

  void addEdges(Side side, Polytope& part) const {
    watchdog_.poll(4 * whole_.edges.size());
    part.edges.reserve(std::size_t{part.vertex_count} * part.dimension);
    part.edges.assign(facet_.edges.begin(), facet_.edges.end());
    const auto add = [&](std::uint32_t u, std::uint32_t v) {
      part.edges.push_back(u);
      part.edges.push_back(v);
    };
    for (std::uint32_t k = 0; k < crossings_.size(); ++k) add(k, renamed_[crossings_[k][side == Side::Below ? 0 : 1]]);
    for (std::size_t e = 0; e < whole_.edges.size(); e += 2) {
      const std::uint32_t u = whole_.edges[e];
      const std::uint32_t v = whole_.edges[e + 1];
      // Positive if one end is on this side, and the other is not on the far one.
      if ((static_cast<int>(sides_[u]) + static_cast<int>(sides_[v])) * static_cast<int>(side) > 0) {
        add(renamed_[u], renamed_[v]);
      }
    }
    part.edges.shrink_to_fit();
  }

  const Polytope& whole_;
  Polytope::Plane plane_;
  const PlaneTable& table_;
  Watchdog& watchdog_;
  std::vector<Side> sides_;
  std::vector<Interval> excess_;
  std::vector<std::array<std::uint32_t, 2>> crossings_;  // edges, from below to above
  std::vector<std::uint32_t> renamed_;
  Polytope facet_;  // labelled by the whole's planes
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
  if (std::ranges::none_of(polytope.coordinates, exceeds_noise)) return;
  const Box hull = polytope.hull();
  for (std::size_t v = 0; v < polytope.vertex_count; ++v) {
    watchdog.poll(std::size_t{4} * polytope.variable_count);
    const auto point = polytope.vertex(v);
    bool wide = false;
    for (std::size_t i = 0; i < point.size(); ++i) {
      const double width = widthOf(point[i]);
      if (width <= kShareOfHull * widthOf(hull[i]) && width < kInfinity) continue;
      wide = wide || exceeds_noise(point[i]);
    }
    if (wide) std::ranges::copy(enclose(table.exactVertex(polytope, v, watchdog)), point.begin());
  }
}

}  // namespace polybb
