// The bound from the values at the vertices, for concave terms and differences of convex ones.
#include "relax/vertices/mixture_program.hpp"
#include "rules/rule.hpp"
#include "structure/vertices/shapes.hpp"
#include "tuning/vertices.hpp"

namespace polybb {
namespace {

using Bend = Bends::Bend;

// Let h be the sum of the concave terms, a tangent plane of the convex ones, and the least values of the others. It is
// concave and nowhere above the objective, on the whole hull, where Bends has proved the objective defined. So is
// h - prices . slacks at the feasible points, for any prices >= 0, and its least value is at a vertex.
class VertexBound {
 public:
  VertexBound(const Shapes& shapes, Watchdog& watchdog)
      : shapes_(shapes), tape_(shapes.objective), program_(watchdog), slots_(tape_.steps.size()) {}

  std::optional<double> bound(Visit& visit) {
    const Vertices& vertices = visit.work.vertices;
    visit.work.watchdog.poll(vertices.count * (tape_.terms.size() + 20 * tape_.steps.size()));
    values_.clear();
    const std::optional<Bends> local = visit.region.simplex ? std::nullopt : Bends::on(tape_, vertices);
    const std::optional<Bends>& bends = visit.region.simplex ? shapes_.concave : local;
    if (!bends || !sortTerms(*bends)) return std::nullopt;
    const std::optional<Box> tangent = convex_terms_.empty() ? Box() : tangentOfConvexTerms(visit, *bends);
    if (!tangent || !evaluate(vertices, *tangent)) return std::nullopt;

    std::vector<double> slacks;
    for (std::size_t row = 0; row < vertices.row_count; ++row) {
      for (std::size_t v = 0; v < vertices.count; ++v) slacks.push_back(vertices.slack(v, row).upper());
    }
    program_.solve(midpoints(values_), slacks);
    visit.work.mixture = vertices.mixture(program_.weights());
    double least = kInfinity;
    for (std::size_t v = 0; v < vertices.count; ++v) {
      Interval value = values_[v];
      for (std::size_t row = 0; row < vertices.row_count; ++row)
        value -= program_.prices()[row] * vertices.slack(v, row);
      least = std::min(least, value.lower());
    }
    return least;
  }

  // Cuts the edge on which the cheapest mixture gains most, in the ratio of its weights. That mixture then needs one
  // vertex less in both parts.
  Division split(const Visit& visit) {
    const Vertices& vertices = visit.work.vertices;
    const std::span<const double> weights = program_.weights();
    Division best;
    Box point(vertices.variable_count);
    for (std::uint32_t j = 0; j < values_.size(); ++j) {
      for (std::uint32_t i = 0; i < j && weights[j] > 0; ++i) {
        if (!(weights[i] > 0)) continue;
        const double share = weights[j] / (weights[i] + weights[j]);
        const auto mixed = [&](const Interval& a, const Interval& b) { return (1 - share) * a + share * b; };
        std::ranges::transform(vertices.point(i), vertices.point(j), point.begin(), mixed);
        const Interval gain = concavePartAt(point) - mixed(values_[i], values_[j]);
        const double score = (weights[i] + weights[j]) * (gain.lower() - tuning::kNoiseOfSimplex * widthOf(gain));
        if (!(score > best.score)) continue;
        const double safe = std::clamp(share, tuning::kLeastShareOfEdge, 1 - tuning::kLeastShareOfEdge);
        best = {.score = score, .edge = Simplex::Step::along(i, j, safe)};
      }
    }
    return best;
  }

 private:
  // Kept, since most subsets have the same convex terms as the last.
  struct ConvexPart {
    std::vector<bool> places;
    Evaluator evaluator;
  };

