#include "methods/paper/descent.hpp"

#include "methods/paper/first_order.hpp"

namespace polybb {
namespace {

// A larger polytope tries only its edges, of all pairs of vertices.
constexpr std::size_t kMostVerticesForAllPairs = 32;
// More directions than this seldom exclude another facet.
constexpr std::size_t kMostVertexDirections = 128;

// Screens pairs of vertices in plain doubles, at a fraction of the cost of a proof. It can only make us miss a descent.
class RoughSlopes {
 public:
  RoughSlopes(const Polytope& polytope, const Box& gradient)
      : pairs_((gradient.size() + 1) / 2),
        points_(pairs_ * polytope.vertex_count, Pair{}),
        heights_(polytope.vertex_count) {
    for (std::size_t i = 0; i < gradient.size(); ++i) {
      const bool is_bounded = isBounded(gradient[i]);
      const double radius = is_bounded ? 0.5 * widthOf(gradient[i]) : kRadiusOfUnboundedSlope;
      const double slope = is_bounded ? midpoint(gradient[i]) : 0;
      const double origin = polytope.vertex(0)[i].lower();
      for (std::size_t v = 0; v < heights_.size(); ++v) {
        const double offset = polytope.vertex(v)[i].lower() - origin;
        points_[v * pairs_ + i / 2].of[i % 2] = radius * offset;
        heights_[v] += slope * offset;
      }
    }
  }

  // Of the linear function with the gradient's midpoint.
  [[nodiscard]] double height(std::size_t v) const { return heights_[v]; }

  // Whether that function falls, one way or the other, by more than the gradient's width can make up.
  [[nodiscard]] bool mayDescend(std::size_t u, std::size_t v) const {
    Doubles doubt{};
    for (std::size_t k = 0; k < pairs_; ++k) {
      const Doubles offset = points_[u * pairs_ + k].of - points_[v * pairs_ + k].of;
      doubt += Doubles{std::abs(offset[0]), std::abs(offset[1])};
    }
    return std::abs(heights_[u] - heights_[v]) > doubt[0] + doubt[1];
  }

 private:
  static constexpr double kRadiusOfUnboundedSlope = 1e150;  // leaves room for a product

  using Doubles [[gnu::vector_size(16)]] = double;
  struct Pair {  // of variables
    Doubles of;
  };

  std::size_t pairs_;
  Scratch<Pair> points_;  // scaled by the gradient's radii
  Scratch<double> heights_;
};

class DescentSearch {
 public:
  DescentSearch(const Polytope& polytope, const Box& gradient, const PlaneTable& table, Watchdog& watchdog)
      : polytope_(polytope), gradient_(gradient), table_(table), watchdog_(watchdog), direction_(gradient.size()) {}

  void tryAxes() {
    Scratch<bool, 64> leaves_face(gradient_.size());
    for (const auto& plane : polytope_.face) {
      if (plane.isCut()) continue;
      for (const auto& term : table_[plane.number].terms()) leaves_face[term.variable] = true;
    }
    for (std::size_t i = 0; i < gradient_.size() && !rejects_; ++i) {
      if (leaves_face[i] || !isBounded(gradient_[i]) || contains(gradient_[i], 0.0)) continue;
      std::fill(direction_.begin(), direction_.end(), Interval(0.0));
      direction_[i] = gradient_[i].lower() > 0 ? -1.0 : 1.0;
      add(std::nullopt);
    }
  }

  void tryCentre(const Box& centre) {
    if (!wantsMore()) return;
    watchdog_.poll(8 * polytope_.coordinates.size());
    const Scratch<Packed> changes = changesFromCentre(gradient_, centre, polytope_.coordinates);
    for (std::size_t v = 0; v < polytope_.vertex_count && wantsMore(); ++v) {
      if ((-changes[v]).upper() < 0) addBetween(polytope_.vertex(v), centre, v);
      if (changes[v].upper() < 0) addBetween(centre, polytope_.vertex(v), std::nullopt);
    }
  }

  void tryVertexPairs() {
    if (!wantsMore()) return;
    const RoughSlopes rough(polytope_, gradient_);
    const auto try_pair = [&](std::size_t u, std::size_t v) {
      if (rough.height(u) < rough.height(v)) std::swap(u, v);
      if (wantsMore()) tryDirection(polytope_.vertex(u), polytope_.vertex(v), u);
    };
    if (polytope_.vertex_count > kMostVerticesForAllPairs && !polytope_.edges.empty()) {
      const std::span<const std::uint32_t> ends = polytope_.edges;
      watchdog_.poll(ends.size() * gradient_.size());
      for (std::size_t e = 0; e < ends.size(); e += 2) {
        if (rough.mayDescend(ends[e], ends[e + 1])) try_pair(ends[e], ends[e + 1]);
      }
      return;
    }
    for (std::size_t u = 0; u < polytope_.vertex_count && wantsMore(); ++u) {
      watchdog_.poll(u * gradient_.size());
      for (std::size_t v = 0; v < u; ++v) {
        if (rough.mayDescend(u, v)) try_pair(u, v);
      }
    }
  }

