#include "methods/paper/polytopal_search.hpp"

#include <fmt/format.h>

#include "geometry/polytope/cut.hpp"
#include "geometry/polytope/feasible_polytope.hpp"
#include "methods/paper/descent.hpp"

namespace polybb {
namespace {

using paper::Rule;
using paper::Watch;

// The record of evaluated vertices starts afresh at about this size, so that it cannot outgrow the memory limit.
constexpr std::size_t kMostBytesOfVertexValues = std::size_t{8} << 20U;

constexpr std::size_t kVariablesForSlowEnumeration = 8;

// A subset that has waited in the list has left the caches. Asking for all its arrays at once overlaps the waits.
void prefetch(const Polytope& polytope) {
  constexpr std::size_t kLineBytes = 64;
  constexpr std::size_t kMostBytes = 8192;  // from there on the processor reads ahead by itself
  for (const std::span<const std::byte> bytes :
       {as_bytes(std::span(polytope.planes)), as_bytes(std::span(polytope.incidence)),
        as_bytes(std::span(polytope.edges)), as_bytes(std::span(polytope.coordinates))}) {
    for (std::size_t at = 0; at < std::min(bytes.size(), kMostBytes); at += kLineBytes) __builtin_prefetch(&bytes[at]);
  }
}

}  // namespace

// A side with a margin lies slightly inside its plane, and so may the minimizers. Bounds would survive a reduction
// to the plane, but the list of minimizers would not.
PolytopalSearch::PolytopalSearch(const MethodInputs& inputs, bool search_locally)
    : inputs_(inputs),
      search_locally_(search_locally),
      may_reduce_(inputs.set.isExact() || !inputs.settings.options.all_minimizers),
      table_(planesOf(inputs.set, inputs.watchdog)),
      bounds_(inputs.set.variableCount()),
      counts_(inputs.settings.options.statistics) {}

void PolytopalSearch::cover(const Box& box, double lower, Frontier& frontier) {
  if (box.size() < kVariablesForSlowEnumeration || !holdsFeasibleSet(box)) {
    coverExplicitly(box, lower, frontier);
    return;
  }
  // The enumeration may well outlast the limits, so the run first gets bounds that do without it.
  Subset whole;
  whole.lower = lower;
  std::get<Region>(whole.shape).box = box;
  const Watch watch(frontier, [&](const DebugSolution& solution) { return solution.liesIn(box); });
  if (paper::boundOnHull(bounds_, whole, box, frontier, counts_, watch)) return;
  ++frontier.points;
  if (const auto point = inputs_.set.pointNear(midpoints(box), watchdog())) frontier.offer(*point);
  frontier.keep(std::move(whole));
}

bool PolytopalSearch::holdsFeasibleSet(const Box& box) const {
  return std::ranges::equal(box, inputs_.set.box(), [](const auto& x, const auto& y) { return contains(x, y); });
}

void PolytopalSearch::coverExplicitly(const Box& box, double lower, Frontier& frontier) {
  std::optional<Polytope> part;
  {
    CountedCall call = counts_.count(Rule::FirstSubsets);
    if (!feasible_set_) feasible_set_ = polytopeOf(inputs_.model.domain, inputs_.set, table_, watchdog());
    watchdog().reserve(feasible_set_->heapBytes());
    part = holdsFeasibleSet(box) ? feasible_set_ : clip(*feasible_set_, box, table_, watchdog());
    call.succeededIf(part.has_value());
  }
  const Watch watch(frontier, [&](const DebugSolution& solution) { return solution.liesIn(box); });
  bool is_lost = watch.solution() != nullptr;
  if (part) {
    forEachPiece(std::move(*part), [&](Polytope piece) {
      is_lost = is_lost && membership(piece, watch.solution()->point()) == Membership::Outside;
      admit(std::move(piece), lower, frontier);
    });
  }
  if (is_lost) watch.lost(Rule::FirstSubsets);
}

bool PolytopalSearch::canExpand(const Subset& subset) const {
  const auto* polytope = std::get_if<Polytope>(&subset.shape);
  if (polytope == nullptr) return holdsFeasibleSet(std::get<Region>(subset.shape).box);  // it stands for all of that
  if (polytope->variable_count != table_.variableCount()) return false;
  prefetch(*polytope);
  if (polytope->dimension > 0 && !canBisect(*polytope)) return false;
  const Box& box = inputs_.set.box();
  for (std::size_t v = 0; v < polytope->vertex_count; ++v) {
    const auto vertex = polytope->vertex(v);
    for (std::size_t i = 0; i < vertex.size(); ++i) {
      if (vertex[i].lower() > box[i].upper() || vertex[i].upper() < box[i].lower()) return false;
    }
  }
  const auto is_known = [&](const Polytope::Plane& plane) { return plane.isCut() || plane.number < table_.size(); };
  return std::ranges::all_of(polytope->face, is_known) && std::ranges::all_of(polytope->planes, is_known);
}

void PolytopalSearch::expand(const Subset& subset, Frontier& frontier) {
  if (std::holds_alternative<Region>(subset.shape)) {
    coverExplicitly(inputs_.set.box(), subset.lower, frontier);
    return;
  }
  const auto& polytope = std::get<Polytope>(subset.shape);
  if (subset.gradient.size() == polytope.variable_count &&
      tryToReduce(subset, centreOf(polytope, hullOf(polytope)), subset.gradient, frontier)) {
    return;
  }
  Halves halves;
  if (polytope.dimension > 0) {
    CountedCall call = counts_.count(Rule::Division);
    halves = bisect(polytope);
    call.succeededIf(halves.has_value());
  }
  if (!halves) {
    frontier.stall(subset);
    return;
  }
  watchParts(Rule::Division, Keeps::PointsBelowIncumbent, polytope, *halves, frontier);
  frontier.record(subset, Fate::Divided);
  for (Polytope& half : *halves) admit(std::move(half), subset.lower, frontier);
}

Statistics PolytopalSearch::statistics() const {
  Statistics result{{{"variables", table_.variableCount()}, {"planes", table_.size()}}, counts_.list()};
  if (feasible_set_) {
    result.detected.push_back({"dimension of the feasible set", feasible_set_->dimension});
    result.detected.push_back({"vertices of the feasible set", feasible_set_->vertex_count});
  }
  return result;
}

std::vector<std::string> PolytopalSearch::describe(const Incumbent& incumbent) {
  if (incumbent.x.size() != table_.variableCount()) return {};
  // The exact point lies within one unit in the last place of these doubles.
  Box around;
  for (const double x : incumbent.x) {
    around.push_back(between(std::nextafter(x, -kInfinity), std::nextafter(x, kInfinity)));
  }
  std::vector<Polytope::Plane> touching;
  for (std::uint32_t number = 0; number < table_.size(); ++number) {
    if (table_[number].excess(around).upper() >= 0) touching.push_back({.number = number});
  }
  Watchdog unlimited;  // the search is over
  return {fmt::format("The best point lies on a face of dimension {} of the feasible set.",
                      table_.freeVariables(touching, unlimited).size())};
}

void PolytopalSearch::admit(Polytope polytope, double lower, Frontier& frontier) {
  ++frontier.subsets;
  Subset subset;
  subset.lower = lower;
  subset.shape = std::move(polytope);
  const std::optional<Box> centre = bound(subset, frontier);
  if (!centre) return;
  const bool down_to_rounding = bounds_.isDownToRounding(frontier);
  if (tryToReduce(subset, *centre, bounds_.gradient(), frontier)) return;
  if (down_to_rounding) {
    frontier.stall(std::move(subset));
  } else {
    frontier.keep(std::move(subset));
  }
}

std::optional<Box> PolytopalSearch::bound(Subset& subset, Frontier& frontier) {
  const auto& polytope = std::get<Polytope>(subset.shape);
  watchdog().poll(20 * polytope.coordinates.size() + FirstOrderBounds::workOfOneBound(frontier));
  const Watch watch = watchOf(polytope, frontier);
  if (polytope.dimension == 0) {
    settleVertex(std::exchange(subset, {}), watch, frontier);
    return std::nullopt;
  }
  const Box hull = hullOf(polytope);
  if (const auto fate = paper::boundOnHull(bounds_, subset, hull, frontier, counts_, watch)) {
    frontier.record(subset, *fate);
    return std::nullopt;
  }
  Box centre = centreOf(polytope, hull);
  const Interval value =
      paper::boundFromCentre(bounds_, subset, centre, polytope.coordinates, frontier, counts_, watch);
  if (value.upper() < frontier.upperBound() || bounds_.isDownToRounding(frontier)) {
    offerCentre(polytope, centre, frontier);
  }
  if (!paper::rejectAboveIncumbent(subset, frontier, counts_, watch)) return centre;
  frontier.record(subset, Fate::AboveIncumbent);
  return std::nullopt;
}

void PolytopalSearch::settleVertex(Subset subset, const Watch& watch, Frontier& frontier) {
  Interval value;
  {
    CountedCall call = counts_.count(Rule::VertexValue);
    value = visitVertex(std::get<Polytope>(subset.shape), frontier);
    call.succeededIf(isEmpty(value) || value.lower() > subset.lower);
  }
  if (isEmpty(value)) {
    watch.bounded(Rule::VertexValue, subset, Fate::Infeasible);
    frontier.record(subset, Fate::Infeasible);
    return;
  }
  subset.lower = std::max(subset.lower, value.lower());
  subset.upper = value.upper();
  watch.bounded(Rule::VertexValue, subset);
  if (paper::rejectAboveIncumbent(subset, frontier, counts_, watch)) {
    frontier.record(subset, Fate::AboveIncumbent);
  } else {
    frontier.keep(std::move(subset));
  }
}

// The faces are bounded now, but reduced again only when they are selected: the incumbent may remove them first.
bool PolytopalSearch::tryToReduce(const Subset& subset, const Box& centre, const Box& gradient, Frontier& frontier) {
  if (!may_reduce_) return false;
  const auto& polytope = std::get<Polytope>(subset.shape);
  std::vector<FallingDirection> descents;
  std::vector<Polytope> faces;
  {
    CountedCall call = counts_.count(Rule::Monotonicity);
    descents = findDescents(polytope, centre, gradient, search_locally_, table_, watchdog());
    if (descents.empty()) return false;
    faces = reduce(polytope, descents, watchdog());
    call.succeededIf(true);
  }
  // With margins it keeps the minimizers of the outer set, which need not be the model's.
  if (inputs_.set.isExact()) watchParts(Rule::Monotonicity, Keeps::Minimizers, polytope, faces, frontier);
  frontier.record(subset, faces.empty() ? Fate::Monotone : Fate::Reduced, descents.front().direction);
  for (Polytope& face : faces) {
    if (face.dimension > 0) ++frontier.subsets;  // a vertex counts as a point
    refresh(face);
    Subset part;
    part.lower = subset.lower;
    part.shape = std::move(face);
    if (!bound(part, frontier)) continue;
    part.gradient = bounds_.gradient();
    frontier.keep(std::move(part));
  }
  return true;
}

// The centre's doubles are seldom on the face, so only the free ones are kept. If even that point is outside, the
// subset is thinner than doubles can resolve, and any vertex will do.
void PolytopalSearch::offerCentre(const Polytope& polytope, const Box& centre, Frontier& frontier) {
  CountedCall call = counts_.count(Rule::FeasiblePoint);
  const double before = frontier.upperBound();
  if (!offerIfFeasible(table_.pointOn(polytope.face, centre, watchdog()), frontier)) visitVertex(polytope, frontier);
  call.succeededIf(frontier.upperBound() < before);
}

Interval PolytopalSearch::visitVertex(const Polytope& polytope, Frontier& frontier) {
  std::vector<double> key;
  for (const Interval& x : polytope.vertex(0)) key.insert(key.end(), {x.lower(), x.upper()});
  const auto known = vertex_values_.find(key);
  const bool is_new = known == vertex_values_.end();
  const Interval value = is_new ? frontier.evaluator().value(polytope.vertex(0)) : known->second;
  if ((is_new ? value.lower() : value.upper()) < frontier.upperBound()) {
    offerIfFeasible(table_.exactVertex(polytope, 0, watchdog()), frontier);
  }
  if (is_new) {
    ++frontier.points;
    if (vertex_values_.size() * (key.size() + 12) * sizeof(double) > kMostBytesOfVertexValues) vertex_values_.clear();
    vertex_values_.emplace(std::move(key), value);
  }
  return value;
}

bool PolytopalSearch::offerIfFeasible(const ExactPoint& point, Frontier& frontier) {
  if (inputs_.set.contains(point)) {
    frontier.offer(point);
    return true;
  }
  if (inputs_.set.isExact()) return false;
  std::vector<double> guess;
  for (const Rational& x : point) guess.push_back(nearestDouble(x));
  if (const auto inner = inputs_.set.pointNear(guess, watchdog())) frontier.offer(*inner);
  return true;
}

// Enclosures may reach beyond the variables' bounds, where the objective may be undefined.
Box PolytopalSearch::hullOf(const Polytope& polytope) const {
  Box hull = polytope.hull();
  for (std::size_t i = 0; i < hull.size(); ++i) hull[i] = meet(hull[i], inputs_.set.box()[i]);
  return hull;
}

Watch PolytopalSearch::watchOf(const Polytope& polytope, Frontier& frontier) const {
  return {frontier,
          [&](const DebugSolution& solution) { return membership(polytope, solution.point()) == Membership::Inside; }};
}

void PolytopalSearch::watchParts(Rule rule, Keeps keeps, const Polytope& polytope, std::span<const Polytope> parts,
                                 Frontier& frontier) const {
  const Watch watch = watchOf(polytope, frontier);
  if (watch.solution() == nullptr) return;
  const auto lacks = [&](const Polytope& part) {
    return membership(part, watch.solution()->point()) == Membership::Outside;
  };
  if (std::ranges::all_of(parts, lacks)) watch.lost(rule, keeps);
}

}  // namespace polybb