  // Returns false if no term has a bend of which to make use.
  bool sortTerms(const Bends& bends) {
    constant_ = tape_.constantOf(tape_.steps.back());
    concave_terms_.clear();
    convex_terms_.clear();
    convex_places_.clear();
    for (const Tape::Term& term : tape_.termsOf(tape_.steps.back())) {
      convex_places_.push_back(bends.of(term) == Bend::Convex);
      if (bends.of(term) == Bend::Unknown) {
        constant_ += (term.coefficient * bends.rangeOf(term.slot)).lower();
      } else {
        (bends.of(term) == Bend::Convex ? convex_terms_ : concave_terms_).push_back(term);
      }
    }
    return !concave_terms_.empty() || !convex_terms_.empty();
  }

  Interval concavePartAt(std::span<const Interval> point) {
    std::ranges::copy(point, slots_.begin());
    if (isEmpty(tape_.fill(slots_))) return wholeLine();
    Interval total = constant_;
    for (const Tape::Term& term : concave_terms_) total += term.coefficient * slots_[term.slot];
    return total;
  }

  bool evaluate(const Vertices& vertices, const Box& tangent) {
    for (std::size_t v = 0; v < vertices.count; ++v) {
      Interval value = concavePartAt(vertices.point(v));
      for (std::size_t i = 0; i + 1 < tangent.size(); ++i) value += tangent[i] * (vertices.point(v)[i] - touch_[i]);
      values_.push_back(tangent.empty() ? value : value + tangent.back());
    }
    if (std::ranges::all_of(values_, isBounded)) return true;
    values_.clear();
    return false;
  }

  // The slopes at touch_, and then the value. At the incumbent, if the descent has found the minimizer of a convex
  // objective, it settles the subset.
  std::optional<Box> tangentOfConvexTerms(const Visit& visit, const Bends& bends) {
    const Vertices& vertices = visit.work.vertices;
    const std::vector<double> centre =
        vertices.mixture(std::vector<double>(vertices.count, 1 / static_cast<double>(vertices.count)));
    const auto is_covered = [&](const std::vector<double>& x) {
      touch_.clear();
      for (std::size_t i = 0; i < centre.size() && x.size() == centre.size(); ++i)
        touch_.emplace_back(clampTo(visit.region.box[i], std::lerp(x[i], centre[i], tuning::kStepInside)));
      std::ranges::copy(touch_, slots_.begin());
      return !touch_.empty() && !isEmpty(tape_.fill(slots_)) && bends.covers(slots_);
    };
    const std::vector<double>& best = visit.frontier.incumbent().x;
    if (!(holds(visit.region.box, best) && is_covered(best)) && !is_covered(visit.reference) && !is_covered(centre))
      return std::nullopt;
    if (!convex_part_ || convex_part_->places != convex_places_) {
      Tape convex = tape_;
      convex.appendSum(0.0, convex_terms_);
      convex_part_ = {convex_places_, Evaluator(std::move(convex))};
    }
    Box tangent(touch_.size() + 1, convex_part_->evaluator.value(touch_));
    convex_part_->evaluator.gradient(std::span(tangent).first(touch_.size()));
    return tangent;
  }

  const Shapes& shapes_;
  const Tape& tape_;
  MixtureProgram program_;
  Box slots_;
  Interval constant_;
  std::vector<Tape::Term> concave_terms_;  // and the affine ones
  std::vector<Tape::Term> convex_terms_;
  std::vector<bool> convex_places_;  // which of the terms those are
  std::optional<ConvexPart> convex_part_;
  Box touch_;
  Box values_;  // of h, by vertex; none if the last call gave no bound
};

}  // namespace

void addVertexBound(const Analysis& analysis, Workspace& work, Rules& rules) {
  if (!analysis.shapes || analysis.shapes->form) return;
  const auto rule = std::make_shared<VertexBound>(*analysis.shapes, work.watchdog);
  rules.addBound(Stage::Vertices, "vertex bound", [rule](Visit& visit) { return rule->bound(visit); },
                 {.vertices = true});
  if (!analysis.shapes->concave) return;
  rules.addBranching("cut through a mixture", [rule](const Visit& visit) { return rule->split(visit); },
                     {.simplex = true});
}

}  // namespace polybb
