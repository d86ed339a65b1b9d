#include "methods/auto/optimality.hpp"

#include <map>

#include "numeric/elementary.hpp"

namespace polybb {
namespace {

constexpr std::size_t kMostPairs = 1000;

std::uint32_t facetOf(std::uint32_t variable, int sign) { return 2 * variable + (sign > 0 ? 1 : 0); }

// The entries of one variable in some rows.
using Column = std::vector<std::pair<std::uint32_t, Rational>>;

}  // namespace

OptimalityRules::OptimalityRules(const FeasibleSet& set, const Structure& structure, bool keeps_ties,
                                 Techniques techniques, Watchdog& watchdog)
    : structure_(structure), watchdog_(watchdog), keeps_ties_(keeps_ties), techniques_(techniques) {
  findFacets(set);
  findMoves(set);
  findOwnCurves();
}

// An upper bound that an equation and the lower bounds imply, as on a simplex, never stops a move by itself.
void OptimalityRules::findFacets(const FeasibleSet& set) {
  for (const Range& range : set.bounds()) {
    const Range inner = range.inner();
    facets_.push_back(range.lower ? std::optional(join(enclose(*range.lower), enclose(*inner.lower))) : std::nullopt);
    facets_.push_back(range.upper ? std::optional(join(enclose(*range.upper), enclose(*inner.upper))) : std::nullopt);
  }
  for (const LinearConstraint& row : set.rows()) {
    const auto has_floor = [&](const auto& term) { return term.coefficient > 0 && set.bounds()[term.variable].lower; };
    if (!row.range.isEquation() || !std::ranges::all_of(row.terms, has_floor)) continue;
    Rational room = *row.range.upper;
    for (const auto& term : row.terms) room -= term.coefficient * *set.bounds()[term.variable].lower;
    for (const auto& term : row.terms) {
      const Range range = set.bounds()[term.variable];
      if (range.upper && *range.lower + room / term.coefficient <= *range.upper - range.upper_margin) {
        facets_[facetOf(term.variable, 1)].reset();
      }
    }
  }
}

void OptimalityRules::findMoves(const FeasibleSet& set) {
  std::vector<Column> in_equations(set.variableCount());
  std::vector<std::vector<std::pair<std::uint32_t, const Rational*>>> in_inequalities(set.variableCount());
  for (std::uint32_t r = 0; r < set.rows().size(); ++r) {
    for (const auto& [variable, coefficient] : set.rows()[r].terms) {
      if (set.rows()[r].range.isEquation()) {
        in_equations[variable].emplace_back(r, coefficient);
      } else {
        in_inequalities[variable].emplace_back(r, &coefficient);
      }
    }
  }
  // Two variables can trade places in all equations if their columns are parallel.
  std::map<Column, std::vector<std::pair<std::uint32_t, Rational>>> parallel;
  std::size_t pairs = 0;
  for (std::uint32_t i = 0; i < set.variableCount(); ++i) {
    Column& column = in_equations[i];
    if (column.empty()) {
      Move& move = moves_.emplace_back(Move{i, i, Interval(0.0), {}});
      for (const auto& [row, coefficient] : in_inequalities[i]) move.rows.emplace_back(row, sgn(*coefficient));
      continue;
    }
    const Rational scale = column.front().second;
    for (auto& entry : column) entry.second /= scale;
    auto& partners = parallel[column];
    for (const auto& [other, other_scale] : partners) {
      // With many rows in the way a move is hardly ever free.
      if (pairs >= kMostPairs || in_inequalities[i].size() + in_inequalities[other].size() > 20) break;
      ++pairs;
      const Rational ratio = -scale / other_scale;
      std::map<std::uint32_t, Rational> changes;
      for (const auto& [row, coefficient] : in_inequalities[i]) changes[row] += *coefficient;
      for (const auto& [row, coefficient] : in_inequalities[other]) changes[row] += ratio * *coefficient;
      Move move{i, other, enclose(ratio), {}};
      for (const auto& [row, change] : changes) {
        if (change != 0) move.rows.emplace_back(row, sgn(change));
      }
      if (!contains(move.ratio, 0.0)) moves_.push_back(std::move(move));
    }
    partners.emplace_back(i, scale);
  }
}

void OptimalityRules::findOwnCurves() {
  const Tape& tape = structure_.tape;
  own_curves_.resize(tape.variable_count);
  is_entangled_.resize(tape.steps.size());
  is_in_tape_.resize(tape.steps.size());
  for (const auto& [coefficient, slot, unit] : tape.termsOf(tape.steps.back())) {
    const Tape::Step& step = tape.steps[slot];
    Tape::Term inner{Interval(1.0), step.a};
    if (const Tape::Step& argument = tape.steps[step.op == Op::Curve ? step.a : slot];
        argument.op == Op::Sum && tape.termsOf(argument).size() == 1) {
      inner = tape.termsOf(argument)[0];
    }
    if (step.op == Op::Curve && inner.slot < tape.variable_count) {
      own_curves_[inner.slot].push_back({step.b, coefficient * enclosure::square(inner.coefficient)});
    } else if (step.op != Op::Variable) {
      is_entangled_[slot] = 1;
    }
  }
  for (std::size_t slot = tape.steps.size(); slot-- > tape.variable_count;) {
    tape.forEachOperand(tape.steps[slot], [&](std::uint32_t operand) {
      is_entangled_[operand] |= is_entangled_[slot];
      is_in_tape_[operand] = 1;
    });
  }
}

bool OptimalityRules::mayLieOn(const Region& region, std::uint32_t facet) const {
  return facets_[facet] && !isEmpty(meet(region.box[facet / 2], *facets_[facet])) &&
         std::ranges::find(region.ceded_facets, facet) == region.ceded_facets.end();
}

bool OptimalityRules::restrictTo(Region& region, std::uint32_t facet) const {
  if (!mayLieOn(region, facet)) return false;
  region.box[facet / 2] = meet(region.box[facet / 2], *facets_[facet]);
  return true;
}

void OptimalityRules::addBlockers(const Region& region, const Rows& rows, const Move& move, int sign,
                                  Blockers& blockers) const {
  blockers.unknown |=
      std::ranges::any_of(move.rows, [&](auto row) { return rows.touches(row.first, sign * row.second); });
  const auto consider = [&](std::uint32_t facet) {
    if (mayLieOn(region, facet)) blockers.facets[blockers.count++] = facet;
  };
  consider(facetOf(move.first, sign));
  if (move.second != move.first) consider(facetOf(move.second, move.ratio.lower() > 0 ? sign : -sign));
}

// Given that a minimizer in the region lies on one of the blockers.
bool OptimalityRules::settle(Region& region, const Blockers& blockers) {
  if (blockers.unknown) return true;
  const auto is_met = [&](std::uint32_t facet) { return contains(*facets_[facet], region.box[facet / 2]); };
  if (blockers.count == 2 && !is_met(blockers.facets[0]) && !is_met(blockers.facets[1])) {
    choices_.push_back({blockers.facets[0], blockers.facets[1]});
  }
  return blockers.count > 1 || (blockers.count == 1 && restrictTo(region, blockers.facets[0]));
}

Interval OptimalityRules::ownCurvature(std::uint32_t variable) const {
  Interval total = structure_.polynomial.curvature(variable, variable);
  for (const OwnCurve& own : own_curves_[variable]) total += own.factor * structure_.curves[own.curve].jet().curvature;
  return total;
}

// Where the second derivative along a line is negative, one way or the other leads down. Where it is nowhere
// positive, a minimizer that can move both ways has equally good neighbours, so it is not the least one.
bool OptimalityRules::isConcave(const Move& move) const {
  if (is_entangled_[move.first] != 0 || is_entangled_[move.second] != 0) return false;
  const Polynomial& polynomial = structure_.polynomial;
  const bool is_single = move.first == move.second;
  Interval curvature = ownCurvature(move.first);
  if (!is_single) {
    curvature += enclosure::square(move.ratio) * ownCurvature(move.second) +
                 2.0 * move.ratio * polynomial.curvature(move.first, move.second);
  }
  const bool is_the_same_everywhere = own_curves_[move.first].empty() && own_curves_[move.second].empty() &&
                                      (polynomial.isQuadratic() || (is_single && polynomial.isLinearIn(move.first)));
  return curvature.upper() < 0 || (curvature.upper() == 0 && is_the_same_everywhere && !keeps_ties_);
}

// The interval Newton step. A minimizer that can move up has a slope that is not negative, and the slope is
// held + curvature * (x - centre); likewise down. Otherwise it lies on the facet that stops it.
bool OptimalityRules::narrowToStationary(Region& region, const Frame& frame, const Rows& rows, const Move& move) const {
  const std::uint32_t i = move.first;
  const Interval curvature = structure_.polynomial.curvature(i, i);
  if (!(curvature.lower() > 0)) return true;
  const Interval stationary = frame.centre[i] - structure_.polynomial.slope(i).held / curvature;
  for (const int sign : {1, -1}) {
    Blockers blockers;
    addBlockers(region, rows, move, sign, blockers);
    if (blockers.unknown) continue;
    Interval allowed = sign > 0 ? between(stationary.lower(), kInfinity) : between(-kInfinity, stationary.upper());
    if (blockers.count > 0) allowed = join(allowed, *facets_[blockers.facets[0]]);
    region.box[i] = meet(region.box[i], allowed);
    if (isEmpty(region.box[i])) return false;
  }
  return true;
}

// If the objective falls along a move at every point of the region, a minimizer there must be stopped by a facet.
bool OptimalityRules::apply(Region& region, const Frame& frame, Enclosures& enclosures, const Rows& rows) {
  choices_.clear();
  const auto is_stuck = [&](const Move& move) {
    const auto touches = [&](int sign) {
      return std::ranges::any_of(move.rows, [&](auto row) { return rows.touches(row.first, sign * row.second); });
    };
    return touches(1) && touches(-1);
  };
  if (std::ranges::all_of(moves_, is_stuck)) return true;
  enclosures.tapeGradient(gradient_);
  for (std::size_t i = 0; i < gradient_.size(); ++i) gradient_[i] += structure_.polynomial.slope(i).anywhere;

  for (const Move& move : moves_) {
    watchdog_.poll(100);
    const Interval slope = gradient_[move.first] + move.ratio * gradient_[move.second];
    if (!isBounded(slope)) continue;
    Blockers blockers;
    if (!contains(slope, 0.0) && techniques_.has(Technique::SlopeRule)) {
      addBlockers(region, rows, move, slope.lower() > 0 ? -1 : 1, blockers);
      if (!settle(region, blockers)) return false;
    } else if (techniques_.has(Technique::ConcavityRule)) {
      addBlockers(region, rows, move, 1, blockers);
      addBlockers(region, rows, move, -1, blockers);
      const bool is_settled = std::any_of(blockers.facets.begin(), blockers.facets.begin() + blockers.count,
                                          [&](auto facet) { return contains(*facets_[facet], region.box[facet / 2]); });
      if (is_settled) continue;
      if (!blockers.unknown && blockers.count <= 2 && isConcave(move)) {
        if (!settle(region, blockers)) return false;
      } else if (move.first == move.second && is_in_tape_[move.first] == 0 &&
                 !narrowToStationary(region, frame, rows, move)) {
        return false;
      }
    }
  }
  return true;
}

}  // namespace polybb
