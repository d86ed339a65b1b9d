#include "structure/vertices/shapes.hpp"

#include "geometry/polytope/cut.hpp"
#include "geometry/polytope/enumerate.hpp"
#include "geometry/polytope/feasible_polytope.hpp"
#include "support/technique.hpp"
#include "tuning/vertices.hpp"

namespace polybb {
namespace {

// Boxes do well on a sum of curves of single variables, and on a quadratic.
bool suitsBoxes(const Tape& tape) {
  std::vector<bool> is_mixed(tape.steps.size());
  for (std::size_t slot = tape.variable_count; slot < tape.steps.size(); ++slot) {
    const Tape::Step& step = tape.steps[slot];
    int operands = 0;
    tape.forEachOperand(step, [&](std::uint32_t a) { operands += is_mixed[a] ? 2 : 1; });
    is_mixed[slot] = operands > 1;
    if (is_mixed[slot] && step.op != Op::Sum && !(isUnary(step.op) && tape.functions[step.b].isSquare())) return false;
  }
  return true;
}

bool beatsBoxes(const FirstSimplex& simplex) {
  return simplex.vertices().count >= tuning::kLeastVerticesToPrefer &&
         simplex.overhang() <= tuning::kMostOverhangToPrefer;
}

// A simplex may be closed while it still reaches far from any minimizer, so it is no place to report one.
std::optional<FirstSimplex> findSimplex(const MethodInputs& inputs, bool is_asked) {
  if (inputs.settings.options.all_minimizers || !inputs.model.constraints.empty() ||
      !inputs.model.domain.isContinuous() ||
      !Techniques(inputs.settings.disabled_techniques).has(Technique::Relaxation))
    return std::nullopt;
  auto simplex = FirstSimplex::around(inputs.set, tuning::kMostPricedRows);
  if (simplex && !is_asked && !beatsBoxes(*simplex)) simplex.reset();
  return simplex;
}

void findBoundOnSimplex(Shapes& shapes, const FirstSimplex& simplex, bool is_asked, Watchdog& watchdog) {
  if (!is_asked && suitsBoxes(shapes.objective)) return;
  shapes.concave = Bends::on(shapes.objective, simplex.vertices());
  shapes.is_defined = shapes.concave.has_value();
  const Bends::Bend bend = shapes.concave ? shapes.concave->ofResult() : Bends::Bend::Unknown;
  if (bend == Bends::Bend::Concave && (is_asked || simplex.vertices().row_count <= tuning::kMostRowsToPrefer)) return;
  shapes.concave.reset();
  if (bend != Bends::Bend::Unknown) return;  // one descent settles it
  shapes.form = BernsteinForm::of(shapes.objective, simplex, watchdog);
  if (!shapes.form) return;
  const bool is_quadratic = shapes.form->indices.degree() == 2;
  if (is_quadratic || (!is_asked && shapes.form->density < tuning::kLeastDensityToPrefer)) shapes.form.reset();
}

}  // namespace

std::shared_ptr<const Shapes> Shapes::choose(const MethodInputs& inputs) {
  const FeasibleSet& set = inputs.set;
  const Subsets wish = inputs.settings.options.subsets;
  if (wish == Subsets::Boxes || set.variableCount() == 0 || set.variableCount() >= Simplex::kMostVertices)
    return nullptr;
  const bool is_asked = wish == Subsets::Polytopes;
  std::optional<FirstSimplex> simplex = findSimplex(inputs, is_asked);
  if (!simplex && !is_asked) return nullptr;

  auto shapes = std::make_shared<Shapes>();
  Tape& tape = shapes->objective = compile(inputs.model.guarded, set.variableCount());
  if (tape.steps.back().op != Op::Sum)
    tape.appendSum(0.0, std::vector<Tape::Term>{{1.0, static_cast<std::uint32_t>(tape.steps.size() - 1)}});
  if (simplex) findBoundOnSimplex(*shapes, *simplex, is_asked, inputs.watchdog);
  if (shapes->concave || shapes->form) {
    shapes->simplex = std::move(simplex);
  } else if (is_asked && set.rows().size() <= tuning::kMostListedPlanes) {
    shapes->planes = planesOf(set, inputs.watchdog);
    shapes->whole = enumerateFewVertices(shapes->planes, set.box(), tuning::kMostListedVertices, inputs.watchdog);
  }
  return shapes->simplex || shapes->whole ? shapes : nullptr;
}

bool Shapes::clip(std::optional<Polytope>& polytope, const Box& box, Watchdog& watchdog) const {
  Box sides(box.size(), wholeLine());
  const Box hull = polytope ? polytope->hull() : Box();
  for (std::size_t i = 0; i < box.size() && polytope; ++i) {
    if (contains(box[i], hull[i])) continue;
    sides[i] = box[i];
    polytope = polybb::clip(std::move(*polytope), sides, planes, watchdog);
    sides[i] = wholeLine();
    if (polytope && polytope->vertex_count > tuning::kMostListedVertices) return false;
  }
  return true;
}

Vertices Shapes::verticesOf(const Region& region) const {
  Vertices vertices;
  const Box box = region.wholeBox();
  std::optional<Polytope> part = whole;
  Watchdog unlimited;  // pictures are also drawn after a limit
  if (simplex && region.simplex && region.simplex->canStartFrom(simplex->vertices().count)) {
    simplex->list(*region.simplex, vertices);
  } else if (whole && box.size() == whole->variable_count && std::ranges::none_of(box, isEmpty) &&
             clip(part, box, unlimited)) {
    listVertices(part, vertices);
  }
  return vertices;
}

void listVertices(const std::optional<Polytope>& polytope, Vertices& vertices) {
  vertices = {};
  if (polytope) vertices = {polytope->vertex_count, polytope->variable_count, 0, polytope->coordinates, {}};
}

}  // namespace polybb