  // The rise is convex in the direction's end point. Moves that point towards one other vertex at a time, with
  // shrinking steps; it stays in the subset, because each step is a convex combination.
  void searchLocally(const Box& centre) {
    if (!found_.empty()) return;
    const auto rise_to_centre = [&](std::size_t v) { return steepestRise(gradient_, polytope_.vertex(v), centre); };
    std::size_t from = 0;
    for (std::size_t v = 1; v < polytope_.vertex_count; ++v) {
      if (rise_to_centre(v) < rise_to_centre(from)) from = v;
    }
    const auto start = polytope_.vertex(from);
    Box end = centre;
    Box trial(end.size());
    double rise = rise_to_centre(from);
    for (const double step : {0.5, 0.5, 0.25, 0.25, 0.125, 0.0625}) {
      for (std::size_t v = 0; v < polytope_.vertex_count && rise >= 0; ++v) {
        if (v == from) continue;
        watchdog_.poll(20 * end.size());
        for (std::size_t i = 0; i < end.size(); ++i) {
          const Interval& target = polytope_.vertex(v)[i];
          trial[i] = meet(join(end[i], target), (1 - step) * end[i] + step * target);
        }
        if (const double trial_rise = steepestRise(gradient_, start, trial); trial_rise < rise) {
          rise = trial_rise;
          std::swap(end, trial);
        }
      }
    }
    tryDirection(start, end, from);
  }

  std::vector<FallingDirection> result() && {
    if (found_.size() > 1)
      std::ranges::stable_sort(found_, {}, [](const FallingDirection& descent) { return descent.blockers.count(); });
    return std::move(found_);
  }

 private:
  [[nodiscard]] bool wantsMore() const { return !rejects_ && vertex_directions_ < kMostVertexDirections; }

  // Both ends enclose points of the subset.
  void tryDirection(std::span<const Interval> from, std::span<const Interval> to,
                    std::optional<std::size_t> from_vertex) {
    watchdog_.poll(8 * from.size());
    if (steepestRise(gradient_, from, to) < 0) addBetween(from, to, from_vertex);
  }

  // For a direction that is proved to descend.
  void addBetween(std::span<const Interval> from, std::span<const Interval> to,
                  std::optional<std::size_t> from_vertex) {
    for (std::size_t i = 0; i < from.size(); ++i) direction_[i] = to[i] - from[i];
    ++vertex_directions_;
    add(from_vertex);
  }

  // A plane a.x <= b blocks d only if a.d > 0. That rules out a plane through a vertex from which d points into the
  // subset. A cut is no constraint, so it blocks nothing.
  [[nodiscard]] bool mayBlock(std::size_t j, std::optional<std::size_t> from_vertex) const {
    const Polytope::Plane& plane = polytope_.planes[j];
    if (plane.isCut() || (from_vertex && polytope_.liesOn(*from_vertex, j))) return false;
    return !(table_[plane.number].along({direction_.data(), direction_.size()}).upper() <= 0);
  }

  void add(std::optional<std::size_t> from_vertex) {
    watchdog_.poll(polytope_.planes.size() * direction_.size());
    blockers_.resize(polytope_.planes.size());
    for (std::size_t j = 0; j < blockers_.size(); ++j) {
      blockers_[j] = polytope_.planes[j].ceded == 0 && mayBlock(j, from_vertex);
    }
    if (std::ranges::any_of(found_, [&](const FallingDirection& old) { return old.blockers.is_subset_of(blockers_); }))
      return;
    rejects_ = blockers_.none();
    found_.push_back({Box(direction_.begin(), direction_.end()), blockers_});
  }

  const Polytope& polytope_;
  const Box& gradient_;
  const PlaneTable& table_;
  Watchdog& watchdog_;
  Scratch<Interval, 32> direction_;
  boost::dynamic_bitset<std::uint64_t> blockers_;
  std::vector<FallingDirection> found_;
  std::size_t vertex_directions_ = 0;
  bool rejects_ = false;  // some direction has no blocker
};

// From a minimizer, a short move along a descent direction would lower the objective, so it must leave the feasible
// set: the minimizer lies on a blocker. Each face is therefore replaced by its contacts with the blockers, whatever
// their dimension. Gives up if there are going to be more than `most`.
std::optional<std::vector<VertexSet>> keepBlocked(const std::vector<VertexSet>& faces, const FallingDirection& descent,
                                                  const std::vector<VertexSet>& contacts,
                                                  const Scratch<const VertexSet*>& ceded, std::size_t most,
                                                  Watchdog& watchdog) {
  std::vector<VertexSet> kept;
  std::vector<VertexSet> parts;
  for (const VertexSet& face : faces) {
    parts.clear();
    forEachMember(descent.blockers, [&](std::size_t j) {
      watchdog.poll((ceded.size() + 1) * (face.num_blocks() + 10));
      if (!face.intersects(contacts[j])) return;
      VertexSet part = face & contacts[j];
      if (std::ranges::none_of(ceded, [&](const VertexSet* other) { return part.is_subset_of(*other); })) {
        parts.push_back(std::move(part));
      }
    });
    keepMaximal(parts, watchdog);
    std::ranges::move(parts, std::back_inserter(kept));
    if (kept.size() > 8 * most) return std::nullopt;
  }
  if (faces.size() > 1) keepMaximal(kept, watchdog);
  if (kept.size() > most) return std::nullopt;
  return kept;
}

// Marks the planes of `part`, which is faces[k], on which it has no point that an earlier face lacks. A minimizer
// stays with the first face that holds it, since that face cedes none of it. Without this, a face of the feasible
// set would be searched once for each order of the facets around it.
void cedeToElders(Polytope& part, const std::vector<VertexSet>& faces, std::size_t k,
                  const std::vector<VertexSet>& contacts, Watchdog& watchdog) {
  std::size_t plane = 0;  // part.planes keep their order
  for (const VertexSet& contact : contacts) {
    if (!faces[k].intersects(contact) || faces[k].is_subset_of(contact)) continue;
    watchdog.poll(k * (contact.num_blocks() + 4));
    const VertexSet shared = faces[k] & contact;
    if (std::ranges::any_of(std::span(faces).first(k), [&](const auto& elder) { return shared.is_subset_of(elder); })) {
      part.planes[plane].ceded = 1;
    }
    ++plane;
  }
}

}  // namespace

Box centreOf(const Polytope& polytope, const Box& hull) {
  // Offsets from a nearby point lose less to rounding than the coordinates themselves.
  Box centre(hull.size());
  for (std::size_t i = 0; i < hull.size(); ++i) {
    const double base = midpoint(hull[i]);
    const Packed back(-base);
    Packed sum;
    for (std::size_t v = 0; v < polytope.vertex_count; ++v) sum += Packed(polytope.vertex(v)[i]) + back;
    centre[i] = meet(hull[i], sum.interval() / static_cast<double>(polytope.vertex_count) + base);
  }
  return centre;
}

std::vector<FallingDirection> findDescents(const Polytope& polytope, const Box& centre, const Box& gradient,
                                           bool search_locally, const PlaneTable& table, Watchdog& watchdog) {
  if (std::ranges::all_of(gradient, [](const Interval& slope) { return contains(slope, 0.0); })) return {};
  DescentSearch search(polytope, gradient, table, watchdog);
  search.tryAxes();
  search.tryCentre(centre);
  search.tryVertexPairs();
  if (search_locally) search.searchLocally(centre);
  return std::move(search).result();
}

std::vector<Polytope> reduce(const Polytope& polytope, const std::vector<FallingDirection>& descents,
                             Watchdog& watchdog) {
  if (descents.front().blockers.none()) return {};
  const std::vector<VertexSet> contacts = contactsOf(polytope, watchdog);
  Scratch<const VertexSet*> ceded;
  for (std::size_t j = 0; j < contacts.size(); ++j) {
    if (polytope.planes[j].ceded != 0) ceded.push_back(&contacts[j]);
  }

  // Every descent holds on every face, so each refines the last result. One that would multiply the faces is skipped.
  std::vector<VertexSet> faces{allVertices(polytope)};
  std::size_t most = contacts.size();
  for (const FallingDirection& descent : descents) {
    if (auto refined = keepBlocked(faces, descent, contacts, ceded, most, watchdog)) faces = std::move(*refined);
    most = faces.size();
  }

  std::vector<Polytope> parts;
  for (std::size_t k = 0; k < faces.size(); ++k) {
    parts.push_back(faceOf(polytope, faces[k], watchdog));
    cedeToElders(parts.back(), faces, k, contacts, watchdog);
  }
  return parts;
}

}  // namespace polybb
